"""The two public ways to work on a made-up survey: the verbs of Python, and the toolbox.

Each method gives estimates and variances, with a row for each band.
"""

from functools import cached_property

import numpy as np
from osgeo import gdal
from shapely.geometry import LineString, box

from pepita import core
from support.every_algorithm import make_raster
from support.running import column, make_layer, read_band
from support.surveys import (
    ASKED_DAYS,
    ASKED_LAYERS,
    COVARIATE_CELL,
    COVARIATE_NAMES,
    SIDE,
    WALL,
    covariate_cells,
    date_of,
)
from support.twin import BORDERS

# Three columns and two rows, on both sides of the wall.
GRID = core.Grid(400, 600, 100, 100, rows=2, columns=3)
WALL_LINE = LineString([(WALL, -3 * SIDE), (WALL, 4 * SIDE)])
STRATA = [box(west, -SIDE, east, 2 * SIDE) for west, east in zip(BORDERS, BORDERS[1:])]
DEPTHS = "; ".join(f"{top}-{bottom}" for top, bottom in ASKED_LAYERS)
# The surveys' depths have no unit, and a total needs one.
DEPTHS_IN_CM = "; ".join(f"{top}-{bottom} cm" for top, bottom in ASKED_LAYERS)
TIMES = "; ".join(map(date_of, ASKED_DAYS))
REALISATIONS = 500


class Verbs:
    def __init__(self, survey, folder):
        self.survey, self.folder, self.features = survey, folder, survey.features
        self.asked = {"depth": DEPTHS * ("depth" in self.features)}
        self.asked["time"] = TIMES * ("time" in self.features)

    def _levels(self, rows):
        given = {"depths": rows.top, "bottoms": rows.bottom} if "depth" in self.features else {}
        return given | ({"times": list(map(date_of, rows.time))} if "time" in self.features else {})

    @cached_property
    def samples(self):
        rows = self.survey.primary
        return core.prepare_samples(
            rows.x,
            rows.y,
            rows.value,
            covariates=rows.covariates,
            covariate_names=COVARIATE_NAMES[: rows.covariates.shape[1]],
            errors=rows.error,
            barriers=WALL_LINE if self.survey.wall else None,
            strata=STRATA if "strata" in self.features else None,
            **self._levels(rows),
        )

    @cached_property
    def secondary(self):
        if not len(rows := self.survey.secondary):
            return None
        frame = self.samples.frame
        return core.prepare_samples(rows.x, rows.y, rows.value, crs=frame, **self._levels(rows))

    def _options(self, model):
        return {"model": core.read_model(model), "secondary": self.secondary, **self.asked}

    def fit(self, into):
        fit = core.fit_model(self.samples, drift="linear" if self.secondary else "auto")
        if self.secondary:
            fit = core.fit_coregionalisation(self.samples, self.secondary, fit)
        core.write_model(fit, into)

    def resave(self, model, into):
        core.write_model(core.read_model(model), into)

    def map(self, model, **support):
        covariates = self.survey.covariates_at(GRID.centres())
        made = core.krige(
            self.samples, targets=GRID, covariates=covariates, **self._options(model), **support
        )
        return np.reshape([made.pred, made.var], (2, -1, GRID.size))

    def blocks(self, model):
        """With the covariates at their points, which a script gives for the whole cell."""
        at_points = self.survey.covariates_at(GRID.centres()).repeat(4, axis=0)
        return self.map(model, support="block", block_points=2), at_points

    def polygon(self, model, polygon):
        made = core.krige_polygons(
            self.samples,
            polygons=[polygon],
            covariates=self.survey.covariates_at,
            **self._options(model),
        )
        return np.reshape([made.pred, made.var], (2, -1))

    def totals(self, model, polygons):
        """Of all the polygons together: the mean, its variance and the total."""
        options = self._options(model) | {"depth": DEPTHS_IN_CM * ("depth" in self.features)}
        made = core.totals(
            self.samples, polygons=polygons, covariates=self.survey.covariates_at, **options
        )
        rows = [row for row in made.whole if row.depth in ("", *DEPTHS_IN_CM.split("; "))]
        return np.transpose([(row.mean, row.stderr**2, row.total) for row in rows])

    def validate(self, model, scheme):
        """With each sample's row and fold."""
        made = core.validate(
            self.samples, core.read_model(model), scheme=scheme, folds=3, secondary=self.secondary
        )
        return made.samples.ids, made.fold, np.array([made.pred, made.var])

    def simulate(self, model):
        fields = core.simulate(
            self.samples,
            targets=GRID,
            covariates=self.survey.covariates_at(GRID.centres()),
            realisations=REALISATIONS,
            **self._options(model),
        )
        return np.reshape(list(fields), (REALISATIONS, -1))

    def plan(self, model, area):
        plan = core.plan_samples(area, count=6, samples=self.samples, model=core.read_model(model))
        return plan.xy, plan.variance_after


