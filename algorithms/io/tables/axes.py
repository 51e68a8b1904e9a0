"""Recognises the columns that hold coordinates by their names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_DEGREES = ("longitude|long|lon|lng", "latitude|lat")
# Names for x and y, best first. E and N come last and only together: N is also nitrogen.
_FAMILIES = (
    ("x", "y"),
    ("eastings?|east|leste|este", "northings?|north|norte"),
    _DEGREES,
    ("e|l", "n"),
)
_AROUND = (
    "coordenadas?|coordinates?|coords?|utm|gps|point|ponto|pos|position|location|loc|decimal|"
    "centroid|wgs|sirgas|sad"
)
_AFTER = "m|ft|km|metros|meters|metres|dd|dec|deg|degrees|graus|[0-9]{2}s"
_PATTERNS = [
    [re.compile(f"(?:{_AROUND})*(?:{core})(?:{_AROUND}|{_AFTER}|[0-9])*") for core in family]
    for family in _FAMILIES
]
_GEOGRAPHIC, _INITIALS = _FAMILIES.index(_DEGREES), len(_FAMILIES) - 1


class Wanted(NamedTuple):
    """What the user said: names or positions, which may be empty, and the kind of CRS."""

    x: str = ""
    y: str = ""
    geographic: bool = False


def find_axes(names: Sequence[str], wanted: Wanted) -> tuple[int, int] | None:
    """The positions of x and y: the best family, and in it the closest pair."""
    xs, ys = _candidates(names, wanted.x, 0), _candidates(names, wanted.y, 1)
    pairs = []
    for x, x_family in xs:
        for y, y_family in ys:
            families = {x_family, y_family} - {None}
            if x != y and not (len(families) == 2 and _INITIALS in families):
                suits = wanted.geographic and families == {_GEOGRAPHIC}
                rank = max(x_family or 0, y_family or 0)
                pairs.append((len(families), not suits, rank, abs(x - y), x, y))
    return min(pairs)[-2:] if pairs else None


def find_column(names: Sequence[str], typed: str) -> int | None:
    """By exact name, else whatever the case, accents and spacing, else by position from 1."""
    if typed in names:
        return names.index(typed)
    folded = [_fold(name) for name in names]
    if _fold(typed) in folded:
        return folded.index(_fold(typed))
    return next((index for index in range(len(names)) if typed == str(index + 1)), None)


def names_degrees(name: str) -> bool:
    return _GEOGRAPHIC in (_family(name, 0), _family(name, 1))


def _candidates(names: Sequence[str], typed: str, axis: int) -> list[tuple[int, int | None]]:
    if typed:
        index = find_column(names, typed)
        return [] if index is None else [(index, None)]
    families = enumerate(_family(name, axis) for name in names)
    return [(index, family) for index, family in families if family is not None]


def _family(name: str, axis: int) -> int | None:
    # Brackets hold a unit, as in X (m), or the name itself, as in UTM (E).
    for text in (re.sub(r"[(\[].*", "", name), name):
        squeezed = re.sub(r"[\W_]", "", _fold(text))
        for family, patterns in enumerate(_PATTERNS):
            if len(squeezed) < 40 and patterns[axis].fullmatch(squeezed):
                return family
    return None


def _fold(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c) and not c.isspace())
