"""Recognises the columns that hold coordinates by their names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .angles import HEMISPHERES, HEMISPHERES_OF_AXIS

# A convention is a pair of patterns for the names of x and y. Its rank is its position here, and
# the lowest is best. E and N come last and count only together, since N is also nitrogen.
_LONGITUDE_LATITUDE = ("longitude|long|lon|lng", "latitude|lat")
_CONVENTIONS = (
    ("x", "y"),
    ("eastings?|east|leste|este", "northings?|north|norte"),
    _LONGITUDE_LATITUDE,
    ("e|l", "n"),
)
_GEOGRAPHIC = _CONVENTIONS.index(_LONGITUDE_LATITUDE)
_INITIALS = len(_CONVENTIONS) - 1

# Words that may stand before or after an axis in its name, and units, which stand only after it.
_QUALIFIERS = (
    "coordenadas?|coordinates?|coords?|utm|gps|point|ponto|pos|position|location|loc|decimal|"
    "centroid|wgs|sirgas|sad"
)
_UNITS = "m|ft|km|metros|meters|metres|dd|dec|deg|degrees|graus|[0-9]{2}s"
# For each convention and axis, a whole name without its separators, such as coordxutm.
_WHOLE_NAMES = [
    [
        re.compile(f"(?:{_QUALIFIERS})*(?:{axis_name})(?:{_QUALIFIERS}|{_UNITS}|[0-9])*")
        for axis_name in convention
    ]
    for convention in _CONVENTIONS
]
# Words that make a name something other than the place itself, such as its error.
_NOT_A_PLACE = re.compile(
    r"err.*|sd|std|dev|desvio|sigma|prec.*|acc.*|acur.*|max.*|min.*|se[cg].*|d|delta|dif.*|vel.*|off.*"
)
# Words that are usual beside an axis, as in VL_COORD_X.
_USUAL_BESIDE_AN_AXIS = re.compile(f"{_QUALIFIERS}|{_UNITS}|vl|nu|nr|num|val|geo|local|d[aeo]|g|d")
# Words that mean a coordinate whatever stands beside them.
_UNMISTAKABLE = {"longitude", "latitude", "lon", "lat", "lng", "easting", "northing"}
# For a column of minutes, and then one of seconds: the word in its name, and the signs that end it.
_SUBDIVISIONS = (
    (re.compile(r"m|min|mins|minutos?|minutes?"), ("'", "′")),
    (re.compile(r"s|se[cg]s?|segundos?|seconds?"), ('"', "″", "''")),
)
# A name with more words is not searched for an axis. A higher limit would let in a table's title.
_MOST_WORDS = 5
# No name this long is tried against `_WHOLE_NAMES`, whose repeats are slow to fail on long texts.
_TOO_LONG_FOR_A_NAME = 40


class CoordinateChoices(NamedTuple):
    """What the user said about where the rows lie."""

    x: str = ""
    """The name of the column of x, or its position from 1. It is empty if it is to be guessed."""
    y: str = ""
    geographic: bool = False
    """Whether the chosen CRS is in degrees."""
    by_key: bool = False
    """Whether the rows take their places from a layer, and so need no coordinates."""
    key: str = ""
    """The column by which they do, given as `x` is."""

    @property
    def least_values(self) -> int:
        """How many numbers a row of data has at least: its coordinates, or else one result."""
        return 1 if self.by_key else 2


class _AxisColumn(NamedTuple):
    """A column that may hold one coordinate."""

    position: int
    convention: int | None
    """The rank of the convention that its name follows, or None if the user chose the column."""


def find_axes(names: Sequence[str], wanted: CoordinateChoices) -> tuple[int, int] | None:
    """The positions of the pair of columns that is likeliest to hold x and y, if any may."""
    x_columns = _axis_columns(names, wanted.x, axis=0)
    y_columns = _axis_columns(names, wanted.y, axis=1)
    pairs = [(x, y) for x in x_columns for y in y_columns if _may_be_a_pair(x, y)]
    if not pairs:
        return None
    x, y = min(pairs, key=lambda pair: _pair_rank(names, pair, wanted.geographic))
    return x.position, y.position


def _may_be_a_pair(x: _AxisColumn, y: _AxisColumn) -> bool:
    conventions = {x.convention, y.convention} - {None}
    has_lone_initial = len(conventions) == 2 and _INITIALS in conventions
    return x.position != y.position and not has_lone_initial


def _pair_rank(
    names: Sequence[str], pair: tuple[_AxisColumn, _AxisColumn], geographic: bool
) -> tuple[int, ...]:
    """A key by which the likeliest pair sorts first. Each entry breaks the ties of those before."""
    x, y = pair
    conventions = {x.convention, y.convention} - {None}
    suits_crs = geographic and conventions == {_GEOGRAPHIC}
    by_whole_name = [
        _convention_of_whole_name(names[x.position], axis=0),
        _convention_of_whole_name(names[y.position], axis=1),
    ]
    partial_matches = by_whole_name.count(None)
    worse_convention = max(x.convention or 0, y.convention or 0)
    distance = abs(x.position - y.position)
    return (
        len(conventions),
        not suits_crs,
        partial_matches,
        worse_convention,
        distance,
        x.position,
        y.position,
    )


def find_column(names: Sequence[str], typed: str) -> int | None:
    """The position of the column that the user typed, or None.

    It tries the exact name, then any case, accents and spacing, then a position counted from 1.
    """
    if typed in names:
        return names.index(typed)
    folded_names = [_fold(name) for name in names]
    if _fold(typed) in folded_names:
        return folded_names.index(_fold(typed))
    return next((index for index in range(len(names)) if typed == str(index + 1)), None)


def is_geographic_name(name: str) -> bool:
    """Whether a column's name says longitude or latitude."""
    return _GEOGRAPHIC in (_convention_of(name, axis=0), _convention_of(name, axis=1))


