"""The fewest new samples that bring the kriging error down to a target.

The error of a plan is the root of its mean kriging variance over the area.
"""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from ..aliases import Geometry
from ..geometry.frame import Frame
from ..geometry.polygons import moved
from ..messages import PepitaError
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, stage, step
from .coverage import lattice
from .design import kriging_variances, main_member, samples_at

# The largest plan. The time to cover an area, and to order the walk, goes with its square.
MOST_POINTS = 5000
# Beyond this, even coverage is used as it is: a search gains next to nothing, and takes long.
MOST_OPTIMISED = 150
# A target under this share of the densest regular grid's error is refused without a search. Nearer
# to 1, it would refuse targets that some plan reaches.
_HOPELESS_SHARE = 0.8
# That grid's error is kriged from this many nodes, at this many places. More would take longer,
# and the share above leaves room for a rough figure.
_GRID_NEIGHBOURS = 400
_GRID_TARGETS = 200
# An optimised plan is taken to need at least this share of the samples that even coverage needs.
# A lower one would cost more plans.
_OPTIMISED_SHARE = 0.6
# Among many samples, the count is found to this share. Each halving of it costs another plan.
_COUNT_TOLERANCE = 0.02
# The bisections that the progress bar has room for.
_EXPECTED_BISECTIONS = 6


class PlansByCount(Protocol):
    """Plans for any count: by even coverage alone, or then optimised under the model."""

    def variance(self, count: int, optimised: bool, progress: Progress = None) -> float:
        """The mean kriging variance that the plan leaves."""

    def settle_for_coverage(self, count: int) -> None:
        """Makes even coverage stand for the optimised plan of this count."""


def fewest_for_trend(model: Model) -> int:
    """The fewest samples for kriging with the model's trend: one more than its coefficients."""
    return {"constant": 2, "linear": 4, "quadratic": 7}[model.trend]


def count_for_error(
    target: float,
    plans: PlansByCount,
    model: Model,
    area: Geometry,
    existing_count: int,
    progress: Progress,
) -> int:
    """The fewest new samples whose plan reaches the target error.

    Doubling finds a count that is enough with even coverage, and bisection the least. Optimised
    plans take longer, so only the counts just under that are tried with them.
    """
    nugget_error = math.sqrt(sum(weight * member.nugget for weight, member in model.averaged()))
    if target <= nugget_error:
        raise PepitaError(
            "No number of samples can reach an error of {error}: the nugget alone gives "
            "{floor}. Choose a larger target, or lower the nugget with composite samples or "
            "more precise measurements.",
            error=target,
            floor=nugget_error,
        )

    def is_enough(count: int, optimised: bool, progress: Progress = None) -> bool:
        return math.sqrt(plans.variance(count, optimised, progress)) <= target

    def bisect(too_few: int, enough: int, optimised: bool, progress: Progress) -> int:
        bisections = 0
        while enough - too_few > max(1, _COUNT_TOLERANCE * enough):
            middle = (too_few + enough) // 2
            index = min(bisections, _EXPECTED_BISECTIONS - 1)
            if is_enough(middle, optimised, step(progress, index, _EXPECTED_BISECTIONS)):
                enough = middle
            else:
                too_few = middle
            bisections += 1
        return enough

    if existing_count and is_enough(0, optimised=True):
        return 0
    least_error = _error_of_densest_grid(model, area, existing_count)
    if target < _HOPELESS_SHARE * least_error:
        raise _out_of_reach(least_error, nugget_error)

    fewest = max(fewest_for_trend(main_member(model)) - existing_count, 1)
    too_few = fewest - 1
    count = fewest
    while True:
        fraction = 0.4 * math.log2(count) / math.log2(MOST_POINTS)
        if is_enough(count, optimised=False, progress=stage(progress, fraction, fraction)):
            break
        if count == MOST_POINTS:
            raise _out_of_reach(math.sqrt(plans.variance(count, optimised=False)), nugget_error)
        too_few = count
        count = min(2 * count, MOST_POINTS)
    count = bisect(too_few, count, optimised=False, progress=stage(progress, 0.4, 0.6))

    if count <= MOST_OPTIMISED and is_enough(
        count, optimised=True, progress=stage(progress, 0.6, 0.6)
    ):
        too_few = max(int(_OPTIMISED_SHARE * count), fewest) - 1
        return bisect(too_few, count, optimised=True, progress=stage(progress, 0.6, 1))
    plans.settle_for_coverage(count)
    return count


def _error_of_densest_grid(model: Model, area: Geometry, existing_count: int) -> float:
    """The error in the middle of a regular grid of the most samples allowed, with no barrier."""
    # A grid is the worst of plans for a zonal model, so there it bounds nothing.
    if any(not structure.ratio for structure in model.structures):
        return 0.0
    # The grid is square in the plane where the model is the same in all directions.
    metric = covariance_of(main_member(model)).metric()
    to_isotropic = np.eye(2) if metric is None else metric
    isotropic_area = moved(area, lambda xy: xy @ to_isotropic.T)
    rng = np.random.default_rng(0)
    nodes = lattice(isotropic_area, MOST_POINTS + existing_count, rng)
    middle = isotropic_area.representative_point().coords[0]
    nearest_nodes = nodes[np.argsort(np.hypot(*(nodes - middle).T))[:_GRID_NEIGHBOURS]]

    # Random places in triangles of the nine innermost nodes.
    corner_weights = rng.dirichlet(np.ones(3), _GRID_TARGETS)
    corners = rng.choice(nearest_nodes[:9], (_GRID_TARGETS, 3))
    targets = (corner_weights[:, :, None] * corners).sum(axis=1)

    from_isotropic = np.linalg.inv(to_isotropic).T
    samples = samples_at(nearest_nodes @ from_isotropic, Frame())
    return math.sqrt(kriging_variances(model, samples, targets @ from_isotropic).mean())


def _out_of_reach(least_error: float, nugget_error: float) -> PepitaError:
    return PepitaError(
        "Even {count} new samples leave an error of {reached}. The nugget alone gives {floor}, so "
        "choose a larger target.",
        count=MOST_POINTS,
        reached=least_error,
        floor=nugget_error,
    )
