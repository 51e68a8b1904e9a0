"""The curve that is drawn through a variogram among barriers is the one that kriges."""

import numpy as np
import pytest

from pepita import core
from pepita.core.fitting.least_squares import expected_gamma
from pepita.core.model.random_function import covariance_of
from support.lakes import GROUNDS


@pytest.mark.parametrize("family", ["spherical", "circular", "cubic", "pentaspherical"])
def test_the_drawn_curve_is_that_of_the_kriging_system(family):
    lake = GROUNDS["U-shaped lake"]
    xy = lake.places(60, 0)
    samples = core.prepare_samples(*xy.T, lake.field(xy, 0), **lake.given)
    model = core.Model(0, [core.Structure(family, 1, 900)])
    sites = samples.sites
    places = sites.places(None)
    distances = np.linalg.norm(places[1:] - places[0], axis=1)
    drawn = expected_gamma(model, core.estimate_variogram(samples), distances)
    np.testing.assert_allclose(drawn, 1 - covariance_of(model).between(sites[1:], sites[:1]))
