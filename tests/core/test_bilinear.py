"""Bilinear interpolation agrees with scipy's."""

import numpy as np
from scipy.ndimage import map_coordinates

from pepita.core.linalg.bilinear import bilinear


def test_it_agrees_with_scipy_inside_the_lattice_and_beyond():
    random = np.random.default_rng(0)
    nodes = random.normal(size=(7, 4))
    positions = np.c_[random.uniform(-2, 9, (2, 500)), np.indices(nodes.shape).reshape(2, -1)]
    expected = map_coordinates(nodes, positions, order=1, mode="nearest")
    np.testing.assert_allclose(bilinear(nodes, positions), expected, atol=1e-14)
