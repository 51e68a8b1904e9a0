"""Sampling plans, against random plans and against kriging itself."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from shapely.geometry import MultiPolygon, Point, Polygon, box

from pepita import core
from pepita.core.decisions.coverage import walking_order
from pepita.core.geometry.frame import Frame
from pepita.core.geometry.polygons import contains

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
FIELD = box(0, 0, 1000, 600).difference(Point(400, 300).buffer(150))
AREA = MultiPolygon([FIELD, Polygon([(1100, 0), (1400, 0), (1250, 400)])])
CELLS = core.Grid.covering(AREA.bounds, 20).centres()
CELLS = CELLS[contains(AREA, CELLS)]
MODEL = core.Model(0.1, (core.Structure("spherical", 1, 400),))


def scattered(count, rng):
    xy = rng.uniform((0, 0), (1400, 600), (4 * count + 20, 2))
    return xy[contains(AREA, xy)][:count]


def mean_variance(model, xy):
    """Ordinary kriging, from the textbook."""

    def gamma(first, second):
        east, north = (first[:, None] - second).transpose(2, 0, 1)
        return model.gamma(np.hypot(east, north), np.degrees(np.arctan2(east, north)))

    system = np.pad(gamma(xy, xy), (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([gamma(xy, CELLS), np.ones(len(CELLS))])
    return (np.linalg.solve(system, right) * right).sum(axis=0).mean()


def test_a_new_survey_covers_every_part_evenly_with_close_pairs():
    plan, spacing = core.plan_samples(AREA, count=60), (AREA.area / 54) ** 0.5
    assert len(plan.xy) == 60 and plan.close.sum() == 6 and contains(AREA, plan.xy).all()
    even = cKDTree(plan.xy[~plan.close])
    assert even.query(CELLS)[0].max() < 1.1 * spacing
    assert even.query(even.data, 2)[0][:, 1].min() > 0.6 * spacing
    assert (
        0
        < even.query(plan.xy[plan.close])[0].min()
        < even.query(plan.xy[plan.close])[0].max()
        < 0.21 * spacing
    )
    assert 4 <= (plan.xy[:, 0] > 1050).sum() <= 9 and np.isnan(plan.variance_after)
    np.testing.assert_array_equal(plan.xy, core.plan_samples(AREA, count=60).xy)
    assert not np.array_equal(plan.xy, core.plan_samples(AREA, count=60, seed=1).xy)


@pytest.mark.parametrize(
    ("model", "old", "new"),
    [
        (MODEL, 30, 20),
        (MODEL, 0, 30),
        (core.Model(0.02, (core.Structure("exponential", 1, 900, azimuth=45, ratio=0.3),)), 20, 25),
    ],
)
def test_a_plan_beats_the_best_of_200_random_ones(model, old, new):
    rng = np.random.default_rng(0)
    existing = scattered(old, rng)
    samples = core.prepare_samples(*existing.T, np.arange(old)) if old else None
    plan = core.plan_samples(AREA, count=new, model=model, samples=samples)
    ours = mean_variance(model, np.r_[existing, plan.xy])
    assert ours < 0.95 * min(
        mean_variance(model, np.r_[existing, scattered(new, rng)]) for _ in range(200)
    )
    assert plan.variance_after == pytest.approx(ours, rel=0.01)
    assert plan.variance_before == pytest.approx(
        mean_variance(model, existing) if old else 1.1, rel=0.01
    )


def test_a_target_error_gives_the_count_that_reaches_it():
    plan = core.plan_samples(AREA, target_error=0.7, model=MODEL)
    fewer = core.plan_samples(AREA, count=len(plan.xy) - 1, model=MODEL)
    assert plan.variance_after <= 0.49 < fewer.variance_after
    assert mean_variance(MODEL, plan.xy) ** 0.5 == pytest.approx(0.7, abs=0.015)
    assert len(plan.curve) > 5 and plan.curve[0, 1] > 1 > 0.7 > plan.curve[-1, 1]
    enough = core.prepare_samples(*plan.xy.T, plan.xy[:, 0])
    assert not len(core.plan_samples(AREA, target_error=0.75, model=MODEL, samples=enough).xy)
    with pytest.raises(core.PepitaError, match=r"the nugget alone gives 0\.3162"):
        core.plan_samples(AREA, target_error=0.3, model=MODEL)


@settings(max_examples=12)
@given(st.integers(1, 40), st.floats(0, 0.5), st.floats(1, 300), st.floats(0, 3))
def test_any_strip_gets_its_count_inside_it(count, share, width, turn):
    along, across = 2000 * np.exp(1j * turn), 1j * width * np.exp(1j * turn)
    strip = Polygon([(p.real, p.imag) for p in (0j, along, along + across, across)])
    plan = core.plan_samples(strip, count=count, close_share=share)
    assert len(np.unique(plan.xy, axis=0)) == count and contains(strip, plan.xy).all()


@given(st.integers(0, 999), st.integers(1, 7))
def test_the_walk_is_nearly_the_shortest(seed, count):
    xy = np.random.default_rng(seed).uniform(0, 100, (count, 2))
    apart, order = cdist(xy, xy), walking_order(xy, Frame()).tolist()
    lengths = [
        apart[[order[0], *rest][:-1], list(rest)].sum()
        for rest in itertools.permutations(order[1:])
    ]
    assert sorted(order) == list(range(count)) and lengths[0] <= 1.25 * min(lengths)


@pytest.mark.parametrize("family", ["spherical", "gaussian"])
def test_a_hopeless_target_is_refused_without_making_a_plan(family, monkeypatch):
    monkeypatch.setattr("pepita.core.decisions.planning.covering", None)
    model = core.Model(0, (core.Structure(family, 1, 400, ratio=0.5),))
    with pytest.raises(core.PepitaError, match="Even 5000 new samples"):
        core.plan_samples(AREA, target_error=1e-9, model=model)


def test_any_plan_meets_a_huge_target():
    assert len(core.plan_samples(AREA, target_error=1e300, model=MODEL).xy) == 2


def test_a_smooth_models_variance_is_that_of_the_model():
    model = core.Model(1e-4, (core.Structure("gaussian", 1, 400),))
    plan = core.plan_samples(AREA, count=160, model=model)
    covariances = (1 + 1e-4 - model.gamma(cdist(plan.xy, xy)) for xy in (plan.xy, CELLS))
    between, to_cells = covariances
    simple = 1 + 1e-4 - (to_cells * np.linalg.solve(between, to_cells)).sum(axis=0)
    assert plan.variance_after == pytest.approx(simple.mean(), rel=0.2)
