"""A report as one HTML page that loads nothing else. All that it is given is text, never markup."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from numbers import Real
from typing import TYPE_CHECKING, Callable, Union

from ...core.messages import Caution, Message, PepitaError
from ...core.packages import require
from ...core.progress import advance
from ...core.samples.samples import Samples
from ..figures.barriers import DistanceMap
from ..figures.canvas import FigureFiles, Sheet, sheet_to_files, to_files
from ..framework.job import Job
from ..framework.manual import manual_url
from ..framework.text import RESOURCES, decimal_point, number, p_value_text, quantity, render, tr
from ..parameters.samples import source_of
from ..parameters.units import unit_of_values
from .sources import Bibliography

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TableCell = Union[str, float, Message, None]
"""What a table's cell may hold. A number is shown to four digits, and None as a dash."""

# A table with more columns than this gets the style sheet's "wide" class, so as to fit the page.
_MOST_NARROW_COLUMNS = 9
_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}
# A link with this takes its file from the figure's own image, so the page holds that only once.
_SAVE_IMAGE = "this.href=this.parentNode.parentNode.firstChild.src"


class Numeral(str):
    """A number that is already written out, which a table still lines up on the right."""

    @classmethod
    def rounded(cls, value: float, decimals: int) -> Numeral:
        """The value with exactly so many decimals, in the user's locale."""
        rounded = round(value, decimals) + 0.0  # Adding zero turns -0.0 into 0.0.
        return cls(f"{rounded:.{decimals}f}".replace(".", decimal_point()))

    @classmethod
    def p_value(cls, value: float) -> Numeral:
        return cls(p_value_text(value))


class ReportPage:
    """A report that is being written.

    It opens with its `answer`, which it must be given, and then the run's warnings. Every other
    method adds its element below those before it.
    """

    def __init__(self, job: Job, subject: str = "") -> None:
        """`subject` follows the algorithm's name in the title. By default it is the field."""
        self._job = job
        self._answer = ""
        self._body: list[str] = []
        self._figure_count = 0
        self._subject = subject or job.text("FIELD")
        self.unit = unit_of_values(job) if job.given("FIELD") else ""
        """The unit of the field's values."""
        self.sources = Bibliography()
        self.progress = job.progress(0, 0)
        """The callback for a report's own work. It leaves the bar where it is and obeys Cancel."""
        self.can_draw = True
        """Whether matplotlib is there. Without it, figures are left out."""
        try:
            require("matplotlib.figure")
            require("matplotlib.backends.backend_agg")
        except PepitaError as error:
            self.can_draw = False
            job.tell(Caution("The report has no figures. {reason}", reason=error))

    def answer(self, finding: str, support: str, remark: str = "") -> None:
        """Sets what the page opens with: two or three plain sentences, with numbers and units."""
        self._answer = " ".join(sentence for sentence in (finding, support, remark) if sentence)

    def value(self, value: float) -> str:
        """A value of the field for a sentence, with its unit if that is known."""
        return quantity(value, self.unit)

    def heading(self, text: str) -> None:
        self._body.append(_element("h2", text))

    def text(self, *sentences: str) -> None:
        """Adds a paragraph of these sentences, of which any may be empty."""
        paragraph = " ".join(sentence for sentence in sentences if sentence)
        self._body.append(_element("p", paragraph))

    def footnote(self, text: str) -> None:
        self._body.append(_element("p", text, css_class="note"))

    def named_notes(self, notes: Iterable[tuple[str, str]]) -> None:
        """Adds a list in small print, each of whose entries has a name and then a text."""
        entries = "".join(
            f"<li>{_element('strong', name)}: {escape(text)}</li>" for name, text in notes
        )
        self._body.append(f"<ul>{entries}</ul>")

    def download(self, text: str, file_name: str, content: bytes) -> None:
        """Adds a link that saves a file, whose content is embedded in the page."""
        self._body.append(f'<p class="files">{_download_link(text, file_name, content)}</p>')

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[TableCell]],
        chosen_row: int | None = None,
        title: str = "",
    ) -> None:
        """Adds a table. The `chosen_row` is in bold, and is marked in words in a further column."""
        body = [list(row) for row in rows]
        if chosen_row is not None:
            header = [*header, ""]
            marker = f"←\N{NO-BREAK SPACE}{tr('chosen')}"
            for index, row in enumerate(body):
                row.append(marker if index == chosen_row else "")
        column_classes = ["number" if _has_numbers(column) else "" for column in zip(*body)]

        lines = [_element("caption", title)] if title else []
        lines.append(f"<thead><tr>{_cells('th', header, column_classes)}</tr></thead>")
        for index, row in enumerate(body):
            opening = '<tr class="chosen">' if index == chosen_row else "<tr>"
            lines.append(f"{opening}{_cells('td', row, column_classes)}</tr>")
        css_class = "table wide" if len(header) > _MOST_NARROW_COLUMNS else "table"
        content = "\n".join(lines)
        self._body.append(f'<div class="{css_class}"><table>{content}</table></div>')

    def figure(
        self,
        caption: str,
        draw: Callable[..., object],
        size: tuple[float, float] = (7.2, 4.2),
        panels: tuple[int, int] = (1, 1),
    ) -> None:
        """Draws a figure now, and adds it. The last three arguments are those of `to_image`."""
        advance(self.progress, 0)
        if self.can_draw:
            self._add_figure(caption, to_files(draw, size, panels))

    def sheet(self, caption: str, draw: Callable[[Sequence[Axes]], None], sheet: Sheet) -> None:
        """Adds a figure that is laid out for a paper."""
        if self.can_draw:
            self._add_figure(caption, sheet_to_files(draw, sheet), css_class="sheet")

    def _add_figure(self, caption: str, files: FigureFiles, css_class: str = "") -> None:
        """Adds an image with its numbered caption, and the links that save it."""
        self._figure_count += 1
        numbered = tr("Figure {number}. {caption}", number=self._figure_count, caption=caption)
        name = tr("figure-{number}", number=self._figure_count)
        image = f'<img alt="{escape(caption)}" src="{_data_url("figure.png", files.png)}">'
        links = [
            _download_link("SVG", f"{name}.svg", files.svg),
            f'<a download="{escape(name)}.png" href="#" onclick="{_SAVE_IMAGE}">PNG, 300 dpi</a>',
        ]
        parts = image, _element("figcaption", numbered), _links(tr("Save as:"), links)
        self._body.append(f"{_opening_tag('figure', css_class)}{''.join(parts)}</figure>")

    def html(self) -> str:
        """The whole page: the answer, the warnings, the body, and last the run's other notes."""
        if not self._answer:
            raise ValueError("A report needs its answer.")
        job = self._job
        title = job.algorithm.displayName()
        if self._subject:
            title = f"{title}: {self._subject}"
        origin = tr("Made with Pepita for QGIS.")
        if job.given("INPUT"):
            layer = tr("Layer: {name}.", name=source_of(job, "INPUT").name)
            origin = f"{layer} {origin}"

        cautions = []
        steps = []
        for note in job.notes:
            if isinstance(note, Caution):
                cautions.append(_element("p", render(note), css_class="caution"))
            else:
                steps.append(_element("li", render(note)))

        language_tag = tr("en")  # Each catalogue translates this into its own tag.
        style_sheet = (RESOURCES / "report.css").read_text("utf-8")
        lines = (
            "<!DOCTYPE html>",
            f'<html lang="{escape(language_tag)}"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            _element("title", title),
            f"<style>{style_sheet}</style></head><body>",
            _element("h1", title),
            _element("p", origin, css_class="origin"),
            _element("p", self._answer, css_class="answer"),
            *cautions,
            *self._body,
            *_references(self.sources),
            _manual_links(),
            _element("h2", tr("What was done")),
            f"<ul>{''.join(steps)}</ul></body></html>",
        )
        return "\n".join(lines)


