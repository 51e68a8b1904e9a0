"""The default past 1,000 samples: how near it comes to kriging with all at once, and its time."""

from __future__ import annotations

import sys
import time
import warnings
from typing import Any, Callable

import numpy as np
from common import print_header, print_row
from scipy.linalg import blas

from pepita import core
from pepita.core import Grid, Model, Search, Structure
from support.layouts import LAYOUTS

SIDE = 720
COUNTS = {"passes": 7848, "uniform": 4000, "clusters": 4000, "gaps": 4000}
TRIAL = Model(1, [Structure("exponential", 1, 200)])
MODELS = {
    "exponential, nugget 1": TRIAL,
    "exponential, no nugget": Model(0, TRIAL.structures),
    "spherical, nugget 0.1": Model(0.1, [Structure("spherical", 1, 200)]),
    "Gaussian, nugget 0.1": Model(0.1, [Structure("gaussian", 1, 200)]),
    "Matérn 1.5, nugget 0.001": Model(0.001, [Structure("matern", 1, 200, 1.5)]),
}


def scene(layout: str, model: Model, count: int, side: float = SIDE) -> core.Samples:
    xy = LAYOUTS[layout](count, side, np.random.default_rng(1))
    return core.prepare_samples(*xy.T, next(core.simulate(None, model, xy, seed=3)))


def accuracy() -> bool:
    """On every twelfth row of 480 x 480 cells."""
    xy, fine = Grid.covering((0, 0, SIDE, SIDE), 1.5).centres().reshape(480, 480, 2)[3::12], True
    titles = ["RMS difference", "Variances, at worst", "Largest step", "24 nearest: RMS", "step"]
    print_header(["Model", "Samples", *titles])
    for name, model in MODELS.items():
        for layout, count in COUNTS.items():
            samples = scene(layout, model, count)
            exact, *others = (
                core.krige(samples, model, xy, search=Search(n)) for n in (0, None, 24)
            )
            rms = [np.sqrt(np.mean((own.pred - exact.pred) ** 2)) for own in others]
            steps = [
                np.abs(np.diff(own.pred)).max() / np.abs(np.diff(exact.pred)).max()
                for own in others
            ]
            worst = np.abs(others[0].var / exact.var - 1).max()
            print_row(
                [
                    name,
                    layout,
                    f"{rms[0]:.3f}",
                    f"{worst:.1%}",
                    f"{steps[0]:.2f}",
                    f"{rms[1]:.3f}",
                    f"{steps[1]:.2f}",
                ]
            )
            fine &= model is not TRIAL or (rms[0] < 0.02 and worst < 0.01 and steps[0] < 1.1)
    return fine


def in_turn(*works: Callable[[], Any]) -> np.ndarray:
    """The best of three runs of each."""
    times = np.empty((3, len(works)))
    for row in times:
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            row[index] = time.perf_counter() - start
    return times.min(axis=0)


def speed() -> None:
    print_header(["A million cells from", "Default (s)", "24 nearest (s)", "Ratio"])
    wide = Model(0.1, [Structure("exponential", 1, 2000)])
    for layout, model, count, side in (
        ("passes", TRIAL, COUNTS["passes"], SIDE),
        ("uniform", wide, 10_000, 10_000),
        ("uniform", wide, 100_000, 10_000),
    ):
        known = (
            scene(layout, model, count, side),
            model,
            Grid.covering((0, 0, side, side), side / 1000),
        )
        tiles, nearest = in_turn(
            *(lambda n=n, k=known: core.krige(*k, search=Search(n)) for n in (None, 24))
        )
        print_row(
            [
                f"{count:,} samples, {layout}",
                f"{tiles:.2f}",
                f"{nearest:.2f}",
                f"{tiles / nearest:.2f}",
            ]
        )
    samples, grid = scene("uniform", wide, 2000, 10_000), Grid.covering((0, 0, 10_000, 10_000), 50)
    factor, block = (
        np.asfortranarray(np.random.default_rng(0).random((2000, n))) for n in (2000, 4000)
    )
    whole, bare = in_turn(
        lambda: core.krige(samples, wide, grid, search=Search(0)),
        lambda: [blas.dtrmm(1.0, factor, block, lower=1).shape for _ in range(10)],
    )
    print_header(["All at once", "Kriging (s)", "Its triangular product (s)", "Ratio"])
    print_row(
        ["2,000 samples, 200 x 200 cells", f"{whole:.2f}", f"{bare:.2f}", f"{whole / bare:.2f}"]
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.PepitaWarning)
    if sys.argv[1:] == ["speed"]:
        speed()
    elif not accuracy():
        sys.exit("The default is too far from kriging with all samples.")
