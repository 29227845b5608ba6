"""From a name to a `Component`."""

import dataclasses
import functools
from typing import Any

from .._components import Component
from .._errors import ComponentError
from . import curves, groups


@functools.cache
def _look_up(text: str) -> Component:
    import chemicals
    import thermo
    from rdkit import Chem
    from rdkit.Chem import Descriptors

    cas = None
    if text.lower().startswith("smiles:"):
        smiles = text[7:]
    else:
        try:
            entry = chemicals.search_chemical(text)
        except ValueError as error:
            raise ComponentError(f"{text!r} is not a known liquid.") from error
        cas, smiles = entry.CASs, entry.smiles
    molecule = Chem.MolFromSmiles(smiles)
    M = Descriptors.MolWt(molecule)
    k = {name: getattr(chemicals, name)(cas) if cas else None for name in ("Tc", "Pc", "Vc", "omega", "Tb", "Tm")}
    Tm = k.pop("Tm")
    Zc = k["Pc"] * k["Vc"] / (8.314462618 * k["Tc"]) if k["Pc"] and k["Vc"] and k["Tc"] else None
    found: dict[str, Any] = {}
    for name, kind in (("sigma", thermo.SurfaceTension), ("molar_volume", thermo.VolumeLiquid)):
        source = kind(CASRN=cas or "", MW=M, Zc=Zc, **k)
        if source.method:
            low, high = source.T_limits[source.method]
            low, high = (low - 5, high + 5) if high - low < 1 else (max(low, 0.2 * high), high)
            found[name] = curves.follow(
                source.T_dependent_property, low, high, T_end=max(k["Tc"] or 2000, high), source=source.method, measured=True
            )
    k.pop("Vc")
    return Component(
        entry.common_name if cas else text, cas, smiles, Chem.MolToInchiKey(molecule), None, M / 1000, Tm=Tm,
        groups=groups.assign(cas, smiles), **k, **found,
    )


def component(name: str, **properties: Any) -> Component:
    """Look a liquid up."""
    return dataclasses.replace(_look_up(name), **properties)
