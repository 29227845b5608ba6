"""The pure-liquid numbers that every model holds."""

from collections.abc import Sequence
from typing import Any, Self

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from . import labels
from .component import Component, Correlation
from .curve import Curve

# Stands in for an unknown critical temperature. It is finite so that arithmetic on a whole model stays finite.
_NEVER_CRITICAL = 1e5


def stack_curves(correlations: Sequence[Correlation | None], placeholder: float = 1.0) -> Curve:
    """One curve for several liquids. An unknown property has `known` = 0 and a harmless constant value."""
    unknown = Correlation((float(np.log(placeholder)),), 1.0, _NEVER_CRITICAL / 2, _NEVER_CRITICAL, "none", False)
    filled = [one or unknown for one in correlations]
    leaves: list[Any] = [
        [one.padded for one in filled],
        *zip(*((one.T_min, one.T_max, one.T_end) for one in filled), strict=True),
        [one is not None for one in correlations],
    ]
    return Curve(*[np.array(leaf, float) for leaf in leaves])  # type: ignore[arg-type]


class Liquids(eqx.Module):
    """Pure properties of n liquids as a pytree of float arrays, whose shapes depend on n alone.

    `sigma(T)` is in N/m and `molar_volume(T)` in m³/mol. `molar_mass` is in kg/mol, and 0 where it is not known.
    """

    sigma: Curve
    molar_volume: Curve
    Tc: Float[Array, " n"]
    molar_mass: Float[Array, " n"]
    labels: Float[Array, "n width"] = eqx.field(repr=False)

    @classmethod
    def of(cls, components: Sequence[Component]) -> Self:
        constants: list[Any] = [
            np.array([c.Tc or _NEVER_CRITICAL for c in components], float),
            np.array([c.molar_mass or 0 for c in components], float),
            labels.encode([c.name for c in components]),
        ]
        return cls(
            stack_curves([c.sigma for c in components], placeholder=0.03),
            stack_curves([c.molar_volume for c in components], placeholder=1e-4),
            *constants,
        )

    @property
    def n(self) -> int:
        return self.Tc.shape[-1]

    @property
    def coldest(self) -> Float[Array, " n"]:
        """A temperature below which each is surely solid: hardly any stays liquid below 0.22 Tc."""
        return 0.22 * jnp.where(self.Tc < _NEVER_CRITICAL / 2, self.Tc, 500.0)

    @property
    def names(self) -> tuple[str, ...]:
        return labels.decode(self.labels)
