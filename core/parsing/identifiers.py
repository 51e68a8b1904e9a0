"""Tells fields that identify samples from fields that measure something."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ..messages import Caution, Message

_ID_WORDS = frozenset({"id", "fid", "gid", "oid", "objectid"})
# A label is a field that says which sample it is, or where or when it was taken.
# These words make a field a label wherever they stand in its name.
_LABEL_WORDS = re.compile(
    "cod|code|codigo|utm|coord\\w*|lon|long|lat|longitude|latitude|easting|northing"
)
# These make it a label only if they are its whole name.
_LABEL_NAMES = re.compile(
    "x|y|leste|norte|este|east|north|linha|coluna|row|col|column|ponto|pontos|pto|point|amostra|"
    "sample|site|station|estacao|parcela|plot|num|numero|ano|year|date|data|time|hora"
)
# A few whole numbers may be distinct and in order by chance. From this many, they are a counter.
_SHORTEST_COUNTER = 10
# The share of the steps between sorted row numbers that are 1. Less would allow for more deleted
# rows, but would accuse measurements that were rounded to whole numbers.
_CONSECUTIVE_SHARE = 0.9


def is_label(name: str) -> bool:
    """Whether a field's name is that of an id, a code, a coordinate or a date.

    >>> [is_label(name) for name in ("fid", "sampleID", "Código", "acid", "N")]
    [True, True, True, False, False]
    """
    words = _words(name)
    if any(word in _ID_WORDS or _LABEL_WORDS.fullmatch(word) for word in words):
        return True
    return bool(_LABEL_NAMES.fullmatch("".join(words)))


def may_be_counter(values: np.ndarray) -> bool:
    """Whether the values are distinct whole numbers that rise, or that are mostly consecutive."""
    if not _are_distinct_whole_numbers(values):
        return False
    rise = (np.diff(values) > 0).all()
    return bool(rise or np.median(np.diff(np.sort(values))) == 1)


def row_number_cautions(name: str, values: np.ndarray) -> list[Message]:
    """A warning if a field that is to be studied plainly numbers the rows. NaN is ignored.

    It asks for more than `may_be_counter`, since measurements also rise in a sorted table.
    """
    values = values[np.isfinite(values)]
    is_named_as_id = not _ID_WORDS.isdisjoint(_words(name)) and _are_whole(values)
    if not is_named_as_id and not _are_consecutive(values):
        return []
    return [
        Caution(
            "'{name}' looks like row numbers or ids, and not like measurements. Choose another "
            "field.",
            name=name,
        )
    ]


def _words(name: str) -> list[str]:
    """The words of a field's name, in lower case and without accents."""
    # "sampleID" becomes "sample_ID", so that its ending is a word.
    separated = re.sub("(?<=[a-z])(?=I[Dd]$)", "_", name)
    letters = unicodedata.normalize("NFKD", separated.lower())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", unaccented)


def _are_whole(values: np.ndarray) -> bool:
    return bool(len(values) and (values == np.round(values)).all())


def _are_distinct_whole_numbers(values: np.ndarray) -> bool:
    if len(values) < _SHORTEST_COUNTER or not _are_whole(values):
        return False
    return len(np.unique(values)) == len(values)


def _are_consecutive(values: np.ndarray) -> bool:
    if not _are_distinct_whole_numbers(values):
        return False
    return bool(np.mean(np.diff(np.sort(values)) == 1) >= _CONSECUTIVE_SHARE)
