"""The logarithm and exponential of the inner loops."""

import jax.numpy as jnp

log = jnp.log
exp = jnp.exp
