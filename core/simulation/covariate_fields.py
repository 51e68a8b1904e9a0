"""Fields of the terms on covariates, by the spectral method.

Neighbours among many coordinates are slow to find, and these fields need none. At the covariates'
coordinates u, a linear term is `u·slopes`, with standard normal slopes. A Matérn is a sum of waves:

    field(u) = sum(amplitude cos(u·frequency + phase))

The phases are uniform, the amplitudes normal with variance 2 / waves, and the frequencies are drawn
from the correlation's spectrum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..geometry.sites import Sites
from ..model.effect import MaternOnCovariates, OnCovariates
from ..model.structure import Structure
from ..progress import Progress, advance, chunks

# Each realisation has waves of its own, so over many the covariance is exact however few they are.
# More make a single one more nearly Gaussian, and take longer.
_WAVES = 96
# So many places' waves are summed together. More would outgrow the processor's cache.
_PLACES_AT_ONCE = 512


class CovariateField:
    """A field with one correlation in the covariates, and a sill of 1."""

    def __init__(self, sites: Sites, correlation: OnCovariates) -> None:
        self._u = sites.covariates
        self._correlation = correlation

    def draw(self, generators: Sequence[np.random.Generator], progress: Progress) -> np.ndarray:
        """One realisation from each generator, (sites, realisations)."""
        fields = []
        for number, rng in enumerate(generators):
            advance(progress, number / len(generators))
            if isinstance(self._correlation, MaternOnCovariates):
                fields.append(self._sum_of_waves(self._correlation.structure, rng))
            else:
                fields.append(self._u @ rng.standard_normal(self._u.shape[1]))
        return np.column_stack(fields)

    def _sum_of_waves(self, matern: Structure, rng: np.random.Generator) -> np.ndarray:
        # A Matérn's spectrum is Student's t, with twice its kappa as the degrees of freedom.
        degrees_of_freedom = 2 * (matern.kappa or 0)
        lengths = matern.scale * np.sqrt(rng.chisquare(degrees_of_freedom, _WAVES))
        frequencies = rng.standard_normal((self._u.shape[1], _WAVES)) / lengths
        phases = rng.uniform(0, math.tau, _WAVES)
        amplitudes = rng.normal(0, math.sqrt(2 / _WAVES), _WAVES).astype(np.float32)
        sums = []
        for batch in chunks(len(self._u), _PLACES_AT_ONCE):
            angles = self._u[batch] @ frequencies + phases
            sums.append(np.cos(angles.astype(np.float32)) @ amplitudes)
        return np.concatenate(sums)
