"""Fields of the smoothest families, drawn on a lattice by FFT and interpolated between its nodes.

Thirty neighbours cannot keep such a field as smooth as it is, and kriging magnifies what they miss.
It has little fine detail, so a lattice holds all of it.

This is circulant embedding. The lattice wraps around, so the spectrum is the Fourier transform of
the correlation on it. A B-spline of degree 5 then interpolates:

    amplitude    = sqrt(spectrum / mean(spectrum))
    coefficients = inverse FFT of (FFT(noise) amplitude / the spline's own spectrum)
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.sites import Sites
from ..model.structure import Structure
from ..packages import require
from ..progress import Progress, advance

# From this kappa on, a Matérn is too smooth for sequential simulation.
_SMOOTH_KAPPA = 2.0

# Each realisation costs one FFT of the lattice. One of up to so many nodes is always worth it.
_CHEAP_NODES = 800**2
# A larger one may have so many nodes for each place.
_MOST_NODES_PER_PLACE = 30
# None has more than this, which bounds the memory.
_MOST_NODES = 4096**2

# Each family's steps and padding, in ranges. Coarser steps lose detail. Less padding lets the
# correlation wrap around and join opposite edges. More of either makes the lattice larger.
_WAVE_STEPS_PER_RANGE = 6
_WAVE_PADDING = 60.0
_GAUSSIAN_STEPS_PER_RANGE = 16
_GAUSSIAN_PADDING = 3
_CUBIC_AND_MATERN_STEPS_PER_RANGE = 60
_CUBIC_PADDING = 1.0
_MATERN_PADDING = 4

# The wave family's spectrum is counted from so many directions for each square range of the
# lattice, and so many more. Fewer would leave it ragged.
_DIRECTIONS_PER_SQUARE_RANGE = 16
_FEWEST_DIRECTIONS = 100_000
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class _LatticeSpacing(NamedTuple):
    """A lattice's step, and how far it goes beyond the places, both in ranges."""

    step: float
    padding: float


