"""Recognises samples that lie along lines, as a harvester's or a sensor's do.

Only their places are used, so the order of the rows does not matter. A look at the neighbours of a
few samples shows whether there are lines, and how they are spaced. Then each sample is linked to
those ahead of it and behind it, and a line is a connected set of links.

An offset from one sample to another is a complex number, east + i north, and a heading is one of
length 1. Multiplied by a heading's conjugate, an offset has its real part along that heading and
its imaginary part across it. A *step* is the usual distance between the samples of one line, and
the *spacing* is that between one line and the next.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ..linalg.sparse import csr_array
from ..progress import check_cancelled, chunks, map_in_threads

FEWEST = 300
"""The fewest samples among which lines are looked for."""

# The samples whose neighbours are looked at first. More give steadier medians, and cost every set
# of samples time, whether it has lines or not.
_PROBE_SAMPLES = 1500
# The neighbours of each of those. With too few, none would lie on the next line.
_PROBE_NEIGHBOURS = 64
# How straight the directions to a sample's nearest must be: 1 if all lie along one line. Lower
# takes scattered samples for lines, and higher misses lines that wobble.
_LEAST_STRAIGHTNESS = 0.85
# Lines lie at least this many steps apart, which tells them from the rows of a square grid.
_LEAST_SPACING_IN_STEPS = 1.3
# The longest cells of a survey's grid, in steps. Rows farther apart are taken for passes.
_WIDEST_GRID_IN_STEPS = 2.75
# How well the rows of a grid keep in step: 1 if their samples face each other, and 0 at random.
_LEAST_IN_STEP = 0.25

# A link strays sideways by under this share of the spacing, so that it cannot reach the next line.
_WIDEST_LINK_IN_SPACINGS = 0.25
# A link bridges missing readings for this many steps, or for the spacing if that is more.
_LONGEST_LINK_IN_STEPS = 5
# The cosine of 20°. Linked samples differ by less in heading, so a sharp turn ends a line.
_LEAST_LINK_COSINE = 0.94
# At least so many neighbours are tried for links, so that one stray reading breaks no line.
_FEWEST_LINK_CANDIDATES = 10
# At least so many neighbours steady a sample's heading.
_FEWEST_STEADYING_NEIGHBOURS = 4

# A run of fewer samples than this may be chance, and does not count as a line.
_FEWEST_ON_A_LINE = 15
# The share of the samples that must lie on lines that count.
_LEAST_SHARE_ON_LINES = 0.5
# The lines' total length, in diagonals of the samples' box. Less is one or two transects, which
# have no ground between lines, and leave no line to hold out.
_LEAST_LENGTH_IN_DIAGONALS = 2.5
# A loose sample joins the nearest line within this share of the spacing.
_JOINING_REACH_IN_SPACINGS = 0.75

# The lines run along an azimuth if over this share of them lie within so many degrees of it. The
# share is under a half, so a field that was worked in two directions runs along both.
_ALIGNED_SHARE = 0.35
_ALIGNED_DEGREES = 20

# The samples whose neighbours one thread finds at a time.
_SAMPLES_PER_BATCH = 25_000
# The samples in one search for shortest paths. scipy keeps the interpreter to itself meanwhile.
_SAMPLES_PER_SEARCH = 200_000


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines that samples lie along, and each sample's place on them."""

    line: np.ndarray
    """Each sample's line, from 0. One that is on none has a line to itself."""
    position: np.ndarray
    """Each sample's distance along its line, plus an offset that keeps any two lines far apart."""
    step: float
    """The usual distance between the samples of a line."""
    separation: float
    """The spacing: the usual distance to the next line."""
    azimuths: np.ndarray
    """The way that the line runs at each of a random choice of samples, in degrees."""
    in_step: bool
    """Whether the samples of one line face those of the next, as if someone had laid them out."""

    @property
    def is_grid(self) -> bool:
        """Whether the lines may as well be the rows of a survey's grid."""
        return self.in_step and self.separation < _WIDEST_GRID_IN_STEPS * self.step

    @property
    def count(self) -> int:
        """How many lines there are, without the very short ones."""
        return int((np.bincount(self.line) >= _FEWEST_ON_A_LINE).sum())

    def thinned_rows(self, interval: float) -> np.ndarray:
        """The row of one reading in each stretch of a line this long, in spacings of the lines."""
        # Each line's stretches start at its own end, and their length is rounded. So they stay
        # where they are if a reading elsewhere is added or dropped.
        order = np.argsort(self.position, kind="stable")
        line = self.line[order]
        starts_line = np.r_[True, line[1:] != line[:-1]]
        position = self.position[order]
        from_end = position - position[starts_line][np.cumsum(starts_line) - 1]
        stretch = from_end // float(f"{interval * self.separation:.2g}")
        first_in_stretch = starts_line | np.r_[True, stretch[1:] != stretch[:-1]]
        return np.sort(order[first_in_stretch])

    def run_along(self, azimuth: float) -> bool:
        """Whether a good part of the lines are within 20° of this azimuth."""
        angles = np.abs((self.azimuths - azimuth + 90) % 180 - 90)
        return bool(np.mean(angles < _ALIGNED_DEGREES) > _ALIGNED_SHARE)


