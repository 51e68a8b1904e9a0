"""Covariances beyond the plane, each written twice: as terms, and as a plain formula.

A place is a row of x, y, time, farm, pass and variable. Nothing here kriges with Pepita's code.
"""

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy.linalg import block_diag

from pepita.core import Structure, prepare_samples
from pepita.core.kriging.predictor import Predictor
from pepita.core.model.covariance import Covariance
from pepita.core.model.layers import OverLayers
from pepita.core.model.random_function import RandomFunction
from pepita.core.model.terms import Same, Stationary, Term
from pepita.core.samples.intervals import Intervals
from pepita.core.samples.levels import Levels
from pepita.core.samples.locations import Locations

X, Y, TIME, FARM, PASS, VARIABLE = range(6)
SIDE, DAYS = 1000, 10


@dataclass
class Case:
    terms: list
    signal: Callable
    """Of two arrays of places that broadcast together."""
    nugget: np.ndarray
    noise: Callable = lambda a, b: 0.0
    timed: bool = False

    def __post_init__(self):
        self.nugget = np.atleast_2d(self.nugget)
        self.covariance = Covariance([Term(None, self.nugget), *self.terms], SIDE)

    def places(self, count, seed, variable=0):
        rng = np.random.default_rng(seed)
        x, y = rng.uniform(0, SIDE, (2, count))
        time = rng.uniform(0, DAYS, count) * self.timed
        return np.column_stack([x, y, time, x // 400, y // 50, np.full(count, variable)])

    def survey(self, count, seed=1):
        """Places and values. Other variables have half of their samples at the first's places."""
        groups = [self.places(count, seed + v, v) for v in range(len(self.nugget))]
        for own in groups[1:]:
            own[::2, :VARIABLE] = groups[0][::2, :VARIABLE]
        places = np.vstack(groups)
        white = np.random.default_rng(seed).standard_normal(len(places))
        return places, np.linalg.cholesky(self.matrix(places)) @ white + 10 + places[:, VARIABLE]

    def table(self, a, b, measured=False):
        a, b = a[:, None], b[None]
        if not measured:
            return self.signal(a, b)
        one_place = (a[..., :FARM] == b[..., :FARM]).all(axis=-1)
        return self.signal(a, b) + self.noise(a, b) + one_place * of_variables(self.nugget, a, b)

    def matrix(self, places):
        return self.table(places, places, measured=True)

    def columns(self, places, trend):
        own = np.column_stack([np.ones(len(places)), places[:, :2] / SIDE])
        own = own[:, : 3 if trend == "linear" else 1]
        return np.hstack([own * (places[:, [VARIABLE]] == v) for v in range(len(self.nugget))])

    def krige(self, places, values, targets, trend="constant", measured=False):
        """The estimates, and the covariances of their errors."""
        columns = self.columns(places, trend)
        system = block_diag(self.matrix(places), np.zeros((columns.shape[1],) * 2))
        system[: len(places), len(places) :] = columns
        system[len(places) :, : len(places)] = columns.T
        right = np.vstack([self.table(places, targets, measured), self.columns(targets, trend).T])
        weights = np.linalg.solve(system, right)
        errors = self.table(targets, targets, measured) - right.T @ weights
        return weights[: len(places)].T @ values, errors

    def reml(self, places, values):
        matrix, columns = self.matrix(places), self.columns(places, "constant")
        weighed = np.linalg.solve(matrix, columns)
        left = values - columns @ np.linalg.solve(columns.T @ weighed, weighed.T @ values)
        logs = [np.linalg.slogdet(m)[1] for m in (matrix, columns.T @ weighed, columns.T @ columns)]
        constant = (len(values) - columns.shape[1]) * np.log(2 * np.pi)
        return -(constant + logs[0] + logs[1] - logs[2] + left @ np.linalg.solve(matrix, left)) / 2

    def locations(self, places):
        labels = {"farm": places[:, FARM].astype(int), "pass": places[:, PASS].astype(int)}
        times = Intervals("time", places[:, TIME], places[:, TIME])
        return Locations(places[:, :2], places[:, :0], Levels((times,) * self.timed), labels=labels)

    def samples(self, places, values):
        """Of each variable. Their ids are rows of `places`."""
        for variable in range(len(self.nugget)):
            rows = np.flatnonzero(places[:, VARIABLE] == variable)
            made = prepare_samples(*places[rows, :2].T, values[rows], ids=rows)
            there = self.locations(places[made.ids])
            labels = {**there.labels, **({"station": np.arange(len(made))} if self.timed else {})}
            yield replace(made, levels=there.levels, labels=labels)

    def kriging(self, places, values, search=None, trend="constant", covariance=None):
        first, *others = self.samples(places, values)
        function = RandomFunction(((1.0, covariance or self.covariance),), trend)
        return Predictor(first, function, search, secondary=others)


def of_variables(sills, a, b):
    return sills[a[..., VARIABLE].astype(int), b[..., VARIABLE].astype(int)]


def apart(a, b, *axes):
    return np.sqrt(sum((a[..., axis] - b[..., axis]) ** 2 for axis in axes))


def decay(distance, reach):
    return np.exp(-3 * distance / reach)


def exponential(reach, time_range=None, **more):
    return Stationary(Structure("exponential", 1, reach, **more), time_range=time_range)


def in_time(reach):
    return OverLayers(Structure("exponential", 1, reach), "time")


def in_ranges(a, b):
    """An ellipsoid: 500 towards the east, 250 towards the north, and 8 days."""
    return np.linalg.norm((a - b)[..., :FARM] / [500, 250, 8], axis=-1)


def same(a, b, label):
    return a[..., label] == b[..., label]


LONG = np.array([[2.0, 1.2, -0.8], [1.2, 1.5, -0.3], [-0.8, -0.3, 1.0]])
SHORT = np.array([[0.5, 0.1, 0.2], [0.1, 0.4, 0.0], [0.2, 0.0, 0.6]])
CASES = {
    "three coordinates": Case(
        [Term(exponential(500, 8, azimuth=90, ratio=0.5), 2)],
        lambda a, b: 2 * decay(in_ranges(a, b), 1),
        0.2,
        timed=True,
    ),
    "a product": Case(
        [Term(exponential(500) * in_time(12), 2), Term(in_time(4), 0.3)],
        lambda a, b: (
            2 * decay(apart(a, b, X, Y), 500) * decay(apart(a, b, TIME), 12)
            + 0.3 * decay(apart(a, b, TIME), 4)
        ),
        0.2,
        timed=True,
    ),
    "labels": Case(
        [
            Term(exponential(400), 2),
            Term(Same("farm"), 0.5),
            Term(Same("pass") * exponential(900), 0.3, noise=True),
        ],
        lambda a, b: 2 * decay(apart(a, b, X, Y), 400) + 0.5 * same(a, b, FARM),
        0.2,
        lambda a, b: 0.3 * same(a, b, PASS) * decay(apart(a, b, X, Y), 900),
    ),
    "three variables": Case(
        [Term(exponential(600), LONG), Term(exponential(150), SHORT)],
        lambda a, b: (
            of_variables(LONG, a, b) * decay(apart(a, b, X, Y), 600)
            + of_variables(SHORT, a, b) * decay(apart(a, b, X, Y), 150)
        ),
        np.array([[0.2, 0.05, -0.04], [0.05, 0.3, 0.06], [-0.04, 0.06, 0.25]]),
    ),
    "three variables in time": Case(
        [Term(exponential(600) * in_time(15), LONG)],
        lambda a, b: (
            of_variables(LONG, a, b) * decay(apart(a, b, X, Y), 600) * decay(apart(a, b, TIME), 15)
        ),
        SHORT,
        timed=True,
    ),
}
