"""The one place where text becomes numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from numbers import Real

import numpy as np

from ..messages import Caution, Message, PepitaError, first_few
from ..progress import chunks

# These patterns decide what a number is. float() would also take 1_000, nan and Arabic digits.
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_PLAIN = {
    ".": re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}").fullmatch,
    ",": re.compile(rf"[+-]?(?:[0-9]+(?:,[0-9]+)?|,[0-9]+){_EXPONENT}").fullmatch,
}
# Among texts made of these signs alone, float() accepts just the plain numbers.
_PLAIN_SIGNS = {
    ".": re.compile(r"[0-9eE+;.-]*").fullmatch,
    ",": re.compile(r"(?!.*,(?![0-9]))[0-9eE+;,-]*").fullmatch,
}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([ ,])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]+)?").fullmatch,
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([ .])[0-9]{3}(?:\1[0-9]{3})*(?:,[0-9]+)?").fullmatch,
}
_FORTRAN = re.compile(r"[+-]?[0-9]*\.[0-9]+[dD][+-][0-9]+").fullmatch
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}").fullmatch
_OTHER = {".": ",", ",": "."}
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u200a\u202f"), " "),
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
}


@dataclass(frozen=True)
class ParsedColumn:
    values: np.ndarray
    """NaN where there is no finite number."""
    unreadable: np.ndarray
    """True where a cell holds text that is neither blank nor a number."""
    notes: tuple[Message, ...] = ()
    proven: frozenset[str] = frozenset()
    """The decimal marks that some text cannot be read without."""


def tidy(text: str) -> str:
    """Trims a text, and gives typographic spaces and minus signs their plain forms."""
    return (text if text.isascii() else text.translate(_TYPOGRAPHY)).strip()


def is_number(text: str) -> bool:
    """Whether a text is a number under either decimal mark."""
    return any(math.isfinite(_number(tidy(text), mark)) for mark in _OTHER)


def is_ambiguous(text: str) -> bool:
    """Whether a tidy text is a different number under each decimal mark, as 1,234 is."""
    return _AMBIGUOUS(text) is not None


def parse_column(cells: Sequence[object], name: str, decimal: str | None = None) -> ParsedColumn:
    """Reads cells that are None, numbers or text.

    1,234 and 1.234 have two readings. `decimal` ("." or ",") chooses one; without it the other
    cells do, and where they cannot, 1.234 is a decimal and 1,234 is refused.

    >>> parse_column(["0,5", "1,234", "<0,1", None], "Cd").values.tolist()
    [0.5, 1.234, nan, nan]
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.', ',' or None, not {decimal!r}")
    values = np.full(len(cells), np.nan)
    texts = [cell.strip() if isinstance(cell, str) else "" for cell in cells]
    for row in [row for row, text in enumerate(texts) if not text or not text.isascii()]:
        if isinstance(cell := cells[row], (float, int, Real)):
            values[row] = cell
        elif cell is not None:
            texts[row] = tidy(str(cell))
    rows = np.fromiter(map(bool, texts), bool, len(texts))
    read, notes, proven = _read_texts(list(filter(None, texts)), name, decimal)
    unreadable = np.zeros(len(cells), bool)
    values[rows], unreadable[rows] = read, ~np.isfinite(read)
    values[np.isinf(values)] = np.nan
    return ParsedColumn(values, unreadable, tuple(notes), proven)


