"""One HTML page that loads nothing else. Everything given to it is text, never markup."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from numbers import Real
from typing import Any, Callable

from ...core.messages import Caution, Message, PepitaError, require
from ...core.progress import advance
from ..figures.barriers import DistanceMap
from ..figures.canvas import Sheet, to_files, to_image
from ..framework.job import Job
from ..framework.manual import manual_url
from ..framework.text import RESOURCES, decimal_point, number, p_value_text, render, tr
from ..parameters.samples import source_of
from ..parameters.units import unit_of_values
from .sources import Bibliography


class Numeral(str):
    """A number that is already written out, which a table still lines up on the right."""

    @classmethod
    def rounded(cls, value: float, decimals: int) -> Numeral:
        return cls(f"{round(value, decimals) + 0.0:.{decimals}f}".replace(".", decimal_point()))

    @classmethod
    def p_value(cls, value: float) -> Numeral:
        return cls(p_value_text(value))


class ReportPage:
    def __init__(self, job: Job, subject: str = "") -> None:
        """`subject` follows the algorithm's name in the title. By default it is the field."""
        self._job, self._body, self._figures = job, list[str](), 0
        self._subject = subject or job.text("FIELD")
        self.unit = unit_of_values(job) if job.given("FIELD") else ""
        """Of the field's values."""
        self.sources = Bibliography()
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

    def note(self, text: str) -> None:
        self._body.append(_element("p", text, "note"))

    def items(self, texts: Iterable[str]) -> None:
        self._body.append(f'<ul class="plain">{"".join(_element("li", t) for t in texts)}</ul>')

    def download(self, text: str, name: str, content: bytes) -> None:
        self._body.append(f'<p class="files">{_link(text, name, content)}</p>')

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        chosen: int | None = None,
        title: str = "",
    ) -> None:
        """The row at `chosen` is marked in words, and in bold."""
        body = [list(row) for row in rows]
        if chosen is not None:
            header = [*header, ""]
            body = [
                [*row, f"←\N{NO-BREAK SPACE}{tr('chosen')}" * (at == chosen)]
                for at, row in enumerate(body)
            ]
        numeric = [
            any(isinstance(cell, (Real, Numeral)) for cell in column) for column in zip(*body)
        ]

        def line(tag: str, cells: Sequence[Any], marked: bool = False) -> str:
            kinds = ("number" if is_number else "" for is_number in numeric)
            inside = "".join(_element(tag, _shown(c), k) for c, k in zip(cells, kinds))
            return f'<tr class="chosen">{inside}</tr>' if marked else f"<tr>{inside}</tr>"

        lines = [
            *[_element("caption", title)] * bool(title),
            f"<thead>{line('th', header)}</thead>",
            *(line("td", row, at == chosen) for at, row in enumerate(body)),
        ]
        kind = "table wide" if len(header) > 9 else "table"
        self._body.append('<div class="{}"><table>{}</table></div>'.format(kind, "\n".join(lines)))

    def figure(
        self,
        caption: str,
        draw: Callable[..., Any],
        size: tuple[float, float] = (7.2, 4.2),
        panels: tuple[int, int] = (1, 1),
    ) -> None:
        advance(self.progress, 0)
        if self.can_draw:
            self._show(caption, _address("figure.png", to_image(draw, size, panels)))

    def sheet(self, caption: str, draw: Callable[..., Any], sheet: Sheet) -> None:
        """A figure for a paper, with links that save it."""
        if self.can_draw:
            png, svg = to_files(draw, sheet)
            name = tr("figure-{number}", number=self._figures + 1)
            links = _link("SVG", f"{name}.svg", svg), _link("PNG, 300 dpi", f"{name}.png", png)
            files = f'<p class="files">{escape(tr("Save as:"))} {" · ".join(links)}</p>'
            self._show(caption, _address("figure.png", png), ' class="sheet"', files)

    def _show(self, caption: str, address: str, kind: str = "", after: str = "") -> None:
        self._figures += 1
        text = tr("Figure {number}. {caption}", number=self._figures, caption=caption)
        self._body.append(
            f'<figure{kind}><img alt="{escape(caption)}" src="{address}">'
            f"{_element('figcaption', text)}{after}</figure>"
        )

    def _references(self) -> Iterator[str]:
        if self.sources.entries:
            yield f'{_element("h2", tr("References"))}<ul class="references">'
            for work, uses in self.sources.entries:
                link = f" {_anchor(work.address, work.address)}" if work.doi else ""
                purpose = f" {_element('small', '[' + '; '.join(uses) + ']')}" if uses else ""
                yield f"<li>{escape(work.entry)}{link}{purpose}</li>"
            yield "</ul>"
        pages = {
            tr("All the sources, and how to cite Pepita"): "sources",
            tr("What to do about a warning"): "warnings",
        }
        links = (_anchor(text, manual_url(page)) for text, page in pages.items())
        yield f'<p class="files">{escape(tr("In the manual:"))} {" · ".join(links)}</p>'

    def html(self) -> str:
        job = self._job
        title = ": ".join(filter(None, [job.algorithm.displayName(), self._subject]))
        origin = tr("Made with Pepita for QGIS.")
        if job.given("INPUT"):
            origin = f"{tr('Layer: {name}.', name=source_of(job, 'INPUT').name)} {origin}"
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
            *self._references(),
            _element("h2", tr("Log")),
            f"<ul>{''.join(log)}</ul></body></html>",
        )
        return "\n".join(lines)


@contextmanager
def report_page(job: Job, subject: str = "") -> Iterator[ReportPage]:
    """Writes the REPORT output. Warnings come first and the rest of the log last."""
    page = ReportPage(job, subject)
    yield page
    if job.confined is not None:
        _barriers_section(page, job.confined)
    job.write_text("REPORT", page.html())


def _barriers_section(page: ReportPage, samples: Any) -> None:
    page.sources.use("barriers")
    page.heading(tr("Barriers"))
    page.text(
        tr(
            "The variogram and the model measure distance along the shortest way round the "
            "barriers, or close to it. Check on this map that they close the ways that you meant."
        )
    )
    distances = DistanceMap(samples, samples.frame.barriers)
    page.figure(distances.caption, distances.draw, (7.2, 5.4))


def _address(name: str, content: bytes) -> str:
    kinds = {"png": "image/png", "svg": "image/svg+xml"}
    kind = kinds.get(name.rpartition(".")[2], "application/octet-stream")
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _link(text: str, name: str, content: bytes) -> str:
    return f'<a download="{escape(name)}" href="{_address(name, content)}">{escape(text)}</a>'


def _anchor(text: str, address: str) -> str:
    return f'<a href="{escape(address)}">{escape(text)}</a>'


def _element(tag: str, text: str, kind: str = "") -> str:
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(text)}</{tag}>"


def _shown(cell: Any) -> str:
    if isinstance(cell, Message):
        return render(cell)
    return "–" if cell is None else cell if isinstance(cell, str) else number(cell)
