"""Surface tension of liquid mixtures: a differentiable thermodynamics engine in JAX."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_ROOMS = ("_errors", "_components", "_solver", "_thermodynamics", "_models", "_lookup", "_files", "_workflows")


def __getattr__(name: str) -> Any:
    if not name.startswith("_"):
        for room in _ROOMS:
            module = import_module(f"{__name__}.{room}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(name)