def _number(text: str, mark: str) -> float:
    if _PLAIN[mark](text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED[mark](text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return float(text.lower().replace("d", "e")) if mark == "." and _FORTRAN(text) else math.nan


def _numbers(texts: list[str], mark: str) -> list[float]:
    """`_number` for each text. One match for a whole block of plain numbers is much quicker."""
    joined = ";".join(texts)
    if _PLAIN_SIGNS[mark](joined) and joined.count(";") == len(texts) - 1:
        with suppress(ValueError):
            return list(map(float, joined.replace(",", ".").split(";")))
    return [_number(text, mark) for text in texts]


def _read_either_way(texts: list[str], usual: str) -> tuple[np.ndarray, dict[str, str]]:
    """The values, and for each decimal mark a text that can be read with that mark alone."""
    values = np.empty(len(texts))
    for block in chunks(len(texts), 256):
        values[block] = _numbers(texts[block], usual)
    failed = np.flatnonzero(np.isnan(values)).tolist()
    marked = (row for row, text in enumerate(texts) if "." in text or "," in text)
    sure = (row for row in marked if not _AMBIGUOUS(texts[row]) and not math.isnan(values[row]))
    witnesses = {usual: next(sure, None)}
    values[failed] = [_number(texts[row], _OTHER[usual]) for row in failed]
    witnesses[_OTHER[usual]] = next((row for row in failed if not math.isnan(values[row])), None)
    return values, {mark: texts[row] for mark, row in witnesses.items() if row is not None}


def _read_texts(
    texts: list[str], name: str, decimal: str | None
) -> tuple[np.ndarray, list[Message], frozenset[str]]:
    # Trying the commoner mark first leaves few cells for a second pass.
    joined = "".join(texts)
    usual = "," if joined.count(",") > joined.count(".") else "."
    values, proof = _read_either_way(texts, usual)
    proven = next(iter(proof)) if len(proof) == 1 else None

    doubtful = list(compress(range(len(texts)), map(_AMBIGUOUS, texts)))
    examples = {texts[row][-4]: texts[row] for row in reversed(doubtful)}
    mark = decimal or proven or "."
    if examples and not decimal and not proven and (proof or "," in examples):
        raise _ambiguous(name, examples.get(",") or examples["."])
    if mark != usual:
        values[doubtful] = [_number(texts[row], mark) for row in doubtful]

    notes: list[Message] = []
    if len(proof) == 2:
        notes.append(
            Caution(
                "'{name}' mixes decimal points ({point}) and decimal commas ({comma}). "
                "Both were read; check that they are right.",
                name=name,
                point=proof["."],
                comma=proof[","],
            )
        )
    elif proven == "," or (mark == "," and examples):
        notes.append(Message("'{name}' was read with decimal commas.", name=name))
    # Beside 1.234,5 the point plainly groups thousands; beside 0,5 it may be a slip.
    if not decimal and (grouped := examples.get(_OTHER[mark])) and grouped[-4] not in proof[mark]:
        notes.append(
            Caution(
                "In '{name}', {text} was read as {value}, because the column also holds {other}. "
                "If that is wrong, write the whole column with one decimal mark.",
                name=name,
                text=grouped,
                value=int(_number(grouped, mark)),
                other=proof[mark],
            )
        )
    return values, notes, frozenset(proof)


def _ambiguous(name: str, text: str) -> PepitaError:
    return PepitaError(
        "In '{name}', {text} could mean {small} or {large}, and the other values do not settle "
        "it. Write the numbers with decimal points and no thousands separators, or read the "
        "file with 'Import a table' and choose its decimal mark.",
        name=name,
        text=text,
        small=text.replace(",", "."),
        large=re.sub("[.,]", "", text),
    )


def parse_list(text: str, name: str) -> list[float]:
    """Reads numbers typed on one line. Commas separate them where nothing else does.

    >>> parse_list("0,45,90", "Azimuths"), parse_list("0; 22,5", "Azimuths")
    ([0.0, 45.0, 90.0], [0.0, 22.5])
    """
    tokens = [token for token in map(str.strip, _split_list(tidy(text), name)) if token]
    plain = [token.replace(",", ".") for token in tokens]
    bad = [t for t, p in zip(tokens, plain) if not _PLAIN["."](p) or math.isinf(float(p))]
    if bad:
        raise PepitaError(
            "'{name}' holds text that is not a number: {texts}. Separate the numbers with "
            "semicolons and leave out units and thousands separators, as in 0; 22.5; 45.",
            name=name,
            texts=first_few([f"'{token}'" for token in bad]),
        )
    with_comma = [token for token in tokens if "," in token]
    if with_comma and all(map(_AMBIGUOUS, with_comma)):
        raise PepitaError(
            "In '{name}', {text} could mean {small} or {large}. Type the one that you mean.",
            name=name,
            text=with_comma[0],
            small=with_comma[0].replace(",", "."),
            large=with_comma[0].replace(",", ""),
        )
    return [float(token) for token in plain]


def doubtful_thousands(text: str, name: str) -> list[Message]:
    """Of a list in which every point may part thousands: 60.000; 70.000."""
    marked = [
        token for token in map(str.strip, _split_list(tidy(text), name)) if re.search("[.,]", token)
    ]
    if not marked or not all(map(_AMBIGUOUS, marked)):
        return []
    note = Caution(
        "In '{name}', {text} was read as {small}, and not as {large}. If you meant {large}, type "
        "it without the point.",
        name=name,
        text=marked[0],
        small=float(marked[0]),
        large=marked[0].replace(".", ""),
    )
    return [note]


def _split_list(text: str, name: str) -> list[str]:
    if ";" in text:
        return text.split(";")
    words = [word for word in (word.rstrip(",") for word in text.split()) if word]
    if len(words) == 1 and (pair := re.fullmatch(r"([+-]?[0-9]{1,15}),([0-9]{1,15})", words[0])):
        return _split_pair(pair[1], pair[2], name)
    # One comma that cannot be a decimal mark shows that the commas are separators.
    if any("," in w and (w[0] == "," or not _PLAIN[","](w)) for w in words):
        return re.split(r"[\s,]+", text)
    return words


def _split_pair(left: str, right: str, name: str) -> list[str]:
    """A lone a,b is one number or two. Only forms that nobody means the other way are read."""
    first, second = int(left), int(right)
    if right[0] != "0":
        if second < 10 and (first == 0 or abs(first) >= second):  # 0,5 and 22,5
            return [f"{left}.{right}"]
        if second == first + 90 and first % 5 == 0:  # 0,90 and 45,135
            return [left, right]
        if 10 <= first < second and second >= 100 and second % 10 == 0:  # 100,200
            return [left, right]
    raise PepitaError(
        "In '{name}', {left},{right} could be one number or two. "
        "Type {left}.{right} for one, or {left}; {right} for two.",
        name=name,
        left=left,
        right=right,
    )
