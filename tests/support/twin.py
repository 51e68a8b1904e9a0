"""A plain twin of kriging with any model file, from the formulas in docs/.

It reads the file's JSON and solves the textbook's bordered system, and uses none of Pepita's code.
Its one barrier is a wall that cuts the ground in two: paths are then straight, or there are none.
Its strata are three strips.
"""

from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np

# The strips' borders, from west to east. A cell, the polygon and the plan lie across the third.
BORDERS = (-1000, 200, 540, 2000)


@dataclass(frozen=True)
class Rows:
    """Samples or targets. What a survey lacks is zero."""

    x: np.ndarray
    y: np.ndarray
    top: np.ndarray
    bottom: np.ndarray
    time: np.ndarray
    covariates: np.ndarray
    variable: np.ndarray
    line: np.ndarray
    """-1 off any pass."""
    error: np.ndarray
    value: np.ndarray

    @classmethod
    def at(cls, xy, covariates, **given):
        usual = {field.name: 0 for field in fields(cls)[2:]} | {"line": -1} | given
        columns = {name: np.broadcast_to(value, len(xy)) for name, value in usual.items()}
        return cls(*np.transpose(xy), **{**columns, "covariates": covariates})

    def __len__(self):
        return len(self.x)

    def __getitem__(self, index):
        return Rows(*(column[index] for column in vars(self).values()))

    def __add__(self, other):
        return Rows(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    @property
    def xy(self):
        return np.column_stack([self.x, self.y])

    def with_values(self, value):
        return replace(self, value=value)


def equal(a, b, *names):
    return np.all([getattr(a, name)[:, None] == getattr(b, name) for name in names], axis=0)


def stratum_of(rows):
    return np.searchsorted(BORDERS, rows.x) - 1


def level_sill(rows):
    groups = [rows.value[stratum_of(rows) == number] for number in np.unique(stratum_of(rows))]
    means = np.array([group.mean() for group in groups])
    within = sum(group.var() * len(group) for group in groups) / len(rows)
    return ((means - means.mean()) ** 2).max() + within


def correlation(family, t):
    """Of t ranges."""
    if family == "matern":
        # With a kappa of 1.5, this u leaves exp(-3) at the range.
        u = 4.749031386012702 * t
        return (1 + u) * np.exp(-u)
    spherical = np.where(t < 1, 1 - 1.5 * t + 0.5 * t**3, 0)
    return {"exponential": np.exp(-3 * t), "gaussian": np.exp(-3 * t**2), "spherical": spherical}[
        family
    ]


@cache
def _through(top, bottom, offset, count):
    points = top + (bottom - top) * (np.arange(count) + 0.5) / count
    return points if offset is None else np.log(points + offset)


def _limit(mean_with):
    """The error of so many points in a layer falls as their square, so two counts give it away."""
    coarse, fine = mean_with(150), mean_with(300)
    return fine + (fine - coarse) / 3


@cache
def _between_layers(one, other, offset, family, reach):
    def mean_with(count):
        gaps = _through(*one, offset, count)[:, None] - _through(*other, offset, count)
        return correlation(family, np.abs(gaps) / reach).mean()

    return _limit(mean_with)


class Twin:
    """Of one model of the file: its top level, or one of its `members`."""

    def __init__(self, file, wall=None, member=None):
        self.file, self.wall = {**file, **({"effect": None, **member} if member else {})}, wall
        along = file.get("along", [])
        self.axes = {axis["of"]: axis for axis in ([along] if isinstance(along, dict) else along)}

    def _sills(self, first, position):
        """The matrix of the nugget, at position None, or of a structure."""
        if "secondary" not in self.file:
            return np.array([[first]])
        second, cross = (
            self.file[key]["nugget"] if position is None else self.file[key]["psills"][position]
            for key in ("secondary", "cross")
        )
        return np.array([[first, cross], [cross, second]])

    def _terms(self):
        """Each one's sill matrix and factors, in the form of version 4."""
        for position, structure in enumerate(self.file["structures"]):
            yield self._sills(structure["psill"], position), [{"kind": "space", **structure}]
        for name, axis in self.axes.items():
            for term in axis["terms"]:
                factors = [{"kind": "same_site"}] if term.get("same_site") else []
                factors += [{"kind": "space", **term["space"]}] if "space" in term else []
                if "along" in term:
                    factors.append({"kind": "along", "axis": name, **term["along"]})
                yield np.array([[term["psill"]]]), factors
        for term in self.file.get("terms", []):
            yield np.array(term["psill"], ndmin=2), term["factors"]

    def _in_space(self, structure, a, b):
        dx, dy = a.x[:, None] - b.x, a.y[:, None] - b.y
        angle = np.radians(structure.get("azimuth", 0))
        along = dx * np.sin(angle) + dy * np.cos(angle)
        across = (dx * np.cos(angle) - dy * np.sin(angle)) / structure.get("ratio", 1)
        t = np.hypot(along, across) / structure["range"]
        joined = self._same_stratum(a, b) if "strata" in self.file else True
        if self.wall is not None:
            joined = joined & ((a.x[:, None] < self.wall) == (b.x < self.wall))
        return correlation(structure["family"], t) * joined

    @staticmethod
    def _same_stratum(a, b):
        return stratum_of(a)[:, None] == stratum_of(b)

    def _along(self, factor, a, b):
        if factor["axis"] == "time":
            return correlation(factor["family"], np.abs(a.time[:, None] - b.time) / factor["range"])
        shape = self.axes["depth"].get("log_offset"), factor["family"], factor["range"]
        (ones, rows), (others, columns) = (
            np.unique(np.c_[side.top, side.bottom], axis=0, return_inverse=True) for side in (a, b)
        )
        table = [[_between_layers((*p,), (*q,), *shape) for q in others] for p in ones]
        return np.array(table)[np.ix_(rows.ravel(), columns.ravel())]

    def _scores(self, rows):
        scores, squared_doubt = [], np.zeros(len(rows.covariates))
        for scale, column in zip(self.file["scales"], rows.covariates.T):
            score = np.interp(column, scale["values"], scale["scores"])
            scores.append(score * scale["weight"] ** 0.5)
            if "doubt" in scale:
                past = score - np.clip(score, scale["scores"][1], scale["scores"][-2])
                squared_doubt += scale["weight"] * (scale["doubt"] * past) ** 2
        return np.array([*scores, squared_doubt**0.5]).T

    def covariances(self, a, b, site=True, passes=True):
        """Less the nugget. A block has no `site` terms, and only measurements have `passes`."""
        pairs = np.ix_(a.variable, b.variable)
        total = np.zeros((len(a), len(b)))
        for sills, factors in self._terms():
            part = sills[pairs]
            for factor in factors:
                if factor["kind"] == "same_site":
                    part = part * equal(a, b, "x", "y") * site
                else:
                    of_kind = self._in_space if factor["kind"] == "space" else self._along
                    part = part * of_kind(factor, a, b)
            total += part
        if levels := self.file.get("strata"):
            total += np.diag(levels)[pairs] * self._same_stratum(a, b)
        if effect := self.file.get("effect"):
            one, other = self._scores(a), self._scores(b)
            apart = np.linalg.norm(one[:, None] - other, axis=2) / effect["range"]
            total += effect["linear"] * one @ other.T + effect["smooth"] * correlation(
                "matern", apart
            )
        if passes and (errors := self.file.get("passes")):
            fading, lasting = (
                self._in_space({"family": "exponential", "range": reach}, a, b)
                for reach in (errors["range"], np.inf)
            )
            shared = (1 - errors["lasting"]) * fading + errors["lasting"] * lasting
            on_one = equal(a, b, "line") & (a.line >= 0)[:, None]
            total += self.pass_variance * shared * on_one
        return total

    @property
    def pass_variance(self):
        return self.file["nugget"] * self.file.get("passes", {"share": 0})["share"]

    def _nuggets(self, a, b):
        """Shared by whatever is measured at one place and level."""
        sills = self._sills(self.file["nugget"] - self.pass_variance, None)
        return sills[np.ix_(a.variable, b.variable)] * equal(
            a, b, "x", "y", "top", "bottom", "time"
        )

    def matrix(self, rows):
        return self.covariances(rows, rows) + self._nuggets(rows, rows) + np.diag(rows.error)

    def columns(self, rows):
        shared = [np.ones(len(rows))]
        if self.axes.get("depth", {}).get("slope"):
            offset = self.axes["depth"].get("log_offset")
            layers = zip(rows.top.tolist(), rows.bottom.tolist())
            shared.append([_limit(lambda n, p=p: _through(*p, offset, n).mean()) for p in layers])
        drift = rows.covariates[:, len(self.file.get("scales", [])) :]
        first = np.column_stack([*shared, drift]) * (rows.variable == 0)[:, None]
        if "secondary" not in self.file:
            return first
        return np.hstack([first, np.column_stack(shared) * (rows.variable == 1)[:, None]])

    def krige(self, known, targets, support):
        """The estimates, and the covariances of their errors.

        The support is "block" for a block's points, "field" for the true values that a simulation
        draws, or "point" for measurements.
        """
        site, passes = support != "block", support == "point"
        right = self.covariances(known, targets, site, passes)
        own = self.covariances(targets, targets, site, passes)
        if site:
            right += self._nuggets(known, targets)
            own += self._nuggets(targets, targets) + np.diag(targets.error)
        if passes:
            own += np.diag(self.pass_variance * (targets.line < 0))
        trend = self.columns(known)
        system = np.block([[self.matrix(known), trend], [trend.T, np.zeros((len(trend.T),) * 2)]])
        right = np.vstack([right, self.columns(targets).T])
        weights = np.linalg.solve(system, right)
        return known.value @ weights[: len(known)], own - right.T @ weights


def kriged(file, wall, known, targets, support="point"):
    """As `Twin.krige`, for the file's model, or for the average of its members."""
    members = file.get("members") or [None]
    weights = [member["weight"] if member else 1 for member in members]
    results = [Twin(file, wall, member).krige(known, targets, support) for member in members]
    estimate = np.average([each for each, _ in results], 0, weights)
    errors = [own + np.outer(each - estimate, each - estimate) for each, own in results]
    return estimate, np.average(errors, 0, weights)
