"""Units that people type after their numbers, or in a row under their columns' names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

from ..messages import Message
from .numbers import is_number, tidy

_Cell = TypeVar("_Cell")

# One symbol, such as kg, cmolc or 100 g.
_SYMBOL = (
    r"(?:[kcdmµμun]?(?:g|m|l|s|mol\(?[c+]?\)?)|meq|ha|t|ton|sc|sacas|bu|ac|lb|ft|in|pp[mb]|"
    r"[kmh]?pa|bar|dag|h|ano|yr|dia|day|100 ?(?:g|ml|cm))"
)
_SYMBOL_WITH_POWER = rf"{_SYMBOL}(?:\^?[-⁻]?[123¹²³])?"
_WORDS = r"%|‰|[°º] ?[cf]?|graus|degrees?|deg|met(?:ros|ers|res)"
# A sign or a word, or a product or quotient of up to three symbols, such as mg dm-3 or kg/ha/yr.
_UNIT = rf"{_WORDS}|{_SYMBOL_WITH_POWER}(?:(?: ?/ ?|[ .·*]){_SYMBOL_WITH_POWER}){{0,2}}"
_UNIT_ALONE = re.compile(rf"[-(\[ ]*(?:{_UNIT})[-)\] ]*", re.IGNORECASE).fullmatch
_NUMBER_AND_UNIT = re.compile(
    rf"([<>≤≥]? ?[-+]?[0-9.,][0-9., ]*?) ?({_UNIT})", re.IGNORECASE
).fullmatch
_CURRENCY_AND_NUMBER = re.compile(r"(R\$|US\$|[$€£]) ?([-+]?[0-9][0-9., ]*)").fullmatch

# No number with its unit is longer than this. Cutting a text there keeps the match quick.
_LONGEST_TEXT = 60
# A column with no unit in so many of its first texts is left alone, which saves splitting them all.
_TEXTS_TO_PROBE = 50
# A unit is taken off if at most this many numbers have none, or another, for each that has it. With
# more, the bare ones may well be in another unit.
_MOST_OTHER_NUMBERS = 0.25


def is_unit(text: str) -> bool:
    """Whether a text is a unit, and could not as well be a column's name, as Mg, t or ano could."""
    text = tidy(text)
    may_be_a_name = text[:1].isupper() or len(text) == 1 or text in ("ano", "dia", "day", "yr")
    surely_no_name = not text.isalpha() or text in ("m", "MPa", "Pa", "PPM")
    return _UNIT_ALONE(text) is not None and (surely_no_name or not may_be_a_name)


def split_unit(text: str) -> tuple[str, str]:
    """The text without its unit, and the unit or ''.

    >>> split_unit("31,5 %"), split_unit("<0.05 mg/kg"), split_unit("12A")
    (('31,5', '%'), ('<0.05', 'mg/kg'), ('12A', ''))
    """
    tidied = tidy(text)
    if match := _CURRENCY_AND_NUMBER(tidied):
        unit, number = match.groups()
    elif match := _NUMBER_AND_UNIT(tidied[:_LONGEST_TEXT]):
        number, unit = match.groups()
        unit = unit.replace("º", "°")
    else:
        return text, ""
    # 3S and 12T are labels far more often than seconds and tonnes.
    is_label = len(unit) == 1 and unit.isupper()
    if is_label or not is_number(number.lstrip("<>≤≥ ")):
        return text, ""
    return number, unit


def without_unit(cells: Sequence[_Cell], name: str) -> tuple[Sequence[_Cell | str], list[Message]]:
    """Takes off a unit that nearly all of a column's numbers carry.

    A number with another unit keeps it, and so stays a text.
    """
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    if not any(split_unit(text)[1] for text in texts[:_TEXTS_TO_PROBE]):
        return cells, []
    number_in: dict[str, str] = {}
    unit_in: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        number_in[text], unit = split_unit(text)
        unit_in[text] = unit.replace(" ", "")

    unit_counts = Counter(unit_in[text] for text in texts if unit_in[text])
    [(usual_unit, usual_count)] = unit_counts.most_common(1)
    bare_count = sum(is_number(text) for text in texts)
    other_count = bare_count + sum(unit_counts.values()) - usual_count
    distinct_words = sum(not unit and not is_number(text) for text, unit in unit_in.items())
    if other_count > _MOST_OTHER_NUMBERS * usual_count or distinct_words > usual_count:
        return cells, []
    note = Message(
        "The numbers of '{name}' were read without their unit, {unit}.", name=name, unit=usual_unit
    )
    stripped: dict[object, str] = {
        text: number_in[text] for text, unit in unit_in.items() if unit == usual_unit
    }
    return [stripped.get(cell, cell) for cell in cells], [note]
