"""Longitudes and latitudes as people write them: 22°45'34.8"S, S 22 45.58, -22,76º."""

from __future__ import annotations

import re
from typing import NamedTuple

from .....core.parsing.numbers import tidy

# O and L are oeste and leste.
SIDES = {
    **dict.fromkeys(("n", "north", "norte"), "N"),
    **dict.fromkeys(("s", "south", "sul", "sur"), "S"),
    **dict.fromkeys(("e", "l", "east", "leste", "este"), "E"),
    **dict.fromkeys(("w", "o", "west", "oeste", "wgr"), "W"),
}
OF_AXIS = ("EW", "NS")
_SIDE, _NUMBER = "|".join(SIDES), r"[0-9]+(?:[.,][0-9]+)?"
_TICK = "'′’‘´`"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\.? ?(?P<sign>[-+])? ?(?P<degrees>{_NUMBER})"
    rf"(?: ?(?P<mark>[°º˚ᵒ*:dg ]|o(?= ?[0-9])) ?(?:(?P<minutes>{_NUMBER})"
    rf"(?: ?(?:(?P<letter>m)|[{_TICK}: ]) ?(?:(?P<seconds>{_NUMBER})"
    rf" ?(?:[\"″”“]|[{_TICK}]{{2}}|(?(letter)s|))?)?)?)?)? ?(?P<after>{_SIDE})?\.?",
    re.IGNORECASE,
).fullmatch
# As a receiver shows UTM: 512116 m E, 7512345 S. The letter is no sign there.
_GRID = re.compile(r"(?:[ELNS] ?)?([0-9][0-9., ]{4,}?) ?m? ?[ELNS]?").fullmatch


class Angle(NamedTuple):
    degrees: float
    side: str
    """N, S, E, W, or '' if the text has none."""


def read_angle(text: str) -> Angle | None:
    """
    >>> read_angle("47º30'36\\" O"), read_angle("-0:30"), read_angle("22°75'")
    (Angle(degrees=-47.51, side='W'), Angle(degrees=-0.5, side=''), None)
    """
    found = _ANGLE(" ".join(tidy(text).split())) if len(text) < 40 else None
    if found is None or (found["before"] and found["after"]):
        return None
    given = [found[part] for part in ("degrees", "minutes", "seconds") if found[part]]
    parts = [float(part.replace(",", ".")) for part in given]
    side = SIDES.get((found["before"] or found["after"] or "").lower(), "")
    if parts[0] > 360 or max(parts[1:], default=0) > 60 or any(part % 1 for part in parts[:-1]):
        return None
    if found["sign"] == "-" and side in ("N", "E"):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return Angle(-size if found["sign"] == "-" or side in ("S", "W") else size, side)


def without_grid_letters(text: str) -> str:
    found = _GRID(tidy(text))
    return found[1] if found and read_angle(text) is None else text
