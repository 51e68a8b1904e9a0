"""Reads the depths or the times in columns' names, such as clay_0_20cm or 2005-03-01.

A name may be cut in many ways: NO3_10_20 holds a layer, a date and two numbers. So names are read
as a set. A series is the columns that differ only in a level of one kind, such as a layer or a
month. The kind whose series explain most of the names' numbers and months is taken for them all.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import chain, count
from typing import NamedTuple

from ..messages import PepitaError, first_few
from .dates import EXPLICIT_ORDERS
from .depths import layers_run_together, split_depth
from .months import month_named
from .numbers import tidy
from .written_dates import season_start, split_clock, split_date

# A number or a word. A capital after a small letter starts a new word, as in RainJan.
_TOKEN = re.compile(r"[0-9]+|[^\W\d_](?:(?<![a-z])[^\W\d_]|[^\W\d_A-Z])*")
_YEAR = re.compile(r"1[89]\d\d|2[01]\d\d").fullmatch
_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?").fullmatch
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
# It takes so many columns to show that P1, P2 and so on count something, or that "set" and "out"
# are months. With two, NO2 and NO3 would be a series.
_FEWEST_TO_COUNT = 3


class Kind(Enum):
    """What a level is. Of two kinds that explain the names equally, the earlier is taken."""

    DAY = auto()
    MONTH_OF_A_YEAR = auto()
    SEASON = auto()
    YEAR = auto()
    MONTH = auto()
    DEPTH = auto()
    NUMBER = auto()


class Heading(NamedTuple):
    """A column's name in two parts: clay_0_20cm is the variable clay at the level 0-20cm."""

    variable: str
    """Empty for a name that is only a depth or a date."""
    level: str


class _Cut(NamedTuple):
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
        if _NUMBER(self.level):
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


def find_headings(names: Sequence[str]) -> dict[str, Heading]:
    """The headings of those names that form series, by name and in the names' order.

    >>> find_headings(["id", "NO2", "NO3", "N_0-20", "N_20-40"])["N_20-40"]
    Heading(variable='N', level='20-40')
    """
    return _best_reading(names, all_wanted=False)


def read_headings(names: Sequence[str]) -> list[Heading]:
    """The heading of each of these names, which were chosen. One reading must fit them all."""
    headings = _best_reading(names, all_wanted=True)
    unread = [name for name in names if name not in headings]
    if unread:
        raise PepitaError(
            "The names of these columns hold no depth or date, or one of another kind than the "
            "rest: {names}. Name them all alike, as in clay_0-20, clay_20-40, or 2005-03-01.",
            names=first_few(unread),
        )
    return list(headings.values())


def doubtful_names(names: Sequence[str], headings: dict[str, Heading]) -> list[str]:
    """Those names without a heading that seem meant to have one.

    They hold a level of their own, start as a series does, or stand between two of its columns.
    """
    variables = [headings[name].variable if name in headings else None for name in names]
    stacked = set(variables) - {None}
    doubtful = []
    for position, name in enumerate(names):
        if name in headings:
            continue
        cuts = [cut for _, cut in _cuts(name)]
        has_level = any(cut.explained or cut.variable in stacked for cut in cuts)
        has_joined_digits = re.search(r"\d[-/_]\d", name)
        is_namesake = re.split(r"[\W_]+\d", name)[0] in stacked - {name}
        is_inside = stacked & set(variables[:position]) & set(variables[position:])
        if has_level or has_joined_digits or is_namesake or is_inside:
            doubtful.append(name)
    return doubtful


def free_name(name: str, taken_names: Iterable[str]) -> str:
    """The name, with a number after it if it is taken. Most formats ignore case in names."""
    taken = {taken_name.lower() for taken_name in taken_names}
    numbered = (f"{name}_{number}" for number in count(2))
    return next(
        candidate for candidate in chain([name], numbered) if candidate.lower() not in taken
    )


