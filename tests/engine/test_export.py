"""Models lower for a GPU, and run without jaxsurf."""

import subprocess
import sys

import jax
import numpy as np
import pytest

import jaxsurf as js
from jaxsurf._models.registry import MODELS, model_class


@pytest.mark.parametrize("name", MODELS)
def test_value_and_gradient_lower_for_cuda_without_a_callback(name):
    model = model_class(name).for_fitting(js.Mixture.from_names("ethanol", "acetone"))
    leaves, structure = jax.tree.flatten(model)

    def total(leaves, x, T):
        return jax.tree.unflatten(structure, leaves)(x, T).sum()

    program = jax.jit(jax.value_and_grad(total, (0, 1, 2)))
    exported = jax.export.export(program, platforms=["cuda"])(leaves, np.full((8, 2), 0.5), np.full(8, 300.0))
    assert exported.platforms == ("cuda",)
    assert "custom_call" not in exported.mlir_module()


def test_an_exported_model_and_its_gradient_run_without_jaxsurf(tmp_path):
    model = js.Butler(js.Mixture.from_names("ethanol", "water"))
    x, T = np.array([[0.1, 0.9], [0.5, 0.5]]), np.array([298.15, 320.0])
    (tmp_path / "model.bin").write_bytes(jax.export.export(jax.jit(model))(x, T).serialize(vjp_order=1))
    script = f"""
import sys, pathlib, jax, numpy as np
jax.config.update("jax_enable_x64", True)
model = jax.export.deserialize(bytearray(pathlib.Path("model.bin").read_bytes())).call
sigma, back = jax.vjp(model, np.array({x.tolist()}), np.array({T.tolist()}))
np.save("result.npy", [sigma, back(np.ones(2))[1]])
assert not any(name.startswith(("jaxsurf", "equinox")) for name in sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=tmp_path)
    sigma, slope = np.load(tmp_path / "result.npy")
    below, at, above = (js.sweep(model, x, T + step).sigma for step in (-1e-3, 0, 1e-3))
    np.testing.assert_allclose(sigma, at, rtol=1e-12)
    np.testing.assert_allclose(slope, (above - below) / 2e-3, rtol=1e-6)
