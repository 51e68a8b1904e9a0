"""Reads the depth or the date in a column's name, such as clay_0_20cm or 2005-03-01."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..messages import PepitaError, first_few
from .dates import EXPLICIT_ORDERS, parse_dates
from .depths import parse_depths
from .numbers import tidy

# Where the depth or the date may start: at a word, or else also at a digit that follows a letter.
_WORD_START = re.compile(r"(?<![^\W_])[^\W_]")
_WORD_OR_NUMBER_START = re.compile(r"(?<![^\W_])[^\W_]|(?<![\d.,])\d")
# Letters and then one digit, such as P1 or NO3.
_CHEMICAL_FORMULA = re.compile(r"[^\W\d_]+\d").fullmatch


class Heading(NamedTuple):
    """A column's name in two parts: clay_0_20cm is the variable clay at the level 0-20cm."""

    variable: str
    """Empty for a name that is only a depth or a date."""
    level: str


def read_headings(names: Sequence[str]) -> list[Heading]:
    """Splits each name into its variable and its level, by one rule for them all.

    The 10 of pm10_2019 is part of the variable, and that of P10_20 is not. So both rules are
    tried, and the one that gives fewer variables wins. A tie goes to one that finds whole dates.
    """
    readings = []
    for level_start in (_WORD_START, _WORD_OR_NUMBER_START):
        splits = [_split(name, level_start) for name in names]
        if all(splits):
            readings.append([heading for heading in splits if heading])
    if not readings:
        raise PepitaError(
            "No depth or date was found in the names of these columns: {names}. Name them as in "
            "clay_0-20, clay_20-40, or 2005-03-01.",
            names=first_few([name for name in names if not _split(name, _WORD_OR_NUMBER_START)]),
        )

    def preference(reading: list[Heading]) -> tuple[int, bool]:
        variables = {heading.variable for heading in reading}
        return len(variables), not all(_is_a_whole_date(heading.level) for heading in reading)

    headings = min(readings, key=preference)
    repeated = [name for name, heading in zip(names, headings) if headings.count(heading) > 1]
    if repeated:
        raise PepitaError(
            "These columns name the same depth or date: {names}.", names=first_few(repeated)
        )
    return headings


def in_series(names: Sequence[str]) -> list[str]:
    """The names that end in a depth or a date, and share what stands before it with another."""
    in_a_series: set[str] = set()
    for level_start in (_WORD_START, _WORD_OR_NUMBER_START):
        variable_of_name = {}
        for name in set(names) - in_a_series:
            heading = _split(name, level_start)
            if heading:
                variable_of_name[name] = heading.variable
        column_counts = Counter(variable_of_name.values())
        for name, variable in variable_of_name.items():
            # P1 and P2 are two kinds of phosphorus far more often than two depths.
            if column_counts[variable] > 1 and not _CHEMICAL_FORMULA(name):
                in_a_series.add(name)
    return [name for name in names if name in in_a_series]


def _split(name: str, level_start: re.Pattern[str]) -> Heading | None:
    """Splits a name at the first allowed place from which the rest is a date or a depth."""
    # A unit in brackets becomes a word: 0-20 (cm) is 0-20 cm.
    text = re.sub(r"\s*[(\[]([^\W\d]+)[)\]]$", r" \1", tidy(name)).rstrip(" )]")
    for match in level_start.finditer(text):
        ending = text[match.start() :]
        if _is_a_date(ending) or _is_a_depth(ending):
            variable = text[: match.start()].strip(" _-.:([")
            level = re.sub(r"(?<=\d)_(?=\d)", "-", ending).replace("_", " ")
            return Heading(variable, level)
    return None


def _is_a_date(text: str) -> bool:
    """Whether the text is a date in any order. A comma is taken for a depth's decimal mark."""
    if "," in text:
        return False
    return any(parse_dates([text], "", order).order for order in EXPLICIT_ORDERS)


def _is_a_whole_date(text: str) -> bool:
    """Whether a level has the three numbers of a day, a month and a year."""
    return len(re.findall(r"\d+", text)) > 2


def _is_a_depth(text: str) -> bool:
    depth = parse_depths([text], "")
    return bool(np.all(depth.top <= depth.bottom))
