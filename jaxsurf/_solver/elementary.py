"""The logarithm and exponential of the inner loops.

On a CPU, XLA's float64 logarithm is a scalar library call, and costs as much as the rest of a Newton step. The version
here is plain arithmetic, which XLA vectorises, and is good to about 1e-15. Other types and devices use XLA's own.
"""

import functools
import math
from collections.abc import Callable
from fractions import Fraction

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float

_MANTISSA_BITS = 52
_SQRT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64)


def _pade_of_log(order: int) -> tuple[list[float], list[float]]:
    """Coefficients, highest first, of P and Q in ln(1 + f) ≈ f P(f)/Q(f), its Padé approximant."""
    q = [Fraction(math.comb(order, k) ** 2, math.comb(2 * order, k)) for k in range(order + 1)]
    p = [sum(q[j] * Fraction((-1) ** (k - j), k - j + 1) for j in range(k + 1)) for k in range(order)]
    return [float(c) for c in reversed(p)], [float(c) for c in reversed(q)]


_NUMERATOR, _DENOMINATOR = _pade_of_log(8)


def _horner(coefficients: list[float], f: Array) -> Array:
    return functools.reduce(lambda value, c: value * f + c, coefficients[2:], coefficients[0] * f + coefficients[1])


def _log_float64(x: Array) -> Array:
    """ln x = k ln 2 + ln(1 + f), with x = 2^k (1 + f) and -0.3 < f < 0.42.

    The one division comes last. XLA never repeats a division, so it does not copy this code into each consumer.
    """
    bits = lax.bitcast_convert_type(x, jnp.int64)
    k = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    f = lax.bitcast_convert_type(bits - (k << _MANTISSA_BITS), jnp.float64) - 1
    whole = jnp.where(x > 0, k.astype(jnp.int32).astype(x.dtype) * math.log(2), jnp.where(x == 0, -jnp.inf, jnp.nan))
    denominator = _horner(_DENOMINATOR, f)
    return (jnp.where(x == jnp.inf, x, whole) * denominator + f * _horner(_NUMERATOR, f)) / denominator


@jax.custom_jvp
def _log(x: Float[Array, "*shape"]) -> Float[Array, "*shape"]:
    if x.dtype != jnp.float64:
        return jnp.log(x)
    return lax.platform_dependent(x, cpu=_log_float64, default=jnp.log)


log: Callable[[Array], Array] = jax.jit(_log)
_log.defjvp(lambda primals, tangents: (log(primals[0]), tangents[0] / primals[0]))

exp = jnp.exp
