"""Numbers and units as people write them. Only the standard library is used, so that argument parsing stays instant."""

import math
import re
import unicodedata
from decimal import Decimal

from .._constants import ZERO_CELSIUS
from .._errors import InputError

NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]{1,3})?"
# No molecular liquid comes near this surface tension, in N/m; a larger number is nearly always in mN/m.
LARGEST_SIGMA = 0.5

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u00ba\u02da\u1d52\u2218\u25e6", "°")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | {"\u2215": "/", "\u2044": "/", "\u2019": "'", "\u2018": "'"}
)
_TEMPERATURE_UNITS = {
    "K": re.compile(r"°?(?:deg(?:rees?)?)?(?:k|kelvins?)"),
    "C": re.compile(r"(?:°|o|deg(?:rees?)?)?(?:c|с|celsius|centigrade)"),
    "F": re.compile(r"(?:°|o|deg(?:rees?)?)?(?:f|fahrenheit)"),
}
_SIGMA_UNITS = {
    "N/m": re.compile(r"n(?:/m|perm|m-1|_m)|j(?:/m2|perm2|m-2)|kg(?:/s2|s-2)"),
    "mN/m": re.compile(
        r"(?:mn|(?:10|1?e)-3n)(?:/m|perm|m-1|_?m)|mj(?:/m2|perm2|m-2)"
        r"|dyne?s?(?:/cm|percm|cm-1|_?cm)|ergs?(?:/cm2|percm2|cm-2)"
    ),
}


def tidy(text: str) -> str:
    """The text with plain digits, signs and single spaces in place of their typographic forms."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES)).translate(_LOOK_ALIKES)
    return " ".join(text.split())


def to_float(text: str) -> float:
    """The value of a text that matches `NUMBER`. A comma is a decimal mark, as nothing here runs to thousands."""
    return float(text.replace(",", ".").lower().replace("d", "e"))


def temperature_unit(text: str) -> str:
    """The unit that the text spells: "K", "C" or "F", or "" if it is none of them."""
    spelling = re.sub(r"[\s_.()\[\]]", "", tidy(text).lower())
    return next((unit for unit, pattern in _TEMPERATURE_UNITS.items() if pattern.fullmatch(spelling)), "")


def sigma_unit(text: str) -> str:
    """The unit that the text spells: "N/m" or "mN/m" (which dyn/cm and mJ/m² equal), or "" if it is neither."""
    spelling = re.sub(r"[\s.·⋅∙•*×^{}()\[\]]|_(?=per)|(?<=per)_", "", tidy(text).lower())
    return next((unit for unit, pattern in _SIGMA_UNITS.items() if pattern.fullmatch(spelling)), "")


def shifted(value: float, places: int) -> float:
    """value × 10^places in decimal arithmetic, so that 22.31 mN/m is exactly the float 0.02231 N/m."""
    return float(Decimal(repr(float(value))).scaleb(places))


def to_si(value: float, unit: str) -> float:
    """A temperature in K, a surface tension in N/m, or a percentage as a fraction."""
    if unit == "C":
        return round(value + ZERO_CELSIUS, 10)
    if unit == "F":
        return round((value - 32) / 1.8 + ZERO_CELSIUS, 10)
    if unit in ("mN/m", "percent"):
        return shifted(value, -3 if unit == "mN/m" else -2)
    return value


def _split(text: str) -> tuple[float, str]:
    """The leading number, or NaN, and what follows it."""
    match = re.fullmatch(rf"({NUMBER}) ?(.*)", tidy(text))
    return (to_float(match[1]), match[2]) if match else (math.nan, "")


def parse_temperature(text: str | float) -> float:
    """A temperature in K from "298.15", "298.15K", "25C", "25 °C" or "77F". A bare number is in K."""
    value, suffix = _split(str(text))
    unit = temperature_unit(suffix) if suffix else "K"
    if not unit or not math.isfinite(value):
        raise InputError(f"{text!r} is not a temperature. Write it like 298.15, 298.15K, 25C or 77F.")
    kelvin = to_si(value, unit)
    if kelvin <= 0:
        hint = "" if suffix else f" A bare number is in K; for °C, write {value:g}C."
        raise InputError(f"The temperature {text} is not above absolute zero.{hint}")
    return kelvin


def parse_surface_tension(text: str | float) -> float:
    """A surface tension in N/m from "40mN/m", "40 dyn/cm" or "0.04N/m". A bare number is in N/m."""
    value, suffix = _split(str(text))
    unit = sigma_unit(suffix) if suffix else "N/m"
    if not unit or not math.isfinite(value):
        raise InputError(f"{text!r} is not a surface tension. Write it like 40mN/m, 40dyn/cm or 0.04N/m.")
    if value < 0:
        raise InputError(f"The surface tension {text} is negative.")
    if unit == "N/m" and value > LARGEST_SIGMA:
        raise InputError(
            f"{value:g} N/m is far above the surface tension of any molecular liquid. It is probably in mN/m:"
            f" write '{value:g}mN/m' or {shifted(value, -3):g}."
        )
    return to_si(value, unit)
