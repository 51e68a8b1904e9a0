"""Reads a table's numbers, letting the whole file settle what one column cannot.

A text such as 1,234 is ambiguous: the comma may mark decimals or group thousands. A text such as
1,5 proves its mark to be the decimal one. For an ambiguous text, the first of these decides:

1. the mark that the user chose;
2. a mark that the column's meaning settles, as for degrees, which cannot be thousands;
3. the mark that the column's other texts settle;
4. the one mark that the file's other columns settle.

With none of them, 1.234 is a decimal and 1,234 is refused.

A spreadsheet's cells come as kinds of text: a `StoredNumber` is known to be a number, with a
decimal point, and an `ApparentNumber` looks like one in a format that cannot tell.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from .....core.messages import Caution, Message
from .....core.parsing.numbers import ParsedColumn, SettledMark, is_ambiguous, parse_column, tidy
from .layout import Table
from .rows import ApparentNumber, StoredNumber, TableForm

# The digits and marks of a number among other signs, as in <0,05 or 7,7 J.
_NUMERAL = re.compile(r"[0-9][0-9.,]*[0-9]")


class NumberReader:
    """Reads the columns of one table as numbers."""

    def __init__(
        self, table: Table, decimal: str | None, notes: list[Message], geographic: bool = False
    ) -> None:
        self.table = table
        self.decimal = decimal
        """The decimal mark that the user chose, if any."""
        self.notes = notes
        self.geographic = geographic
        """Whether the coordinates are known to be degrees. Those who read the axes ask for it."""
        self.first_readings = [
            parse_column(self._cells(index), name, decimal or ".")
            for index, name in enumerate(table.names)
        ]
        """Each column read alone, to show which cells are numbers. `numbers` has the values."""
        self._column_marks = _column_marks(self.first_readings)
        marks = {settled.mark for settled in self._column_marks}
        self.file_mark = marks.pop() if len(marks) == 1 else None
        """The decimal mark that the file's numeric columns settle, if they agree."""

    def numbers(self, index: int, known_mark: str | None = None) -> np.ndarray:
        """The values of a column, with NaN where it has none.

        `known_mark` is a decimal mark that the column's meaning settles. It becomes the file's too,
        if that is still unknown, so the coordinates should be read before the other columns.
        """
        name = self.table.names[index]
        cells = self._cells(index)
        reading = self.first_readings[index]
        ambiguous_texts = [] if self.decimal else _ambiguous_texts(cells)
        if ambiguous_texts and known_mark:
            reading = parse_column(cells, name, known_mark)
            self.file_mark = self.file_mark or known_mark
        elif ambiguous_texts:
            reading = parse_column(cells, name, self._borrowed_mark(index, ambiguous_texts))
        self.notes.extend(reading.notes)
        self._warn_of_apparent_numbers(index, cells)
        return reading.values

    def unambiguous_texts(self, index: int) -> list[str]:
        """A column of numbers and words, as texts that can be read without knowing the file.

        As thousands 1,234 becomes 1234, and as a decimal 1,2340. A later reader takes 1.234 for a
        decimal anyway, unless its column has a comma, so only then does that become 1.2340. A
        spreadsheet's true numbers are written with the mark of the texts among them.
        """
        cells = self._cells(index)
        mark = self.decimal or self._borrowed_mark(index, _ambiguous_texts(cells))
        has_comma = any(isinstance(cell, str) and "," in cell for cell in cells)

        def rewritten(text: str, text_mark: str | None) -> str:
            if text_mark is None or not _has_two_readings(text):
                return text
            if text_mark not in tidy(text):
                return _without_separators(text)
            # Four decimals cannot be a group of thousands.
            return text + "0" if has_comma else text

        texts = {cell: rewritten(cell, mark) for cell in cells if isinstance(cell, str)}
        number_mark = _mark_among(texts.values())
        return [
            texts[cell]
            if isinstance(cell, str)
            else rewritten(f"{cell:.15g}".replace(".", number_mark), number_mark)
            for cell in cells
        ]

    def _cells(self, index: int) -> Sequence[str | float]:
        """A column's cells, with those that a spreadsheet holds as numbers turned into floats."""
        cells = self.table.columns[index]
        if self.table.form is not TableForm.SHEET:
            return cells
        # Beside a text such as 1.234,5, what looks like the number 1.234 may be text too.
        has_grouped_text = any("." in cell and "," in cell for cell in cells)
        number_types = (StoredNumber,) if has_grouped_text else (StoredNumber, ApparentNumber)
        return [float(cell) if type(cell) in number_types else cell for cell in cells]

    def _borrowed_mark(self, index: int, ambiguous_texts: list[str]) -> str | None:
        """The file's decimal mark, for a column that settles none. Any doubt gets a warning."""
        if not ambiguous_texts:
            return None
        name = self.table.names[index]
        file_mark = self.file_mark
        thousands = [text for text in ambiguous_texts if file_mark and file_mark not in tidy(text)]
        if settled := self.first_readings[index].settled:
            if thousands and settled.mark != file_mark and settled.proof_count == 1:
                self.notes.append(_decimals_warning(name, thousands[0]))
            return None
        # One cell elsewhere may be a slip, and must not multiply a whole column by a thousand.
        rests_on_one_cell = sum(column.proof_count for column in self._column_marks) == 1
        if file_mark is None or (rests_on_one_cell and len(thousands) > 1):
            if any(column.mark == "," for column in self._column_marks):
                with_point = [text for text in ambiguous_texts if "." in tidy(text)]
                self.notes.extend(_decimals_warning(name, text) for text in with_point[:1])
            return None
        if thousands:
            self.notes.append(_thousands_warning(name, thousands[0], file_mark))
        return file_mark

    def _warn_of_apparent_numbers(self, index: int, cells: Sequence[str | float]) -> None:
        """Warns if an `ApparentNumber` was read as a decimal in a sheet with decimal commas."""
        decimals = (
            cell
            for cell, text in zip(cells, self.table.columns[index])
            if isinstance(text, ApparentNumber) and isinstance(cell, float)
        )
        example = next(decimals, None)
        if example and "," in (self.file_mark, self.decimal):
            self.notes.append(
                Caution(
                    "In '{name}', {text} was read as a decimal, although the sheet has text with "
                    "decimal commas. If the point separates thousands, convert the column to "
                    "numbers in the spreadsheet.",
                    name=self.table.names[index],
                    text=f"{example:.3f}",
                )
            )


