"""Fields of the terms on covariates. Neighbours among many coordinates are slow to find, and
these need none."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..geometry.sites import Sites
from ..model.effect import MaternOnCovariates, OnCovariates
from ..progress import Progress, advance, chunks

# Each realisation has waves of its own, so over many the covariance is exact however few they are.
_WAVES = 96


class CovariateField:
    def __init__(self, sites: Sites, correlation: OnCovariates) -> None:
        self._places, self._correlation = sites.covariates, correlation

    def colour(self, generators: Sequence[np.random.Generator], progress: Progress) -> np.ndarray:
        fields = []
        for done, rng in enumerate(generators):
            advance(progress, done / len(generators))
            fields.append(self._draw(rng))
        return np.column_stack(fields)

    def _draw(self, rng: np.random.Generator) -> np.ndarray:
        places, own = self._places, self._correlation
        if not isinstance(own, MaternOnCovariates):
            return places @ rng.standard_normal(places.shape[1])
        # A Matérn's spectrum is Student's t, with twice its kappa as the degrees of freedom.
        lengths = own.structure.scale * np.sqrt(
            rng.chisquare(2 * (own.structure.kappa or 0), _WAVES)
        )
        frequencies = rng.standard_normal((places.shape[1], _WAVES)) / lengths
        phases = rng.uniform(0, math.tau, _WAVES)
        heights = rng.normal(0, math.sqrt(2 / _WAVES), _WAVES).astype(np.float32)
        angles = (places[part] @ frequencies + phases for part in chunks(len(places), 512))
        return np.concatenate([np.cos(part.astype(np.float32)) @ heights for part in angles])
