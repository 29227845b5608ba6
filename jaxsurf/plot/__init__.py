"""Figures of a model or a fit. Each function returns a matplotlib `Figure`, and needs neither pyplot nor a display.

They all take `ax`, to draw on axes of your own, and `path`, to write a PNG, SVG or PDF file.
"""

from ._binary import composition, excess, surface
from ._others import parity, temperature
from ._ternary import ternary

__all__ = ["composition", "excess", "parity", "surface", "temperature", "ternary"]
