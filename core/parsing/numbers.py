"""The one place where text becomes numbers.

A "mark" here is the decimal mark, a point or a comma, and most patterns come in one for each.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from numbers import Real
from typing import NamedTuple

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
# In a list, two numbers that are more likely one with its thousands parted: 1 500 or 60 000.
_MAY_BE_GROUPED = re.compile(
    r"(?<![0-9.])(?:[1-9][ ,][0-9]{3}|[1-9][0-9]{1,2}[ ,]0[0-9]{2})(?![0-9])"
).search
_OPPOSITE_MARK = {".": ",", ",": "."}
# Typographic spaces, dashes, and signs of no width.
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u200a\u202f"), " "),
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
}
# Keyboards for Chinese, Japanese and Korean type a number's signs in full width.
_FULL_WIDTH = dict(zip(map(ord, "０１２３４５６７８９．，＋－＜＞\u3000"), "0123456789.,+-<> "))
_PLAIN_FORMS = {**_TYPOGRAPHY, **_FULL_WIDTH}
# Texts such as 1.234 are no longer taken for thousands once there are this many for each that has
# a decimal comma, which may then be a slip. A lower ratio would ask about more sound columns.
_MOST_THOUSANDS_PER_PROOF = 2
# Texts are tried in blocks of this many. Larger ones take fewer calls, but a single word among
# the numbers sends its whole block the slow way.
_BLOCK_SIZE = 256


class SettledMark(NamedTuple):
    """The decimal mark that a column's own texts settle."""

    mark: str
    proof_count: int
    """How many of the texts cannot be read without it."""


@dataclass(frozen=True)
class ParsedColumn:
    """A column read as numbers. Arrays have an element for each cell."""

    values: np.ndarray
    """NaN where there is no finite number."""
    unreadable: np.ndarray
    """True where a cell holds text that is neither blank nor a number."""
    notes: tuple[Message, ...] = ()
    settled: SettledMark | None = None
    """None if the texts prove no mark, or leave it in doubt."""


def tidy(text: str) -> str:
    """Trims a text, and gives typographic spaces, minus signs and wide digits their plain forms."""
    return (text if text.isascii() else text.translate(_PLAIN_FORMS)).strip()


def tidy_name(name: str) -> str:
    """What `tidy` does, but wide digits stay, as they are part of a name's spelling."""
    return name.translate(_TYPOGRAPHY).strip()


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
    text_values, notes, settled = _read_texts(list(filter(None, texts)), name, decimal)
    values[has_text] = text_values
    values[np.isinf(values)] = np.nan
    unreadable = np.zeros(len(cells), bool)
    unreadable[has_text] = ~np.isfinite(text_values)
    return ParsedColumn(values, unreadable, tuple(notes), settled)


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


def _read_either_way(
    texts: list[str], usual_mark: str, ambiguous_rows: list[int]
) -> tuple[np.ndarray, dict[str, list[str]]]:
    """Reads each text with the usual mark, or failing that with the opposite one.

    It gives the values and the proofs: for each mark that has any, the texts that only it can read.
    """
    values = np.empty(len(texts))
    for block in chunks(len(texts), _BLOCK_SIZE):
        values[block] = _numbers(texts[block], usual_mark)
    has_one_reading = ~np.isnan(values)
    has_one_reading[ambiguous_rows] = False
    read_texts = compress(texts, has_one_reading.tolist())
    proofs = {usual_mark: [text for text in read_texts if "." in text or "," in text]}

    opposite_mark = _OPPOSITE_MARK[usual_mark]
    failed_rows = np.flatnonzero(np.isnan(values)).tolist()
    values[failed_rows] = [_number(texts[row], opposite_mark) for row in failed_rows]
    proofs[opposite_mark] = [texts[row] for row in failed_rows if not math.isnan(values[row])]
    return values, {mark: proving for mark, proving in proofs.items() if proving}


def _settled_mark(proofs: Mapping[str, list[str]], ambiguous: list[str]) -> SettledMark | None:
    """The mark that most texts prove, unless they are too few to make thousands of the others."""
    counts = {mark: len(proofs.get(mark, ())) for mark in ".,"}
    if counts["."] == counts[","]:
        return None
    mark = max(counts, key=counts.__getitem__)
    thousands_mark = _OPPOSITE_MARK[mark]
    thousands_count = sum(thousands_mark in text for text in ambiguous)
    if thousands_count and thousands_mark in proofs:
        return None
    is_outnumbered = thousands_count >= _MOST_THOUSANDS_PER_PROOF * counts[mark]
    if is_outnumbered and not _groups_thousands(proofs[mark], thousands_mark):
        return None
    return SettledMark(mark, counts[mark])


def _groups_thousands(proofs: list[str], thousands_mark: str) -> bool:
    """Whether a text such as 1.234,5 shows the mark to part thousands. 0,5 does not."""
    return any(thousands_mark in text for text in proofs)


