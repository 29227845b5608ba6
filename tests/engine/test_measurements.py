"""Butler's equation against the measurements."""

import numpy as np
import pandas as pd
from thermo.unifac import UNIFAC_group_assignment_DDBST

import jaxsurf as js
from jaxsurf._workflows.tabulate import predict_table


def test_butler_matches_an_independent_implementation_on_the_check_split(shared):
    """That one, with database groups alone, answered 78 % of the systems and was 3.16 % off."""
    rows = pd.read_csv(shared / "data" / "binary.csv")
    chosen = (
        rows.scored & (rows.split == "check") & rows.sigma1_N_per_m.notna() & rows.sigma2_N_per_m.notna()
    ).to_numpy()
    results = predict_table(js.read(shared / "data" / "binary.csv", strict=False).select(chosen), "butler").columns
    rows = rows[chosen].assign(error=lambda r: 100 * np.abs(results["sigma_calc_N_per_m"] / r.sigma_N_per_m - 1))

    assert all(status == "ok" or "UNIFAC table has no" in status for status in results["status"])
    systems = rows.dropna(subset="error").groupby("system").error.mean()
    in_database = [
        "smiles:" not in name and all(UNIFAC_group_assignment_DDBST(cas, "UNIFAC") for cas in name.split("+"))
        for name in systems.index
    ]
    print(f"answered {len(systems) / rows.system.nunique():.1%}, {systems.mean():.2f} % off; with database groups")
    print(f"{np.sum(in_database) / rows.system.nunique():.1%}, {systems[in_database].mean():.2f} % off")
    assert len(systems) / rows.system.nunique() > 0.85
    assert abs(systems[in_database].mean() - 3.16) < 0.1
