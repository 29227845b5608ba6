"""From names to properties. The databases are imported only when a liquid is not in the cache."""

from .finder import component
from .mixture import Mixture

__all__ = ["Mixture", "component"]
