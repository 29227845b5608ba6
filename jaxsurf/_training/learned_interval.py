"""Calibrating the interval, by quantile regression on the errors at measurements that a fit has not seen."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Bool, Float

from .._models.learned import interval
from .._models.learned.bank import MeasuredPair
from .._models.learned.interval import Calibration
from .._models.learned.network import Terms
from .learned_data import Measurements, solve_all

_LEVEL = 0.9
_STEPS = 300
# The share of held-out pairs that would be flagged as unlike the rest.
_FLAGGED = 0.03


class _Errors(NamedTuple):
    """Held-out errors of ln σ, and what the interval knows of each row."""

    size: Float[np.ndarray, " rows"]
    x: Float[np.ndarray, "2 rows"]
    y: Float[np.ndarray, "2 rows"]
    pure_errors: Float[np.ndarray, "2 rows"] | None
    pair: np.ndarray
    weights: Float[np.ndarray, " rows"]


def _errors(data: Measurements, terms: np.ndarray, areas: np.ndarray, test: np.ndarray, given: bool) -> _Errors:
    rows = data.rows if given else data.rows._replace(pure_sigma=data.rows.looked_up)
    solution = solve_all(terms, areas, rows)
    sigma, y = np.asarray(solution.sigma), np.asarray(solution.x_surface).T
    test = test & np.asarray(solution.ok) & (sigma > 0) & (rows.given | (not given))
    standard = np.array([one.descriptors["sigma_error"] for one in data.components])[data.pairs.index[rows.pair].T]
    pure_errors = None if given else (standard * rows.looked_up / sigma)[:, test]
    # Halfway between counting rows and counting pairs.
    weights = np.bincount(rows.pair[test])[rows.pair[test]] ** -0.5
    size = np.abs(np.log(sigma[test] / rows.sigma[test]))
    return _Errors(size, rows.x[:, test], y[:, test], pure_errors, rows.pair[test], weights / weights.sum())


def _loss(shape: Array, scales: Array, errors: _Errors) -> Array:
    """The pinball loss of ln h, which is least when the wanted share of errors is inside, at every size of error."""
    square = (1 - jnp.eye(2, dtype=scales.dtype))[:, :, None] * scales[errors.pair]
    arrays: list[Any] = [errors.x, errors.y, errors.pure_errors]
    excess = jnp.log((errors.size + 1e-6) / interval.half_width(shape, square, *arrays))
    return jnp.sum(errors.weights * jnp.maximum(_LEVEL * excess, (_LEVEL - 1) * excess))


@jax.jit
def _regress(start: list[Array], traits: list[Array], unlike: Array, errors: list[list[_Errors]]) -> list[Array]:
    def loss(coefficients: list[Array]) -> Array:
        *kinds, shape = coefficients
        scales = [unlike * jnp.exp(own @ kind) for own, kind in zip(traits, kinds, strict=True)]
        misses = sum(_loss(shape, scale, one) for scale, sets in zip(scales, errors, strict=True) for one in sets)
        return misses + 1e-3 * sum(jnp.sum((new - old) ** 2) for new, old in zip(coefficients, start, strict=True))

    optimiser = optax.adam(optax.linear_schedule(0.08, 0, _STEPS))

    def step(_: Array, state: Any) -> Any:
        updates, moments = optimiser.update(jax.grad(loss)(state[0]), state[1])
        return optax.apply_updates(state[0], updates), moments

    return jax.lax.fori_loop(0, _STEPS, step, (start, optimiser.init(start)))[0]


def one_paper_each(data: Measurements, random: np.random.Generator) -> Bool[np.ndarray, " rows"]:
    """The rows of one random paper for each pair that several have measured."""
    chosen = np.zeros(len(data.sources), bool)
    for k in range(data.count):
        own = data.rows.pair == k
        if len(papers := np.unique(data.sources[own])) > 1:
            chosen |= own & (data.sources == random.choice(papers))
    return chosen


def calibrate(
    data: Measurements,
    unseen: tuple[np.ndarray, np.ndarray],
    novelty: Float[np.ndarray, " pairs"],
    refitted: Terms,
    left_out: Bool[np.ndarray, " rows"],
    records: tuple[MeasuredPair, ...],
) -> Calibration:
    """The coefficients of the interval.

    Args:
        data: the measurements.
        unseen: each pair's terms and its two molecules' areas, from networks that were trained without it.
        novelty: each pair's distance from those networks' training pairs.
        refitted: the terms of a bank that was fitted without the rows `left_out`.
        left_out: see `one_paper_each`.
        records: the entries of that bank.
    """
    cases = (*unseen, np.ones_like(left_out)), (refitted.pairs, refitted.areas[data.pairs.index], left_out)
    errors = [[_errors(data, *case, given) for given in (True, False)] for case in cases]  # type: ignore[call-arg]
    traits = interval.predicted_traits(data.pairs, novelty)
    start = [
        np.log(0.05) * np.eye(interval.PREDICTED_TRAITS)[0],
        np.log(0.03) * np.eye(interval.FITTED_TRAITS)[0],
        np.log([0.5, 0.5, 0.004, 0.01]),
    ]
    fitted = _regress(start, [traits, interval.fitted_traits(traits, records)], interval.unlikeness(data.pairs), errors)
    return Calibration._make(np.asarray(array, float) for array in (*fitted, np.quantile(novelty, 1 - _FLAGGED)))
