"""A sum of terms: all that solvers, likelihoods and simulations know of a model."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, Callable

import numpy as np
from scipy.spatial.distance import cdist

from ..geometry.layout import PLANE, SPACE, Layout
from ..geometry.sites import PAIRING, VARIABLE, Separations, Sites, same_label, variable_pairs
from ..linalg.arrays import not_negative
from ..linalg.distances import Distances
from ..progress import chunks
from .effect import OnCovariates
from .families import FAMILIES
from .structure import Structure
from .terms import Same, Stationary, Term, planar_structure

# Elements in a block of covariances: with its temporaries, it stays in the processor's cache.
CACHE_BLOCK = 65_536
_lower_triangle = cache(np.tril_indices)


class Covariance:
    """`radius` is that of a disc around the samples; only a model without a sill needs it."""

    def __init__(self, terms: Iterable[Term], radius: float = 0.0) -> None:
        self.terms, self._radius = tuple(terms), radius
        lower = _lower_triangle(len(self.terms[0].sill))
        self.nuggets, self._lift = np.zeros((2, len(lower[0])))
        """Like all sills here, in the order of `variable_pairs`."""
        self.structures, self._active = list[tuple[Structure, np.ndarray]](), list[Any]()
        """The terms that are structures in the plane, which have tuned kernels."""
        self.passes = list[tuple[str, Structure, float]]()
        """Noise that is a structure in the plane within one label, which those kernels allow."""
        self._others = list[Any]()
        self.has_sill, signal = True, 0.0
        for term in self.terms:
            own, sills = term.correlation, term.sill[lower]
            if own is None:
                self.nuggets += sills
                continue
            if isinstance(own, Stationary) and not own.has_sill:
                self.has_sill, self._lift = False, self._lift + sills * own.lift(radius)
            if sills.any():
                self._active.append((own, sills, term.noise))
                signal += 0 if term.noise else sills[0]
                *labels, last = own.factors
                flat = planar_structure(last)
                label = labels[0].label if len(labels) == 1 and type(labels[0]) is Same else None
                if flat and not labels and not term.noise:
                    self.structures.append((flat, sills))
                elif flat and label and term.noise and len(sills) == 1:
                    self.passes.append((label, flat, sills[0]))
                else:
                    self._others.append(self._active[-1])
        self.planar = not self._others
        self.nugget, self.signal = float(self.nuggets[0]), float(self._lift[0] + signal)
        self.noise = self.nugget + sum(float(sills[0]) for _, sills, noise in self._active if noise)
        """Of the primary variable."""

    def on(self, sites: Sites) -> Covariance:
        """For these sites' ground, and for as many variables as they have."""
        own = slice(sites.label(VARIABLE).max() + 1)
        return Covariance((replace(t, sill=t.sill[own, own]) for t in self.terms), sites.radius)

    def with_nugget(self, sill: Any) -> Covariance:
        others = (term for term in self.terms if term.correlation is not None)
        return Covariance([Term(None, sill), *others], self._radius)

    def split(self) -> tuple[Covariance, Covariance]:
        """The terms on covariates, and all the others."""
        own = [term for term in self.terms if isinstance(term.correlation, OnCovariates)]
        others = Covariance((term for term in self.terms if term not in own), self._radius)
        return Covariance([Term(None, 0 * self.terms[0].sill), *own]), others

    def sills(self, nugget: bool = False) -> np.ndarray:
        """The matrix of all the terms together, or of the nugget alone."""
        own = (term.sill for term in self.terms if term.correlation is None or not nugget)
        return sum(own, 0 * self.terms[0].sill)

    @property
    def reach(self) -> float:
        """The distance in the plane beyond which every covariance is exactly zero."""
        compact = (
            self.planar
            and not self.passes
            and all(FAMILIES[s.family].compact and s.ratio for s, _ in self.structures)
        )
        return max((s.range for s, _ in self.structures), default=0.0) if compact else math.inf

    def metric(self, layout: Layout = PLANE, zonal: float = 0.0) -> np.ndarray | None:
        """Where neighbours are looked for: None for the plain plane. Each coordinate goes by the
        strongest term on it. A zonal structure has no ellipse, unless `zonal` gives it a ratio."""
        ranked = sorted(self.terms, key=lambda term: -term.sill[0, 0])
        parts = [f for t in ranked if t.correlation and not t.noise for f in t.correlation.factors]
        if self.planar:
            own = (p.structure for p in parts if isinstance(p, Stationary))
            main = next((replace(s, ratio=s.ratio or zonal) for s in own if s.ratio or zonal), None)
            return None if main is None or main.ratio == 1 else main.axes * main.range
        rows = np.empty((0, layout.size))
        for axes in (*(p.axes(layout) for p in parts), layout.unit_rows(SPACE) / self._radius):
            if axes.any(axis=1).all() and not (axes.any(axis=0) & rows.any(axis=0)).any():
                rows = np.vstack([axes, rows] if axes[:, :2].any() else [rows, axes])
        # Lengths along the major axis stay what they are, for a search radius.
        return rows / np.linalg.svd(rows[:, :2], compute_uv=False)[:2].min(initial=math.inf)

    def semivariance(self, lag: float, azimuths: Any) -> float:
        """The mean over these directions, of the primary variable's structures."""
        dx, dy = (lag * side(np.radians(azimuths)) for side in (np.sin, np.cos))
        return float(sum(c[0] * (1 - s.rho(s.reduced(dx, dy))).mean() for s, c in self.structures))

    @cached_property
    def field_variance(self) -> float:
        """How much the primary variable varies over the samples' ground, less the nugget."""
        return self.semivariance(self._radius, [0, 45, 90, 135])

    def variance(self, sites: Sites, noise: bool = True) -> Any:
        """Of a measurement at each site, or without `noise` of the signal alone."""
        which = variable_pairs(sites, sites)
        own = self._lift[which]
        for correlation, sills, noisy in self._active:
            own = own + (sills[which] * correlation.diagonal(sites) if noise or not noisy else 0)
        own = own + noise * self.nuggets[which]
        return own if sites.error is None else own + sites.error

    def at(self, apart: Separations) -> np.ndarray:
        """Between distinct measurements: the nugget is each measurement's own."""
        measured = apart.first.measured and apart.second.measured
        parts = ((own.at(apart), c) for own, c, noise in self._active if measured or not noise)
        total = self._sum(parts, apart.variables, apart.offsets[0].shape)
        return self._with_cross_nugget(total, apart.first, apart.second, apart.variables)

    def on_passes(self, sites: Sites) -> bool:
        """Whether these may share the noise of a pass with other measurements."""
        return sites.measured and any(label in sites.labels for label, *_ in self.passes)

    def between(self, first: Sites, second: Sites) -> np.ndarray:
        return self.at(Separations(first, second))

    def matrix(self, sites: Sites) -> np.ndarray:
        """Of the measurements at these sites. Only the lower triangle is sure to be filled."""
        matrix = np.zeros((len(sites),) * 2, order="F")
        for part in chunks(len(sites), CACHE_BLOCK // len(sites)):
            below = slice(part.start, None)
            matrix.T[part, below] = self.table(sites[below])(sites[part])
        np.fill_diagonal(matrix, self.variance(sites))
        return matrix

    def table(self, columns: Sites) -> Callable[[Sites], np.ndarray]:
        """A function that gives the covariance of each of its sites with each of `columns`."""
        if not self.planar or self.on_passes(columns) or not len(columns):
            return lambda rows: self.between(columns, rows[:, None])
        # cdist is twice as fast as broadcasting. A near origin keeps the coordinates' digits.
        origin = [axis[0] for axis in columns.unfolded or columns.coordinates]
        ready = {s: stretched(columns, origin, s) for s, _ in self.structures}
        return lambda rows: self.of_distances(
            lambda s: cdist(stretched(rows, origin, s), ready[s]), rows, columns
        )

    def with_patch(self, patch: Sites, columns: Sites) -> np.ndarray:
        """The same table, whole, and faster, for many places that lie near each other."""
        origin = [axis.mean() for axis in patch.unfolded or patch.coordinates]
        ready = {
            s: Distances(stretched(patch, origin, s), stretched(columns, origin, s))
            for s, _ in self.structures
        }
        return self.in_blocks(ready, patch, columns)

    def in_blocks(
        self, ready: dict[Structure, Distances], rows: Sites, columns: Sites
    ) -> np.ndarray:
        """Maps spend most of their time here, so each block is worked in place, in the result."""
        result, alone = np.empty((len(rows), len(columns))), len(self.structures) == 1
        for part in chunks(len(rows) * bool(len(columns)), CACHE_BLOCK // max(len(columns), 1)):
            block = result[part]
            if self.on_passes(rows) and self.on_passes(columns):
                made = self.between(columns, rows[part, None])
            else:
                reduced = partial(_measured, ready, part, block if alone else None)
                made = self.of_distances(reduced, rows[part], columns)
                if self._others:
                    self._add_others(made, Separations(columns, rows[part, None]))
            if made is not block:
                block[:] = made
        return result

    def of_distances(
        self, reduced: Callable[[Structure], np.ndarray], rows: Sites, columns: Sites
    ) -> np.ndarray:
        """(rows, columns) of the planar structures, from distances in each one's ranges."""
        parts = ((s.rho(reduced(s), bool(rows.unfolded)), sills) for s, sills in self.structures)
        if len(self.nuggets) == 1:
            return self._sum(parts, 0, (len(rows), len(columns)))
        which = variable_pairs(rows[:, None], columns)
        total = self._sum(parts, which, (len(rows), len(columns)))
        return self._with_cross_nugget(total, rows[:, None], columns, which)

    def of_squares(self, squares: Iterable[np.ndarray], which: Any, shape: tuple) -> np.ndarray:
        """The same from squares that rounding may have left negative, which it overwrites."""
        distances = (np.sqrt(not_negative(own), out=own) for own in squares)
        parts = ((s.rho(own), sills) for (s, sills), own in zip(self.structures, distances))
        return self._sum(parts, which, shape)

    def _add_others(self, total: np.ndarray, apart: Separations) -> None:
        for own, sills, noise in self._others:
            if not noise or (apart.first.measured and apart.second.measured):
                part = own.at(apart)
                total += np.multiply(part, sills[apart.variables], out=part)

    def _sum(self, parts: Iterable[Any], which: Any, shape: tuple[int, ...]) -> np.ndarray:
        total = None
        for part, sills in parts:
            part *= sills[which]
            total = part if total is None else np.add(total, part, out=total)
        total = np.zeros(shape) if total is None else total
        return total if self.has_sill else np.add(total, self._lift[which], out=total)

    def _with_cross_nugget(self, total: Any, first: Sites, second: Sites, which: Any) -> np.ndarray:
        if PAIRING in first.labels and PAIRING in second.labels:
            differ = first.label(VARIABLE) != second.label(VARIABLE)
            total += self.nuggets[which] * (same_label(first, second, PAIRING) & differ)
        return total


def _measured(
    ready: dict[Structure, Distances], rows: slice, out: np.ndarray | None, structure: Structure
) -> np.ndarray:
    return ready[structure].of(rows, out)


def stretched(sites: Sites, origin: Any, structure: Structure) -> np.ndarray:
    """Coordinates in which the structure's range is 1 in every direction."""
    if sites.paths is not None:
        made = sites.places(None if structure.ratio == 1 else structure.axes * structure.range)
        made[:, : len(origin)] -= origin
        return made / structure.range
    (a, b), (c, d) = structure.axes
    x, y = sites.coordinates[0] - origin[0], sites.coordinates[1] - origin[1]
    return np.column_stack([a * x + b * y, c * x + d * y])
