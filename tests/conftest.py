import os
from pathlib import Path

import jax
import pytest

jax.config.update("jax_enable_x64", True)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Tests never touch the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JAXSURF_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder with the measurements (data/, thermoml/), which cannot be redistributed."""
    folder = Path(os.environ.get("JAXSURF_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data" / "binary.csv").exists():
        pytest.skip("the measurements are not here; set JAXSURF_SHARED to their folder")
    return folder
