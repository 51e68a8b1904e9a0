"""Longitudes and latitudes as people write them: 22°45'34.8"S, S 22 45.58, -22,76º."""

from __future__ import annotations

import re
from typing import NamedTuple

from .....core.parsing.numbers import tidy

# Each word for a hemisphere, with its letter. O and L are oeste and leste.
HEMISPHERES = {
    **dict.fromkeys(("n", "north", "norte"), "N"),
    **dict.fromkeys(("s", "south", "sul", "sur"), "S"),
    **dict.fromkeys(("e", "l", "east", "leste", "este"), "E"),
    **dict.fromkeys(("w", "o", "west", "oeste", "wgr"), "W"),
}
HEMISPHERES_OF_AXIS = (("E", "W"), ("N", "S"))
NEGATIVE_HEMISPHERES = ("S", "W")

_HEMISPHERE = "|".join(HEMISPHERES)
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_TICKS = "'′’‘´`"
# What may follow each number. An o marks degrees only before a digit, since it is also oeste.
_DEGREE_MARK = r"(?:[°º˚ᵒ*:dg ]|o(?= ?[0-9]))"
_MINUTE_MARK = rf"(?:(?P<letter>m)|[{_TICKS}: ])"
# An s marks seconds only if an m marked the minutes. Otherwise it is south.
_SECOND_MARK = rf"(?:[\"″”“]|[{_TICKS}]{{2}}|(?(letter)s|))"
_SECONDS = rf"(?P<seconds>{_NUMBER}) ?{_SECOND_MARK}?"
_MINUTES_ONWARDS = rf"(?P<minutes>{_NUMBER})(?: ?{_MINUTE_MARK} ?(?:{_SECONDS})?)?"
_DEGREES_ONWARDS = rf"(?P<degrees>{_NUMBER})(?: ?{_DEGREE_MARK} ?(?:{_MINUTES_ONWARDS})?)?"
_ANGLE = re.compile(
    rf"(?P<before>{_HEMISPHERE})?\.? ?(?P<sign>[-+])? ?"
    rf"{_DEGREES_ONWARDS}"
    rf" ?(?P<after>{_HEMISPHERE})?\.?",
    re.IGNORECASE,
)
# No text this long is tried as an angle. A higher limit would only spend time on prose.
_TOO_LONG_FOR_AN_ANGLE = 40
# As a receiver shows UTM: 512116 m E, 7512345 S. The letter is no sign there.
_GRID_COORDINATE = re.compile(r"(?:[ELNS] ?)?([0-9][0-9., ]{4,}?) ?m? ?[ELNS]?")


class Angle(NamedTuple):
    """A longitude or a latitude that was read from a text."""

    degrees: float
    """Decimal degrees, negative to the south and west."""
    side: str
    """The hemisphere: N, S, E, W, or '' if the text names none."""


def read_angle(text: str) -> Angle | None:
    """The angle that a text spells, or None if it spells none or contradicts itself.

    >>> read_angle("47º30'36\\" O"), read_angle("-0:30"), read_angle("22°75'")
    (Angle(degrees=-47.51, side='W'), Angle(degrees=-0.5, side=''), None)
    """
    if len(text) >= _TOO_LONG_FOR_AN_ANGLE:
        return None
    match = _ANGLE.fullmatch(" ".join(tidy(text).split()))
    if match is None or (match["before"] and match["after"]):
        return None
    numerals = [match[unit] for unit in ("degrees", "minutes", "seconds") if match[unit]]
    numbers = [float(numeral.replace(",", ".")) for numeral in numerals]
    degrees, *minutes_and_seconds = numbers
    if degrees > 360 or max(minutes_and_seconds, default=0) > 60:
        return None
    # Only the last number may have decimals.
    if any(number % 1 for number in numbers[:-1]):
        return None
    hemisphere_word = match["before"] or match["after"] or ""
    hemisphere = HEMISPHERES.get(hemisphere_word.lower(), "")
    has_minus = match["sign"] == "-"
    if has_minus and hemisphere in ("N", "E"):
        return None
    magnitude = sum(number / 60**place for place, number in enumerate(numbers))
    is_negative = has_minus or hemisphere in NEGATIVE_HEMISPHERES
    return Angle(-magnitude if is_negative else magnitude, hemisphere)


def without_grid_letters(text: str) -> str:
    """The number in a projected coordinate such as "512116 m E". Any other text is unchanged."""
    match = _GRID_COORDINATE.fullmatch(tidy(text))
    return match[1] if match and read_angle(text) is None else text