class _LinePattern(NamedTuple):
    """What a few samples show of the lines, before any is traced. See `Lines` for the fields."""

    neighbours_on_line: int
    """How many of a sample's nearest neighbours lie on its own line."""
    step: float
    spacing: float
    azimuths: np.ndarray
    in_step: bool


def find_lines(tree: cKDTree) -> Lines | None:
    """The lines of the samples in this tree, or None unless most samples lie along lines."""
    if tree.n < FEWEST:
        return None
    pattern = _probe_pattern(tree)
    if pattern is None:
        return None
    check_cancelled()
    line, position = _trace_lines(_link_graph(tree, pattern))
    on_long_line = np.bincount(line)[line] >= _FEWEST_ON_A_LINE
    total_length = on_long_line.sum() * pattern.step
    diagonal = np.hypot(*(tree.maxes - tree.mins))
    only_transects = total_length < _LEAST_LENGTH_IN_DIAGONALS * diagonal
    if on_long_line.mean() < _LEAST_SHARE_ON_LINES or only_transects:
        return None

    # The ends of a line, and its wobbles, are hard to trace. They join the line that they are near.
    check_cancelled()
    traced = np.flatnonzero(on_long_line)
    loose = np.flatnonzero(~on_long_line)
    gaps, nearest = cKDTree(tree.data[traced], balanced_tree=False).query(tree.data[loose])
    is_near = gaps < _JOINING_REACH_IN_SPACINGS * pattern.spacing
    joining = loose[is_near]
    hosts = traced[nearest[is_near]]
    line[joining] = line[hosts]
    position[joining] = position[hosts]
    return Lines(line, position, pattern.step, pattern.spacing, pattern.azimuths, pattern.in_step)


def _probe_pattern(tree: cKDTree) -> _LinePattern | None:
    """The pattern around a seeded choice of samples, or None if it is not one of lines."""
    probes = tree.data[np.random.default_rng(0).permutation(tree.n)[:_PROBE_SAMPLES]]
    offsets, _ = _nearest_offsets(tree, probes, _PROBE_NEIGHBOURS)
    on_line = _count_neighbours_on_line(offsets)
    if not on_line:
        return None
    step = float(np.median(np.abs(offsets[:, :2]).mean(axis=1)))
    headings = np.exp(0.5j * np.angle(_mean_doubled_direction(offsets[:, :on_line])))
    rotated = offsets * headings.conj()[:, None]

    # A neighbour is on another line if it lies more across than along, beyond those on this line.
    across = np.abs(rotated.imag)
    is_farther = np.abs(rotated) > np.abs(offsets[:, [on_line - 1]])
    on_other_line = (across > np.abs(rotated.real)) & is_farther
    # Where none is, the next line is at least as far off as the last neighbour.
    to_next_line = np.where(on_other_line, across, np.abs(offsets[:, -1:])).min(axis=1)
    spacing = float(np.median(to_next_line))
    if not spacing > _LEAST_SPACING_IN_STEPS * step > 0:
        return None

    # The rows of a survey's grid keep in step with each other, as a machine's passes do not. The
    # nearest sample on another line is then shifted along it by the same part of a step everywhere.
    facing = np.take_along_axis(rotated, on_other_line.argmax(axis=1)[:, None], axis=1)
    phases = np.exp(2j * np.pi * facing.real / step)
    in_step = bool(abs(phases.mean()) > _LEAST_IN_STEP)
    azimuths = 90 - np.angle(headings, deg=True)
    return _LinePattern(on_line, step, spacing, azimuths, in_step)


def _count_neighbours_on_line(offsets: np.ndarray) -> int:
    """The most neighbours, up to 16, that usually lie along one line. It is 0 if none do.

    Close readings wobble about their line, so more of them are needed to see it.
    """
    for count in (16, 8, 4, 2):
        straightness = np.median(np.abs(_mean_doubled_direction(offsets[:, :count])))
        if straightness > _LEAST_STRAIGHTNESS:
            return count
    return 0


