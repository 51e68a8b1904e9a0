"""Matches the rows of a table to places by a key, such as a sample's number or a well's name."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..messages import Message, PepitaError, first_few
from .numbers import tidy

# A whole number as a field of reals shows it: 12.0 or 12,00. With three zeros it may be 12 000.
_WHOLE_WITH_DECIMALS = re.compile(r"([0-9]+)[.,](?:0{1,2}|0{4,})").fullmatch
# The zeros of 1.05 are not leading ones.
_LEADING_ZEROS = re.compile(r"(?<![0-9])(?<![0-9][.,])0+(?=[0-9])")
# Between two digits a space stays, or T1 12 would be T11 2.
_IDLE_SPACE = re.compile(r"(?<![0-9]) | (?![0-9])")


class KeyMatch(NamedTuple):
    """Which place each row of a table takes, and what is left over on either side."""

    place_of_row: list[int | None]
    """For each row, the position of its place, or None if it has none."""
    keys_without_place: list[str]
    """The table's keys that no place has, each once and as first written."""
    keys_without_row: list[str]
    """The places' keys that no row has, likewise."""


class _Candidate(NamedTuple):
    """A column of the table and a field of the places that may hold the keys."""

    column: str
    field: str
    shared_count: int
    """How many different keys they both have."""


def plain_key(cell: object) -> str:
    """A key in the one form that all its spellings share. It is '' for a blank.

    >>> plain_key(" Poço 007"), plain_key("POÇO7"), plain_key(12.0), plain_key("012")
    ('poço7', 'poço7', '12', '12')
    """
    text = unicodedata.normalize("NFKC", tidy(_as_written(cell)).casefold())
    if whole := _WHOLE_WITH_DECIMALS(text):
        text = whole[1]
    text = _IDLE_SPACE.sub("", " ".join(text.split()))
    return _LEADING_ZEROS.sub("", text)


def _as_written(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def match_keys(
    row_keys: Sequence[object], place_keys: Sequence[object], places: Sequence[Hashable]
) -> KeyMatch:
    """Gives each row the place that has its key. Several rows may share one.

    `places` has a value for each of `place_keys`, which is equal where the place is the same. A key
    of the table's that leads to two different places is refused.

    >>> match_keys(["p1", "P 02", "P1", "P9"], ["P02", "P01", "P03"], [(0, 0), (0, 5), (5, 5)])
    KeyMatch(place_of_row=[1, 0, 1, None], keys_without_place=['P9'], keys_without_row=['P03'])
    """
    in_table = _spellings(row_keys)
    in_places = _spellings(place_keys)
    positions: dict[str, list[int]] = defaultdict(list)
    for position, cell in enumerate(place_keys):
        positions[plain_key(cell)].append(position)
    shared = [key for key in in_table if key in in_places]
    disputed = [key for key in shared if len({places[index] for index in positions[key]}) > 1]
    if disputed:
        raise PepitaError(
            "Each of these keys has more than one place: {keys}. Give each place a key of its own, "
            "or merge the parts of a zone with Dissolve.",
            keys=first_few([in_places[key] for key in disputed], 20),
        )
    place_of_key = {key: positions[key][0] for key in shared}
    return KeyMatch(
        [place_of_key.get(plain_key(cell)) for cell in row_keys],
        [written for key, written in in_table.items() if key not in in_places],
        [written for key, written in in_places.items() if key not in in_table],
    )


def _spellings(cells: Iterable[object]) -> dict[str, str]:
    """Each plain key among the cells, in their order, with the way that it is first written."""
    spellings: dict[str, str] = {}
    for written in dict.fromkeys(map(_as_written, cells)):
        spellings.setdefault(plain_key(written), written)
    spellings.pop("", None)
    return spellings


def guess_key_names(
    columns: Mapping[str, Sequence[object]], fields: Mapping[str, Sequence[object]]
) -> tuple[str, str]:
    """The names of the table's column and of the places' field that hold the same keys.

    It refuses if no pair does, or if two pairs do and would give some row different places.
    """
    column_keys = {name: set(_spellings(cells)) for name, cells in columns.items()}
    field_keys = {name: set(_spellings(cells)) for name, cells in fields.items()}
    candidates = [
        _Candidate(column, field, len(in_table & in_places))
        for column, in_table in column_keys.items()
        for field, in_places in field_keys.items()
        if _are_same_keys(in_table, in_places)
    ]
    if not candidates:
        raise PepitaError(
            "No column of the table clearly has the same keys as a field of the places. Choose the "
            "key column and the key field. The table has: {columns}. The places have: {fields}.",
            columns=first_few(list(columns), 20),
            fields=first_few(list(fields), 20),
        )
    best = max(candidates, key=lambda candidate: candidate.shared_count)
    # A pair that tells far fewer places apart, such as the zone of each sample, is no rival.
    rivals = [pair for pair in candidates if 2 * pair.shared_count > best.shared_count]
    readings = {_first_places(columns[pair.column], fields[pair.field]) for pair in rivals}
    if len(readings) > 1:
        pairs = [
            Message("'{column}' with '{field}'", column=pair.column, field=pair.field)
            for pair in rivals
        ]
        raise PepitaError(
            "The table can be matched to the places in more than one way: {pairs}. Choose the key "
            "column and the key field.",
            pairs=first_few(pairs),
        )
    return best.column, best.field


def _are_same_keys(in_table: set[str], in_places: set[str]) -> bool:
    """Whether most of the keys on one side are on the other too.

    Numbers must be so on both sides, since any whole results are also some samples' numbers.
    """
    shared = in_table & in_places
    sizes = len(in_table), len(in_places)
    has_letters = any(re.search(r"[^\W\d]", key) for key in shared)
    return 2 * len(shared) > (min(sizes) if has_letters else max(sizes))


def _first_places(row_keys: Sequence[object], place_keys: Sequence[object]) -> tuple[int, ...]:
    """For each row, the position of the first place with its key, or -1."""
    positions: dict[str, int] = {"": -1}
    for position, cell in enumerate(place_keys):
        positions.setdefault(plain_key(cell), position)
    return tuple(positions.get(plain_key(cell), -1) for cell in row_keys)
