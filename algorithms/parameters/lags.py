"""The lags group: a variogram's estimator, and how its pairs are sorted by distance."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.parsing.numbers import parse_list
from ...core.samples.samples import Samples
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.lags import DEFAULT_LAGS, MOST_LAGS, LagPlan, Lags, lag_plan
from ..framework.job import Job
from ..framework.text import tr
from .kinds import Definition, advanced, choice, explained, real, text, whole


def lag_parameters() -> Iterator[Definition]:
    labels = [estimator.label for estimator in ESTIMATORS.values()]
    yield choice("ESTIMATOR", tr("Estimator"), labels)
    yield from equal_lag_parameters()
    yield from map(advanced, other_lag_parameters())


def equal_lag_parameters() -> Iterator[Definition]:
    """The parameters of lags that are all as wide."""
    yield explained(
        real("MAX_LAG", tr("Largest lag"), minValue=0),
        tr(
            "In the layer's unit, or metres for longitude and latitude. Empty: half the largest "
            "distance between samples."
        ),
    )
    yield whole("LAGS", tr("Number of lags"), DEFAULT_LAGS, minValue=1, maxValue=MOST_LAGS)


def other_lag_parameters() -> Iterator[Definition]:
    """The parameters of unequal lags, and of lags centred on the multiples of a step."""
    yield text(
        "LAG_EDGES",
        tr("Edges of the lags"),
        tr(
            "For unequal lags: where each ends, such as 50; 100; 200; 400. The first starts at "
            "zero."
        ),
    )
    yield explained(
        real("LAG_STEP", tr("Step of centred lags"), minValue=0),
        tr("Given: lags are centred on its multiples, as in GSLIB. It suits samples on a grid."),
    )
    yield explained(
        real("LAG_TOLERANCE", tr("Tolerance of centred lags"), minValue=0),
        tr("How far a pair may be from a multiple of the step. Empty: half the step."),
    )


def lag_plan_of(job: Job) -> LagPlan:
    """How the lags are to be laid out, before the samples say how far they go."""
    edges = []
    if job.given("LAG_EDGES"):
        edges = parse_list(job.text("LAG_EDGES"), job.label("LAG_EDGES"))
    return lag_plan(job.integer("LAGS"), edges, job.number("LAG_STEP"), job.number("LAG_TOLERANCE"))


def lags_of(job: Job, samples: Samples) -> Lags:
    """The lags that were asked for, for these samples."""
    return Lags.of(samples, job.number("MAX_LAG"), lag_plan_of(job))
