"""Covariances of a small patch of cells in few rows: those of far samples are polynomials there.

A sample counts as far only if its polynomial is right to about ten digits, so the map is the same.

Let x and y run from -1 to 1 across the patch. A place's covariances with all n samples are

    c = A m + E k

where m holds the monomials `x^i y^j` with `i + j <= 12`, and k the covariances with the near
samples. A far sample's row of A has its polynomial's coefficients, and E puts each element of k in
its sample's row. With L of `system`,

    W = L^-1 A
    V = L^-1 E, which is the near samples' columns of L^-1
    C C' = V' V, by Cholesky
    P = C^-1 V' W

    c' K^-1 c = |C' k + P m|² + m' (W' W - P' P) m

The last term is what the far samples explain beyond the near ones. It is a polynomial of twice the
degree. So no step for a place grows with n.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...geometry.sites import Sites
from ...linalg.cholesky import Whitener
from ...linalg.routines import factor_lower, product, solve_lower, times_lower
from ...model.covariance import Covariance, stretched
from ...model.families import FAMILIES

Counts = TypeVar("Counts", int, np.ndarray)

# A higher degree lets nearer samples count as far, but has more monomials for every place.
_DEGREE = 12
# The error allowed in a covariance, as a share of the sill. More would begin to show in the map.
_TOLERANCE = 1e-10
# Samples within so many half sides of the patch's middle are near, whatever their polynomials.
_ALWAYS_NEAR = 3
# What one covariance costs, in multiplications.
_COVARIANCE_COST = 250
# What a near sample costs at one place: its covariance, and its row of `P m`.
_NEAR_SAMPLE_COST = 350
# What the polynomials cost at one place, in multiplications.
_POLYNOMIALS_COST = 2500
# The costs are rough, so the short cut is taken only under this share of the plain way's.
_WORTHWHILE_SHARE = 0.75
# What Python's own work on a patch costs, in multiplications. Threads cannot share it.
_PATCH_COST = 50e6
# Samples are usually near up to so many half sides from the patch's middle.
_USUALLY_NEAR = 4.5
# The counts of places that a patch may have. More would take too much memory on every thread.
# They are floats, since their costs would overflow the 32-bit integers of numpy 1 on Windows.
_PATCH_SIZES = 2.0 ** np.arange(10, 15)

# The polynomials are fitted on a lattice of Chebyshev's points, to one degree more than is kept.
_SIDE = _DEGREE + 2
_POINTS = np.cos(np.pi * np.arange(_SIDE) / (_SIDE - 1))
_LATTICE = np.stack(np.meshgrid(_POINTS, _POINTS, indexing="ij"), axis=-1).reshape(-1, 2)

# From values on the lattice to the coefficients of Chebyshev's terms, which tell what may be
# dropped.
_CHEBYSHEV_AT_POINTS = chebvander(_POINTS, _SIDE - 1)
_FIT_ON_AXIS = np.linalg.inv(_CHEBYSHEV_AT_POINTS)
_IS_KEPT = (np.add.outer(np.arange(_SIDE), np.arange(_SIDE)) <= _DEGREE).ravel()

# From the kept terms' coefficients to those of monomials, which are easier to multiply. `kron`
# applies to x and to y what its factor does on one axis.
_POWERS_AT_POINTS = np.vander(_POINTS, increasing=True)
_TO_POWERS_ON_AXIS = np.linalg.solve(_POWERS_AT_POINTS, _CHEBYSHEV_AT_POINTS).round()
_TO_MONOMIALS = np.kron(_TO_POWERS_ON_AXIS, _TO_POWERS_ON_AXIS)[_IS_KEPT][:, _IS_KEPT]
_MONOMIALS = int(_IS_KEPT.sum())
_POWER_OF_X, _POWER_OF_Y = np.divmod(np.flatnonzero(_IS_KEPT), _SIDE)

# A product of two monomials has one of so many powers on each axis. A monomial's position in that
# square table is such that a product's is the sum of its factors'.
_PRODUCT_POWERS = 2 * _DEGREE + 1
_POSITIONS = _PRODUCT_POWERS * _POWER_OF_X + _POWER_OF_Y


class NarrowedCovariances(NamedTuple):
    """A patch's covariances with all the samples, in the form `c = A m + E k`."""

    coefficients: np.ndarray
    """The matrix A, (samples, monomials)."""
    near_rows: np.ndarray
    """The near samples."""
    near: np.ndarray
    """Their covariances k, (near samples, places)."""
    x: np.ndarray
    """From -1 to 1: one for each place, or with `rows`, for each column of a grid of places."""
    y: np.ndarray
    """From -1 to 1: one for each place, or with `rows`, for each row of that grid."""
    rows: np.ndarray | None
    """Each wanted place's number on the grid, or None if the places form no grid."""

    def products(self, duals: np.ndarray, whitener: Whitener) -> tuple[np.ndarray, np.ndarray]:
        """Each place's `c' duals`, (places, duals), and its `c' K^-1 c`. It overwrites `near`."""
        W = whitener.times(self.coefficients)
        V = whitener.columns(self.near_rows)
        C = factor_lower(product(V.T, V).T)
        P = solve_lower(C, product(V.T, W))
        far_polynomial = _as_polynomial(product(W.T, W) - product(P.T, P))

        forms = np.vstack([P, product(duals.T, self.coefficients)])
        evaluate = self._at_scattered_places if self.rows is None else self._on_grid
        values, explained = evaluate(forms, far_polynomial)
        whitened, with_duals = np.split(values, [len(P)])
        with_duals += product(duals[self.near_rows].T, self.near)
        whitened += times_lower(C, self.near, transposed=True, overwrite=True)
        explained += np.einsum("ip,ip->p", whitened, whitened)
        wanted = slice(None) if self.rows is None else self.rows
        return with_duals[:, wanted].T, explained[wanted]

    def _at_scattered_places(
        self, forms: np.ndarray, far_polynomial: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The values of `forms m`, (forms, places), and of the polynomial, (places,)."""
        x_powers = _powers(self.x)
        y_powers = _powers(self.y)
        m = x_powers[_POWER_OF_X] * y_powers[_POWER_OF_Y]
        far_explained = np.einsum("ip,ip->p", x_powers, product(far_polynomial, y_powers))
        return product(forms, m), far_explained

    def _on_grid(
        self, forms: np.ndarray, far_polynomial: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The values of `_at_scattered_places` for a whole grid, which goes one axis at a time."""
        x_powers = _powers(self.x)
        y_powers = _powers(self.y)
        by_power = np.zeros((len(forms), _DEGREE + 1, _DEGREE + 1))
        by_power[:, _POWER_OF_X, _POWER_OF_Y] = forms
        polynomials_in_y = (x_powers[: _DEGREE + 1].T @ by_power).reshape(-1, _DEGREE + 1)
        values = product(polynomials_in_y, y_powers[: _DEGREE + 1]).reshape(len(forms), -1)
        far_explained = (x_powers.T @ far_polynomial @ y_powers).ravel()
        return values, far_explained


def best_patch_size(covariance: Covariance, samples: Sites, xy: np.ndarray) -> int:
    """How many of these places a patch should have, or 0 if polynomials would not pay.

    A larger patch shares its set-up among more places, and has more near samples. Places and
    samples are both taken to be evenly spread.
    """
    if not (covariance.planar and covariance.has_sill and len(xy)) or samples.paths:
        return 0
    half_sides = np.sqrt(_PATCH_SIZES * _area_under(xy) / len(xy)) / 2
    near_areas = (2 * _USUALLY_NEAR * half_sides) ** 2
    for structure, _ in covariance.structures:
        if FAMILIES[structure.family].compact:
            # The ring of samples whose range ends on the patch.
            near_areas += 2 * np.pi * structure.range * 3 * half_sides
    count = len(samples)
    near_counts = count * np.minimum(near_areas / _area_under(samples.xy), 1)
    costs = (_PATCH_COST + _cost(count, near_counts, _PATCH_SIZES)) / _PATCH_SIZES
    best = costs.argmin()
    is_quicker = _is_quicker(count, near_counts[best], _PATCH_SIZES[best], count)
    return int(_PATCH_SIZES[best]) if is_quicker else 0


def _area_under(xy: np.ndarray) -> float:
    """The area of the bounding box, or a trace more than nothing."""
    x, y = xy.T
    return max(np.ptp(x) * np.ptp(y), 1e-100)


def narrowed(
    covariance: Covariance, samples: Sites, places: Sites, dual: np.ndarray, count_in_reach: int
) -> NarrowedCovariances | None:
    """The places' covariances with the samples, with the far ones as polynomials.

    It is None if the model or the places do not suit, or if it would be no quicker than kriging
    plainly from `count_in_reach` samples. `dual` is d of `dense`, which tells how much an error in
    each sample's covariance would show in the estimates.
    """
    are_plain_places = not (places.measured or places.labels or places.paths)
    if not (covariance.planar and covariance.has_sill and are_plain_places):
        return None
    low = np.array([np.min(axis) for axis in places.coordinates[:2]])
    high = np.array([np.max(axis) for axis in places.coordinates[:2]])
    middle = (low + high) / 2
    half_sides = np.maximum((high - low) / 2, 1e-300)

    is_near = np.abs(samples.xy - middle).max(axis=1) < _ALWAYS_NEAR * half_sides.max()
    if not _is_quicker(len(samples), int(is_near.sum()), len(places), count_in_reach):
        return None
    on_lattice = covariance.with_patch(Sites.at(middle + half_sides * _LATTICE), samples)
    chebyshev_terms = _chebyshev_terms(on_lattice)
    is_near |= _is_poorly_fitted(chebyshev_terms, dual, covariance.signal)
    is_near |= _has_kink_on_patch(covariance, samples, middle, half_sides)
    near_rows = np.flatnonzero(is_near)
    if not _is_quicker(len(samples), len(near_rows), len(places), count_in_reach):
        return None

    x, y = places.coordinates[:2]
    grid_rows = None
    if places.grid is not None:
        x, y, grid_rows = places.grid
        places = Sites((x.repeat(len(y)), np.tile(y, len(x))))
    if len(near_rows):
        near_covariances = covariance.with_patch(samples[near_rows], places)
    else:
        near_covariances = np.empty((0, len(places)))

    kept_terms = chebyshev_terms[_IS_KEPT] * ~is_near
    return NarrowedCovariances(
        coefficients=product(_TO_MONOMIALS, kept_terms).T,
        near_rows=near_rows,
        near=near_covariances,
        x=(x - middle[0]) / half_sides[0],
        y=(y - middle[1]) / half_sides[1],
        rows=grid_rows,
    )


def _chebyshev_terms(on_lattice: np.ndarray) -> np.ndarray:
    """The coefficients, (terms, samples), of the values on the lattice: along x, and then y."""
    along_x = product(_FIT_ON_AXIS, on_lattice.reshape(_SIDE, -1))
    return (_FIT_ON_AXIS @ along_x.reshape(_SIDE, _SIDE, -1)).reshape(len(_LATTICE), -1)


def _is_poorly_fitted(chebyshev_terms: np.ndarray, dual: np.ndarray, signal: float) -> np.ndarray:
    """Whether the terms that each sample's polynomial drops could show in the map."""
    # No Chebyshev polynomial passes 1 on the patch.
    largest_error = np.abs(chebyshev_terms[~_IS_KEPT]).sum(axis=0)
    return largest_error * (1 + np.abs(dual) * signal**0.5) > _TOLERANCE * signal


def _has_kink_on_patch(
    covariance: Covariance, samples: Sites, middle: np.ndarray, half_sides: np.ndarray
) -> np.ndarray:
    """Whether each sample's covariance may have a kink on the patch, at zero or at the range.

    One at the range can pass between the lattice's points, and a zonal structure's lies on a line.
    """
    has_kink = np.zeros(len(samples), bool)
    corners = np.array([half_sides, half_sides * (1, -1)]).T
    for structure, _ in covariance.structures:
        # Both lengths are in the structure's ranges, from the patch's middle.
        patch_radius = np.hypot(*structure.axes @ corners).max()
        distances = np.hypot(*stretched(samples, middle, structure).T)
        has_kink |= distances < patch_radius
        if FAMILIES[structure.family].compact:
            has_kink |= np.abs(distances - 1) < patch_radius
    return has_kink


def _as_polynomial(quadratic_form: np.ndarray) -> np.ndarray:
    """The coefficients of `m' quadratic_form m`, by the power of x and the power of y."""
    positions = np.add.outer(_POSITIONS, _POSITIONS).ravel()
    sums = np.bincount(positions, weights=quadratic_form.ravel(), minlength=_PRODUCT_POWERS**2)
    return sums.reshape(_PRODUCT_POWERS, -1)


def _powers(coordinates: np.ndarray) -> np.ndarray:
    """The powers from 0 to twice the degree, a row for each. Each step doubles the highest."""
    powers = np.empty((_PRODUCT_POWERS, *coordinates.shape))
    powers[0] = 1
    powers[1] = coordinates
    highest = 1
    while highest < 2 * _DEGREE:
        count = min(highest, 2 * _DEGREE - highest)
        next_powers = powers[highest + 1 : highest + 1 + count]
        np.multiply(powers[1 : count + 1], powers[highest], out=next_powers)
        highest += count
    return powers


def _is_quicker(sample_count: int, near_count: int, place_count: int, count_in_reach: int) -> bool:
    """Whether the polynomials take clearly fewer multiplications than plain kriging."""
    plainly = place_count * count_in_reach * (count_in_reach + _COVARIANCE_COST)
    return _cost(sample_count, near_count, place_count) < _WORTHWHILE_SHARE * plainly


def _cost(sample_count: int, near_count: Counts, place_count: Counts) -> Counts:
    """The multiplications that one patch takes."""
    whitening = sample_count * _MONOMIALS
    projecting = 2 * (_MONOMIALS + near_count) ** 2
    fitting = len(_LATTICE) * (_COVARIANCE_COST + 4 * _SIDE)
    for_the_patch = sample_count * (whitening + projecting + fitting)
    for_each_place = near_count * (near_count + _NEAR_SAMPLE_COST) + _POLYNOMIALS_COST
    return for_the_patch + place_count * for_each_place
