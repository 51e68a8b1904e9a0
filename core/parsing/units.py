"""Units that people type after their numbers, or in a row under their columns' names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..messages import Message
from .numbers import is_number, tidy

_SIMPLE = (
    r"(?:[kcdmµμun]?(?:g|m|l|s|mol\(?[c+]?\)?)|meq|ha|t|ton|sc|sacas|bu|ac|lb|ft|in|pp[mb]|"
    r"[kmh]?pa|bar|dag|h|ano|yr|dia|day|100 ?(?:g|ml|cm))"
)
_FACTOR = rf"{_SIMPLE}(?:\^?[-⁻]?[123¹²³])?"
_WORDS = r"%|‰|[°º] ?[cf]?|graus|degrees?|deg|met(?:ros|ers|res)"
_UNIT = rf"{_WORDS}|{_FACTOR}(?:(?: ?/ ?|[ .·*]){_FACTOR}){{0,2}}"
_ALONE = re.compile(rf"[-(\[ ]*(?:{_UNIT})[-)\] ]*", re.IGNORECASE).fullmatch
_AFTER = re.compile(rf"([<>≤≥]? ?[-+]?[0-9.,][0-9., ]*?) ?({_UNIT})", re.IGNORECASE).fullmatch
_MONEY = re.compile(r"(R\$|US\$|[$€£]) ?([-+]?[0-9][0-9., ]*)").fullmatch


def is_unit(text: str) -> bool:
    """Not if it could as well be a column's name: Mg, Cl, t or ano."""
    text = tidy(text)
    is_name = text[:1].isupper() or len(text) == 1 or text in ("ano", "dia", "day", "yr")
    sure = not text.isalpha() or text in ("m", "MPa", "Pa", "PPM")
    return _ALONE(text) is not None and (sure or not is_name)


def split_unit(text: str) -> tuple[str, str]:
    """The text without its unit, and the unit or ''.

    >>> split_unit("31,5 %"), split_unit("<0.05 mg/kg"), split_unit("12A")
    (('31,5', '%'), ('<0.05', 'mg/kg'), ('12A', ''))
    """
    plain = tidy(text)
    if money := _MONEY(plain):
        number, unit = money[2], money[1]
    elif after := _AFTER(plain[:60]):
        number, unit = after[1], after[2].replace("º", "°")
    else:
        return text, ""
    # 3S and 12T are labels far more often than seconds and tonnes.
    label = len(unit) == 1 and unit.isupper()
    return (number, unit) if is_number(number.lstrip("<>≤≥ ")) and not label else (text, "")


def without_unit(cells: Sequence[Any], name: str) -> tuple[Sequence[Any], list[Message]]:
    """Takes off a unit that nearly all of a column's numbers carry. Among several, none is."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    if not any(split_unit(text)[1] for text in texts[:50]):
        return cells, []
    parts = {text: split_unit(text) for text in texts}
    units = Counter(parts[text][1].replace(" ", "") for text in texts if parts[text][1])
    count, words = sum(units.values()), [t for t in parts if not parts[t][1] and not is_number(t)]
    if len(units) > 1 or sum(map(is_number, texts)) > count / 4 or len(words) > count:
        return cells, []
    note = Message(
        "The numbers of '{name}' were read without their unit, {unit}.",
        name=name,
        unit=next(iter(units)),
    )
    return [parts[cell][0] if cell in parts else cell for cell in cells], [note]
