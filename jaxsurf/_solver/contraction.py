"""Sums of products over one small axis, fast both forwards and in reverse mode.

Written out term by term, such a sum runs well, but its transpose is a heap of pads and reductions that XLA compiles
slowly and does not vectorise. `contract` therefore has a derivative rule of its own, whose transpose is again a sum of
slices, or one matrix product where it sums over the batch.
"""

import functools
import operator
from typing import Any

import jax
import jax.numpy as jnp
from jax import lax
from jax.custom_derivatives import SymbolicZero
from jaxtyping import Array

from .linear import add, entries, stored

_BATCH = "b"


def _parse(spec: str) -> tuple[str, str, str, str]:
    """The axes of the two factors, those of the result, and the one that is summed."""
    factors, result = spec.split("->")
    first, second = factors.split(",")
    (summed,) = set(first) - set(result)
    return first, second, result, summed


def _aligned(array: Array, axes: str, wanted: str) -> Array:
    """The array with its axes in the wanted order, and a length of one for those that it lacks."""
    array = jnp.transpose(array, [axes.index(axis) for axis in wanted if axis in axes])
    return lax.expand_dims(array, [i for i, axis in enumerate(wanted) if axis not in axes])


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def contract(spec: str, first: Array, second: Array) -> Array:
    """`einsum` for two arrays and one summed axis, as in "ik,ib->kb". The batch is the axis b, and comes last."""
    *factors, result, summed = _parse(spec)
    terms = (
        [_aligned(entry, axes.replace(summed, ""), result) for entry in entries(array, axes.index(summed))]
        for array, axes in zip((first, second), factors, strict=True)
    )
    return add(map(operator.mul, *terms))


def _term(change: Array, axes: str, other: Array, other_axes: str, result: str, summed: str) -> Array:
    if _BATCH not in axes:
        return jnp.einsum(f"{axes},{other_axes}->{result}", change, other, precision=lax.Precision.HIGHEST)
    change, other = _aligned(stored(change), axes, summed + result), _aligned(other, other_axes, summed + result)
    for i, axis in enumerate(summed + result):
        if axis not in axes:
            change = jnp.concatenate([change] * other.shape[i], i)
    return jnp.sum(change * other, 0)


def _contract_jvp(spec: str, primals: tuple[Array, Array], tangents: tuple[Any, Any]) -> tuple[Array, Array]:
    *axes, result, summed = _parse(spec)
    terms = (
        _term(tangents[i], axes[i], primals[1 - i], axes[1 - i], result, summed)
        for i in (0, 1)
        if not isinstance(tangents[i], SymbolicZero)
    )
    return stored(contract(spec, *primals)), stored(add(terms))


contract.defjvp(_contract_jvp, symbolic_zeros=True)
