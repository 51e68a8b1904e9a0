"""A made-up survey for any set of features, drawn from a model file that has them all."""

import json
from itertools import product

import numpy as np

from support.twin import Rows, Twin, level_sill, stratum_of

FEATURES = (
    "covariates",
    "passes",
    "barriers",
    "depth",
    "time",
    "several variables",
    "known errors",
    "strata",
)
SIDE, WALL, COVARIATE_CELL = 1000, 500, 50
LAYERS, DAYS = ((0, 20), (20, 50), (50, 90)), (0, 1, 2, 4)
# One layer and one day that were sampled, and one of each that were not.
ASKED_LAYERS, ASKED_DAYS = ((0, 20), (10, 60)), (1, 3)
COVARIATE_NAMES = ("height", "other")
_CELLS = np.random.default_rng(3).normal(size=(SIDE // COVARIATE_CELL,) * 2 + (2,))


def covariate_cells():
    """(rows, columns, covariates), from the north-west."""
    return _CELLS


def date_of(day):
    return f"2024-03-{int(day) + 1:02}"


def _exponential(reach):
    return {"family": "exponential", "range": reach}


class Survey:
    def __init__(self, features, places=None):
        self.features, self._places = features, places
        self.wall = WALL if "barriers" in features else None
        self.file = self._true_model()
        rows = self._rows()
        twin, rng = Twin(self.file, self.wall), np.random.default_rng(1)
        values = np.linalg.cholesky(twin.matrix(rows)) @ rng.standard_normal(len(rows))
        if "covariates" in features:
            values += 1.5 * rows.covariates[:, 0] * (rows.variable == 0)
        if "strata" in features:
            values += np.array([1.5, -1, 1])[stratum_of(rows)] * (1 + rows.variable)
        # Some are negative, so that an automatic model takes neither a floor nor a transform.
        self.rows = rows.with_values(values - values.mean() + rows.variable)
        self.primary, self.secondary = (self.rows[rows.variable == v] for v in (0, 1))
        self.take_level_sills()

    def take_level_sills(self):
        """Kriging takes them from the samples, so the twin's file must have the same."""
        if "strata" in self.features:
            variables = (self.primary, self.secondary)
            self.file["strata"] = [level_sill(rows) for rows in variables if len(rows)]

    def covariates_at(self, xy):
        column, row = (np.c_[xy[:, 0], SIDE - xy[:, 1]] // COVARIATE_CELL).astype(int).T
        return _CELLS[row, column, : 2 * ("covariates" in self.features)]

    def levels(self, layers, days):
        """In the order of the bands."""
        layers = layers if "depth" in self.features else [(0, 0)]
        days = days if "time" in self.features else [0]
        return [{"top": a, "bottom": b, "time": day} for day, (a, b) in product(days, layers)]

    def targets(self, xy, covariates=None):
        """For each band."""
        covariates = self.covariates_at(xy) if covariates is None else covariates
        return [Rows.at(xy, covariates, **at) for at in self.levels(ASKED_LAYERS, ASKED_DAYS)]

    def write_model(self, path):
        path.write_text(json.dumps(self.file), "utf-8")
        return path

    def _rows(self):
        rng, levels = np.random.default_rng(0), self.levels(LAYERS, DAYS)
        line = -1
        if "passes" in self.features:
            line = np.arange(14).repeat(40)
            along = np.tile(np.linspace(300, 700, 40), 14) + rng.uniform(0, 10, 14)[line]
            xy = np.c_[285 + 33 * line, along]
            xy += rng.normal(0, 0.2, xy.shape)
        else:
            count = self._places or {1: 70, 3: 36, 4: 30, 12: 24}[len(levels)]
            xy = rng.uniform(20, SIDE - 20, (count, 2))
        places = [(xy, {"line": line})]
        if "several variables" in self.features:
            # Every other place of the first variable's, and as many more of its own.
            more = rng.uniform(20, SIDE - 20, (len(xy) // 2, 2))
            places.append((np.vstack([xy[::2], more]), {"variable": 1}))
        parts = [
            Rows.at(xy, self.covariates_at(xy), **level, **labels)
            for xy, labels in places
            for level in levels
        ]
        rows = sum(parts[1:], parts[0])
        error = rng.uniform(0, 0.6, len(rows)) * (rows.variable == 0)
        return Rows(**{**vars(rows), "error": error * ("known errors" in self.features)})

    def _true_model(self):
        features = self.features
        file = {"format": "pepita-model", "version": 4, "nugget": 0.1}
        file["structures"] = [{**_exponential(600), "psill": 0.8}]
        if "covariates" in features:
            file["covariates"] = list(COVARIATE_NAMES)
        if "covariates" in features and "several variables" not in features:
            scale = {"values": [-3, 0, 3], "scores": [-2, 0.1, 2.5]}
            file["scales"] = [{**scale, "weight": 0.8}, {**scale, "weight": 0.2}]
            file["effect"] = {"linear": 2, "smooth": 0.2, "range": 3}
        if "passes" in features:
            file["nugget"], file["passes"] = 2, {"share": 0.9, "range": 200, "lasting": 0}
        if "strata" in features:
            file["strata"] = [0, 0]
        sill = np.array(1.0)
        if "several variables" in features:
            file["secondary"] = {"nugget": 0.05, "psills": [1.2]}
            file["cross"] = {"nugget": 0.03, "psills": [0.8]}
            sill = np.array([[1, 0.7], [0.7, 1.1]])
        axes, along = [], []
        if "depth" in features:
            axes.append({"of": "depth", "log_offset": 10, "slope": True, "terms": []})
            along.append({"kind": "along", "axis": "depth", **_exponential(3)})
        if "time" in features:
            axes.append({"of": "time", "unit": "days", "terms": []})
            along.append({"kind": "along", "axis": "time", **_exponential(6)})
        if axes:
            space, site = {"kind": "space", **_exponential(400)}, {"kind": "same_site"}
            terms = (0.3, along[-1:]), (0.5, [space, *along]), (0.2, [site, *along]), (0.1, [site])
            file["along"] = axes
            file["terms"] = [{"psill": (s * sill).tolist(), "factors": f} for s, f in terms]
        return file
