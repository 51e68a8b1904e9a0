"""The layers that totals are asked for, each as some of the depths that are kriged."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.layout import DEPTH
from ...kriging.thick_layers import LayerParts
from ...messages import PepitaError
from ...parsing.depths import MILLIMETRES
from ...samples.intervals import Intervals
from ...samples.levels import Levels
from ...samples.samples import Samples


class Slab(NamedTuple):
    """One layer, or several together. Without depths, the one slab is the plane."""

    layers: Intervals | None
    parts: np.ndarray
    """The positions of its parts among the kriged depths."""
    shares: np.ndarray
    """Each part's share of its thickness."""
    metres: float
    """Its thickness, or 1 for the plane."""

    @property
    def name(self) -> str:
        return "" if self.layers is None else " + ".join(_merged(self.layers).names)


class Slabs(NamedTuple):
    """All the slabs of a run, and the depths that they are made of."""

    asked: list[Slab]
    together: list[Slab]
    """One slab of all the asked ones, or none if there is only one."""
    depths: Intervals | None

    @classmethod
    def of(cls, samples: Samples, levels: Levels, in_parts: bool) -> Slabs:
        """The slabs at these levels. With `in_parts`, a thick layer is kriged part by part."""
        if DEPTH not in levels.kinds:
            return cls([Slab(None, np.zeros(1, int), np.ones(1), 1.0)], [], None)
        asked = checked_layers(levels)
        pieces = asked
        pieces_of_all = np.arange(len(asked))
        if (asked.top[1:] < asked.bottom[:-1]).any():
            # Depths that several layers share must count once, so their union is kriged too.
            union = _merged(asked)
            pieces = asked.at(np.r_[asked.top, union.top], np.r_[asked.bottom, union.bottom])
            pieces_of_all = np.arange(len(asked), len(pieces))

        one_place = samples.locations[np.zeros(len(pieces), int)]
        locations = replace(one_place, levels=Levels((pieces,)))
        parts = LayerParts.of(samples, locations) if in_parts else LayerParts.whole(locations)
        metres = (pieces.bottom - pieces.top) * MILLIMETRES[pieces.unit] / 1000

        def slab_of(chosen: np.ndarray) -> Slab:
            rows = np.flatnonzero(np.isin(parts.owner, chosen))
            thickness = float(metres[chosen].sum())
            shares = parts.shares[rows] * metres[parts.owner[rows]] / thickness
            return Slab(pieces[chosen], rows, shares, thickness)

        each = [slab_of(np.array([position])) for position in range(len(asked))]
        together = [slab_of(pieces_of_all)] if len(asked) > 1 else []
        return cls(each, together, parts.locations.levels.axes[0])


def checked_layers(levels: Levels) -> Intervals:
    """The distinct depths of some levels. They are refused unless their thickness is known."""
    layers = levels.axes[0].distinct()
    if not (layers.top < layers.bottom).all() or layers.unit not in MILLIMETRES:
        raise PepitaError(
            "A total in depth needs the thickness in metres. Give the depths as layers with their "
            "unit, as in: 0-20 cm; 20-40 cm."
        )
    return layers


def _merged(layers: Intervals) -> Intervals:
    """Layers in order, with those that touch or overlap made one."""
    reached = np.maximum.accumulate(layers.bottom)
    is_after_gap = layers.top[1:] > reached[:-1]
    return layers.at(layers.top[np.r_[True, is_after_gap]], reached[np.r_[is_after_gap, True]])
