"""Every way to cut a depth or a time out of one column's name. `headings.py` chooses."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from .date_readings import EXPLICIT_ORDERS
from .depths import split_depth
from .months import month_named
from .numbers import tidy
from .written_dates import season_start, split_clock, split_date

# A number or a word. A capital after a small letter starts a new word, as in RainJan.
_TOKEN = re.compile(r"[0-9]+|[^\W\d_](?:(?<![a-z])[^\W\d_]|[^\W\d_A-Z])*")
IS_YEAR = re.compile(r"1[89]\d\d|2[01]\d\d").fullmatch
IS_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?").fullmatch
# No level starts or ends at one of these between two digits. They join the parts of one thing.
_JOINT = re.compile(r"[0-9][-/.,:][0-9]").fullmatch
# In brackets, mm is that of rain or of stored water far more often than that of a depth.
_DEPTH_UNIT_IN_BRACKETS = re.compile(r"(?<=\d)[ _]*[(\[](cm|m|ft|in)[)\]]", re.IGNORECASE)
_EMPTY_BRACKETS = re.compile(r"[(\[][ _]*[)\]]")
_WORD_AND_LAYER = re.compile(r"[^\W\d]+ ?(\d\d?-\d\d)").fullmatch
_END_OF_A_DATE = re.compile(r"(?:\d[hZ]?|[AP]M|UTC)$").search
_SEPARATORS = " _-.:/,"
# The longest level is a date with a clock and a zone.
_MOST_TOKENS = 12


class Kind(Enum):
    """What a level is. Of two kinds that explain the names equally, the earlier is taken."""

    DAY = auto()
    MONTH_OF_A_YEAR = auto()
    SEASON = auto()
    YEAR = auto()
    MONTH = auto()
    DEPTH = auto()
    NUMBER = auto()


class Cut(NamedTuple):
    """One way to cut a name: a level, and what stands on each side of it."""

    name: str
    before: str
    level: str
    after: str

    @property
    def sides(self) -> tuple[str, str]:
        """The words before the level and after it, without the level's own brackets."""
        left = self.before.rstrip(_SEPARATORS)
        right = self.after.lstrip(_SEPARATORS)
        if _EMPTY_BRACKETS.fullmatch(left[-1:] + right[:1]):
            left = left[:-1].rstrip(_SEPARATORS)
            right = right[1:].lstrip(_SEPARATORS)
        return left, right

    @property
    def variable(self) -> str:
        """What is left of the name. A separator stays between its two sides."""
        left, right = self.sides
        separator = "_" if self.after.startswith("_") else " "
        if left.endswith(("(", "[")) or right.startswith((")", "]")):
            separator = ""
        return separator.join(side for side in (left, right) if side).strip(_SEPARATORS)

    @property
    def is_glued(self) -> bool:
        """Whether the level touches a letter, so that it may be part of a word, as in NO3."""
        return self.before[-1:].isalpha() or self.after[:1].isalpha()

    @property
    def parts(self) -> list[str]:
        """The level's numbers and its month."""
        if IS_NUMBER(self.level):
            return [re.split("[.,]", self.level)[0]]
        tokens = _TOKEN.findall(self.level)
        return [token for token in tokens if token.isdigit() or month_named(token)]

    @property
    def explained(self) -> int:
        """How many of the name's parts it explains. The 10 of PM10 needs no explaining."""
        parts = self.parts
        if parts[0].isdigit():
            is_part_of_the_name = self.is_glued and len(parts[0]) < 4
        else:
            # Nor does a word before two short numbers, which is as likely a layer's variable.
            is_part_of_the_name = len(parts) == 3 and len(parts[2]) < 4
        return len(parts) - is_part_of_the_name


def cuts_of(name: str) -> Iterator[tuple[Kind, Cut]]:
    """Every way to cut a level out of the name, once for each kind that it may be."""
    text = _DEPTH_UNIT_IN_BRACKETS.sub(r" \1", tidy(name))
    tokens = list(_TOKEN.finditer(text))
    for position, first in enumerate(tokens):
        start = first.start()
        if not (first[0].isdigit() or month_named(first[0])):
            continue
        is_open_ended = text[:start].rstrip().endswith(tuple("<>≤≥"))
        if is_open_ended or _JOINT(text[max(start - 2, 0) : start + 1]):
            continue
        for last in tokens[position : position + _MOST_TOKENS]:
            end = last.end()
            before = text[:start]
            after = text[end:]
            level = _with_dashes(text[start:end])
            is_inside_a_word = before[-1:].isalpha() and after[:1].isalnum()
            if is_inside_a_word or _JOINT(text[end - 1 : end + 2]):
                continue
            # Only a plain number may run into a word, as in 30DAE.
            if after[:1].isalnum() and not IS_NUMBER(level):
                continue
            cut = Cut(name, before, level, after)
            for kind in _kinds_of(cut):
                yield kind, cut


def _with_dashes(level: str) -> str:
    """The level as a cell would have it: 0_20_cm and 0 20 cm are both 0-20 cm."""
    dashed = re.sub(r"(?<=\d)_(?=\d)", "-", level).replace("_", " ")
    return re.sub(r"^(\d{1,3}) (?=\d{1,3}\D*$)", r"\1-", dashed)


def _kinds_of(cut: Cut) -> Iterator[Kind]:
    """The kinds that a level may be. A number may also be one depth in a series of layers."""
    level = cut.level
    if IS_YEAR(level):
        yield Kind.YEAR
    if IS_NUMBER(level):
        yield Kind.NUMBER
    if month_named(level):
        yield Kind.MONTH
    if season_start(level):
        yield Kind.SEASON
    if _is_a_date(cut):
        yield Kind.DAY if len(cut.parts) > 2 else Kind.MONTH_OF_A_YEAR
    if _is_a_depth(level) and not (cut.is_glued and IS_NUMBER(level)):
        yield Kind.DEPTH


def _is_a_date(cut: Cut) -> bool:
    """Whether the level is a date in some order."""
    written = split_date(split_clock(cut.level))
    # A comma between digits is a depth's decimal mark.
    if not written or re.search(r"\d,\d", cut.level):
        return False
    # Mar_10-20 is a layer of something called Mar, since a date keeps to one separator.
    layer = _WORD_AND_LAYER(cut.level)
    if layer and layer[1] in cut.name:
        return False
    moments = [written.moment(order) for order in EXPLICIT_ORDERS]
    exists = any(moment and math.isfinite(moment.days) for moment in moments)
    # A word such as "de" after the date belongs to the variable.
    return exists and bool(_END_OF_A_DATE(cut.level) or month_named(_TOKEN.findall(cut.level)[-1]))


def _is_a_depth(text: str) -> bool:
    depth = split_depth(text)
    if depth is None:
        return False
    top = str(depth.top)
    bottom = str(depth.bottom)
    if not depth.top_unit and IS_YEAR(bottom):
        return False
    is_a_point = len(re.findall(r"[\d.,]+", text)) == 1
    if is_a_point or depth.top_unit != depth.bottom_unit:
        return True
    return float(top.replace(",", ".")) < float(bottom.replace(",", "."))
