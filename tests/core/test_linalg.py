import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from pepita.core import Model, Structure
from pepita.core.geometry.sites import Sites
from pepita.core.linalg.batches import factor_batch
from pepita.core.linalg.cholesky import inverse_factor
from pepita.core.linalg.distances import Distances
from pepita.core.linalg.ordering import earlier_neighbours
from pepita.core.model.random_function import covariance_of


def test_the_factor_in_panels_equals_lapack():
    sites = Sites.at(np.random.default_rng(0).uniform(0, 1, (2200, 2)))
    matrix = covariance_of(Model(0.1, [Structure("exponential", 1, 0.3)]), 1).matrix(sites)
    expected, seen = np.linalg.cholesky(matrix), []
    np.testing.assert_allclose(
        inverse_factor(matrix, seen.append) @ expected, np.eye(2200), atol=1e-11
    )
    assert len(seen) > 10
    assert seen == sorted(seen)


def test_batched_factors_equal_lapack_and_absent_rows_drop_out():
    rng = np.random.default_rng(0)
    roots, columns, present = (
        rng.normal(size=(9, 6, 12)),
        rng.normal(size=(2, 6, 9)),
        rng.random((6, 9)) < 0.7,
    )
    matrices = roots @ roots.transpose(0, 2, 1)
    _, whitened = factor_batch(
        lambda j: matrices[:, j + 1 :, j].T, np.einsum("bii->ib", matrices), columns, present
    )
    for b, rows in enumerate(present.T):
        factor = np.linalg.cholesky(matrices[b][np.ix_(rows, rows)])
        np.testing.assert_allclose(
            whitened[:, rows, b].T, np.linalg.solve(factor, columns[:, rows, b].T)
        )
        assert not whitened[:, ~rows, b].any()


def test_earlier_neighbours_equal_brute_force():
    xy = np.random.default_rng(0).uniform(0, 1, (700, 2))
    for row, found in enumerate(earlier_neighbours(xy, np.arange(700), 7)):
        expected = np.argsort(np.hypot(*(xy[:row] - xy[row]).T))[:7].tolist()
        assert found.tolist() == expected + [-1] * (7 - len(expected))


@given(seed=st.integers(0, 999), spread=st.sampled_from([1e-6, 1, 1e4]))
def test_distances_through_a_product_keep_their_digits_even_at_zero(seed, spread):
    rng = np.random.default_rng(seed)
    points = rng.normal(0, spread, (30, 2))
    others = np.vstack(
        [points[:5], points[5:10] + spread * 1e-9, rng.normal(0, 9 * spread, (20, 2))]
    )
    found = Distances(points, others).of(slice(0, 30))
    np.testing.assert_allclose(found, cdist(points, others), rtol=1e-9, atol=0)
