"""The report of pepita:totals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter
from statistics import median
from typing import Callable, NamedTuple

from ...core.decisions.totals.results import Total, Totals
from ...core.decisions.totals.summing import Question
from ...core.fitting.fitter import Fitter
from ...core.geometry.layout import DEPTH, TIME
from ...core.kriging.predictor import Predictor
from ...core.kriging.section import counts_upwards
from ...core.messages import PepitaError
from ...core.validation.schemes import quick_leave_one_out
from ..figures.totals import draw_threshold_curve, draw_through_time
from ..framework.text import amount, decimal_point, number, render, tr
from ..io.write.totals import group_name
from ..parameters.units import rate_and_product_units, with_unit
from .levels import levels_sections
from .page import Numeral, ReportPage, TableCell
from .sections import model_section, scores_section

# A table shows the last so many rows. The summary has them all.
_MOST_ROWS = 200
# Outside these powers of ten, fixed decimals would be long and four digits are shown.
_LOWEST_POWER = -6
_HIGHEST_POWER = 12
_TIMES = "\N{MULTIPLICATION SIGN}"

_Quantity = Callable[[Total], tuple[float, float, float]]
"""Gives an estimate of a row, with its lower and its upper limit."""
_TOTAL = attrgetter("total", "lower", "upper")
_MEAN = attrgetter("mean", "mean_lower", "mean_upper")
_PLAIN_MEAN = attrgetter("plain_mean", "plain_lower", "plain_upper")
_AREA = attrgetter("area_above", "area_lower", "area_upper")
_VOLUME = attrgetter("volume_above", "volume_lower", "volume_upper")


class _Column(NamedTuple):
    title: str
    cells: Sequence[TableCell]


class TotalsReport:
    """The tables and figures of the groups and the whole, followed by the model."""

    def __init__(
        self, page: ReportPage, totals: Totals, question: Question, group: str, total_unit: str
    ) -> None:
        """`group` is the name of the groups' field, if there is one."""
        self._page = page
        self._totals = totals
        self._question = question
        self._group = group
        self._factor = question.factor
        self._axes = question.bands.levels.kinds
        self._rows = [*totals.groups, *totals.whole][-_MOST_ROWS:]
        self._interval = tr("{percent}% interval", percent=100 * question.level)
        self._total_unit = total_unit

    def write(self, predictor: Predictor) -> None:
        self._answer(predictor.samples.name)
        self._totals_section(predictor.samples.name)
        self._means_section(bool(predictor.samples.is_censored.any()))
        if self._question.threshold is not None:
            self._threshold_section(self._question.threshold, predictor.samples.name)
        _model_sections(self._page, predictor)

    def _answer(self, field: str) -> None:
        page = self._page
        overall = self._totals.overall
        percent = 100 * self._question.level
        total, lower, upper = _rounded_alike(_TOTAL(overall))
        subject = f"{field} ({overall.level_name})" if overall.level_name else field
        whole = tr(
            "The total of {field} on {hectares} ha is {total}, with a {percent}% interval from "
            "{lower} to {upper}.",
            field=subject,
            hectares=amount(overall.hectares),
            total=total_with_unit(total, self._total_unit),
            percent=percent,
            lower=lower,
            upper=upper,
        )
        above = ""
        if self._question.threshold is not None:
            hectares, lower, upper = _rounded_alike(_AREA(overall))
            above = tr(
                "It is above {threshold} on {hectares} ha ({lower} to {upper}).",
                threshold=page.value(self._question.threshold),
                hectares=hectares,
                lower=lower,
                upper=upper,
            )
        page.answer(whole, tr("Its mean there is {mean}.", mean=page.value(overall.mean)), above)

    def _totals_section(self, field: str) -> None:
        page = self._page
        page.sources.use("totals")
        page.heading(tr("Totals"))
        total_title = with_unit(tr("Total"), self._total_unit)
        area = _Column(tr("Area (ha)"), [Numeral(amount(row.hectares)) for row in self._rows])
        margin = _Column(tr("Margin (%)"), [_margin(row) for row in self._rows])
        totals = self._with_interval(total_title, _TOTAL)
        self._table(
            tr("Totals of {field}, by block kriging.", field=field), [area, *totals, margin]
        )
        formula = tr("A total is the mean times the hectares.")
        if DEPTH in self._axes:
            formula = tr("A total is the mean times the hectares times the thickness in metres.")
        if self._factor != 1:
            formula += " " + tr("It is also multiplied by {factor}.", factor=self._factor)
        about = tr(
            "The intervals count the correlation between polygons. The margin is half of the "
            "interval, as a share of the total."
        )
        page.footnote(f"{formula} {about}")
        if len(self._rows) < len(self._totals.groups) + len(self._totals.whole):
            page.footnote(tr("These are the last {count} rows of the summary.", count=_MOST_ROWS))
        self._time_figure(tr("The total through time, with its interval."), _TOTAL, total_title)

    def _means_section(self, has_censored: bool) -> None:
        page = self._page
        page.heading(tr("Means"))
        title = with_unit(tr("The kriged mean beside the plain mean of the samples"), page.unit)
        kriged = self._with_interval(tr("Kriged mean"), _MEAN)
        counts = _Column("n", [Numeral(row.samples) for row in self._rows])
        plain = self._with_interval(tr("Plain mean"), _PLAIN_MEAN)
        self._table(f"{title}.", [*kriged, counts, *plain])
        page.footnote(
            tr(
                "n counts the sampled places inside. Their plain mean has Student's interval, "
                "which holds only if they were chosen at random. Kriging also uses the samples "
                "nearby, and gives less weight to those in clusters."
            )
        )
        if has_censored:
            page.footnote(tr("In the plain mean, a result below a limit counts as half of it."))

    def _threshold_section(self, threshold: float, field: str) -> None:
        page = self._page
        page.heading(tr("Above {threshold}", threshold=threshold))
        area_title = tr("Area above (ha)")
        shares = [_percentage(row.area_above, row.hectares) for row in self._rows]
        columns = [*self._with_interval(area_title, _AREA), _Column(tr("Share (%)"), shares)]
        about = tr(
            "The area is the sum of every place's probability of exceeding, and not the area where "
            "the map is above the threshold."
        )
        if DEPTH in self._axes:
            columns += self._with_interval(tr("Volume above (m³)"), _VOLUME)
            about += " " + tr("In a layer, it is the mean area over its depths.")
        title = tr("Where {field} is above {threshold}.", field=field, threshold=threshold)
        self._table(title, columns)
        page.footnote(about)
        self._curve_figure(threshold, field)
        self._time_figure(tr("That area through time, with its interval."), _AREA, area_title)

    def _curve_figure(self, threshold: float, field: str) -> None:
        curve = self._totals.curve
        overall = self._totals.overall
        if curve is None:
            return
        labels = (
            with_unit(tr("Threshold of {field}", field=field), self._page.unit),
            with_unit(tr("Amount in that area"), self._total_unit),
        )
        caption = tr("The area above each threshold, and the part of the total that lies in it.")
        if overall.level_name:
            caption = tr("{name}: {text}", name=overall.level_name, text=caption)
        self._page.figure(
            caption,
            lambda left, right: draw_threshold_curve(
                left, right, curve, threshold, overall, labels
            ),
            size=(9, 3.8),
            panels=(1, 2),
        )

    def _time_figure(self, caption: str, quantity: _Quantity, label: str) -> None:
        """Draws a quantity of the whole, in all the layers, if there are several times."""
        times = self._question.times
        if times is None or len(times) < 2:
            return
        whole = self._totals.whole
        rows_per_time = len(whole) // len(times)
        series = [quantity(row) for row in whole[rows_per_time - 1 :: rows_per_time]]
        self._page.figure(caption, lambda axes: draw_through_time(axes, times, series, label))

    def _table(self, title: str, columns: Sequence[_Column]) -> None:
        """Adds a table whose rows start with their group and their levels."""
        axis_titles = {DEPTH: tr("Depth"), TIME: tr("Time")}
        labels = [_Column(self._group, [group_name(row) for row in self._rows])]
        for axis in self._axes:
            labels.append(_Column(axis_titles[axis], [getattr(row, axis) for row in self._rows]))
        header, cells_by_column = zip(*labels, *columns)
        self._page.table(header, zip(*cells_by_column), title=title)

    def _with_interval(self, title: str, quantity: _Quantity) -> list[_Column]:
        """The columns of a quantity and of its interval, all with the same decimals."""
        numbers = [quantity(row) for row in self._rows]
        decimals = _decimals_for([(upper - lower) / 2 for _, lower, upper in numbers])
        estimates = []
        intervals = []
        for row_numbers in numbers:
            estimate, lower, upper = (_written(value, decimals) for value in row_numbers)
            interval = Numeral(tr("{lower} to {upper}", lower=lower, upper=upper))
            estimates.append(estimate)
            intervals.append(None if lower is None else interval)
        return [_Column(title, estimates), _Column(self._interval, intervals)]


