"""Chooses the windows of the local variance, by leaving one out. It may choose none.

A window gives each sample's error a scale, in which that sample has no part. Its gain is the fall
in the sum of the z-scores' CRPS. Each axis is tried in turn, and then space, on top of the scales
of the earlier windows.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.layout import SPACE
from ..geometry.sites import STATION
from ..kriging.censoring import with_equivalents
from ..kriging.local_scale import errors_near
from ..kriging.nearby_errors import ErrorsAlongAxis, ErrorsInSpace
from ..kriging.z_scores import NORMAL_MEAN_DEVIATION, ZScores
from ..messages import Detail, Message
from ..model.matching import as_modelled
from ..model.model import Model
from ..model.random_function import RandomFunction
from ..model.variance_window import VarianceWindow
from ..samples.samples import Samples
from ..samples.transformed import anchored
from ..validation.scores import normal_crps

# The windows that are tried in space. Smaller ones would be mostly chance, and larger ones slow.
_NEIGHBOUR_COUNTS = (12, 25, 50, 100, 200)
# The priors that are tried, in samples. Weaker ones would leave next to no variance on flat ground.
_PRIORS = (0.5, 1.0, 2.0, 5.0, 10.0)
# Along an axis, each window is this many times as wide as the one before.
_WIDTH_RATIO = 3
# The best of many windows gains a little by chance, so it must gain this much, which is about 1 in
# log-likelihood. More would leave alone some ground that does vary.
_NEEDED_GAIN = 0.15
# Windows are judged on about so many samples. More would choose more surely, and take longer.
_MOST_JUDGED = 2000


def with_local_variance(model: Model, samples: Samples) -> tuple[Model, list[Message]]:
    """The model with the windows that help on these samples, and a note if there are any."""
    samples = as_modelled(samples, model)
    function = RandomFunction.of(model)
    function = replace(function, transform=anchored(samples, function.transform))
    samples = with_equivalents(samples, function)
    z_scores = ZScores(samples, function)
    rows = _rows_to_judge(z_scores)
    influence = z_scores.influence_of(rows)
    z = z_scores.magnitudes[rows] * NORMAL_MEAN_DEVIATION
    earlier_scales = np.ones(len(rows))

    windows = []
    for of in (*samples.levels.kinds, SPACE):
        errors = errors_near(samples, z_scores, of)
        sizes = _sizes_to_try(errors)
        if not sizes:
            continue
        scales = {
            VarianceWindow(of, size, prior): earlier_scales * sums.scale(prior)
            for size, sums in zip(sizes, errors.around_left_out(rows, influence, sizes))
            for prior in _PRIORS
        }
        best = min(scales, key=lambda window: normal_crps(z, scales[window]).sum())
        gain = (normal_crps(z, earlier_scales) - normal_crps(z, scales[best])).sum()
        if of == SPACE and samples.levels:
            # A station's errors are much the same at all its levels, so it counts once.
            gain *= len(np.unique(samples.labels[STATION][rows])) / len(rows)
        if gain > _NEEDED_GAIN:
            windows.append(best)
            earlier_scales = scales[best]
    model = replace(model, local_variance=tuple(windows))
    if not windows:
        return model, []
    note = Detail(
        "Local variance: the errors are larger in some parts than in others, so the variance "
        "follows those of the samples nearby."
    )
    return model, [note]


def _rows_to_judge(z_scores: ZScores) -> np.ndarray:
    """The rows of some seeded blocks. Whole ones, since each must be solved again."""
    order = np.random.default_rng(0).permutation(len(z_scores.blocks))
    blocks = [z_scores.blocks[number] for number in order]
    count = np.searchsorted(np.cumsum([len(block) for block in blocks]), _MOST_JUDGED) + 1
    return np.concatenate(blocks[:count])


def _sizes_to_try(errors: ErrorsInSpace | ErrorsAlongAxis) -> list[float]:
    """The windows that leave some samples outside. Along an axis, the first holds one level."""
    if isinstance(errors, ErrorsInSpace):
        return [count for count in _NEIGHBOUR_COUNTS if count < len(errors.xy)]
    if len(errors.positions) < 2:
        return []
    # Horizons of unequal depth have their middles close together, but each speaks for its whole
    # thickness. A narrower window would draw stripes in a section.
    sizes = [max(float(np.median(np.diff(errors.positions))), errors.usual_thickness)]
    while _WIDTH_RATIO * sizes[-1] < np.ptp(errors.positions):
        sizes.append(_WIDTH_RATIO * sizes[-1])
    return sizes
