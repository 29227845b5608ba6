"""Computation follows the floating-point type of its input, and parameters are cast to meet it."""

from typing import Any, TypeVar

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

Tree = TypeVar("Tree")


def cast(tree: Tree, dtype: Any) -> Tree:
    """The same pytree with every floating-point array in `dtype`."""
    return jax.tree.map(lambda leaf: jnp.asarray(leaf, dtype) if eqx.is_inexact_array(leaf) else leaf, tree)


def as_floats(*values: Any) -> list[Array]:
    """The values as arrays of one type: the widest among the floating-point arrays, else JAX's default."""
    dtypes = [v.dtype for v in values if eqx.is_inexact_array(v) and not getattr(v, "weak_type", False)]
    dtype = jax.dtypes.canonicalize_dtype(np.result_type(np.float32, *dtypes) if dtypes else float)
    return [_as_array(value, dtype) for value in values]


def _as_array(value: Any, dtype: Any) -> Array:
    """Host data stays on the host, where converting it compiles nothing."""
    if any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(value)):
        return jnp.asarray(value, dtype)
    return np.asarray(value, dtype)  # type: ignore[return-value]
