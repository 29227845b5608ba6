"""Text carried through JAX transformations as a float array.

As static data, a name would make every mixture compile anew; as an integer leaf, it would make `jax.grad` refuse the
model. A row of byte values has neither fault, gets a zero gradient, and follows its model through `jit` and stacking.
"""

from collections.abc import Sequence

import jax
import numpy as np
from jaxtyping import Array, Float

_WIDTH = 80


def encode(texts: Sequence[str]) -> Float[np.ndarray, "n width"]:
    """One row of UTF-8 bytes for each text, cut to a fixed width."""
    return np.array([list(text.encode()[:_WIDTH].ljust(_WIDTH, b"\0")) for text in texts], float)


def decode(labels: Float[Array, "n width"]) -> tuple[str, ...]:
    """The texts again. One that is being traced, or that arithmetic has altered, becomes "component 1" and so on."""
    fallback = tuple(f"component {i + 1}" for i in range(labels.shape[-2]))
    if isinstance(labels, jax.core.Tracer) or labels.ndim != 2:
        return fallback
    return tuple(
        bytes(row.astype(np.uint8)).rstrip(b"\0").decode(errors="ignore")
        if row[0] > 0 and np.isin(row, np.arange(256)).all()
        else anonymous
        for row, anonymous in zip(np.asarray(labels), fallback, strict=True)
    )