def _nearest_offsets(tree: cKDTree, xy: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The offsets from each sample to its nearest neighbours, and their rows: (samples, count)."""
    rows = tree.query(xy, count + 1)[1][:, 1:]
    offsets = (tree.data[rows] - xy[:, None]).view(complex)[..., 0]
    return offsets, rows


def _mean_doubled_direction(offsets: np.ndarray) -> np.ndarray:
    """The mean direction of each row of offsets, with angles doubled so that opposite ones agree.

    It is sum(z^2) / sum(|z|^2). Half its angle is the heading, and its length is the straightness.
    """
    squares = offsets**2
    return squares.sum(axis=1) / np.maximum(np.abs(squares).sum(axis=1), 1e-300)


def _link_graph(tree: cKDTree, pattern: _LinePattern) -> csr_array:
    """The distances between near samples that head the same way, one behind the other."""
    batches = chunks(tree.n, _SAMPLES_PER_BATCH)
    candidates = max(pattern.neighbours_on_line, _FEWEST_LINK_CANDIDATES)
    neighbours = list(
        map_in_threads(lambda batch: _nearest_offsets(tree, tree.data[batch], candidates), batches)
    )
    headings = _steadied_headings(neighbours, pattern.neighbours_on_line)
    widest = _WIDEST_LINK_IN_SPACINGS * pattern.spacing
    longest = max(_LONGEST_LINK_IN_STEPS * pattern.step, pattern.spacing)

    def links_of_batch(number: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The length of each link, the row that it starts from, and the row that it leads to."""
        batch = batches[number]
        offsets, rows = neighbours[number]
        start_rotation = headings[batch].conj()[:, None]
        end_rotation = headings[rows].conj()
        lengths = np.abs(offsets)
        sideways = np.maximum(
            np.abs((offsets * start_rotation).imag), np.abs((offsets * end_rotation).imag)
        )
        linked = (sideways < widest) & (lengths < longest)
        linked &= np.abs((start_rotation * end_rotation.conj()).real) > _LEAST_LINK_COSINE
        starts = np.nonzero(linked)[0] + batch.start
        # In a sparse graph, a link of no length would be no link.
        return lengths[linked] + 1e-9 * pattern.step, starts, rows[linked]

    links = map_in_threads(links_of_batch, range(len(batches)))
    lengths, starts, ends = (np.concatenate(column) for column in zip(*links))
    # The neighbours are large, so they are freed before the graph is built.
    neighbours.clear()
    return csr_array((lengths, (starts, ends)), shape=(tree.n, tree.n))


def _steadied_headings(neighbours: list[tuple[np.ndarray, np.ndarray]], on_line: int) -> np.ndarray:
    """Each sample's heading, from the batches of `_nearest_offsets`.

    Neighbours head the same way, on the sample's own line or the next, and together they wobble
    less. So a sample's direction counts twice, and each of theirs once.
    """
    offsets_on_line = [offsets[:, :on_line] for offsets, _ in neighbours]
    doubled = np.concatenate(list(map_in_threads(_mean_doubled_direction, offsets_on_line)))
    count = max(on_line, _FEWEST_STEADYING_NEIGHBOURS)
    around = np.concatenate([doubled[rows[:, :count]].sum(axis=1) for _, rows in neighbours])
    return np.exp(0.5j * np.angle(2 * doubled + around))


def _trace_lines(graph: csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's line, and its position as `Lines` has it."""
    check_cancelled()
    graph = graph.maximum(graph.T)
    check_cancelled()
    _, line = connected_components(graph, directed=False)
    # The sample farthest from any one of a line is at an end, and positions count from there.
    from_any_sample = _distances_from_farthest(graph, line, np.zeros(len(line)))
    from_end = _distances_from_farthest(graph, line, from_any_sample)
    return line, from_end + 1000 * from_end.max() * line


def _distances_from_farthest(
    graph: csr_array, line: np.ndarray, position: np.ndarray
) -> np.ndarray:
    """Each sample's distance along the links from the one of its line with the largest position."""
    order = np.lexsort((position, line))
    last_of_line = np.bincount(line).cumsum() - 1
    search_starts = np.flatnonzero(np.diff(last_of_line // _SAMPLES_PER_SEARCH)) + 1
    distances = np.full(len(line), np.inf)
    for sources in np.split(order[last_of_line], search_starts):
        check_cancelled()
        np.minimum(distances, dijkstra(graph, indices=sources, min_only=True), out=distances)
    return distances