def unit_of_totals(field: str, unit: str, question: Question) -> str:
    """The unit of the totals of a field whose values have this `unit`, which may be unknown.

    Values per hectare add up to a plain unit, such as m³. Any other total is named by the product
    that it is, such as "g/kg × ha × m × 13", since only the user knows what a factor stands for.
    """
    factors = [unit or field, "ha"]
    with suppress(PepitaError):
        rate_unit, product_unit = rate_and_product_units(unit)
        if unit and rate_unit == unit and product_unit:
            factors = [product_unit]
    if DEPTH in question.bands.levels.kinds:
        factors.append("m")
    if question.factor != 1:
        factors.append(number(question.factor, 10))
    return f" {_TIMES} ".join(factors)


def total_with_unit(total: str, unit: str) -> str:
    """A written total and its unit. A unit that is a product goes in brackets."""
    return f"{total} ({unit})" if _TIMES in unit else f"{total} {unit}"


def _model_sections(page: ReportPage, predictor: Predictor) -> None:
    """Adds the model that the intervals rest on, and its validation."""
    samples = predictor.samples
    if samples.levels:
        levels_sections(page, predictor, counts_upwards(samples))
        return
    model_section(page, Fitter(samples, predictor.model.trend), predictor.model)
    page.sources.use("loo")
    page.heading(tr("Leave-one-out validation"))
    try:
        scores_section(page, quick_leave_one_out(predictor, page.progress).scores)
    except PepitaError as error:
        page.text(render(error))


