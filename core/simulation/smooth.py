"""Fields of the smoothest families, drawn on a lattice by FFT and interpolated between its nodes.

Thirty neighbours cannot keep such a field as smooth as it is, and kriging magnifies what they miss.
It has little fine detail, so a lattice holds all of it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ..geometry.sites import Sites
from ..model.structure import Structure
from ..progress import Progress, advance

_MOST_NODES = 4096**2
_SMOOTH_MATERN = 2.0


class Smooth:
    def __init__(
        self, structure: Structure, nodes: np.ndarray, shape: tuple[int, ...], step: float
    ) -> None:
        """`nodes` are the places, in steps of the lattice, which is `step` ranges."""
        self._nodes = nodes.T
        power = (
            _wave(shape, step) if structure.family == "wave" else _spectrum(structure, shape, step)
        )
        self._amplitude = np.sqrt(power / power.mean())[:, : shape[1] // 2 + 1]
        self._shape = shape

    @classmethod
    def of(cls, sites: Sites, structure: Structure) -> Smooth | None:
        """None for a rough structure, or one too short for a lattice over these places."""
        places = (sites.xy - sites.xy.min(axis=0)) @ structure.axes.T
        places -= places.min(axis=0)
        family, unit = structure.family, math.sqrt(3 / structure.p)
        if family == "wave":
            step, padding = 1 / 6, 60.0
        elif structure.order == 2 and family in ("gaussian", "stable"):
            step, padding = unit / 16, 3 * unit
        elif family == "cubic" or (family == "matern" and (structure.kappa or 0) >= _SMOOTH_MATERN):
            # These have some detail at every scale, so the lattice must be finer than the places.
            spacing = math.sqrt(places.max(axis=0).prod() / len(places))
            step, padding = (
                min(1 / 60, spacing / 2),
                1.0 if family == "cubic" else 4 * max(unit**2, 1),
            )
        else:
            return None
        if not step > 0:
            return None
        places /= step
        sides = np.maximum(places.max(axis=0), padding / step) + padding / step
        # Each realisation costs one FFT of it.
        if sides.prod() > min(_MOST_NODES, max(800**2, 30 * len(places))):
            return None
        return cls(
            structure, places, tuple(fft.next_fast_len(math.ceil(side)) for side in sides), step
        )

    def colour(self, generators: Sequence[np.random.Generator], progress: Progress) -> np.ndarray:
        fields = []
        for done, rng in enumerate(generators):
            advance(progress, done / len(generators))
            waves = fft.rfft2(rng.standard_normal(self._shape)) * self._amplitude
            # Dividing by the spline's own spectrum turns the values into its coefficients.
            waves /= np.outer(*map(_spline, self._shape))[:, : waves.shape[1]]
            lattice = fft.irfft2(waves, self._shape)
            fields.append(
                ndimage.map_coordinates(
                    lattice, self._nodes, order=5, mode="grid-wrap", prefilter=False
                )
            )
        return np.column_stack(fields)


def _spectrum(structure: Structure, shape: tuple[int, ...], step: float) -> np.ndarray:
    x, y = (step * np.minimum(np.arange(side), side - np.arange(side)) for side in shape)
    return np.maximum(fft.fft2(structure.rho(np.hypot(x[:, None], y))).real, 0)


def _wave(shape: tuple[int, ...], step: float) -> np.ndarray:
    """Its correlation fades too slowly to transform. Its waves are those of one length in space,
    running every way, so each frequency gets its share of the directions."""
    count = 16 * shape[0] * shape[1] // 36 + 100_000
    turns = np.arange(count) * (math.pi * (3 - math.sqrt(5)))
    radii = step / 2 * np.sqrt(1 - ((np.arange(count) + 0.5) / count) ** 2)
    power = np.zeros(shape)
    rows = np.rint(radii * np.cos(turns) * shape[0]).astype(int)
    columns = np.rint(radii * np.sin(turns) * shape[1]).astype(int)
    for sign in (1, -1):
        np.add.at(power, (sign * rows, sign * columns), 1)
    return power


def _spline(side: int) -> np.ndarray:
    """The spectrum of the B-spline of degree 5 at whole steps."""
    angles = math.tau * np.arange(side) / side
    return (66 + 52 * np.cos(angles) + 2 * np.cos(2 * angles)) / 120