@contextmanager
def report_page(job: Job, subject: str = "") -> Iterator[ReportPage]:
    """Gives a page to fill, then adds a section on any barriers, and writes it to REPORT."""
    page = ReportPage(job, subject)
    yield page
    if job.has_censored:
        page.sources.use("censored")
    if job.confined is not None:
        _barriers_section(page, job.confined)
    job.write_text("REPORT", page.html())


def _barriers_section(page: ReportPage, samples: Samples) -> None:
    barriers = samples.frame.barriers
    if barriers is None:
        return
    page.sources.use("barriers")
    page.heading(tr("Barriers"))
    page.text(
        tr(
            "The variogram and the model measure distance along the shortest way round the "
            "barriers, or close to it. Check on this map that they close the ways that you meant."
        )
    )
    distance_map = DistanceMap(samples, barriers)
    page.figure(distance_map.caption, distance_map.draw, size=(7.2, 5.4))


def _references(sources: Bibliography) -> list[str]:
    """The lines of markup that list the works cited, each with what it was used for."""
    if not sources.entries:
        return []
    lines = [_element("h2", tr("References")) + '<ul class="references">']
    for work, purposes in sources.entries:
        entry = escape(work.entry)
        if work.doi:
            entry += " " + _link(work.address, work.address)
        if purposes:
            entry += " " + _element("small", f"[{'; '.join(purposes)}]")
        lines.append(f"<li>{entry}</li>")
    lines.append("</ul>")
    return lines


def _manual_links() -> str:
    links = [
        _link(tr("All the sources, and how to cite Pepita"), manual_url("sources")),
        _link(tr("What to do about a warning"), manual_url("warnings")),
    ]
    return _links(tr("In the manual:"), links)


def _links(introduction: str, links: Sequence[str]) -> str:
    """A paragraph of links, which are already markup, after a few words of text."""
    return f'<p class="files">{escape(introduction)} {" · ".join(links)}</p>'


def _link(text: str, url: str) -> str:
    return f'<a href="{escape(url)}">{escape(text)}</a>'


def _download_link(text: str, file_name: str, content: bytes) -> str:
    url = _data_url(file_name, content)
    return f'<a download="{escape(file_name)}" href="{url}">{escape(text)}</a>'


def _data_url(file_name: str, content: bytes) -> str:
    """A URL that holds a file's whole content."""
    _, _, extension = file_name.rpartition(".")
    media_type = _MEDIA_TYPES.get(extension, "application/octet-stream")
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _element(tag: str, text: str, css_class: str = "") -> str:
    """An HTML element around a text, which is escaped."""
    return f"{_opening_tag(tag, css_class)}{escape(text)}</{tag}>"


def _opening_tag(tag: str, css_class: str) -> str:
    return f'<{tag} class="{css_class}">' if css_class else f"<{tag}>"


def _has_numbers(column: Iterable[TableCell]) -> bool:
    return any(isinstance(cell, (Real, Numeral)) for cell in column)


def _cells(tag: str, row: Sequence[TableCell], column_classes: Sequence[str]) -> str:
    """The markup of one row's cells."""
    return "".join(
        _element(tag, _cell_text(cell), css_class) for cell, css_class in zip(row, column_classes)
    )


def _cell_text(cell: TableCell) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, Message):
        return render(cell)
    if isinstance(cell, str):
        return cell
    return number(cell)
