"""One functional form for every temperature-dependent pure property, so that all mixtures have the same shape."""

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from .._solver.elementary import exp, log

CURVE_TERMS = 16
# At and above T_end a curve keeps the value that it has this close to it, so that masked points stay finite.
_CLOSEST = 1e-6


def _series(coefficients: Array, z: Array) -> Array:
    """A Chebyshev series by Clenshaw's recurrence, continued beyond [-1, 1] along its tangents."""
    inside = jnp.where(z < -1, -1, jnp.where(z > 1, 1, z))
    b1 = b2 = jnp.zeros_like(z)
    for k in range(coefficients.shape[-1] - 1, 0, -1):
        b1, b2 = coefficients[..., k] + 2 * inside * b1 - b2, b1
    order = np.arange(coefficients.shape[-1])
    upper, lower = (jnp.sum(coefficients * (order**2 * sign ** (order + 1)).astype(z.dtype), -1) for sign in (1, -1))
    return coefficients[..., 0] + inside * b1 - b2 + (z - inside) * jnp.where(z > 0, upper, lower)


class Curve(eqx.Module):
    """A positive property of temperature, for one liquid or for several along a leading axis.

    ln y is a Chebyshev series in s = ln(1 - T/T_end), with T_min at -1 and T_max at +1. Outside that range it is linear
    in s, which is the power law y ~ (1 - T/T_end)^p. `known` is 0 for a liquid that lacks the property, else 1.
    """

    coefficients: Float[Array, "*n terms"]
    T_min: Float[Array, "*n"]
    T_max: Float[Array, "*n"]
    T_end: Float[Array, "*n"]
    known: Float[Array, "*n"]

    def __call__(self, T: Float[ArrayLike, "..."]) -> Float[Array, "..."]:
        """The property in SI units at T in K. Liquids are the last axis."""
        T = jnp.asarray(T, jnp.result_type(T, 1.0))
        return self._evaluate(T[..., None] if np.ndim(self.T_end) else T)

    def rows(self, T: Float[Array, " batch"]) -> Float[Array, "n batch"]:
        """The same, with a row for each liquid: the layout of the inner loops."""
        return jax.tree.map(lambda leaf: leaf[:, None], self)._evaluate(T)

    def _evaluate(self, T: Array) -> Array:
        own = jax.tree.map(lambda leaf: jnp.asarray(leaf, T.dtype), self)
        first, last = jnp.log1p(-own.T_min / own.T_end), jnp.log1p(-own.T_max / own.T_end)
        s = log(jnp.maximum(1 - T * (1 / own.T_end), _CLOSEST))
        return exp(_series(own.coefficients, (s - first) * (2 / (last - first)) - 1))
