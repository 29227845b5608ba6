import os
import shlex
from pathlib import Path

import jax
import jaxlib
import pytest

# The suite's time goes into compiling, not running. So machine code is left unoptimised, and made by the older and
# quicker code generator where JAX still has it. Set XLA_FLAGS to nothing to test with XLA's defaults.
os.environ.setdefault(
    "XLA_FLAGS",
    "--xla_backend_optimization_level=0 --xla_llvm_disable_expensive_passes=true"
    + " --xla_cpu_use_fusion_emitters=false" * jaxlib.__version__.startswith("0.10."),
)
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


@pytest.fixture
def command(capsys):
    """Runs a command line in this process, and returns its exit status, standard output and standard error."""
    from jaxsurf._cli import main

    def run(line, *more):
        status = main([*shlex.split(line), *map(str, more)])
        return (status, *capsys.readouterr())

    return run
