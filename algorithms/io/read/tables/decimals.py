"""Reads a table's numbers, letting the whole file settle what one column cannot."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .....core.messages import Caution, Message
from .....core.parsing.numbers import ParsedColumn, is_ambiguous, parse_column, tidy
from .layout import Table
from .rows import Form, Stored, Untyped


class NumberReader:
    """`drafts` show which cells are numbers; `numbers` gives their values."""

    def __init__(
        self, table: Table, decimal: str | None, notes: list[Message], geographic: bool = False
    ) -> None:
        self.table, self.decimal, self.notes = table, decimal, notes
        self.geographic = geographic
        """Whether the coordinates are known to be degrees."""
        self.drafts = [
            parse_column(self._cells(index), name, decimal or ".")
            for index, name in enumerate(table.names)
        ]
        marks = {mark for draft in self.drafts if _mostly_numbers(draft) for mark in draft.proven}
        self.file_mark = marks.pop() if len(marks) == 1 else None

    def _cells(self, index: int) -> Sequence[Any]:
        cells = self.table.columns[index]
        if self.table.form is not Form.SHEET:
            return cells
        grouped = any("." in cell and "," in cell for cell in cells)
        kinds = (Stored,) if grouped else (Stored, Untyped)
        return [float(cell) if type(cell) in kinds else cell for cell in cells]

    def numbers(self, index: int, known: str | None = None) -> np.ndarray:
        """`known` is a decimal mark that the column's meaning settles, and with it the file's."""
        name, draft, cells = self.table.names[index], self.drafts[index], self._cells(index)
        doubtful = [] if self.decimal else [c for c in cells if _is_doubtful(c)]
        if doubtful and known:
            draft, self.file_mark = parse_column(cells, name, known), self.file_mark or known
        elif doubtful:
            mark = None if draft.proven else self.file_mark
            draft = parse_column(cells, name, mark)
            if mark and (grouped := next((text for text in doubtful if mark not in text), None)):
                self.notes.append(
                    Caution(
                        "In '{name}', {text} was read as {value}, because other columns have "
                        "'{mark}' as their decimal mark. If that is wrong, choose the decimal "
                        "mark in the advanced parameters.",
                        name=name,
                        text=grouped,
                        value=re.sub("[.,]", "", grouped),
                        mark=mark,
                    )
                )
        self.notes.extend(draft.notes)
        unsure = (c for c, own in zip(cells, self.table.columns[index]) if isinstance(own, Untyped))
        v = next((cell for cell in unsure if isinstance(cell, float)), None)
        if v and "," in (self.file_mark, self.decimal):
            self.notes.append(
                Caution(
                    "In '{name}', {text} was read as a decimal, although the sheet has text with "
                    "decimal commas. If the point separates thousands, convert the column to "
                    "numbers in the spreadsheet.",
                    name=name,
                    text=f"{v:.3f}",
                )
            )
        return draft.values

    def settled(self, index: int, texts: list[str | None]) -> list[str | None]:
        """Rewrites 1,234 so that whoever reads the text later need not know the file's mark."""
        mark = self.decimal or (None if self.drafts[index].proven else self.file_mark)

        def settle(text: str) -> str:
            own_mark = "." if isinstance(text, Stored) else mark
            if own_mark is None:
                return text
            if own_mark not in text:
                return re.sub("[.,]", "", text)
            # A fourth decimal cannot be a group of thousands.
            return text + "0" if own_mark == "," or "," in self.drafts[index].proven else text

        return [settle(text) if text and _is_doubtful(text) else text for text in texts]


def _is_doubtful(cell: Any) -> bool:
    return isinstance(cell, str) and is_ambiguous(tidy(cell).lstrip("<≤= "))


def _mostly_numbers(column: ParsedColumn) -> bool:
    return bool(np.isfinite(column.values).sum() >= column.unreadable.sum())
