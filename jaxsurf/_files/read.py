"""Reading a file into a `Table`."""

import csv
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import FileError
from .checks import normalised, row_problems
from .table import Table


def read(path: Any, *, components: Any = None, T: Any = None, strict: bool = True, **options: Any) -> Table:
    """Read a CSV file in the standard table format."""
    text = sys.stdin.read() if path == "-" else Path(path).read_text()
    header, *rows = csv.reader(text.splitlines())
    n = sum(f"component{i + 1}" in header for i in range(99))

    def column(name: str) -> np.ndarray:
        return np.array([float(row[header.index(name)] or "nan") if name in header else np.nan for row in rows])

    names = tuple(tuple(filter(None, (row[header.index(f"component{i + 1}")] for i in range(n)))) for row in rows)
    symbol = "x" if "x1" in header else "w"
    arrays = {
        "fractions": np.column_stack([column(f"{symbol}{i + 1}") for i in range(n)]),
        "T": column("T_K"),
        "sigma": column("sigma_N_per_m"),
        "uncertainty": column("uncertainty_N_per_m"),
        "pure_sigma": np.column_stack([column(f"sigma{i + 1}_N_per_m") for i in range(n)]),
    }
    problems = tuple(row_problems(names, **arrays))
    if strict and any(problems):
        raise FileError(next(filter(None, problems)))
    arrays["fractions"] = normalised(arrays["fractions"])
    locations = tuple(f"row {i + 2}" for i in range(len(rows)))
    basis = "mole" if symbol == "x" else "mass"
    return Table(tuple(header), tuple(map(tuple, rows)), locations, names, basis=basis, problems=problems, **arrays)
