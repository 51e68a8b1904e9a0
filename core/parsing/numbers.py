"""The one place where text becomes numbers.

A "mark" here is the decimal mark, a point or a comma, and most patterns come in one for each.
"""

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
# With a separator of thousands, which is group 1: 1,234.5 or 1 234,5.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([ ,])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]+)?").fullmatch,
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([ .])[0-9]{3}(?:\1[0-9]{3})*(?:,[0-9]+)?").fullmatch,
}
# With a D for the exponent: 0.15D+02.
_FORTRAN = re.compile(r"[+-]?[0-9]*\.[0-9]+[dD][+-][0-9]+").fullmatch
# A mark that may be decimal or part thousands: 1,234 or 1.234.
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}").fullmatch
_OPPOSITE_MARK = {".": ",", ",": "."}
# Typographic spaces, dashes, and signs of no width.
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u200a\u202f"), " "),
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
}
# Texts are tried in blocks of this many. Larger ones take fewer calls, but a single word among
# the numbers sends its whole block the slow way.
_BLOCK_SIZE = 256


@dataclass(frozen=True)
class ParsedColumn:
    """A column read as numbers. Arrays have an element for each cell."""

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
    return any(math.isfinite(_number(tidy(text), mark)) for mark in ".,")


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
    # Most cells are plain text already. The others are numbers, or need tidying.
    unusual_rows = [row for row, text in enumerate(texts) if not text or not text.isascii()]
    for row in unusual_rows:
        cell = cells[row]
        if isinstance(cell, (float, int, Real)):
            values[row] = cell
        elif cell is not None:
            texts[row] = tidy(str(cell))

    has_text = np.fromiter(map(bool, texts), bool, len(texts))
    text_values, notes, proven_marks = _read_texts(list(filter(None, texts)), name, decimal)
    values[has_text] = text_values
    values[np.isinf(values)] = np.nan
    unreadable = np.zeros(len(cells), bool)
    unreadable[has_text] = ~np.isfinite(text_values)
    return ParsedColumn(values, unreadable, tuple(notes), proven_marks)


