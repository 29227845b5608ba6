"""UNIFAC subgroups of a molecule: from the DDBST assignments that thermo ships, else from the structure."""

import functools
from collections.abc import Mapping
from typing import Any

from .._components import GROUP_TABLES, Subgroup

# For each table: thermo's subgroups, thermo's interactions, the DDBST column and ugropy's model.
_TABLES = {
    "original": ("UFSG", "UFIP", "UNIFAC", "unifac"),
    "dortmund": ("DOUFSG", "DOUFIP2016", "MODIFIED_UNIFAC", "dortmund"),
    "unifac2": ("UFSG", "UF2IP", "UNIFAC", "unifac"),
    "psrk": ("PSRKSG", "PSRKIP", "PSRK", "psrk"),
}


def _known(table: str) -> dict[int, Any]:
    from thermo import unifac

    return getattr(unifac, _TABLES[table][0])


@functools.cache
def _interactions(table: str, main: int) -> dict[int, tuple[float, float, float]]:
    from thermo import unifac

    row = getattr(unifac, _TABLES[table][1]).get(main, {})
    return {k: value if isinstance(value, tuple) else (value, 0.0, 0.0) for k, value in row.items()}


def subgroups(table: str, counts: Mapping[int, float]) -> tuple[Subgroup, ...]:
    """The records of a table's subgroups, given by id."""
    groups = [(_known(table)[id_], count) for id_, count in sorted(counts.items())]
    return tuple(
        Subgroup(g.group_id, g.group, float(n), g.R, g.Q, g.main_group_id, g.main_group, _interactions(table, g.main_group_id))
        for g, n in groups
    )


@functools.cache
def _fragment(smiles: str, model: str) -> dict[int, int]:
    import ugropy

    return getattr(ugropy, model).get_groups(smiles, "smiles").subgroups_num


def assign(cas: str | None, smiles: str | None) -> dict[str, tuple[Subgroup, ...]]:
    """The subgroups in every table that can describe the molecule."""
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    found = {}
    for table in GROUP_TABLES:
        *_, column, model = _TABLES[table]
        counts = UNIFAC_group_assignment_DDBST(cas, column) if cas else {}
        if smiles and not (counts and counts.keys() <= _known(table).keys()):
            counts = _fragment(smiles, model)
        if counts and counts.keys() <= _known(table).keys():
            found[table] = subgroups(table, counts)
    return found
