"""The hyperbolic term that the Eberhart, Connors-Wright and slope-constrained equations share."""

import jax.numpy as jnp
from jaxtyping import Array, Float

from .pairs import members


def hyperbola(x: Float[Array, "... n"], ratio: Float[Array, " pairs"]) -> Float[Array, "... pairs"]:
    """x_i x_j/(ratio x_i + x_j) for each pair i < j of a binary.

    In a larger mixture the other components join the denominator with the larger of the two weights.
    """
    first, second = members(x)
    denominator = ratio * first + second
    if x.shape[-1] > 2:
        denominator += jnp.maximum(ratio, 1) * (jnp.sum(x, -1, keepdims=True) - first - second)
    return first * second / denominator