def _best_reading(names: Sequence[str], all_wanted: bool) -> dict[str, Heading]:
    """The headings under the best kind. With `all_wanted`, one column will do for a series."""
    cuts_by_kind: dict[Kind, list[_Cut]] = {kind: [] for kind in Kind}
    for name in names:
        for kind, cut in _cuts(name):
            cuts_by_kind[kind].append(cut)
    readings = [_cuts_in_series(kind, cuts, all_wanted) for kind, cuts in cuts_by_kind.items()]
    cut_of_name = {cut.name: cut for cut in max(readings, key=_merit)}
    cuts = [cut_of_name[name] for name in names if name in cut_of_name]
    levels = _spelled_alike([cut.level for cut in cuts])
    headings = {cut.name: Heading(cut.variable, level) for cut, level in zip(cuts, levels)}
    counts = Counter(headings.values())
    repeated = [name for name, heading in headings.items() if counts[heading] > 1]
    if repeated:
        raise PepitaError(
            "These columns name the same depth or date: {names}.", names=first_few(repeated)
        )
    return headings


def _merit(cuts: Sequence[_Cut]) -> tuple[int, ...]:
    """What ranks series and readings. Each element only breaks the ties of those before it."""
    columns_of_variable = Counter(cut.variable for cut in cuts)
    # A variable with one column shows nothing about where its name is to be cut.
    in_series = [cut for cut in cuts if columns_of_variable[cut.variable] > 1]
    return (
        sum(cut.explained for cut in in_series),
        len(in_series),
        len(cuts),
        -len(columns_of_variable),
        -sum(cut.is_glued for cut in cuts),
    )


def _cuts_in_series(kind: Kind, cuts: Sequence[_Cut], all_wanted: bool) -> list[_Cut]:
    """At most one cut for each name. The best series take their columns first."""
    cuts_by_sides: dict[tuple[str, str], list[_Cut]] = {}
    for cut in cuts:
        cuts_by_sides.setdefault(cut.sides, []).append(cut)

    def rank(series: list[_Cut]) -> tuple[int, ...]:
        # Other things equal, the level is the longer one, and then the later one.
        return (*_merit(series), len(series[0].level), -len(series[0].after))

    taken: dict[str, _Cut] = {}
    for candidates in sorted(cuts_by_sides.values(), key=rank, reverse=True):
        series = [cut for cut in candidates if cut.name not in taken]
        if not series or not _is_of_kind(series, kind):
            continue
        earlier = list(taken.values())
        is_accepted = (
            _will_do(series, earlier) if all_wanted else _stands_out(series, kind, earlier)
        )
        if is_accepted:
            taken.update({cut.name: cut for cut in series})
    return list(taken.values())


def _is_of_kind(series: Sequence[_Cut], kind: Kind) -> bool:
    """Whether the series is of this kind, where its levels one by one might be of another."""
    if kind is Kind.DEPTH:
        return _are_depths(series)
    if kind is Kind.NUMBER:
        return not all(_YEAR(cut.level) for cut in series)
    if kind is Kind.MONTH_OF_A_YEAR and all(map(_may_start_in_a_formula, series)):
        # Months follow each other, and the sizes in PM1, PM4 and PM10 do not.
        months = {int(cut.parts[0]) for cut in series}
        return any(months.issuperset(range(first, first + _FEWEST_TO_COUNT)) for first in months)
    if kind is Kind.DAY and all(map(_may_start_in_a_formula, series)):
        return len({tuple(cut.parts[:2]) for cut in series}) >= _FEWEST_TO_COUNT
    return True


def _are_depths(series: Sequence[_Cut]) -> bool:
    """Whether the levels are depths. Two numbers with no dash between them may be two things."""
    if all(_NUMBER(cut.level) for cut in series):
        return False
    if any(cut.level in cut.name for cut in series) or len(series) == 1:
        return True
    ends = [re.findall(r"[\d.,]+", cut.level) for cut in series]
    tops = {numbers[0] for numbers in ends}
    # NO3_10 and NO3_20 are not layers that start at 3.
    if len(tops) == 1 and all(cut.is_glued for cut in series):
        return False
    # Nor are "Plot 1 10" and "Plot 2 10" layers: with only a space, they must join.
    has_spaces = any(cut.level.replace("-", " ") in cut.name for cut in series)
    return not has_spaces or any(numbers[1:] and numbers[1] in tops for numbers in ends)


