"""The 90 % interval of a new measurement, σ exp(±h), with

    h² = floor² + (Σ_ij u_ij (x_i y_j + c_1 y_i y_j + c_2 x_i x_j))² + (1.645 Σ_i y_i e_i σ_i/σ)².

The floor is the scatter of measurements. The second term is the model's error, and vanishes for a pure liquid: x and y
are bulk and surface fractions, and ln u_ij is linear in a few traits of the pair. The last term is there only if the
pure values are looked up, with relative standard errors e_i. The coefficients are regressed on held-out errors.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from ..._solver.contraction import contract
from ..._solver.linear import dot
from .bank import MeasuredPair
from .features import ATOM_KINDS, FEATURES, Pairs

_NORMAL_95 = 1.645
_WATER = FEATURES - len(ATOM_KINDS) + ATOM_KINDS.index("water")
_DONORS = FEATURES - len(ATOM_KINDS) + ATOM_KINDS.index("donors")
# K. This far outside its range of temperature, a fitted pair is halfway to being as uncertain as a predicted one.
_REACH = 40.0


class Calibration(NamedTuple):
    """The interval's coefficients. `shape` holds the logarithms of c_1, c_2, and the floors with and without σ_i."""

    predicted: Float[np.ndarray, " 7"]
    fitted: Float[np.ndarray, " 6"]
    shape: Float[np.ndarray, " 4"]
    # A pair further than this from every measured one is flagged.
    novelty_limit: Float[np.ndarray, ""]


def unlikeness(pairs: Pairs) -> Float[np.ndarray, " pairs"]:
    """0 for two like molecules, and near 1 for most others."""
    first, second = np.moveaxis(pairs.molecules[pairs.index], 1, 0)
    return np.tanh(np.linalg.norm(first - second, axis=-1))


def predicted_traits(pairs: Pairs, novelty: Float[np.ndarray, " pairs"]) -> Float[np.ndarray, "pairs 7"]:
    first, second = np.moveaxis(pairs.molecules[pairs.index], 1, 0)
    traits = [
        np.ones(len(first)),
        np.maximum(first, second)[:, _WATER] > 0,
        np.log(np.abs(first - second)[:, 0] + 0.3),
        np.log(np.linalg.norm(first - second, axis=-1) + 0.5) - 1,
        np.log(novelty + 0.5),
        np.maximum(first, second)[:, _DONORS] > 0,
        1 - pairs.known[:, 0].max(-1),
    ]
    return np.stack(traits, -1)


def fitted_traits(
    traits: Float[np.ndarray, "pairs 7"], records: Sequence[MeasuredPair]
) -> Float[np.ndarray, "pairs 6"]:
    own = [(1 - np.ptp(one.x_range), np.log(len(one.sources)), one.aad_percent / 100) for one in records]
    return np.concatenate([traits[:, :3], np.reshape(own, (-1, 3))], -1)


def predicted_error(coefficients: Any, traits: Any, xp: Any = np) -> Any:
    """u of a pair that nobody has measured."""
    return xp.exp(traits @ coefficients)


def fitted_error(coefficients: Any, traits: Any, xp: Any = np) -> Any:
    """u of a measured pair: the chance that its papers are wrong, and a multiple of the fit's own error."""
    return xp.exp(traits[:, :-1] @ coefficients[:-1]) + xp.exp(coefficients[-1]) * traits[:, -1]


def pair_errors(T: Float[Array, " batch"], predicted: Any, fitted: Any, T_min: Any, T_max: Any) -> Array:
    """u: that of the fit within its range of temperature, and that of a prediction far outside."""
    outside = (jnp.maximum(T_min - T, 0) + jnp.maximum(T - T_max, 0)) * (1 / _REACH)
    return predicted + (fitted - predicted) / (1 + outside * outside)


def half_width(
    shape: Float[Array, " 4"],
    errors: Float[Array, "n n batch"],
    x: Float[Array, "n batch"],
    y: Float[Array, "n batch"],
    pure_errors: Float[Array, "n batch"] | None,
) -> Float[Array, " batch"]:
    """h. `pure_errors` are e_i σ_i/σ, or None if the pure values are the experimenter's own."""
    surface, bulk, given, looked_up = jnp.exp(shape)
    of_y, of_x = contract("ijb,jb->ib", errors, y), contract("ijb,jb->ib", errors, x)
    model = dot(x, of_y + bulk * of_x) + surface * dot(y, of_y)
    variance = given**2 + model**2
    if pure_errors is not None:
        variance += looked_up**2 + (_NORMAL_95 * dot(y, pure_errors)) ** 2
    return jnp.sqrt(variance)
