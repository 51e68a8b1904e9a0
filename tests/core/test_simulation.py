import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from pepita.core import Grid, Model, PepitaError, Search, Structure, krige, simulate
from pepita.core.geometry.sites import Sites
from pepita.core.model.families import FAMILIES
from pepita.core.model.random_function import covariance_of
from pepita.core.simulation.field import Field
from pepita.core.simulation.smooth import SmoothField
from support.fields import BASE, KAPPAS, gamma_between, meuse_samples
from support.meuse_cases import MODELS

SHAPES = [Structure(name, 1, 12, KAPPAS.get(name)) for name in FAMILIES] + [
    Structure("exponential", 1, 25, azimuth=30, ratio=0.2),
    Structure("spherical", 1, 12, azimuth=30, ratio=0),
    Structure("exponential", 1, 500),
]


def lattice_covariance(part):
    """Of the places, from the spectrum that the lattice's noise is given."""
    at_nodes = np.fft.irfft2(part._amplitude**2, part._shape)
    apart = part._nodes[:, :, None] - part._nodes[:, None]
    return ndimage.map_coordinates(at_nodes, apart, order=3, mode="grid-wrap")


@pytest.mark.parametrize("structure", SHAPES, ids=lambda structure: str(structure.describe()))
def test_a_field_of_many_places_has_the_models_variogram(structure):
    """The field is linear in its noise, so its variogram can be had exactly, with no sampling."""
    xy, model = Grid.covering((0, 0, 36, 36), 1).centres(), Model(0, [structure])
    ((part, _),) = Field(Sites.at(xy), covariance_of(model), exact_up_to=0)._parts
    if isinstance(part, SmoothField):
        covariance = lattice_covariance(part)
    else:
        root = part.colour(np.eye(len(xy)))
        covariance = root @ root.T
    made = (np.diag(covariance)[:, None] + np.diag(covariance)) / 2 - covariance
    wanted, lag = gamma_between(model, xy, xy), np.hypot(*(xy[:, None] - xy).T).round().astype(int)
    by_lag = [np.bincount(lag.ravel(), gamma.ravel())[1:25] for gamma in (made, wanted)]
    np.testing.assert_allclose(*by_lag, rtol=0.03)


def test_unconditional_realisations_reproduce_mean_and_variogram():
    model = Model(
        0.2, [Structure("spherical", 1, 12, azimuth=90, ratio=0.5), Structure("gaussian", 0.5, 5)]
    )
    fields = np.array(
        list(simulate(None, model, Grid.covering((0, 0, 80, 80), 1), realisations=60, mean=7))
    )
    assert fields.mean() == pytest.approx(7, abs=0.04)
    for lag in (1, 3, 8, 20):
        east, north = fields[:, :, lag:] - fields[:, :, :-lag], fields[:, lag:] - fields[:, :-lag]
        assert [np.mean(east**2) / 2, np.mean(north**2) / 2] == pytest.approx(
            model.gamma(lag, [90, 0]), rel=0.04
        )


@pytest.mark.parametrize(
    ("kind", "cell", "search"),
    [
        ("ordinary", 60, None),
        ("ordinary", 200, Search(16)),
        ("simple", 200, None),
        ("linear", 200, None),
        ("power", 200, None),
        ("log", 200, None),
    ],
)
def test_conditional_mean_and_variance_approach_krigings(kind, cell, search):
    samples = meuse_samples("zinc" if kind == "log" else "logzinc")
    model, grid = MODELS.get(kind) or replace(BASE, boxcox=0), Grid.covering(samples.bounds, cell)
    options = {"search": search, "mean": 5.9 if kind == "simple" else None}
    fields = np.array(list(simulate(samples, model, grid, realisations=600, **options)))
    kriged = krige(samples, model, grid, **options)
    z = (fields.mean(axis=0) - kriged.pred) / (kriged.stderr / 600**0.5)
    assert np.sqrt(np.mean(z**2)) < 1.3
    assert np.mean(fields.var(axis=0) / kriged.var) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("nugget", [0, 0.05])
def test_realisations_honour_the_samples(nugget):
    samples, model = meuse_samples(), replace(BASE, nugget=nugget)
    targets = np.vstack(
        [samples.xy, samples.xy + 0.01, Grid.covering(samples.bounds, 60).centres()]
    )
    fields = np.array(list(simulate(samples, model, targets, realisations=20)))
    np.testing.assert_allclose(fields[:, :155], np.tile(samples.values, (20, 1)), atol=1e-12)
    # A centimetre away they differ by the nugget and no more.
    assert (np.std(fields[:, 155:310] - samples.values) < 0.01) == (nugget == 0)


def test_a_seed_fixes_each_realisation_however_many_are_asked_for():
    grid = Grid.covering((0, 0, 2000, 2000), 100)
    few, many, other = (
        list(simulate(None, BASE, grid, realisations=n, seed=s))
        for n, s in ((2, 1), (70, 1), (2, 2))
    )
    np.testing.assert_allclose(few, many[:2], atol=1e-12)
    assert abs(np.corrcoef(np.diff(few[0]).ravel(), np.diff(other[0]).ravel())[0, 1]) < 0.2


def test_memory_does_not_grow_with_the_number_of_realisations():
    samples = meuse_samples()

    def peak(count):
        tracemalloc.start()
        for _ in simulate(samples, BASE, Grid.covering(samples.bounds, 60), realisations=count):
            pass
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1280) < 1.1 * peak(128)


def test_an_unbounded_model_needs_samples():
    with pytest.raises(PepitaError, match="only be simulated conditionally"):
        next(simulate(None, MODELS["power"], [[0, 0]]))
