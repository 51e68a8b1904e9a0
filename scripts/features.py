"""A made-up survey for each feature of the core, and the numbers that a saved model gives on it.

It may use only what is public, because it also runs on the code of past releases.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from shapely.geometry import LineString

SIDE = 1000
WALL = LineString([(500, -100), (500, 700)])


def ground(x, y, phase=0.0):
    """A smooth surface of about unit variance."""
    return np.sin(x / 130 + phase) + np.cos(y / 170 - phase) + np.sin((x + y) / 60) / 2


def heights(xy):
    """Two covariates. The values depend on the first."""
    x, y = np.moveaxis(xy, -1, 0)
    return np.stack([np.sin(x / 23) * np.cos(y / 31), np.cos(x / 17 + y / 41)], axis=-1)


def scattered(count, seed=0):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, SIDE, (2, count))
    return x, y, 10 + ground(x, y) + rng.normal(0, 0.3, count)


def _grid(core):
    return core.Grid.covering((0, 0, SIDE, SIDE), 250)


@dataclass
class InThePlane:
    samples: object
    options: dict = field(default_factory=dict)
    """Of `fit_model`."""
    others: list = field(default_factory=list)

    def fit(self, core):
        model = core.fit_model(self.samples, **self.options).model
        if self.others:
            return core.fit_coregionalisation(self.samples, self.others, model)
        return model

    def results(self, core, model):
        grid = _grid(core)
        given = {}
        if self.samples.covariate_names:
            given["covariates"] = heights(grid.centres())
        krige = partial(core.krige, self.samples, model, grid, secondary=self.others, **given)
        validate = partial(core.validate, self.samples, model, secondary=self.others)
        found = {
            "map": _moments(krige()),
            "signal": _moments(krige(support="signal")),
            "blocks": _moments(krige(support="block", block_points=3)),
            "nearest": _moments(krige(search=core.Search(20))),
            "left out": _moments(validate(), 12),
            "folds": _moments(validate(scheme="kfold", folds=3), 12),
        }
        predictor = core.Predictor(self.samples, model, secondary=self.others)
        area = core.Grid.covering((100, 100, 400, 300), 50).centres()
        covariates = heights(area) if given else None
        shares = np.full(len(area), 1 / len(area))
        found["area"] = _moments(predictor.predict_mean(area, shares, covariates))
        fields = predictor.simulate(grid.centres(), given.get("covariates"), 2, 7)
        found["realisations"] = np.ravel(list(fields)).tolist()
        return found


@dataclass
class AlongAnAxis:
    verb: str
    columns: tuple
    levels: str
    options: dict = field(default_factory=dict)

    def fit(self, core):
        return getattr(core, self.verb)(*self.columns, **self.options).model

    def results(self, core, model):
        kriged = getattr(core, self.verb)(*self.columns, model=model, **self.options)
        grid = _grid(core)
        covariates = heights(grid.centres()) if "covariates" in self.options else None
        gaps = np.isfinite(kriged.pred)
        validation = kriged.validate()
        return {
            "map": _moments(kriged.map(grid, self.levels, covariates)),
            "filled": [*kriged.pred[gaps][:12].tolist(), *kriged.var[gaps][:12].tolist()],
            "sites": _moments(validation.sites, 12),
            "gaps": _moments(validation.gaps, 12),
        }


def _moments(result, most=None):
    return [*result.pred.ravel()[:most].tolist(), *result.var.ravel()[:most].tolist()]


def _plain(core, count=120, **options):
    return InThePlane(core.prepare_samples(*scattered(count)), options)


def _skewed(core, boxcox):
    x, y, z = scattered(120)
    return InThePlane(core.prepare_samples(x, y, np.exp(z - 10)), {"boxcox": boxcox})


def _covariates(core, count=120, **options):
    x, y, z = scattered(count)
    table = heights(np.column_stack([x, y]))
    samples = core.prepare_samples(x, y, z + 2 * table[:, 0], covariates=table)
    return InThePlane(samples, options)


def _passes(core):
    rng = np.random.default_rng(0)
    x = np.repeat(np.linspace(20, 980, 12), 80) + rng.normal(0, 0.3, 960)
    y = np.tile(np.linspace(5, 995, 80), 12) + rng.normal(0, 1, 960)
    stripes = np.repeat(rng.normal(0, 0.8, 12), 80)
    values = 10 + ground(x / 2, y / 2) + stripes + rng.normal(0, 0.2, 960)
    return InThePlane(core.prepare_samples(x, y, values))


def _barriers(core, count=120):
    x, y, z = scattered(count)
    values = z + (x > 500) * np.clip(700 - y, 0, None) / 300
    return InThePlane(core.prepare_samples(x, y, values, barriers=WALL))


def _errors(core):
    x, y, z = scattered(120)
    return InThePlane(core.prepare_samples(x, y, z, errors=x / 5000))


def _rates(core):
    x, y, z = scattered(120)
    people = np.round(500 + 20 * y)
    return InThePlane(core.prepare_rates(x, y, np.round(people * z / 5000), people))


def _variables(core, count):
    samples = core.prepare_samples(*scattered(50), name="a")
    others = []
    for seed, name in enumerate("bc"[: count - 1], 1):
        x, y, z = scattered(120, seed)
        others.append(core.prepare_samples(x, y, seed * z, name=name))
    return InThePlane(samples, {"family": "exponential"}, others)


def _stations(count, steps):
    """x, y and the step of each row, with values of which a tenth are gaps."""
    rng = np.random.default_rng(1)
    x, y = rng.uniform(0, SIDE, (2, count)).repeat(steps, axis=1)
    step = np.tile(np.arange(steps), count)
    offsets = rng.normal(0, 0.4, count).repeat(steps)
    values = 10 + ground(x, y, step / 4) + np.sin(step) + offsets + rng.normal(0, 0.2, len(x))
    return x, y, step, np.where(rng.random(len(x)) < 0.1, np.nan, values)


def _depth(_core, covariates=False):
    x, y, step, values = _stations(40, 4)
    options = {}
    if covariates:
        options["covariates"] = heights(np.column_stack([x, y]))
        values = values + 2 * options["covariates"][:, 0]
    columns = x, y, values, 20 * step, 20 * step + 20
    return AlongAnAxis("krige_depths", columns, "0-30; 45", options)


def _time(_core, count=20, steps=10):
    x, y, step, values = _stations(count, steps)
    dates = np.datetime64("2020-01-01") + step * np.timedelta64(1, "D")
    return AlongAnAxis("krige_times", (x, y, values, dates), "2020-01-02; 2020-01-05 12:00")


FEATURES = {
    "plain": _plain,
    "many samples": partial(_plain, count=1500),
    "trend": partial(_plain, family="spherical", trend="linear", anisotropy="geometric"),
    "log": partial(_skewed, boxcox=0),
    "normal scores": partial(_skewed, boxcox="scores"),
    "covariates": _covariates,
    "covariates of many samples": partial(_covariates, count=1200),
    "drift": partial(_covariates, drift="linear"),
    "passes": _passes,
    "barriers": _barriers,
    "barriers among many samples": partial(_barriers, count=1200),
    "known errors": _errors,
    "rates": _rates,
    "two variables": partial(_variables, count=2),
    "three variables": partial(_variables, count=3),
    "depth": _depth,
    "depth with covariates": partial(_depth, covariates=True),
    "time": _time,
    "long series": partial(_time, count=40, steps=60),
}


def file_name(feature):
    return f"{feature.replace(' ', '_')}.json"


def results_of(feature, model_file, fit=False):
    """With `fit`, the model is first fitted and saved."""
    from pepita import core

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", core.PepitaWarning)
        survey = FEATURES[feature](core)
        if fit:
            core.write_model(survey.fit(core), model_file)
        return survey.results(core, core.read_model(model_file))