def hemisphere_in_name(name: str, axis: int) -> str:
    """The hemisphere that a name such as Latitude (S) gives its values, or ''."""
    named = {HEMISPHERES.get(word, "") for word in _words(name)}
    hemispheres = named.intersection(HEMISPHERES_OF_AXIS[axis])
    return hemispheres.pop() if len(hemispheres) == 1 else ""


def minute_and_second_columns(names: Sequence[str], index: int) -> list[int]:
    """The positions of the minutes, and then the seconds, that go with a column of degrees.

    Each is looked for in its place to the right, and then among the columns of the same axis name.
    """
    degree_words = _words(names[index])
    axis_words = [word for word in degree_words if is_geographic_name(word)]
    namesakes = []
    if axis_words:
        namesakes = [
            position for position, name in enumerate(names) if axis_words[0] in _words(name)
        ]
    columns: list[int] = []
    for offset, (unit_word, unit_signs) in enumerate(_SUBDIVISIONS, 1):
        adjacent = [index + offset] if index + offset < len(names) else []
        matches = [
            position
            for position in (*adjacent, *namesakes)
            if position not in (index, *columns)
            and _names_unit(names[position], degree_words, unit_word, unit_signs)
        ]
        if not matches:
            break
        columns.append(matches[0])
    return columns


def _names_unit(
    name: str, degree_words: list[str], unit_word: re.Pattern[str], unit_signs: tuple[str, ...]
) -> bool:
    """Whether a name ends with a unit's sign, or adds only the unit's word to the degrees' name."""
    if name.strip().endswith(unit_signs):
        return True
    added_words = [
        word for word in _words(name) if word not in degree_words and not is_geographic_name(word)
    ]
    return len(added_words) == 1 and unit_word.fullmatch(added_words[0]) is not None


def _axis_columns(names: Sequence[str], typed: str, axis: int) -> list[_AxisColumn]:
    """The columns that may hold this axis: the one that was typed, or all whose names suit it."""
    if typed:
        position = find_column(names, typed)
        return [] if position is None else [_AxisColumn(position, convention=None)]
    columns = []
    for position, name in enumerate(names):
        convention = _convention_of(name, axis)
        if convention is not None:
            columns.append(_AxisColumn(position, convention))
    # Among several, such as Lat (°), Lat (') and Lat ("), only the degrees are the coordinate.
    geographic = [column.position for column in columns if column.convention == _GEOGRAPHIC]
    subdivisions: set[int] = set()
    if len(geographic) > 1:
        for position in geographic:
            subdivisions.update(minute_and_second_columns(names, position))
    return [column for column in columns if column.position not in subdivisions]


def _convention_of(name: str, axis: int) -> int | None:
    """The convention by which a name means this axis, as a whole or by one of its words."""
    convention = _convention_of_whole_name(name, axis)
    if convention is not None:
        return convention
    return _convention_of_a_word(_words(name), axis)


def _convention_of_whole_name(name: str, axis: int) -> int | None:
    # Brackets hold a unit, as in X (m), or the name itself, as in UTM (E).
    before_brackets = re.sub(r"[(\[].*", "", name)
    for text in (before_brackets, name):
        squeezed = re.sub(r"[\W_]", "", _fold(text))
        if len(squeezed) >= _TOO_LONG_FOR_A_NAME:
            continue
        for convention, patterns in enumerate(_WHOLE_NAMES):
            if patterns[axis].fullmatch(squeezed):
                return convention
    return None


def _convention_of_a_word(words: list[str], axis: int) -> int | None:
    """The convention by which just one of a name's words means this axis, as in VL_LATITUDE."""
    if not words or len(words) > _MOST_WORDS:
        return None
    # A d at the start is a difference, as in dX. Further on it may stand for degrees.
    if words[0] == "d" or any(word != "d" and _NOT_A_PLACE.fullmatch(word) for word in words):
        return None
    for convention, patterns in enumerate(_CONVENTIONS[:_INITIALS]):
        axis_words = [word for word in words if re.fullmatch(patterns[axis], word)]
        if len(axis_words) != 1:
            continue
        other_words = [word for word in words if word not in axis_words]
        # X, east and long are common words, so they count only among a coordinate's usual words.
        others_are_usual = all(
            word in HEMISPHERES or _USUAL_BESIDE_AN_AXIS.fullmatch(word) for word in other_words
        )
        if not others_are_usual and axis_words[0] not in _UNMISTAKABLE:
            continue
        if convention != _GEOGRAPHIC and is_geographic_name(" ".join(other_words)):
            return None
        return convention
    return None


def _words(name: str) -> list[str]:
    """The folded words of a name. Digits, signs and a capital after a small letter part them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[°º]", " ", name)
    return [_fold(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def _fold(name: str) -> str:
    """The name in lower case, without accents or spaces."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(
        letter for letter in letters if not unicodedata.combining(letter) and not letter.isspace()
    )
