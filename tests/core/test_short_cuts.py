"""Far samples as polynomials, and readings merged: each against the way without it."""

import numpy as np
import pytest

from pepita import core
from pepita.core import Grid, Model, Structure
from pepita.core.geometry.sites import Separations, Sites
from pepita.core.kriging.solvers import dense
from pepita.core.kriging.tiles import quadtree, tiled
from pepita.core.kriging.tiles.stacked import StackedTiles
from pepita.core.linalg.ordering import compact_order, compact_runs
from pepita.core.model.families import FAMILIES
from pepita.core.model.terms import Stationary


def both(made):
    return np.array([made.pred, made.var])


@pytest.mark.parametrize("family", [name for name, own in FAMILIES.items() if own.has_sill])
@pytest.mark.parametrize("ratio", [1, 0.4])
@pytest.mark.parametrize("shear", [0, 0.1])
def test_far_samples_as_polynomials_change_no_cell(monkeypatch, family, ratio, shear):
    x, y, noise = np.random.default_rng(1).uniform(0, 1000, (3, 300))
    samples = core.prepare_samples(x, y, np.sin(x / 90) + y / 500 + noise / 2000)
    structure = Structure(family, 1, 400, 1.3 if FAMILIES[family].kappa else None, 30, ratio)
    model, grid = Model(0.02, [structure], "linear"), Grid.covering((470, 470, 534, 534), 0.5)
    grid = np.delete(grid.centres(), np.s_[::7], axis=0) @ [[1, shear], [0, 1]]
    narrowed, taken = dense.narrowed, []
    monkeypatch.setattr(
        dense, "narrowed", lambda *own: taken.append(narrowed(*own[:4], 300)) or taken[-1]
    )
    quick = both(core.krige(samples, model, grid))
    assert any(own and len(own.near) < 84 and (own.rows is None) == bool(shear) for own in taken)
    monkeypatch.setattr(dense, "narrowed", lambda *_: None)
    np.testing.assert_allclose(quick, both(core.krige(samples, model, grid)), rtol=0, atol=1e-9)


def log_of(model, count=24_000):
    """Passes 8 m apart, with a reading every metre."""
    rng = np.random.default_rng(2)
    xy = np.mgrid[: count // 400, :400].reshape(2, -1).T * (8, 1) + rng.normal(0, 0.05, (count, 2))
    return core.prepare_samples(*xy.T, next(core.simulate(None, model, xy)))


@pytest.mark.parametrize(
    ("model", "merged"),
    [
        (Model(0.3, [Structure("matern", 1, 150, 1.5)]), True),
        (Model(3, [Structure("exponential", 1, 300)]), True),
        (Model(0, [Structure("exponential", 1, 100)]), False),
    ],
)
def test_readings_merge_only_where_the_map_stays_the_same(monkeypatch, model, merged):
    samples, grid = log_of(model), Grid.covering((150, 150, 270, 270), 3)
    predictor = core.Predictor(samples, model)
    assert (len(predictor._problem._ground.tree.leaves()) < len(samples) / 2) == merged
    quick, rows = (
        predictor.predict(grid.centres()),
        np.flatnonzero(np.abs(samples.xy - 200).max(axis=1) < 30),
    )
    monkeypatch.setattr(tiled, "widest_merged", lambda *_: 0.0)
    plain = core.Predictor(samples, model)
    pairs = (
        (quick, plain.predict(grid.centres())),
        [p.leave_one_out(rows) for p in (predictor, plain)],
    )
    for found, wanted in pairs:
        assert np.sqrt(np.mean((found.pred - wanted.pred) ** 2 / wanted.var)) < 0.06
        np.testing.assert_allclose(found.var, wanted.var, rtol=0.03)


def test_the_usual_tile_is_as_near_as_the_general_one(monkeypatch):
    x, y, noise = np.random.default_rng(3).uniform(0, 1000, (3, 4000))
    samples = core.prepare_samples(x, y, np.sin(x / 50) + noise / 1000)
    model = Model(
        0.1, [Structure("exponential", 1, 200, None, 20, 0.6), Structure("spherical", 0.3, 60)]
    )
    grid = Grid.covering((300, 300, 700, 700), 5)
    monkeypatch.setattr(quadtree, "_MANY", 0)
    exact, quick = (
        both(core.krige(samples, model, grid, search=core.Search(n))) for n in (0, None)
    )
    monkeypatch.setattr(StackedTiles, "suit", lambda *_: False)
    general = both(core.krige(samples, model, grid))
    usual, other = (np.sqrt(np.mean((own[0] - exact[0]) ** 2)) for own in (quick, general))
    assert (quick != general).any() and usual < 1.1 * other
    np.testing.assert_allclose(quick[1], exact[1], rtol=0.01)


@pytest.mark.parametrize("shape", [(512, 512), (338, 166), (7, 3000)])
def test_batches_cover_a_grid_once_in_compact_blocks(shape):
    xy = np.argwhere(np.ones(shape)) * 3.29
    xy = xy[compact_order(xy)]
    runs = compact_runs(xy, 4096)
    assert np.array_equal(np.r_[tuple(runs)], np.arange(len(xy)))
    assert all(len(xy[run]) <= 4096 and Sites.at(xy[run]).grid for run in runs)
    assert len(runs) < 3 * len(xy) / 4096


@pytest.mark.parametrize("ratio", [1, 0.4])
def test_a_table_of_places_gives_the_covariances_of_every_pair(ratio):
    x, y = np.random.default_rng(4).uniform(0, 1000, (2, 12)).repeat(9, axis=1)
    samples = core.prepare_samples(x, y, x + y, times=np.tile(np.arange(9.0), 12))
    sites = samples.sites
    correlation = Stationary(Structure("spherical", 1, 600, None, 30, ratio))
    by_table = Separations(sites, sites[:70, None])
    pair_by_pair = Separations(sites[None, :], sites[:70, None])
    assert by_table.place_table is not None and pair_by_pair.place_table is None
    np.testing.assert_allclose(correlation.at(by_table), correlation.at(pair_by_pair), atol=1e-14)