class Toolbox:
    """Its layers have no CRS, so that their coordinates are the survey's own."""

    def __init__(self, survey, folder, run):
        self.survey, self.folder, self.features, self.run = survey, folder, survey.features, run
        self.samples = {"INPUT": self._layer(survey.primary), "FIELD": "z"}
        if "known errors" in self.features:
            self.samples["ERROR_FIELD"] = "error"
        if survey.wall:
            self.samples["BARRIERS"] = make_layer([WALL_LINE.wkt], "", "LineString")
        if "strata" in self.features:
            self.samples["STRATA"] = make_layer([strip.wkt for strip in STRATA], "", "Polygon")
        self.given, self.asked = dict(self.samples), {}
        if "covariates" in self.features:
            cells = np.moveaxis(covariate_cells(), -1, 0)
            self.given["COVARIATES"] = [
                make_raster(folder / f"{name}.tif", values, 0, SIDE, COVARIATE_CELL, "")
                for name, values in zip(COVARIATE_NAMES, cells)
            ]
        if "depth" in self.features:
            self.given |= {"DEPTH_FIELD": "top", "BOTTOM_FIELD": "bottom"}
            self.asked["DEPTHS"] = DEPTHS
        if "time" in self.features:
            self.given["TIME_FIELD"], self.asked["TIMES"] = "day", TIMES
        if len(survey.secondary):
            self.given |= {"SECONDARY": self._layer(survey.secondary), "SECONDARY_FIELD": "z"}
        left, bottom, right, top = GRID.bounds
        self.cells = {"EXTENT": f"{left},{right},{bottom},{top}", "CELL_SIZE": GRID.cell_width}
        self.bands = len(survey.levels(ASKED_LAYERS, ASKED_DAYS))

    @staticmethod
    def _layer(rows):
        numbers = {"z": rows.value, "error": rows.error, "top": rows.top, "bottom": rows.bottom}
        return make_layer(rows.xy, "", **numbers, day=list(map(date_of, rows.time)))

    def _krige(self, **more):
        names = {"several variables": "cokrige", "time": "krigetimes", "depth": "krigedepths"}
        name = next((names[feature] for feature in names if feature in self.features), "krige")
        return self.run(name, **self.given, **self.asked, **self.cells, **more)

    def _bands(self, path, count):
        return np.array([read_band(path, band + 1).ravel() for band in range(count)])

    def fit(self, into):
        self._krige(OUTPUT_MODEL=into, REPORT=self.folder / "report.html")

    def resave(self, model, into):
        self._krige(MODEL=model, OUTPUT_MODEL=into)

    def map(self, model, **support):
        made = self._krige(MODEL=model, **support)
        return np.array(
            [self._bands(made[name], self.bands) for name in ("PREDICTION", "VARIANCE")]
        )

    def blocks(self, model):
        """Each point has the covariates of its own square."""
        return self.map(model, SUPPORT=2, BLOCK_POINTS=2), None

    def polygon(self, model, polygon):
        targets = make_layer([polygon.wkt], "", "Polygon")
        made = self.run("krigefeatures", **self.given, **self.asked, MODEL=model, TARGETS=targets)
        return np.array([column(made["OUTPUT"], name) for name in ("pred", "var")])

    def totals(self, model, polygons):
        areas = make_layer([polygon.wkt for polygon in polygons], "", "Polygon")
        asked = self.asked | ({"DEPTHS": DEPTHS_IN_CM} if "depth" in self.features else {})
        table = self.run(
            "totals", **self.given, **asked, MODEL=model, AREAS=areas, SUMMARY="TEMPORARY_OUTPUT"
        )["SUMMARY"]
        mean, stderr, total = (column(table, name) for name in ("mean", "stderr", "total"))
        found = np.array([mean, stderr**2, total])
        if "depth" in self.features:
            return found[:, np.isin(column(table, "depth"), DEPTHS_IN_CM.split("; "))]
        return found

    def validate(self, model, scheme):
        position = {"loo": 0, "sites": 4, "gaps": 5}[scheme]
        made = self.run("validate", **self.given, MODEL=model, SCHEME=position, FOLDS=3)["OUTPUT"]
        feature, fold, *moments = (column(made, n) for n in ("feature", "fold", "pred", "var"))
        return feature - 1, fold, np.array(moments)

    def simulate(self, model):
        more = {**self.asked, **self.cells, "REALIZATIONS": REALISATIONS}
        made = self.run("simulate", **self.given, **more, MODEL=model)
        return gdal.Open(made["OUTPUT"]).ReadAsArray().reshape(REALISATIONS, -1)

    def plan(self, model, area):
        polygons = make_layer([area.wkt], "", "Polygon")
        made = self.run("plansamples", **self.samples, AREA=polygons, COUNT=6, MODEL=model)
        xy = np.column_stack([column(made["OUTPUT"], name) for name in "xy"])
        return xy, made["VARIANCE_AFTER"]
