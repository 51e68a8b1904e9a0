"""One HTML page with nothing outside it. Everything given to it is text, never markup."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from numbers import Real
from typing import Any, Callable

from ...core.messages import Caution, Message, PepitaError, require
from ...core.progress import advance
from ..figures.canvas import to_image
from ..framework.job import Job
from ..framework.text import RESOURCES, number, render, tr
from ..parameters.samples import source_of


class Page:
    def __init__(self, job: Job) -> None:
        self._job, self._body, self._figures = job, list[str](), 0
        self.progress = job.progress(0, 0)
        """Leaves the bar where it is, and obeys Cancel."""
        try:
            self.can_draw = bool(require("matplotlib.figure"))
        except PepitaError as error:
            self.can_draw = False
            job.tell(Caution("The report has no figures. {reason}", reason=error))

    def heading(self, text: str) -> None:
        self._body.append(_element("h2", text))

    def text(self, *sentences: str) -> None:
        self._body.append(_element("p", " ".join(filter(None, sentences))))

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[Any]], chosen: int | None = None
    ) -> None:
        """The row at `chosen` is marked in words, and in bold."""
        body = [list(row) for row in rows]
        if chosen is not None:
            header = [*header, ""]
            body = [
                [*row, f"←\N{NO-BREAK SPACE}{tr('chosen')}" * (at == chosen)]
                for at, row in enumerate(body)
            ]
        numeric = [any(isinstance(cell, Real) for cell in column) for column in zip(*body)]

        def line(tag: str, cells: Sequence[Any], marked: bool = False) -> str:
            kinds = ("number" if is_number else "" for is_number in numeric)
            inside = "".join(_element(tag, _shown(c), k) for c, k in zip(cells, kinds))
            return f'<tr class="chosen">{inside}</tr>' if marked else f"<tr>{inside}</tr>"

        lines = [
            line("th", header),
            *(line("td", row, at == chosen) for at, row in enumerate(body)),
        ]
        self._body.append('<div class="table"><table>{}</table></div>'.format("\n".join(lines)))

    def figure(
        self,
        caption: str,
        draw: Callable[..., Any],
        size: tuple[float, float] = (7.2, 4.2),
        panels: tuple[int, int] = (1, 1),
    ) -> None:
        advance(self.progress, 0)
        if not self.can_draw:
            return
        self._figures += 1
        image = base64.b64encode(to_image(draw, size, panels)).decode()
        text = tr("Figure {number}. {caption}", number=self._figures, caption=caption)
        self._body.append(
            f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{image}">'
            f"{_element('figcaption', text)}</figure>"
        )

    def html(self) -> str:
        job = self._job
        title = f"{job.algorithm.displayName()}: {job.text('FIELD')}"
        origin = tr("Layer: {name}. Made with Pepita for QGIS.", name=source_of(job, "INPUT").name)
        cautions = [
            _element("p", render(n), "caution") for n in job.notes if isinstance(n, Caution)
        ]
        log = [_element("li", render(n)) for n in job.notes if not isinstance(n, Caution)]
        lines = (
            "<!DOCTYPE html>",
            # Translated, this gives the page's language tag.
            f'<html lang="{escape(tr("en"))}"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            _element("title", title),
            f"<style>{(RESOURCES / 'report.css').read_text('utf-8')}</style></head><body>",
            _element("h1", title),
            _element("p", origin, "origin"),
            *cautions,
            *self._body,
            _element("h2", tr("Log")),
            f"<ul>{''.join(log)}</ul></body></html>",
        )
        return "\n".join(lines)


@contextmanager
def report_page(job: Job) -> Iterator[Page]:
    """Writes the REPORT output. Warnings come first and the rest of the log last."""
    page = Page(job)
    yield page
    job.write_text("REPORT", page.html())


def _element(tag: str, text: str, kind: str = "") -> str:
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(text)}</{tag}>"


def _shown(cell: Any) -> str:
    if isinstance(cell, Message):
        return render(cell)
    return "–" if cell is None else cell if isinstance(cell, str) else number(cell)
