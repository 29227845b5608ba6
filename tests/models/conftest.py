import contextlib

import equinox as eqx
import jax
import pytest

_UNOPTIMISED = {"xla_backend_optimization_level": 0, "xla_llvm_disable_expensive_passes": True}
_OLDER_GENERATOR = {"xla_cpu_use_fusion_emitters": False}


@pytest.fixture(scope="session")
def quick():
    """`filter_jit` without XLA's optimisations, which cost far more than they save on a dozen points."""
    known = {}
    for options in (_UNOPTIMISED, _OLDER_GENERATOR):
        with contextlib.suppress(jax.errors.JaxRuntimeError):
            jax.jit(lambda: 0).lower().compile(options)
            known |= options
    return lambda function: eqx.filter_jit(function, compiler_options=known)
