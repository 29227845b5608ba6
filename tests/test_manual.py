"""Runs the code in the README and the docs, and checks that the manual is complete."""

import itertools
import re
import shlex
from pathlib import Path

import jax
import pytest

import jaxsurf as js
from jaxsurf._cli.program import _parser, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ML_PAGE = ROOT / "docs" / "machine-learning.md"


def run_command(words):
    """A command on a file of the reader's own has its options checked. The commands' own tests run the like."""
    inputs = [word for before, word in itertools.pairwise(words) if before not in ("--output", "-o", "--plot")]
    if any(re.search(r"\.(csv|xlsx|xml|json|npy|npz)$|/", word) and "N/m" not in word for word in inputs):
        _parser().parse_args(words)
    else:
        assert main(words) == 0, words


def run_page(page):
    """Runs the Python blocks, and the `$ jaxsurf` lines of the console blocks, in order, as a new user would."""
    namespace = {"__name__": "manual"}
    for language, code in re.findall(r"^```(python|console)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "python":
            with jax.enable_x64(bool(namespace.get("x64")) or "jax_enable_x64" in code):
                namespace["x64"] = jax.config.jax_enable_x64
                exec(compile(code, str(page), "exec"), namespace)
        else:
            for line in re.findall(r"^\$ jaxsurf (.*)", code.replace("\\\n", " "), re.MULTILINE):
                run_command(shlex.split(line.partition(" > ")[0], comments=True))
    return namespace


@pytest.mark.parametrize("page", [page for page in PAGES if page != ML_PAGE], ids=lambda page: page.name)
def test_the_code_runs_and_the_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_network_of_the_example_learns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = run_page(ML_PAGE)
    assert example["after"].dtype == "float32"
    assert example["after"] < 0.005 < 0.02 < example["before"]


def test_every_public_name_is_in_the_reference_and_every_page_in_the_readme():
    reference, readme = (ROOT / "docs" / "api.md").read_text(), PAGES[0].read_text()
    names = [*js.__all__, *js.equations.__all__, *js.plot.__all__]
    assert [name for name in names if not re.search(rf"`{name}\b", reference)] == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
