"""Reads the depth or the date in a column's name, such as clay_0_20cm or 2005-03-01."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..messages import PepitaError, first_few
from .dates import DATE_ORDERS, parse_dates
from .depths import parse_depths
from .numbers import tidy

# Where the depth or the date may start: at a word, or else also at a digit that follows a letter.
_STARTS = (re.compile(r"(?<![^\W_])[^\W_]"), re.compile(r"(?<![^\W_])[^\W_]|(?<![\d.,])\d"))

_FORMULA = re.compile(r"[^\W\d_]+\d").fullmatch


class Heading(NamedTuple):
    variable: str
    """Empty for a name that is only a depth or a date."""
    level: str


def read_headings(names: Sequence[str]) -> list[Heading]:
    """The 10 of pm10_2019 is part of the variable, and that of P10_20 is not. So both readings
    are tried, and the one that gives fewer variables wins."""
    readings = [[_split(name, starts) for name in names] for starts in _STARTS]
    whole = [[each for each in own if each] for own in readings if all(own)]
    if not whole:
        raise PepitaError(
            "No depth or date was found in the names of these columns: {names}. Name them as in "
            "clay_0-20, clay_20-40, or 2005-03-01.",
            names=first_few([name for name, own in zip(names, readings[1]) if not own]),
        )
    fewest = min(len({each.variable for each in own}) for own in whole)
    best = [own for own in whole if len({each.variable for each in own}) == fewest]
    found = next((own for own in best if all(_is_a_day(each.level) for each in own)), best[0])
    if len(set(found)) < len(found):
        twice = [name for name, own in zip(names, found) if found.count(own) > 1]
        raise PepitaError(
            "These columns name the same depth or date: {names}.", names=first_few(twice)
        )
    return found


def in_series(names: Sequence[str]) -> list[str]:
    """Those that end in a depth or a date, and share what stands before it with another."""
    found = set[str]()
    for starts in _STARTS:
        own = {
            name: split.variable for name in set(names) - found if (split := _split(name, starts))
        }
        counts = Counter(own.values())
        # P1 and P2 are two kinds of phosphorus far more often than two depths.
        found |= {n for n, variable in own.items() if counts[variable] > 1 and not _FORMULA(n)}
    return [name for name in names if name in found]


def _split(name: str, starts: re.Pattern[str]) -> Heading | None:
    text = re.sub(r"\s*[(\[]([^\W\d]+)[)\]]$", r" \1", tidy(name)).rstrip(" )]")
    for start in (found.start() for found in starts.finditer(text)):
        if _is_a_date(level := text[start:]) or _is_a_depth(level):
            level = re.sub(r"(?<=\d)_(?=\d)", "-", level).replace("_", " ")
            return Heading(text[:start].strip(" _-.:(["), level)
    return None


def _is_a_date(text: str) -> bool:
    return any(
        parse_dates([text], "", order).order for order in list(DATE_ORDERS)[1:] if "," not in text
    )


def _is_a_day(text: str) -> bool:
    return len(re.findall(r"\d+", text)) > 2


def _is_a_depth(text: str) -> bool:
    found = parse_depths([text], "")
    return bool(np.all(found.top <= found.bottom))
