"""The default model: the best one that applies to a mixture."""

import contextlib
from typing import Any, ClassVar

from jaxtyping import Array, Float

from .._components import MixtureData
from .._errors import MissingParameterError
from .._thermodynamics.gibbs import ExcessGibbs
from .base import Model
from .butler import Butler
from .evaluation import Points
from .linear import Linear
from .solution import Solution
from .wsd import WSD


def _best(mixture: MixtureData) -> Model:
    for build in (Butler, lambda mixture: Butler(mixture, "unifac2"), WSD):
        with contextlib.suppress(MissingParameterError):
            return build(mixture)
    return Linear(mixture)


class Auto(Model):
    """The most accurate model that has parameters for the mixture."""

    chosen: Model

    name: ClassVar[str] = "auto"
    uses: ClassVar[tuple[str, ...]] = ("sigma", "molar_volume")

    def __init__(self, mixture: MixtureData) -> None:
        self.liquids = mixture.liquids
        self.chosen = _best(mixture)

    @property
    def label(self) -> str:
        return self.chosen.label

    @property
    def bulk_gibbs(self) -> ExcessGibbs | None:
        return self.chosen.bulk_gibbs

    def _prepare(self, T: Float[Array, " points"]) -> Any:
        return self.chosen._prepare(T)

    def _solve(self, points: Points) -> Solution:
        return self.chosen._solve(points)
