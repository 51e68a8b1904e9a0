"""Vertical sections: where their cells lie, what they hold, and which profiles they show."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from pepita.core import (
    Model,
    PepitaError,
    Structure,
    fit_model,
    krige,
    krige_section,
    prepare_samples,
)
from pepita.core.geometry.transect import Transect

BENT = np.array([[0.0, 20], [60, 20], [60, 100]])


def survey(seed=0):
    """25 profiles of four layers: their x, y, top and a skewed value."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, 100, (2, 25)).repeat(4, axis=1)
    top = np.tile([0.0, 10, 20, 30], 25)
    return x, y, top, np.exp(np.sin(x / 20) + y / 60 - top / 25 + random.normal(0, 0.1, 100))


@pytest.fixture(scope="module")
def study():
    x, y, top, z = survey()
    samples = prepare_samples(x, y, z, depths=top, bottoms=top + 10)
    return samples, fit_model(samples, boxcox=0)


def test_a_transect_measures_as_shapely_does():
    transect = Transect.through(BENT.repeat(2, axis=0))
    line = LineString(BENT)
    xy = np.random.default_rng(0).uniform(-30, 130, (50, 2))
    distances, offsets = transect.locate(xy)
    np.testing.assert_allclose(distances, [line.project(Point(place)) for place in xy])
    np.testing.assert_allclose(offsets, [line.distance(Point(place)) for place in xy])
    steps = [line.interpolate(distance).coords[0] for distance in transect.distances]
    np.testing.assert_allclose(transect.xy, steps)


def test_a_section_holds_what_krige_gives_at_its_cells(study):
    section = krige_section(*study, BENT)
    assert section.depth_edges[[0, -1]].tolist() == [0, 40] and not section.upwards
    for row in (0, 37, 79):
        expected = krige(*study, section.transect.xy, depth=section.depths[row])
        np.testing.assert_allclose(section.prediction.pred[row], expected.pred, rtol=1e-9)
        np.testing.assert_allclose(section.prediction.var[row], expected.var, rtol=1e-9)


def test_it_shows_whole_the_profiles_that_are_nearest_to_some_step(study):
    samples, _ = study
    section = krige_section(*study, BENT)
    distances = np.linalg.norm(section.transect.xy[:, None] - samples.xy, axis=-1)
    is_nearest = (distances == distances.min(axis=1, keepdims=True)).any(axis=0)
    assert section.profiles.values.tolist() == samples.values[is_nearest].tolist()
    offsets = [LineString(BENT).distance(Point(place)) for place in samples.xy[is_nearest]]
    np.testing.assert_allclose(section.profiles.offsets, offsets)


def test_it_is_empty_on_a_barrier_and_shows_no_profile_from_behind_one():
    x, y, top, z = survey()
    # Two profiles lie right behind the wall, and are the nearest in a straight line.
    x[:8], y[:8] = np.repeat([30, 70], 4), 50.5
    barriers = [LineString([(-50, 50), (110, 50)]), box(49, 47, 51, 49.5)]
    samples = prepare_samples(x, y, z, depths=top, bottoms=top + 10, barriers=barriers)
    section = krige_section(samples, fit_model(samples), [[10, 49], [90, 49]])
    is_on_barrier = np.abs(section.transect.xy[:, 0] - 50) < 1
    assert (np.isnan(section.prediction.pred) == is_on_barrier).all()
    assert (section.profiles.xy[:, 1] < 50).all()


def test_covariates_are_read_along_the_line():
    x, y, top, z = survey()
    samples = prepare_samples(
        x, y, z + 9 * (x > 40), depths=top, bottoms=top + 10, covariates=(x > 40) * 1.0
    )
    model = fit_model(samples)
    section = krige_section(samples, model, BENT, covariates=lambda xy: (xy[:, 0] > 40) * 1.0)
    jumps = np.diff(section.prediction.pred[40])
    assert section.distances[jumps.argmax()] == pytest.approx(40, abs=0.6)
    xy = section.transect.xy
    expected = krige(samples, model, xy, covariates=(xy[:, 0] > 40) * 1.0, depth=section.depths[40])
    np.testing.assert_allclose(section.prediction.pred[40], expected.pred, rtol=1e-9)


def test_elevations_are_empty_above_the_ground():
    x, y, depth, z = survey()
    ground = 700 + x / 10
    samples = prepare_samples(x, y, z, depths=ground - depth / 4)
    model = fit_model(samples)
    section = krige_section(samples, model, [[10, 50], [90, 50]])
    highest = section.depths[np.isfinite(section.prediction.pred).sum(axis=0) - 1]
    assert section.upwards
    assert np.abs(highest - (700 + section.transect.xy[:, 0] / 10)).mean() < 0.5
    as_depths = krige_section(samples, model, [[10, 50], [90, 50]], elevations=False)
    assert np.isfinite(as_depths.prediction.pred).all()


@pytest.mark.parametrize("line", [[], [[1, 1]], [[1, 1], [1, 1]], [[0, 0], [np.nan, 1]], [1, 2]])
def test_what_is_no_line_is_refused(study, line):
    with pytest.raises(PepitaError, match="section's line"):
        krige_section(*study, line)


def test_samples_without_depths_are_refused():
    x, y, _, z = (column[::4] for column in survey())
    samples = prepare_samples(x, y, z)
    with pytest.raises(PepitaError, match="needs samples with depths"):
        krige_section(samples, Model(0, [Structure("spherical", 1, 50)]), BENT)
