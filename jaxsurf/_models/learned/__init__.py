"""The learned model: features of molecules, a network, and the monolayer whose terms it gives."""

from .model import Learned
from .weights import Weights

__all__ = ["Learned", "Weights"]
