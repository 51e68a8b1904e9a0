"""The search group: which samples predict, on what support, and within what bounds."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.checks import check_bounds
from ...core.geometry.grid import MOST_ALONG_A_SIDE
from ...core.kriging.kriger import SUPPORTS
from ...core.kriging.predictor import Predictor
from ...core.kriging.problem import KnownMean
from ...core.kriging.solvers.search import Search
from ...core.messages import PepitaError
from ...core.model.model import Model
from ...core.parsing.numbers import parse_list
from ...core.progress import Progress
from ...core.samples.other_variables import Secondary
from ...core.samples.samples import Samples
from ..framework.job import Job
from ..framework.text import tr
from .kinds import Definition, advanced, choice, explained, real, text, whole

# More sectors would leave each too few of the neighbours.
_MOST_SECTORS = 16


def neighbours_parameter() -> Definition:
    return explained(
        advanced(whole("NEIGHBOURS", tr("Number of neighbours"), minValue=0)),
        tr(
            "0: all samples at once. Empty: the same for up to 1,000 samples, and otherwise very "
            "nearly the same map, made tile by tile."
        ),
    )


def known_mean_parameter() -> Definition:
    return explained(
        advanced(real("MEAN", tr("Known mean"))),
        tr("Given: simple kriging. With a transform, it is the mean of the transformed values."),
    )


def known_trend_parameter() -> Definition:
    return advanced(
        text(
            "KNOWN_TREND",
            tr("Known trend"),
            tr(
                "Given: simple kriging around it. Its coefficients, in the order that Fit a model "
                "lists them: the constant; x; y; x²; xy; y², as far as the trend goes; then each "
                "covariate."
            ),
        )
    )


def known_mean_of(job: Job) -> KnownMean:
    """The mean or the trend's coefficients for simple kriging, or None if neither is known."""
    if not job.given("KNOWN_TREND"):
        return job.number("MEAN")
    if job.given("MEAN"):
        raise PepitaError("Give a known mean or a known trend, not both.")
    return parse_list(job.text("KNOWN_TREND"), job.label("KNOWN_TREND")) or None


def bound_parameters() -> Iterator[Definition]:
    """The least and the most that the variable can be."""
    yield explained(
        advanced(real("MINIMUM", tr("Minimum"))),
        tr(
            "The least that the variable can be. Empty: the model's own, which for the automatic "
            "model is zero when no sample is negative."
        ),
    )
    yield explained(
        advanced(real("MAXIMUM", tr("Maximum"))),
        tr("The most that the variable can be, such as 100 for a percentage."),
    )


def variable_bounds_of(job: Job) -> tuple[float | None, float | None]:
    """The variable's minimum and maximum, each None if it was not given."""
    minimum = job.number("MINIMUM")
    maximum = job.number("MAXIMUM")
    check_bounds(minimum, maximum)
    return minimum, maximum


def search_parameters(known_trend: bool = False) -> Iterator[Definition]:
    """The neighbourhood, a known mean (or also a `known_trend`), the support and the bounds."""
    yield neighbours_parameter()
    yield explained(
        advanced(real("RADIUS", tr("Search radius"), minValue=0)),
        tr("Along the major axis of the anisotropy ellipse. Empty: no limit."),
    )
    yield explained(
        advanced(whole("MIN_NEIGHBOURS", tr("Fewest neighbours"), default=1, minValue=0)),
        tr("A place with fewer samples in reach gets no prediction."),
    )
    yield explained(
        advanced(
            whole("SECTORS", tr("Search sectors"), default=1, minValue=0, maxValue=_MOST_SECTORS)
        ),
        tr("The neighbours are shared evenly among the sectors: 4 or 8 suit samples along lines."),
    )
    yield known_mean_parameter()
    if known_trend:
        yield known_trend_parameter()
    yield advanced(choice("SUPPORT", tr("Support"), SUPPORTS.values()))
    yield explained(
        advanced(
            whole(
                "BLOCK_POINTS",
                tr("Points along a block's side"),
                minValue=1,
                maxValue=MOST_ALONG_A_SIDE,
            )
        ),
        tr("For raster cells with block support. Empty: as many as the variance needs, 4 to 24."),
    )
    yield from bound_parameters()


def predictor_of(
    job: Job,
    samples: Samples,
    model: Model,
    secondary: Secondary = None,
    progress: Progress = None,
) -> Predictor:
    """The predictor with the run's search and any known mean. Its notes go to the log."""
    predictor = Predictor(
        samples,
        model,
        search_of(job, samples),
        mean=known_mean_of(job),
        secondary=secondary,
        progress=progress,
    )
    job.tell(*predictor.notes, predictor.describe_search())
    return predictor


def search_of(job: Job, samples: Samples) -> Search:
    """The neighbourhood that was asked for.

    Call it before fitting, too: it refuses at once what cannot fit in memory.
    """
    search = Search(
        job.integer("NEIGHBOURS"),
        job.number("RADIUS"),
        job.integer("MIN_NEIGHBOURS") or 1,
        job.integer("SECTORS") or 1,
    )
    search.resolved(len(samples))
    return search