def _column_marks(readings: Sequence[ParsedColumn]) -> list[SettledMark]:
    """The marks that the numeric columns settle. A lone cell counts only for lack of more."""
    marks = [
        reading.settled for reading in readings if reading.settled and _is_mostly_numbers(reading)
    ]
    return [settled for settled in marks if settled.proof_count > 1] or marks


def _mark_among(texts: Iterable[str]) -> str:
    """The decimal mark of the numbers that these texts hold. It is the point if they show none."""
    numerals = [numeral for text in texts for numeral in _NUMERAL.findall(tidy(text))]
    settled = parse_column(numerals, "", ".").settled
    return settled.mark if settled else "."


def _thousands_warning(name: str, text: str, mark: str) -> Message:
    return Caution(
        "In '{name}', {text} was read as {value}, because other columns have '{mark}' as their "
        "decimal mark. If that is wrong, choose the decimal mark in the advanced parameters.",
        name=name,
        text=text,
        value=_without_separators(text),
        mark=mark,
    )


def _decimals_warning(name: str, text: str) -> Message:
    return Caution(
        "In '{name}', {text} was read as a decimal, although other columns have another decimal "
        "mark. If it means {value}, choose the decimal mark in the advanced parameters.",
        name=name,
        text=text,
        value=_without_separators(text),
    )


def _ambiguous_texts(cells: Sequence[str | float]) -> list[str]:
    return [cell for cell in cells if isinstance(cell, str) and _has_two_readings(cell)]


def _has_two_readings(text: str) -> bool:
    """Whether a text is ambiguous, perhaps after the sign of a detection limit."""
    return is_ambiguous(tidy(text).lstrip("<≤= "))


def _without_separators(text: str) -> str:
    return re.sub("[.,]", "", tidy(text))


def _is_mostly_numbers(column: ParsedColumn) -> bool:
    return bool(np.isfinite(column.values).sum() >= column.unreadable.sum())
