"""Profiles and series from a known model, and a plain twin of kriging them."""

import numpy as np
from scipy.spatial.distance import cdist

from pepita.core import Along, AlongTerm, Model, Structure


def exponential(reach, psill=1.0):
    return Structure("exponential", psill, reach)


def five_terms(of, reach, **axis):
    """`reach` is along the axis."""
    terms = [
        AlongTerm(0.3, along=exponential(2 * reach)),
        AlongTerm(0.5, exponential(500), exponential(reach)),
        AlongTerm(0.3, along=exponential(3 * reach), same_site=True),
        AlongTerm(0.2, same_site=True),
    ]
    return Model(0.05, [exponential(700, 0.4)], along=Along(of, terms, **axis))


IN_DEPTH = five_terms("depth", 2, log_offset=10, slope=True)
IN_TIME = five_terms("time", 6)


def through(along, top, bottom, count):
    """Evenly spaced points in each layer, on the model's axis."""
    points = top[:, None] + (bottom - top)[:, None] * (np.arange(count) + 0.5) / count
    return points if along.log_offset is None else np.log(points + along.log_offset)


def covariances(model, one, other, count=1):
    """Between rows of x, y, top and bottom, less the nugget. Layers are `count` points."""
    h, along = cdist(one[:, :2], other[:, :2]), model.along
    (first, rows), (second, columns) = (
        np.unique(own[:, 2:], axis=0, return_inverse=True) for own in (one, other)
    )
    t, s = (through(along, *own.T, count) for own in (first, second))
    total = sum(own.psill * np.exp(-3 * h / own.range) for own in model.structures)
    for term in along.terms:
        part = term.psill * (h == 0 if term.same_site else np.ones(h.shape))
        if term.space:
            part = part * np.exp(-3 * h / term.space.range)
        if term.along:
            gaps = (np.abs(own[:, None, None] - s) for own in t)
            means = np.array([np.exp(-3 * own / term.along.range).mean((0, 2)) for own in gaps])
            part = part * means[np.ix_(rows.ravel(), columns.ravel())]
        total = total + part
    return total


def twin(model, rows, values, targets, count=1, drift=None):
    """Estimates and variances, from the textbook's bordered system."""

    def columns(own):
        slope = [through(model.along, *own[:, 2:].T, count).mean(axis=1)] * model.along.slope
        return np.column_stack([np.ones(len(own)), *slope, *([drift(own)] if drift else [])])

    trend = columns(rows)
    matrix = covariances(model, rows, rows, count) + model.nugget * np.eye(len(rows))
    system = np.block([[matrix, trend], [trend.T, np.zeros((trend.shape[1],) * 2)]])
    sides = np.vstack([covariances(model, rows, targets, count), columns(targets).T])
    weights = np.linalg.solve(system, sides)
    own = covariances(model, targets, targets, count).diagonal() + model.nugget
    return np.array([values @ weights[: len(rows)], own - (weights * sides).sum(axis=0)])


def series(stations, steps, seed=0):
    """Rows and values of `IN_TIME`, drawn term by term."""
    rng, model = np.random.default_rng(seed), IN_TIME
    xy, t = rng.uniform(0, 1000, (stations, 2)).round(1), np.arange(steps, dtype=float)

    def root(places, structure):
        if structure is None:
            return np.ones((len(places), 1))
        return np.linalg.cholesky(np.exp(-3 * cdist(places, places) / structure.range))

    values = rng.normal(20, model.nugget**0.5, (stations, steps))
    [unchanging] = model.structures
    for term in (AlongTerm(unchanging.psill, unchanging), *model.along.terms):
        across = np.eye(stations) if term.same_site else root(xy, term.space)
        along = root(t[:, None], term.along)
        values += (
            term.psill**0.5 * across @ rng.normal(size=(len(across.T), len(along.T))) @ along.T
        )
    times = np.tile(t, stations)
    return np.column_stack([xy.repeat(steps, axis=0), times, times]), values.ravel()


def profiles(count, seed=0, equal=False):
    """Rows and values of `IN_DEPTH`, in four horizons that differ between the profiles."""
    rng = np.random.default_rng(seed)
    edges = np.array([0, 20, 40, 70, 100.0]) + 5 * rng.integers(-1, 2, (count, 5)) * (not equal)
    edges[:, 0] = 0
    xy = rng.uniform(0, 1000, (count, 2)).round(1).repeat(4, axis=0)
    rows = np.column_stack([xy, edges[:, :-1].ravel(), edges[:, 1:].ravel()])
    matrix = covariances(IN_DEPTH, rows, rows, 10) + IN_DEPTH.nugget * np.eye(len(rows))
    trend = 30 - 3 * through(IN_DEPTH.along, *rows[:, 2:].T, 10).mean(axis=1)
    return rows, trend + np.linalg.cholesky(matrix) @ rng.normal(size=len(rows))


def blanked(values, share=0.15, seed=1):
    gaps = np.random.default_rng(seed).random(len(values)) < share
    return np.where(gaps, np.nan, values), gaps
