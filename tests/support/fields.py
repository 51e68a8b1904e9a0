"""Simulated fields and plain twins of the tuned code, written straight from the textbook."""

import numpy as np

from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from pepita.core.samples.preparation import prepare_samples
from support.reference import meuse

BASE = Model(0.05, [Structure("spherical", 0.59, 897)])
KAPPAS = {"matern": 1.2, "stable": 1.4, "power": 1.3}


def meuse_samples(name="logzinc", covariate=None):
    data = meuse()
    return prepare_samples(data["x"], data["y"], data[name], covariates=data.get(covariate))


def gamma_between(model, first, second):
    dx, dy = np.moveaxis(first[:, None] - second[None], 2, 0)
    return model.gamma(np.hypot(dx, dy), np.degrees(np.arctan2(dx, dy)))


def field_at(model, xy, rng):
    covariance = model.sill - gamma_between(model, xy, xy) + 1e-10 * model.sill * np.eye(len(xy))
    return np.linalg.cholesky(covariance) @ rng.standard_normal(len(xy))


def simulated(model, count, seed, side=1000.0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, side, (count, 2))
    return prepare_samples(*xy.T, field_at(model, xy, rng))


def scattered(count, seed, side=1000.0):
    """Samples with some structure and no matrix behind them, so of any size."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, side, (2, count))
    waves = np.sin(9 * x / side) + np.cos(7 * y / side)
    return prepare_samples(x, y, 5 + waves + 0.3 * rng.standard_normal(count))


def plain_krige(model, xy, values, target, columns=lambda xy: np.ones((len(xy), 1))):
    """The bordered system in gamma, solved for one target."""
    trend, wanted = columns(xy), columns(target[None])[0]
    system = np.block(
        [[gamma_between(model, xy, xy), trend], [trend.T, np.zeros((len(wanted),) * 2)]]
    )
    right = np.r_[gamma_between(model, xy, target[None])[:, 0], wanted]
    solution = np.linalg.solve(system, right)
    return solution[: len(xy)] @ values, solution @ right


def plain_lagrange(model, xy, targets, columns=lambda xy: np.ones((len(xy), 1))):
    """The bordered system's multipliers times each target's trend row."""
    trend, wanted = columns(xy), columns(targets).T
    system = np.block(
        [[gamma_between(model, xy, xy), trend], [trend.T, np.zeros((len(wanted),) * 2)]]
    )
    solution = np.linalg.solve(system, np.vstack([gamma_between(model, xy, targets), wanted]))
    return (solution[len(xy) :] * wanted).sum(axis=0)


def plain_errors(model, xy, values, targets):
    """Ordinary kriging's estimates, and the covariances of their errors less the nugget."""
    count, signal = len(xy), model.sill - model.nugget
    among, cross = (model.sill - gamma_between(model, xy, other) for other in (xy, targets))
    system = np.block([[among, np.ones((count, 1))], [np.ones(count), 0]])
    weights = np.linalg.solve(system, np.vstack([cross, np.ones(len(targets))]))[:count]
    own = np.minimum(model.sill - gamma_between(model, targets, targets), signal)
    return (
        weights.T @ values,
        own - weights.T @ cross - cross.T @ weights + weights.T @ among @ weights,
    )


PLACES = np.array([[179500, 330500], [180400, 331800], [181000, 333200]], float)
"""Where meuse_course.R predicts."""


def districts(seed, count=150):
    """Centres, cases, populations and the true risk per 100,000, which is lognormal."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (count, 2))
    risk = 30 * np.exp(field_at(Model(0.005, [Structure("spherical", 0.12, 450)]), xy, rng))
    people = np.round(np.exp(rng.normal(9.6, 1.2, count)))
    return xy, rng.poisson(risk * people / 1e5).astype(float), people, risk


def daily_rain(seed, stations=45, days=50):
    """Two days in five are wet, and the others dry but for a trace. Days are independent."""
    model = Model(0.1, [Structure("exponential", 1, 300)])
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (stations, 2))
    is_wet = rng.random(days) < 0.4
    fields = np.array([field_at(model, xy, rng) for _ in range(days)])
    rain = np.where(is_wet[:, None], 20 + 6 * fields, 0.3 + 0.1 * fields)
    return np.tile(xy, (days, 1)), rain.ravel(), np.arange(days).repeat(stations), is_wet