def _may_start_in_a_formula(cut: _Cut) -> bool:
    """Whether a date may be the end of a substance and a year, as in PM10_2019 or PM2_5_2019."""
    first, *others = cut.parts
    if not first.isdigit() or first.startswith("0") or any(map(month_named, others)):
        return False
    if len(first) == 1:
        return cut.is_glued or cut.before.rstrip("_")[-1:].isdigit()
    return cut.is_glued and len(first) == 2 and len(others) == 1


def _will_do(series: Sequence[_Cut], earlier: Sequence[_Cut]) -> bool:
    """Whether chosen columns are a series, beside the `earlier` ones.

    One alone is, unless its level is only the 3 of NO3, and the others are not named so.
    """
    first = series[0]
    if len(series) > 1 or first.explained:
        return True
    return not first.after and all(cut.is_glued for cut in earlier)


def _stands_out(series: Sequence[_Cut], kind: Kind, earlier: Sequence[_Cut]) -> bool:
    """Whether columns that nobody chose are plainly a series, beside the `earlier` ones."""
    levels = {cut.level for cut in series}
    if kind is Kind.MONTH:
        return len(levels) >= _FEWEST_TO_COUNT
    if kind is Kind.NUMBER and not any(cut.explained for cut in series):
        if earlier and not levels <= {cut.level for cut in earlier}:
            return False
        if all(len(level) == 1 for level in levels):
            return len(levels) >= _FEWEST_TO_COUNT
    return len(levels) > 1


def _cuts(name: str) -> Iterator[tuple[Kind, _Cut]]:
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
            if after[:1].isalnum() and not _NUMBER(level):
                continue
            cut = _Cut(name, before, level, after)
            for kind in _kinds_of(cut):
                yield kind, cut


def _with_dashes(level: str) -> str:
    """The level as a cell would have it: 0_20_cm and 0 20 cm are both 0-20 cm."""
    dashed = re.sub(r"(?<=\d)_(?=\d)", "-", level).replace("_", " ")
    return re.sub(r"^(\d{1,3}) (?=\d{1,3}\D*$)", r"\1-", dashed)


def _kinds_of(cut: _Cut) -> Iterator[Kind]:
    """The kinds that a level may be. A number may also be one depth in a series of layers."""
    level = cut.level
    if _YEAR(level):
        yield Kind.YEAR
    if _NUMBER(level):
        yield Kind.NUMBER
    if month_named(level):
        yield Kind.MONTH
    if season_start(level):
        yield Kind.SEASON
    if _is_a_date(cut):
        yield Kind.DAY if len(cut.parts) > 2 else Kind.MONTH_OF_A_YEAR
    if _is_a_depth(level) and not (cut.is_glued and _NUMBER(level)):
        yield Kind.DEPTH


def _is_a_date(cut: _Cut) -> bool:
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
    if not depth.top_unit and _YEAR(bottom):
        return False
    is_a_point = len(re.findall(r"[\d.,]+", text)) == 1
    if is_a_point or depth.top_unit != depth.bottom_unit:
        return True
    return float(top.replace(",", ".")) < float(bottom.replace(",", "."))


def _spelled_alike(levels: Sequence[str]) -> list[str]:
    """The levels, with one spelling for each, and with layers such as 0020 and 2040 set apart."""
    distinct = list(dict.fromkeys(levels))
    layers = layers_run_together(distinct)
    # No plain number is written 020 or 0020 beside 2040.
    if layers and any(level.startswith("0") and len(level) > 2 for level in distinct):
        return [layers[level] for level in levels]
    first_spellings: dict[object, str] = {}
    spelled = []
    for level in levels:
        bare = re.sub(r"(?<![\d.,])0+(?=\d)| ", "", level.lower())
        spelled.append(first_spellings.setdefault(month_named(level) or bare, level))
    return spelled
