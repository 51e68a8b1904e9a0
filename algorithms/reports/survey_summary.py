"""A survey in a few words: a line for each variable in the log, and the report's answer."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.messages import Message, first_few
from ...core.surveying.cautions import cautions_of
from ...core.surveying.findings import Finding
from ..figures.canvas import Names
from ..framework.text import number, quantity, render, tr
from .page import ReportPage


def variable_line(findings: Sequence[Finding]) -> Message | None:
    """The result of one variable in all its groups, or None if none was mapped."""
    mapped = [finding for finding in findings if finding.error is None]
    if not mapped:
        return None
    first = mapped[0]
    parts: list[Message | str] = []
    if len(mapped) > 1:
        parts.append(Message("{count} maps", count=len(mapped)))
    elif first.samples and first.model:
        parts += [Message("{count} samples", count=len(first.samples)), first.model.label]
    if ranges := _ranges_of(mapped):
        parts.append(Message("range {value}", value=ranges))
    errors = [finding.scores.rmse for finding in mapped if finding.scores]
    if errors:
        parts.append(f"RMSE {_span(errors, first.unit)}")
    name = first.name if len(mapped) == 1 else first.variable
    return Message("{name}: {text}.", name=name, text=parts)


def _ranges_of(mapped: Sequence[Finding]) -> str:
    """The span of the models' ranges with its unit, or '' if none has a range."""
    models = [finding.model for finding in mapped if finding.model]
    ranges = [model.range for model in models if model.has_sill and model.psill]
    samples = mapped[0].samples
    return _span(ranges, Names.of(samples).length_unit) if ranges and samples else ""


def _span(values: Sequence[float], unit: str) -> str:
    """The lowest and the highest of the values, or one if they are written alike."""
    highest = quantity(max(values), unit)
    if number(min(values)) == number(max(values)):
        return highest
    return tr("{low} to {high}", low=min(values), high=highest)


def tally(findings: Sequence[Finding]) -> Message:
    """Counts the maps that were made, and those among them that have warnings."""
    mapped = [finding for finding in findings if finding.error is None]
    warned_count = sum(bool(cautions_of(finding)) for finding in mapped)
    return maps_made(len(mapped), len(findings), warned_count)


def maps_made(count: int, total: int, warned_count: int) -> Message:
    """The tally in words, which the dialog shows too."""
    if not warned_count:
        return Message("Maps made: {count} of {total}.", count=count, total=total)
    return Message(
        "Maps made: {count} of {total}, of which with warnings: {warned}.",
        count=count,
        total=total,
        warned=warned_count,
    )


def survey_answer(page: ReportPage, findings: Sequence[Finding]) -> None:
    """Says how many maps there are, where there is a pattern, and how well it is predicted."""
    mapped = [finding for finding in findings if finding.error is None]
    count = render(tally(findings))
    if not mapped:
        page.answer(count, tr("The warnings below say why."))
    else:
        page.answer(count, _pattern_sentence(mapped), _accuracy_sentence(mapped))


def _pattern_sentence(mapped: Sequence[Finding]) -> str:
    without = [finding.name for finding in mapped if finding.test and not finding.test.found]
    if without:
        names = [f"'{render(name)}'" for name in without]
        return tr("No spatial dependence was found in {names}.", names=first_few(names))
    ranges = _ranges_of(mapped)
    if not ranges:
        return tr("The models have no range.")
    return tr("The range, within which samples are alike, is {distance}.", distance=ranges)


def _accuracy_sentence(mapped: Sequence[Finding]) -> str:
    """Names the maps whose errors are the lowest and the highest, beside their values' spread."""
    scored = [(finding.scores, finding) for finding in mapped if finding.scores]
    if not scored:
        return ""
    scored.sort(key=lambda pair: pair[0].r2)
    worst, best = (
        tr(
            "{name} (RMSE {rmse}, {percent}% of the variance explained)",
            name=finding.name,
            rmse=quantity(scores.rmse, finding.unit),
            percent=round(100 * scores.r2) if scores.r2 > 0 else 0,
        )
        for scores, finding in (scored[0], scored[-1])
    )
    if len(scored) == 1:
        return tr("Leave-one-out validation gives: {result}.", result=best)
    return tr(
        "Left-out samples are predicted best for {best}, and worst for {worst}.",
        best=best,
        worst=worst,
    )
