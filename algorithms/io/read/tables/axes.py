"""Recognises the columns that hold coordinates by their names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .angles import OF_AXIS, SIDES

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
# Words that make a name something other than the place itself.
_NOT_A_PLACE = re.compile(
    r"err.*|sd|std|dev|desvio|sigma|prec.*|acc.*|acur.*|max.*|min.*|se[cg].*|d|delta|dif.*|vel.*|off.*"
).fullmatch
_BESIDE_AN_AXIS = re.compile(f"{_AROUND}|{_AFTER}|vl|nu|nr|num|val|geo|local|d[aeo]|g|d").fullmatch
_PARTS = (
    (re.compile(r"m|min|mins|minutos?|minutes?").fullmatch, ("'", "′")),
    (re.compile(r"s|se[cg]s?|segundos?|seconds?").fullmatch, ('"', "″", "''")),
)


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
                loose = sum(_whole_family(names[i], axis) is None for axis, i in enumerate((x, y)))
                pairs.append((len(families), not suits, loose, rank, abs(x - y), x, y))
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


def side_named(name: str, axis: int) -> str:
    """The hemisphere that a name such as Latitude (S) gives its values, or ''."""
    sides = {SIDES.get(word, "") for word in _words(name)} & set(OF_AXIS[axis])
    return sides.pop() if len(sides) == 1 else ""


def finer_parts(names: Sequence[str], index: int) -> list[int]:
    """The columns of a column's minutes and seconds: next to it, or else named after it."""
    own, found = _words(names[index]), list[int]()
    stems = [word for word in own if names_degrees(word)]
    for place, (is_part, ticks) in enumerate(_PARTS, 1):
        akin = (i for i, name in enumerate(names) if stems and stems[0] in _words(name))
        for other in (*range(len(names))[index + place :][:1], *akin):
            words = [w for w in _words(names[other]) if w not in own and not names_degrees(w)]
            is_it = names[other].strip().endswith(ticks) or (len(words) == 1 and is_part(words[0]))
            if is_it and other not in (index, *found):
                found.append(other)
                break
        if len(found) < place:
            break
    return found


def _candidates(names: Sequence[str], typed: str, axis: int) -> list[tuple[int, int | None]]:
    if typed:
        index = find_column(names, typed)
        return [] if index is None else [(index, None)]
    families = enumerate(_family(name, axis) for name in names)
    found = [(index, family) for index, family in families if family is not None]
    degrees = [i for i, family in found if family == _GEOGRAPHIC]
    parts = {part for i in degrees if len(degrees) > 1 for part in finer_parts(names, i)}
    return [(index, family) for index, family in found if index not in parts]


def _family(name: str, axis: int) -> int | None:
    """By the whole name, or else by one of its words, as in VL_LATITUDE."""
    family, words = _whole_family(name, axis), _words(name)
    if family is not None or len(words) > 5 or any(map(_NOT_A_PLACE, words[:1])):
        return family
    if any(word != "d" and _NOT_A_PLACE(word) for word in words):
        return None
    for family, cores in enumerate(_FAMILIES[:_INITIALS]):
        others = [word for word in words if not re.fullmatch(cores[axis], word)]
        # X, east and long are common words, so they need the company of a coordinate's.
        plain = all(w in SIDES or _BESIDE_AN_AXIS(w) for w in others)
        sure = {"longitude", "latitude", "lon", "lat", "lng", "easting", "northing"} & {*words} - {
            *others
        }
        if len(others) == len(words) - 1 and (plain or sure):
            return None if family != _GEOGRAPHIC and names_degrees(" ".join(others)) else family
    return None


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[°º]", " ", name)
    return [_fold(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def _whole_family(name: str, axis: int) -> int | None:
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