def _number(text: str, mark: str) -> float:
    """A tidy text's value under this decimal mark, or NaN."""
    if _PLAIN[mark](text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED[mark](text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    if mark == "." and _FORTRAN(text):
        return float(text.lower().replace("d", "e"))
    return math.nan


def _numbers(texts: list[str], mark: str) -> list[float]:
    """`_number` for each text. One match for a whole block of plain numbers is much quicker."""
    joined = ";".join(texts)
    if _PLAIN_SIGNS[mark](joined) and joined.count(";") == len(texts) - 1:
        with suppress(ValueError):
            return list(map(float, joined.replace(",", ".").split(";")))
    return [_number(text, mark) for text in texts]


def _read_either_way(texts: list[str], usual_mark: str) -> tuple[np.ndarray, dict[str, str]]:
    """Reads each text with the usual mark, or failing that with the opposite one.

    It gives the values and the proofs: for each mark, any text that only that mark can read.
    """
    values = np.empty(len(texts))
    for block in chunks(len(texts), _BLOCK_SIZE):
        values[block] = _numbers(texts[block], usual_mark)
    proofs = {}
    for row, text in enumerate(texts):
        has_mark = "." in text or "," in text
        if has_mark and not _AMBIGUOUS(text) and not math.isnan(values[row]):
            proofs[usual_mark] = text
            break

    opposite_mark = _OPPOSITE_MARK[usual_mark]
    failed_rows = np.flatnonzero(np.isnan(values)).tolist()
    values[failed_rows] = [_number(texts[row], opposite_mark) for row in failed_rows]
    for row in failed_rows:
        if not math.isnan(values[row]):
            proofs[opposite_mark] = texts[row]
            break
    return values, proofs


def _read_texts(
    texts: list[str], name: str, decimal: str | None
) -> tuple[np.ndarray, list[Message], frozenset[str]]:
    """The texts' values, notes on how they were read, and the marks that some text proves."""
    # Trying the commoner mark first leaves few cells for a second pass.
    joined = "".join(texts)
    usual_mark = "," if joined.count(",") > joined.count(".") else "."
    values, proofs = _read_either_way(texts, usual_mark)
    proven_mark = next(iter(proofs)) if len(proofs) == 1 else None

    ambiguous_rows = list(compress(range(len(texts)), map(_AMBIGUOUS, texts)))
    # The first ambiguous text with each mark, which is its fourth sign from the end.
    examples = {texts[row][-4]: texts[row] for row in reversed(ambiguous_rows)}
    # With nothing to go by, 1.234 is a decimal. With a comma, or in a mixed column, it is refused.
    undecided = not decimal and not proven_mark
    if examples and undecided and (proofs or "," in examples):
        raise _ambiguous(name, examples.get(",") or examples["."])
    mark = decimal or proven_mark or "."
    if mark != usual_mark:
        values[ambiguous_rows] = [_number(texts[row], mark) for row in ambiguous_rows]

    notes: list[Message] = []
    if len(proofs) == 2:
        notes.append(
            Caution(
                "'{name}' mixes decimal points ({point}) and decimal commas ({comma}). "
                "Both were read; check that they are right.",
                name=name,
                point=proofs["."],
                comma=proofs[","],
            )
        )
    elif proven_mark == "," or (mark == "," and examples):
        notes.append(Message("'{name}' was read with decimal commas.", name=name))

    # Beside 1.234,5 the point plainly groups thousands; beside 0,5 it may be a slip.
    thousands_mark = _OPPOSITE_MARK[mark]
    read_as_thousands = examples.get(thousands_mark)
    if not decimal and read_as_thousands and thousands_mark not in proofs[mark]:
        notes.append(
            Caution(
                "In '{name}', {text} was read as {value}, because the column also holds {other}. "
                "If that is wrong, write the whole column with one decimal mark.",
                name=name,
                text=read_as_thousands,
                value=int(_number(read_as_thousands, mark)),
                other=proofs[mark],
            )
        )
    return values, notes, frozenset(proofs)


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
    tokens = _list_tokens(text, name)
    bad_tokens = [token for token in tokens if not _is_plain_and_finite(token.replace(",", "."))]
    if bad_tokens:
        raise PepitaError(
            "'{name}' holds text that is not a number: {texts}. Separate the numbers with "
            "semicolons and leave out units and thousands separators, as in 0; 22.5; 45.",
            name=name,
            texts=first_few([f"'{token}'" for token in bad_tokens]),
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
    return [float(token.replace(",", ".")) for token in tokens]


def doubtful_thousands(text: str, name: str) -> list[Message]:
    """Warns of a typed list in which every point may part thousands, such as 60.000; 70.000."""
    with_mark = [token for token in _list_tokens(text, name) if re.search("[.,]", token)]
    if not with_mark or not all(map(_AMBIGUOUS, with_mark)):
        return []
    example = with_mark[0]
    note = Caution(
        "In '{name}', {text} was read as {small}, and not as {large}. If you meant {large}, type "
        "it without the point.",
        name=name,
        text=example,
        small=float(example),
        large=example.replace(".", ""),
    )
    return [note]


def _is_plain_and_finite(text: str) -> bool:
    return _PLAIN["."](text) is not None and not math.isinf(float(text))


def _list_tokens(text: str, name: str) -> list[str]:
    """The text of each number in a typed list."""
    tokens = [token.strip() for token in _split_list(tidy(text), name)]
    return [token for token in tokens if token]


def _split_list(text: str, name: str) -> list[str]:
    """Splits at semicolons, or else at spaces, and at commas where they are no decimal marks."""
    if ";" in text:
        return text.split(";")
    words = [word.rstrip(",") for word in text.split()]
    words = [word for word in words if word]
    if len(words) == 1:
        pair = re.fullmatch(r"([+-]?[0-9]{1,15}),([0-9]{1,15})", words[0])
        if pair:
            return _split_pair(pair[1], pair[2], name)
    # One comma that cannot be a decimal mark shows that the commas are separators.
    with_comma = [word for word in words if "," in word]
    if any(word.startswith(",") or not _PLAIN[","](word) for word in with_comma):
        return re.split(r"[\s,]+", text)
    return words


def _split_pair(left: str, right: str, name: str) -> list[str]:
    """A lone a,b is one number or two. Only forms that nobody means the other way are read."""
    first = int(left)
    second = int(right)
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
