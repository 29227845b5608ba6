"""Whether two texts name the same liquid. The databases are opened only where the texts differ."""

import re
from collections.abc import Sequence

from .._errors import ComponentError
from .layout import same_text

_CAS = re.compile(r"\d{2,7}-\d\d-\d")


def _identity(name: str) -> str:
    """The CAS number or structure of a liquid; for an unknown one, its name."""
    if _CAS.fullmatch(name):
        return name
    from .._lookup import component

    try:
        return component(name).identifier
    except ComponentError:
        return name


def position(name: str, among: Sequence[str]) -> int | None:
    """Where the liquid `name` is in a list, however it is written there; None if it is not in it."""
    for i, other in enumerate(among):
        if same_text(name, other):
            return i
    identity = _identity(name)
    return next((i for i, other in enumerate(among) if _identity(other) == identity), None)