def _decimals_for(margins: Sequence[float]) -> int | None:
    """The decimals that show two digits of the usual margin, or None if no fixed number suits."""
    known = [margin for margin in margins if margin > 0]
    if not known:
        return None
    power = math.floor(math.log10(median(known)))
    return max(1 - power, 0) if _LOWEST_POWER <= power <= _HIGHEST_POWER else None


def _rounded_alike(numbers: tuple[float, float, float]) -> list[str]:
    """An estimate and its two limits, written to the second digit of their margin."""
    _, lower, upper = numbers
    decimals = _decimals_for([(upper - lower) / 2])
    return [_written(value, decimals) or "–" for value in numbers]


def _written(value: float, decimals: int | None) -> Numeral | None:
    """A number with so many decimals, and with spaces between its thousands."""
    if math.isnan(value):
        return None
    if decimals is None:
        return Numeral(amount(value))
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}".replace(",", "\N{NO-BREAK SPACE}")
    return Numeral(text.replace(".", decimal_point()))


def _margin(row: Total) -> Numeral | None:
    return _percentage((row.upper - row.lower) / 2, abs(row.total))


def _percentage(part: float, whole: float) -> Numeral | None:
    return Numeral.rounded(100 * part / whole, 1) if whole > 0 and not math.isnan(part) else None
