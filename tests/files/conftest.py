"""Every file that these tests read is synthetic, unless it comes from the `shared` fixture."""

import io

import pytest

from jaxsurf._files.read import read


@pytest.fixture
def parse():
    """Read a text, or bytes, as a file."""

    def parse(content, **options):
        return read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)

    return parse
