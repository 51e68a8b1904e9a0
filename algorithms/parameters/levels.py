"""The group of depth and time: the samples' fields for them, and the levels to predict at."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.geometry.layout import DEPTH, TIME
from ...core.messages import Message, first_few
from ...core.model.model import Model
from ...core.parsing.dates import DATE_ORDERS
from ...core.samples.bands import MOST_BANDS, Bands
from ...core.samples.samples import Samples
from ...core.simulation.realisations import bands_without_samples
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.points import LevelFields
from .kinds import Definition, advanced, choice, explained, field, text

# For each axis, the parameter that lists the levels to predict at.
_LEVEL_LISTS = {DEPTH: "DEPTHS", TIME: "TIMES"}


def depth_parameters(required: bool = False, predicts: bool = True) -> Iterator[Definition]:
    """The fields of the samples' depths and, if the algorithm `predicts`, the depths to map."""
    yield explained(
        field(
            "DEPTH_FIELD", tr("Field of the depth, or of the top"), "INPUT", optional=not required
        ),
        tr("A depth, a layer's top, or a whole layer as text, such as 0-20 cm."),
    )
    yield explained(
        field("BOTTOM_FIELD", tr("Field of the bottom"), "INPUT", optional=True),
        tr("Empty: the depths are points, or the other field holds the whole layer."),
    )
    if predicts:
        yield text(
            "DEPTHS",
            tr("Depths to map"),
            tr("Layers, as 0-20; 20-40, or points, as 10; 30. Empty: the samples' usual layers."),
        )


def time_parameters(required: bool = False, predicts: bool = True) -> Iterator[Definition]:
    """The field of the samples' times and, if the algorithm `predicts`, the times to map."""
    yield explained(
        field("TIME_FIELD", tr("Field of the time"), "INPUT", optional=not required),
        tr("Dates, dates with times, months, seasons, years, or plain numbers."),
    )
    if predicts:
        yield text(
            "TIMES",
            tr("Times to map"),
            tr(
                "Such as 2005-03-01; 2005-03-08, or 2005-03-01 .. 2005-03-31 for all those sampled "
                "in between. Empty: all those sampled. The limit is {most} bands.",
                most=MOST_BANDS,
            ),
        )
    date_order = choice(
        "DATE_ORDER", tr("Order of day and month"), DATE_ORDERS.values(), optional=not required
    )
    yield explained(
        advanced(date_order),
        tr(
            "For times that have two readings, such as 01/02/2005 or 2010/11, where no other "
            "cell settles it."
        ),
    )


def level_parameters(predicts: bool = True) -> Iterator[Definition]:
    """Depth and time as advanced options, for an algorithm that otherwise works in the plane."""
    yield from map(advanced, depth_parameters(predicts=predicts))
    yield from map(advanced, time_parameters(predicts=predicts))


def level_fields_of(job: Job) -> LevelFields:
    """The fields that hold the samples' depths and times."""
    depth = job.text("DEPTH_FIELD")
    bottom = job.text("BOTTOM_FIELD")
    time = job.text("TIME_FIELD")
    return LevelFields(depth, bottom, time, job.choice("DATE_ORDER", DATE_ORDERS))


def bands_of(job: Job, source: Samples | Model) -> Bands:
    """The levels to predict at, on the axes of the samples or, without samples, of the model."""
    depths = job.text(_LEVEL_LISTS[DEPTH]).strip()
    times = job.text(_LEVEL_LISTS[TIME]).strip()
    titles = {
        axis: job.label(name)
        for axis, name in _LEVEL_LISTS.items()
        if job.algorithm.parameterDefinition(name) is not None
    }
    if isinstance(source, Model):
        bands = bands_without_samples(source, depths, times, titles)
    else:
        bands = source.bands(depths, times, titles)
    if bands.levels:
        names = first_few(bands.names, 8)
        job.tell(Message("Bands: {count} ({names}).", count=len(bands), names=names), *bands.notes)
    return bands
