import os
from pathlib import Path

import pytest

from jaxsurf import _cache


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A cache with room for two of the files of `old`, and a little more."""
    monkeypatch.setenv("JAXSURF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(_cache, "_MOST_BYTES", 2500)
    return tmp_path / "cache"


def old(path, written, used=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(1000))
    os.utime(path, (used, written))
    return path


def test_the_entries_that_were_used_longest_ago_make_room(root):
    entries = [
        old(root / "programs" / ("a" * 64), written=1, used=9),
        old(root / "components" / ("b" * 64), written=2),
        old(root / "xla" / f"jit_search-{'c' * 64}-cache", written=3),
        old(root / "programs" / ("d" * 64), written=4),
        old(root / "components" / ("e" * 64), written=5),
    ]
    _cache.write("programs", "new", b"code")
    assert [path.exists() for path in entries] == [True, False, False, False, True]
    assert _cache.read("programs", "new") == b"code"


def test_nothing_else_is_removed(root, tmp_path, monkeypatch):
    monkeypatch.setattr(_cache, "_MOST_BYTES", 0)
    name = "a" * 64
    places = (name, "programs/notes.txt", f"programs/{name}.csv", f"programs/{'b' * 64}/{name}", f"results/{name}")
    others = [old(root / place, 1) for place in places] + [old(tmp_path / "elsewhere" / name, 1)]
    (root / "components").symlink_to(others[-1].parent)
    (root / "programs" / name).symlink_to(others[-1])
    entry = old(root / "programs" / ("c" * 64), 1)
    _cache.trim(root)
    assert not entry.exists()
    assert all(path.exists() for path in [*others, root / "programs" / name])


def test_a_cache_that_cannot_be_trimmed_still_works(root, monkeypatch):
    entries = [old(root / "programs" / (letter * 64), 1) for letter in "abcd"]
    (root / "xla").write_text("not a folder")
    refused = []

    def refuse(path):
        refused.append(Path(path))
        raise PermissionError(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", refuse)
        _cache.write("programs", "new", b"code")
    assert refused == [entries[1], entries[0]]
    assert _cache.read("programs", "new") == b"code"
