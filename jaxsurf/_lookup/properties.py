"""Choose the best source for each pure property: our fit to measurements, the libraries' correlation, an estimate."""

import functools
import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._components import Component, Correlation
from . import curves, estimates, fragments, library, records, regression, shipped
from .identity import Identity
from .regression import Regression

# Relative standard errors of the libraries' surface tensions, from their deviations from independent measurements.
REFERENCE_ERROR, HANDBOOK_ERROR = 0.005, 0.02
# A handbook density further than this from the estimate is that of a solid, a solution or another compound.
_DENSITY_TOLERANCE = 0.08
# d ln σ / d ln(1 - T/Tc) is near 1.2. A fit far outside these limits rests on too few or wrong points.
_EXPONENT_LIMITS = (0.3, 3.0)


@dataclass
class Parameters:
    """The regressions by target, and the fits to measurements by property and InChIKey."""

    regressions: dict[str, Regression] = field(default_factory=dict)
    fits: dict[str, dict[str, Any]] = field(default_factory=lambda: {"sigma": {}, "molar_volume": {}})


@functools.lru_cache(maxsize=1)
def _load(version: str) -> Parameters:
    regressions = regression.load(shipped.path("pure_constants.npz")) | regression.load(shipped.path("pure_sigma.npz"))
    fits = json.loads(shipped.path("pure_fits.json").read_text(encoding="utf-8"))
    return Parameters(regressions, {name: fits[name] for name in ("sigma", "molar_volume")})


def parameters() -> Parameters:
    return _load(shipped.version())


class Liquid:
    """The pure properties of one molecule, each worked out when it is first needed."""

    def __init__(self, identity: Identity, parameters: Parameters) -> None:
        self.identity, self.parameters = identity, parameters
        self.structure = fragments.structure(identity.smiles)
        self.tabulated, self.doubtful = library.constants(identity.cas)
        if not estimates.consistent(self.tabulated):
            wrong = ("Tc", "Pc", "Vc", "omega") if "Tc" in self.doubtful and "Tb" not in self.doubtful else ("Tb",)
            self.tabulated = {name: value for name, value in self.tabulated.items() if name not in wrong}

    def estimate(self, target: str, known: estimates.Known) -> tuple[float, float]:
        return estimates.predict(target, self.structure, known, self.parameters.regressions)

    @functools.cached_property
    def constants(self) -> dict[str, float]:
        return estimates.constants(self.structure, self.tabulated, self.parameters.regressions)

    @property
    def estimated(self) -> tuple[str, ...]:
        return tuple(
            name for name in ("Tc", "Pc", "omega", "Tb") if name in self.doubtful or name not in self.tabulated
        )

    @property
    def known(self) -> dict[str, float]:
        """The constants, and the molar volume at the reference temperature."""
        volume = curves.evaluate(self.molar_volume, estimates.reference_T(self.constants))
        return self.constants | {"volume": float(volume)}

    def _fit(self, name: str) -> dict[str, Any]:
        return self.parameters.fits[name].get(self.identity.inchikey, {})

    def _from_library(self, name: str) -> Correlation | None:
        source = library.measured_source(name, self.identity.cas, self.tabulated)
        try:
            return source and library.as_correlation(source, self.constants["Tc"])
        except ArithmeticError:  # A broken correlation is no better than none.
            return None

    @functools.cached_property
    def library_volume(self) -> Correlation | None:
        return self._from_library("molar_volume")

    @property
    def handbook_volume(self) -> float | None:
        """The molar volume at 20 °C from a handbook density, unless the compound is known to be a solid or gas there."""
        density = library.room_density(self.identity.cas)
        liquid = self.constants.get("Tm", 0) < estimates.ROOM_T + 10 and self.constants["Tb"] > estimates.ROOM_T
        return self.identity.molar_mass / density if density and liquid else None

    def estimated_volume(self) -> Correlation:
        value, handbook = self.estimate("volume", self.constants)[0], self.handbook_volume
        if handbook and abs(handbook / value - 1) < _DENSITY_TOLERANCE:
            return estimates.volume_through(handbook, self.constants, "Rackett's equation through one handbook density")
        return estimates.volume_through(value, self.constants, "regression on the structure")

    @functools.cached_property
    def molar_volume(self) -> Correlation:
        if fit := self._fit("molar_volume").get("correlation"):
            return records.correlation_from_json(fit)
        return self.library_volume or self.estimated_volume()

    @functools.cached_property
    def library_sigma(self) -> Correlation | None:
        sigma = self._from_library("sigma")
        if sigma is None or library.is_reference(sigma):
            return sigma
        T = np.array([sigma.T_min, min(sigma.T_max, (sigma.T_min + sigma.T_end) / 2)])
        exponent = np.diff(np.log(curves.evaluate(sigma, T)))[0] / np.diff(np.log1p(-T / sigma.T_end))[0]
        if _EXPONENT_LIMITS[0] < exponent < _EXPONENT_LIMITS[1] or T.mean() > 0.9 * self.constants["Tc"]:
            return sigma
        value = curves.evaluate(sigma, T.mean()) / estimates.sigma_shape(T.mean(), self.constants, 1.0)
        return estimates.sigma_through(float(value), 1.0, self.constants, f"a usual slope through {sigma.source}")

    def estimated_sigma(self) -> tuple[Correlation, float]:
        known = self.known
        (value, error), (bend, _) = self.estimate("sigma", known), self.estimate("bend", known)
        return estimates.sigma_through(value, bend, known, "regression on the structure"), error

    def sigma(self) -> tuple[Correlation, float]:
        """The surface tension and its relative standard error."""
        fit = self._fit("sigma")
        if "correlation" in fit:
            return records.correlation_from_json(fit["correlation"]), fit["error"]
        if sigma := self.library_sigma:
            return sigma, fit.get("error", REFERENCE_ERROR if library.is_reference(sigma) else HANDBOOK_ERROR)
        return self.estimated_sigma()


def papers(liquid: Component, name: str) -> list[str]:
    """The sources of the measurements behind a looked-up property, if it is one of our fits."""
    fit = parameters().fits.get(name, {}).get(liquid.inchikey or "", {})
    return list(fit.get("sources", []))
