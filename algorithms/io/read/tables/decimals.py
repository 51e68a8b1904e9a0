"""Reads a table's numbers, letting the whole file settle what one column cannot.

A text such as 1,234 is ambiguous: the comma may mark decimals or group thousands. A text such as
1,5 proves its mark to be the decimal one. For an ambiguous text, the first of these decides:

1. the mark that the user chose;
2. a mark that the column's meaning settles, as for degrees, which cannot be thousands;
3. the mark that the column's other texts prove;
4. the one mark that the file's other columns prove.

With none of them, 1.234 is a decimal and 1,234 is refused.

A spreadsheet's cells come as kinds of text: a `StoredNumber` is known to be a number, with a
decimal point, and an `ApparentNumber` looks like one in a format that cannot tell.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .....core.messages import Caution, Message
from .....core.parsing.numbers import ParsedColumn, is_ambiguous, parse_column, tidy
from .layout import Table
from .rows import ApparentNumber, StoredNumber, TableForm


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
        proven_marks: set[str] = set()
        for reading in self.first_readings:
            if _is_mostly_numbers(reading):
                proven_marks.update(reading.proven)
        self.file_mark = proven_marks.pop() if len(proven_marks) == 1 else None
        """The decimal mark that the file's numeric columns prove, if they prove just one."""

    def numbers(self, index: int, known_mark: str | None = None) -> np.ndarray:
        """The values of a column, with NaN where it has none.

        `known_mark` is a decimal mark that the column's meaning settles. It becomes the file's too,
        if that is still unknown, so the coordinates should be read before the other columns.
        """
        name = self.table.names[index]
        cells = self._cells(index)
        reading = self.first_readings[index]
        ambiguous_texts = []
        if not self.decimal:
            ambiguous_texts = [
                cell for cell in cells if isinstance(cell, str) and _has_two_readings(cell)
            ]
        if ambiguous_texts and known_mark:
            reading = parse_column(cells, name, known_mark)
            self.file_mark = self.file_mark or known_mark
        elif ambiguous_texts:
            borrowed_mark = self._borrowed_mark(index)
            reading = parse_column(cells, name, borrowed_mark)
            if borrowed_mark:
                self._warn_of_thousands(name, ambiguous_texts, borrowed_mark)
        self.notes.extend(reading.notes)
        self._warn_of_apparent_numbers(index, cells)
        return reading.values

    def unambiguous_texts(self, index: int, texts: list[str | None]) -> list[str | None]:
        """Rewrites 1,234 so that whoever reads the text later need not know the file's mark.

        As thousands it becomes 1234, and as a decimal 1,2340. A later reader takes 1.234 for a
        decimal anyway, unless its column proves a comma, so only then does that become 1.2340.
        """
        column_mark = self.decimal or self._borrowed_mark(index)
        column_proves_comma = "," in self.first_readings[index].proven

        def rewritten(text: str) -> str:
            mark = "." if isinstance(text, StoredNumber) else column_mark
            if mark is None:
                return text
            if mark not in text:
                return _without_separators(text)
            if mark == "," or column_proves_comma:
                # Four decimals cannot be a group of thousands.
                return text + "0"
            return text

        return [rewritten(text) if text and _has_two_readings(text) else text for text in texts]

    def _cells(self, index: int) -> Sequence[str | float]:
        """A column's cells, with those that a spreadsheet holds as numbers turned into floats."""
        cells = self.table.columns[index]
        if self.table.form is not TableForm.SHEET:
            return cells
        # Beside a text such as 1.234,5, what looks like the number 1.234 may be text too.
        has_grouped_text = any("." in cell and "," in cell for cell in cells)
        number_types = (StoredNumber,) if has_grouped_text else (StoredNumber, ApparentNumber)
        return [float(cell) if type(cell) in number_types else cell for cell in cells]

    def _borrowed_mark(self, index: int) -> str | None:
        """The file's decimal mark, for a column that proves none by itself."""
        return None if self.first_readings[index].proven else self.file_mark

    def _warn_of_thousands(self, name: str, ambiguous_texts: list[str], mark: str) -> None:
        """Warns if the mark of other columns made a text of this one a number of thousands."""
        example = next((text for text in ambiguous_texts if mark not in text), None)
        if example:
            self.notes.append(
                Caution(
                    "In '{name}', {text} was read as {value}, because other columns have "
                    "'{mark}' as their decimal mark. If that is wrong, choose the decimal "
                    "mark in the advanced parameters.",
                    name=name,
                    text=example,
                    value=_without_separators(example),
                    mark=mark,
                )
            )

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


def _has_two_readings(text: str) -> bool:
    """Whether a text is ambiguous, perhaps after the sign of a detection limit."""
    return is_ambiguous(tidy(text).lstrip("<≤= "))


def _without_separators(text: str) -> str:
    return re.sub("[.,]", "", text)


def _is_mostly_numbers(column: ParsedColumn) -> bool:
    return bool(np.isfinite(column.values).sum() >= column.unreadable.sum())
