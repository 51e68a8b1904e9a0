"""An average of models against its members, kriged one by one."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from pepita.core import Member, Model, Predictor, Search, Structure, simulate, validate
from pepita.core.geometry.grid import cell_points
from support.fields import BASE, meuse_samples

WEIGHTS = np.array([0.5, 0.3, 0.2])
SINGLES = [BASE, Model(0.1, [Structure("matern", 0.9, 1500, 1.5)]), Model(0.5)]
AVERAGE = replace(
    Model(9.0), members=[Member(10 * w, m.nugget, m.structures) for w, m in zip(WEIGHTS, SINGLES)]
)
PLACES = meuse_samples().xy[::12] + np.array([55.5, -30.5])
WAYS = {
    "point": lambda p: p.predict(PLACES),
    "signal": lambda p: p.predict(PLACES, support="signal"),
    "block": lambda p: p.predict(PLACES, support="block", offsets=cell_points(4) * 200),
    "area": lambda p: p.predict_mean(PLACES, np.full(len(PLACES), 1 / len(PLACES))),
    "left out": lambda p: p.leave_one_out(),
    "folds": lambda p: validate(p.samples, p.model, scheme="kfold", folds=3, search=p.search),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("neighbours", [0, 12])
def test_the_variance_is_the_members_mean_variance_plus_their_spread(way, neighbours):
    made, *own = (
        WAYS[way](Predictor(meuse_samples(), model, Search(neighbours)))
        for model in (AVERAGE, *SINGLES)
    )
    estimates, variances = np.array([(each.pred, each.var) for each in own]).swapaxes(0, 1)
    mean = WEIGHTS @ estimates
    np.testing.assert_allclose(made.pred, mean, rtol=1e-10)
    np.testing.assert_allclose(made.var, WEIGHTS @ (variances + (estimates - mean) ** 2), rtol=1e-9)


def test_it_honours_the_samples_and_can_be_pickled():
    samples = meuse_samples()
    made = pickle.loads(pickle.dumps(Predictor(samples, AVERAGE))).predict(samples.xy)
    np.testing.assert_allclose(made.pred, samples.values, rtol=1e-12)
    assert made.var.max() < 1e-24


def test_a_far_bound_changes_no_block_or_area():
    for way in ("block", "area"):
        free, bounded = (
            WAYS[way](Predictor(meuse_samples(), replace(AVERAGE, minimum=floor)))
            for floor in (None, -50)
        )
        np.testing.assert_allclose(
            [bounded.pred, bounded.var, *bounded.limits()],
            [free.pred, free.var, *free.limits()],
            rtol=1e-6,
        )


def test_realisations_come_from_all_the_members():
    samples = meuse_samples()
    fields = np.array(list(simulate(samples, AVERAGE, PLACES, realisations=4000, seed=1)))
    made = Predictor(samples, AVERAGE).predict(PLACES)
    np.testing.assert_allclose(fields.mean(axis=0), made.pred, atol=0.04)
    np.testing.assert_allclose(fields.var(axis=0), made.var, rtol=0.13)
    first = list(simulate(samples, AVERAGE, PLACES, realisations=7, seed=1))
    np.testing.assert_allclose(first, fields[:7], rtol=1e-12)


def test_free_realisations_have_the_members_mean_sill():
    fields = np.array(list(simulate(None, AVERAGE, PLACES, realisations=3000)))
    assert fields.var() == pytest.approx(WEIGHTS @ [m.sill for m in SINGLES], rel=0.04)