def _read_texts(
    texts: list[str], name: str, decimal: str | None
) -> tuple[np.ndarray, list[Message], SettledMark | None]:
    """The texts' values, notes on how they were read, and the mark that they settle themselves."""
    # Trying the commoner mark first leaves few cells for a second pass.
    joined = "".join(texts)
    usual_mark = "," if joined.count(",") > joined.count(".") else "."
    ambiguous_rows = list(compress(range(len(texts)), map(_AMBIGUOUS, texts)))
    ambiguous = [texts[row] for row in ambiguous_rows]
    values, proofs = _read_either_way(texts, usual_mark, ambiguous_rows)
    settled = _settled_mark(proofs, ambiguous)

    # The first ambiguous text with each mark, which is its fourth sign from the end.
    examples = {text[-4]: text for text in reversed(ambiguous)}
    mark = decimal or (settled.mark if settled else "")
    # With nothing to go by, 1.234 is a decimal. With a comma anywhere, it is refused.
    if examples and not mark and (proofs or "," in examples):
        raise _ambiguous(name, examples, proofs)
    mark = mark or "."
    if mark != usual_mark:
        values[ambiguous_rows] = [_number(text, mark) for text in ambiguous]

    # For each mark that was read as a decimal one, a text that has it.
    decimals = {proven_mark: proving[0] for proven_mark, proving in proofs.items()}
    if mark in examples:
        decimals.setdefault(mark, examples[mark])
    notes: list[Message] = []
    if len(decimals) == 2:
        notes.append(
            Caution(
                "'{name}' mixes decimal points ({point}) and decimal commas ({comma}). "
                "Both were read; check that they are right.",
                name=name,
                point=decimals["."],
                comma=decimals[","],
            )
        )
    elif "," in decimals or (mark == "," and examples):
        notes.append(Message("'{name}' was read with decimal commas.", name=name))

    thousands_mark = _OPPOSITE_MARK[mark]
    read_as_thousands = examples.get(thousands_mark)
    if not decimal and read_as_thousands and not _groups_thousands(proofs[mark], thousands_mark):
        notes.append(
            Caution(
                "In '{name}', {text} was read as {value}, because the column also holds {other}. "
                "If that is wrong, write the whole column with one decimal mark.",
                name=name,
                text=read_as_thousands,
                value=int(_number(read_as_thousands, mark)),
                other=proofs[mark][0],
            )
        )
    return values, notes, settled


def _ambiguous(
    name: str, examples: Mapping[str, str], proofs: Mapping[str, list[str]]
) -> PepitaError:
    """The error for texts with two readings. It quotes any text that casts the doubt on them."""
    disputed_marks = [mark for mark in examples if _OPPOSITE_MARK[mark] in proofs]
    text = examples[disputed_marks[0]] if disputed_marks else examples.get(",") or examples["."]
    readings = {"text": text, "small": text.replace(",", "."), "large": re.sub("[.,]", "", text)}
    if disputed_marks:
        return PepitaError(
            "In '{name}', {text} could mean {small} or {large}, because the column also holds "
            "{other}. Write the whole column with one decimal mark, or read the file with 'Import "
            "a table' and choose its decimal mark.",
            name=name,
            other=proofs[_OPPOSITE_MARK[disputed_marks[0]]][0],
            **readings,
        )
    return PepitaError(
        "In '{name}', {text} could mean {small} or {large}, and the other values do not settle "
        "it. Write the numbers with decimal points and no thousands separators, or read the "
        "file with 'Import a table' and choose its decimal mark.",
        name=name,
        **readings,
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


def parse_doses(text: str, name: str) -> list[float]:
    """Reads doses typed on one line, and refuses any that could be misread a thousandfold.

    >>> parse_doses("0; 62,5; 1000; 1.1250", "Rates")
    [0.0, 62.5, 1000.0, 1.125]
    """
    tidied = tidy(text)
    for digits in re.findall("[0-9]+(?:[.,][0-9]+)*", tidied):
        check_unmistakable(digits, name)
    if ";" not in tidied and (grouped := _MAY_BE_GROUPED(tidied)):
        raise PepitaError(
            "In '{name}', {text} could be one number or two. Leave out thousands separators, and "
            "part numbers with semicolons.",
            name=name,
            text=grouped[0],
        )
    return parse_list(text, name)


def check_unmistakable(digits: str, name: str) -> None:
    """Refuses a number such as 1.500, which is a thousand times more in another language."""
    if _AMBIGUOUS(digits):
        decimal = digits.replace(",", ".")
        raise PepitaError(
            "In '{name}', {text} could mean {small} or {large}. Type {large} for the larger, or "
            "{longer} for the smaller.",
            name=name,
            text=digits,
            small=float(decimal),
            large=decimal.replace(".", ""),
            longer=f"{digits}0",
        )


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
