"""The logarithm and exponential of the inner loops.

On a CPU, XLA's float64 logarithm is a scalar library call, and costs as much as the rest of a Newton step. The version
here is plain arithmetic, which XLA vectorises, and is as accurate (2 ulp). Other types and devices use XLA's own.
"""

import math

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float

_MANTISSA_BITS = 52
_SQRT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64)


def _log_float64(x: Array) -> Array:
    """With x = 2^k m and m near 1, ln x = k ln 2 + 2 atanh(s), where s = (m - 1)/(m + 1) and |s| < 0.172."""
    bits = lax.bitcast_convert_type(x, jnp.int64)
    k = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    m = lax.bitcast_convert_type(bits - (k << _MANTISSA_BITS), jnp.float64)
    s = (m - 1) / (m + 1)
    series = jnp.full_like(s, 2 / 19)
    for power in range(17, 0, -2):
        series = series * (s * s) + 2 / power
    value = k.astype(jnp.int32).astype(jnp.float64) * math.log(2) + s * series
    return jnp.where((x > 0) & (x < jnp.inf), value, jnp.where(x == 0, -jnp.inf, jnp.where(x > 0, jnp.inf, jnp.nan)))


@jax.jit
@jax.custom_jvp
def log(x: Float[Array, "*shape"]) -> Float[Array, "*shape"]:
    """The natural logarithm."""
    if x.dtype != jnp.float64:
        return jnp.log(x)
    return lax.platform_dependent(x, cpu=_log_float64, default=jnp.log)


log.__wrapped__.defjvp(lambda primals, tangents: (log(primals[0]), tangents[0] / primals[0]))

exp = jnp.exp
