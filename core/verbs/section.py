"""A vertical section through profiles."""

from __future__ import annotations

from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.transect import Transect
from ..kriging.prediction import shortfall_notes
from ..kriging.predictor import Predictor
from ..kriging.problem import checked_covariates
from ..kriging.section import Section, counts_upwards, vertical_section
from ..kriging.solvers.search import Search
from ..messages import warn
from ..model.model import Model
from ..progress import Progress
from ..samples.locations import Locations
from ..samples.samples import Samples


def krige_section(
    samples: Samples,
    model: Model,
    line: ArrayLike,
    *,
    search: Search | None = None,
    covariates: Callable[[np.ndarray], ArrayLike] | None = None,
    elevations: bool | None = None,
    progress: Progress = None,
) -> Section:
    """Kriges the vertical section along a line, as deep as the profiles near it go.

    Parameters
    ----------
    samples : Samples
        With depths, and without times.
    model : Model
        It also gives the trend, the transform and the bounds.
    line : array_like
        Its (m, 2) corners, in the samples' CRS.
    search : Search, optional
        The neighbourhood. By default all samples count, through tiles if they are many.
    covariates : callable, optional
        If the samples have covariates: a function from (m, 2) places in the samples' CRS to a row
        of covariates for each.
    elevations : bool, optional
        Whether the depths count upwards. What lies above the ground is then NaN. By default it is
        judged from where the profiles start.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Section
        Its `prediction` has a row for each of its `depths`, and a column for each of its
        `distances` along the line. Its `profiles` are the samples to draw on it.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import fit_model, krige_section, prepare_samples
    >>> random = np.random.default_rng(0)
    >>> x, y = random.uniform(0, 100, (2, 20)).repeat(3, axis=1)
    >>> top = np.tile([0, 20, 40], 20)
    >>> z = 9 + x / 50 - top / 20 + random.normal(0, 0.1, 60)
    >>> samples = prepare_samples(x, y, z, depths=top, bottoms=top + 20)
    >>> section = krige_section(samples, fit_model(samples), [[0, 50], [100, 50]])
    >>> section.prediction.pred.shape
    (80, 240)
    """
    transect = Transect.through(np.asarray(line, float))
    transect = Transect.through(samples.frame.project(transect.corners))
    predictor = Predictor(samples, model, search)
    xy = transect.xy
    at_steps = None if covariates is None else covariates(samples.frame.restore(xy))
    places = Locations(xy, checked_covariates(predictor.samples, at_steps, len(xy)))
    upwards = counts_upwards(samples) if elevations is None else elevations
    section = vertical_section(predictor, transect, places, upwards, progress=progress)
    prediction = section.prediction
    warn(*predictor.notes, *shortfall_notes(prediction.unreached, prediction.simplified))
    return section
