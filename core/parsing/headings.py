"""Reads the depths or the times in columns' names, such as clay_0_20cm or 2005-03-01.

A name may be cut in many ways: NO3_10_20 holds a layer, a date and two numbers. So names are read
as a set. A series is the columns that differ only in a level of one kind, such as a layer or a
month. The kind whose series explain most of the names' numbers and months is taken for them all.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, count
from typing import NamedTuple

from ..messages import PepitaError, first_few
from .depths import layers_run_together
from .heading_cuts import IS_NUMBER, IS_YEAR, Cut, Kind, cuts_of
from .months import month_named

# It takes so many columns to show that P1, P2 and so on count something, or that "set" and "out"
# are months. With two, NO2 and NO3 would be a series.
_FEWEST_TO_COUNT = 3


class Heading(NamedTuple):
    """A column's name in two parts: clay_0_20cm is the variable clay at the level 0-20cm."""

    variable: str
    """Empty for a name that is only a depth or a date."""
    level: str


def find_headings(names: Sequence[str]) -> dict[str, Heading]:
    """The headings of those names that form series, by name and in the names' order.

    >>> find_headings(["id", "NO2", "NO3", "N_0-20", "N_20-40"])["N_20-40"]
    Heading(variable='N', level='20-40')
    """
    return _headings_of(_best_cuts(names, all_wanted=False))


def read_headings(names: Sequence[str]) -> list[Heading]:
    """The heading of each of these names, which were chosen. One reading must fit them all."""
    headings = _headings_of(_best_cuts(names, all_wanted=True))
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
    left_over = [name for name in names if name not in headings]
    in_another_series = {cut.name for cut in _best_cuts(left_over, all_wanted=False)}
    doubtful = []
    for position, name in enumerate(names):
        if name in headings:
            continue
        cuts = [cut for _, cut in cuts_of(name)]
        has_level = any(cut.explained or cut.variable in stacked for cut in cuts)
        has_level |= name in in_another_series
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


def _best_cuts(names: Sequence[str], all_wanted: bool) -> list[Cut]:
    """The names' cuts under the best kind. With `all_wanted`, one column will do for a series."""
    cuts_by_kind: dict[Kind, list[Cut]] = {kind: [] for kind in Kind}
    for name in names:
        for kind, cut in cuts_of(name):
            cuts_by_kind[kind].append(cut)
    readings = [_cuts_in_series(kind, cuts, all_wanted) for kind, cuts in cuts_by_kind.items()]
    cut_of_name = {cut.name: cut for cut in max(readings, key=_merit)}
    return [cut_of_name[name] for name in names if name in cut_of_name]


def _headings_of(cuts: Sequence[Cut]) -> dict[str, Heading]:
    """The heading of each cut's name. Two names with one heading are refused."""
    levels = _spelled_alike([cut.level for cut in cuts])
    headings = {cut.name: Heading(cut.variable, level) for cut, level in zip(cuts, levels)}
    counts = Counter(headings.values())
    repeated = [name for name, heading in headings.items() if counts[heading] > 1]
    if repeated:
        raise PepitaError(
            "These columns name the same depth or date: {names}.", names=first_few(repeated)
        )
    return headings


def _merit(cuts: Sequence[Cut]) -> tuple[int, ...]:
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


def _cuts_in_series(kind: Kind, cuts: Sequence[Cut], all_wanted: bool) -> list[Cut]:
    """At most one cut for each name. The best series take their columns first."""
    cuts_by_sides: dict[tuple[str, str], list[Cut]] = {}
    for cut in cuts:
        cuts_by_sides.setdefault(cut.sides, []).append(cut)

    def rank(series: list[Cut]) -> tuple[int, ...]:
        # Other things equal, the level is the longer one, and then the later one.
        return (*_merit(series), len(series[0].level), -len(series[0].after))

    taken: dict[str, Cut] = {}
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


def _is_of_kind(series: Sequence[Cut], kind: Kind) -> bool:
    """Whether the series is of this kind, where its levels one by one might be of another."""
    if kind is Kind.DEPTH:
        return _are_depths(series)
    if kind is Kind.NUMBER:
        return not all(IS_YEAR(cut.level) for cut in series)
    if kind is Kind.MONTH_OF_A_YEAR and all(map(_may_start_in_a_formula, series)):
        # Months follow each other, and the sizes in PM1, PM4 and PM10 do not.
        months = {int(cut.parts[0]) for cut in series}
        return any(months.issuperset(range(first, first + _FEWEST_TO_COUNT)) for first in months)
    if kind is Kind.DAY and all(map(_may_start_in_a_formula, series)):
        return len({tuple(cut.parts[:2]) for cut in series}) >= _FEWEST_TO_COUNT
    return True


def _are_depths(series: Sequence[Cut]) -> bool:
    """Whether the levels are depths. Two numbers with no dash between them may be two things."""
    if all(IS_NUMBER(cut.level) for cut in series):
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


def _may_start_in_a_formula(cut: Cut) -> bool:
    """Whether a date may be the end of a substance and a year, as in PM10_2019 or PM2_5_2019."""
    first, *others = cut.parts
    if not first.isdigit() or first.startswith("0") or any(map(month_named, others)):
        return False
    if len(first) == 1:
        return cut.is_glued or cut.before.rstrip("_")[-1:].isdigit()
    return cut.is_glued and len(first) == 2 and len(others) == 1


def _will_do(series: Sequence[Cut], earlier: Sequence[Cut]) -> bool:
    """Whether chosen columns are a series, beside the `earlier` ones.

    One alone is, unless its level is only the 3 of NO3, and the others are not named so.
    """
    first = series[0]
    if len(series) > 1 or first.explained:
        return True
    return not first.after and all(cut.is_glued for cut in earlier)


def _stands_out(series: Sequence[Cut], kind: Kind, earlier: Sequence[Cut]) -> bool:
    """Whether columns that nobody chose are plainly a series, beside the `earlier` ones."""
    levels = {cut.level for cut in series}
    if kind is Kind.MONTH:
        return len(levels) >= _FEWEST_TO_COUNT
    if kind is Kind.NUMBER and not any(cut.explained for cut in series):
        earlier_levels = {cut.level for cut in earlier}
        if not (levels <= earlier_levels or levels >= earlier_levels):
            return False
        if all(len(level) == 1 for level in levels):
            return len(levels) >= _FEWEST_TO_COUNT
    return len(levels) > 1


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