class SmoothField:
    """A field with the correlation of one smooth structure, and a sill of 1."""

    def __init__(
        self, structure: Structure, positions: np.ndarray, shape: tuple[int, ...], step: float
    ) -> None:
        """`positions`, (places, 2), are in steps of the lattice, and a step is `step` ranges."""
        self._nodes = positions.T
        self._shape = shape
        if structure.family == "wave":
            spectrum = _wave_spectrum(shape, step)
        else:
            spectrum = _spectrum(structure, shape, step)
        # The transform of a real array keeps only half of the last axis.
        self._amplitude = np.sqrt(spectrum / spectrum.mean())[:, : shape[1] // 2 + 1]

    @classmethod
    def of(cls, sites: Sites, structure: Structure) -> SmoothField | None:
        """The field, or None if the structure is rough, or too short for a lattice over them."""
        places = (sites.xy - sites.xy.min(axis=0)) @ structure.axes.T
        places -= places.min(axis=0)
        spacing = _lattice_spacing(structure, places)
        if spacing is None or not spacing.step > 0:
            return None
        positions = np.divide(places, spacing.step, out=places)
        padding_steps = spacing.padding / spacing.step
        sides = np.maximum(positions.max(axis=0), padding_steps) + padding_steps
        worthwhile_nodes = max(_CHEAP_NODES, _MOST_NODES_PER_PLACE * len(places))
        if sides.prod() > min(_MOST_NODES, worthwhile_nodes):
            return None
        fft = require("scipy.fft")
        shape = tuple(fft.next_fast_len(math.ceil(side)) for side in sides)
        return cls(structure, positions, shape, spacing.step)

    def draw(self, generators: Sequence[np.random.Generator], progress: Progress) -> np.ndarray:
        """One realisation from each generator, (sites, realisations)."""
        spline_on_rows, spline_on_columns = (_spline_spectrum(side) for side in self._shape)
        fft = require("scipy.fft")
        ndimage = require("scipy.ndimage")
        fields = []
        for number, rng in enumerate(generators):
            advance(progress, number / len(generators))
            waves = fft.rfft2(rng.standard_normal(self._shape)) * self._amplitude
            # Dividing by the spline's own spectrum turns the values into its coefficients.
            waves /= np.outer(spline_on_rows, spline_on_columns[: waves.shape[1]])
            coefficients = fft.irfft2(waves, self._shape)
            field = ndimage.map_coordinates(
                coefficients, self._nodes, order=5, mode="grid-wrap", prefilter=False
            )
            fields.append(field)
        return np.column_stack(fields)


def _lattice_spacing(structure: Structure, places: np.ndarray) -> _LatticeSpacing | None:
    """The spacing that holds this structure, or None if it is rough. `places` are in ranges."""
    family = structure.family
    # Where a Gaussian reaches the usual 95% of its sill, if the range was defined by another p.
    usual_range = math.sqrt(3 / structure.p)
    if family == "wave":
        return _LatticeSpacing(1 / _WAVE_STEPS_PER_RANGE, _WAVE_PADDING)
    if structure.order == 2 and family in ("gaussian", "stable"):
        step = usual_range / _GAUSSIAN_STEPS_PER_RANGE
        return _LatticeSpacing(step, _GAUSSIAN_PADDING * usual_range)

    if family == "cubic":
        padding = _CUBIC_PADDING
    elif family == "matern" and (structure.kappa or 0) >= _SMOOTH_KAPPA:
        padding = _MATERN_PADDING * max(usual_range**2, 1)
    else:
        return None
    # These have some detail of every size, so the lattice must be finer than the places.
    place_spacing = math.sqrt(places.max(axis=0).prod() / len(places))
    return _LatticeSpacing(min(1 / _CUBIC_AND_MATERN_STEPS_PER_RANGE, place_spacing / 2), padding)


def _spectrum(structure: Structure, shape: tuple[int, ...], step: float) -> np.ndarray:
    """The Fourier transform of the correlation, with each lag taken the shorter way round."""
    x, y = (step * np.minimum(np.arange(side), side - np.arange(side)) for side in shape)
    correlations = structure.rho(np.hypot(x[:, None], y))
    fft = require("scipy.fft")
    return np.maximum(fft.fft2(correlations).real, 0)


def _wave_spectrum(shape: tuple[int, ...], step: float) -> np.ndarray:
    """The spectrum of the wave family, whose correlation fades too slowly to transform.

    Its waves are two ranges long, and run every way in three dimensions. So directions are spread
    evenly over half a sphere, on a Fibonacci spiral, and each is counted at the frequency that it
    has in the plane.
    """
    node_count = shape[0] * shape[1]
    count = _DIRECTIONS_PER_SQUARE_RANGE * node_count // _WAVE_STEPS_PER_RANGE**2
    count += _FEWEST_DIRECTIONS
    angles = np.arange(count) * _GOLDEN_ANGLE
    # The heights above the plane are evenly spaced from 0 to 1.
    cycles_per_step = step / 2 * np.sqrt(1 - ((np.arange(count) + 0.5) / count) ** 2)
    rows = np.rint(cycles_per_step * np.cos(angles) * shape[0]).astype(int)
    columns = np.rint(cycles_per_step * np.sin(angles) * shape[1]).astype(int)
    spectrum = np.zeros(shape)
    for sign in (1, -1):
        np.add.at(spectrum, (sign * rows, sign * columns), 1)
    return spectrum


def _spline_spectrum(side: int) -> np.ndarray:
    """The spectrum of the B-spline of degree 5, which is (1, 26, 66, 26, 1) / 120 at the nodes."""
    angles = math.tau * np.arange(side) / side
    return (66 + 52 * np.cos(angles) + 2 * np.cos(2 * angles)) / 120
