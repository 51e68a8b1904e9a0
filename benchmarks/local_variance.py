"""The local variance on even ground, on daily rain and on yield logs; or its cost in time.

Usage: local_variance.py [speed]. surveys.py has its scores on the real surveys.
"""

from __future__ import annotations

import sys
import time
import warnings
from dataclasses import replace

import numpy as np
from common import print_header, print_row

from pepita import core
from support import reference
from support.fields import daily_rain, simulated


def both_ways(known: core.Samples, test: core.Samples) -> list[core.Validation]:
    """The default model's validations, with its local variance and with the classical one."""
    model = core.fit_model(known, boxcox="auto").model
    models = model, replace(model, local_variance=())
    return [core.validate(known, each, test=test) for each in models]


def even_ground() -> None:
    print_header(["Samples of even ground", "CRPS over the classical", "Coverage", "Classical"])
    for count in (50, 100, 200, 400):
        scores = []
        for seed in range(100, 118):
            structure = core.Structure(("exponential", "spherical")[seed % 2], 1, 300)
            field = simulated(
                core.Model((0.05, 0.3, 0.6)[seed % 3], [structure]), count + 400, seed
            )
            is_known = np.random.default_rng(seed).permutation(len(field)) < count
            ways = both_ways(field.take(is_known), field.take(~is_known))
            scores.append([(way.scores.crps, way.scores.coverage) for way in ways])
        (local, coverage), (classical, classical_coverage) = np.mean(scores, axis=0)
        print_row(
            [count, f"{local / classical:.4f}", f"{coverage:.3f}", f"{classical_coverage:.3f}"]
        )


def rain() -> None:
    figures = []
    for seed in range(100, 106):
        xy, values, day, is_wet = daily_rain(seed)
        is_known = np.arange(len(day)) % 45 < 30
        known, test = (
            core.prepare_samples(*xy[rows].T, values[rows], times=day[rows], ids=day[rows])
            for rows in (is_known, ~is_known)
        )
        wet = is_wet[test.ids]
        figures.append(
            [
                (way.inside(0.95)[wet].mean(), 1 / np.sqrt(np.mean(way.zscore[~wet] ** 2)))
                for way in both_ways(known, test)
            ]
        )
    print_header(
        ["Daily rain", "Coverage on wet days", "Dry days' standard error over their error"]
    )
    for name, (coverage, width) in zip(("Local", "Classical"), np.mean(figures, axis=0)):
        print_row([name, f"{coverage:.3f}", f"{width:.1f}"])


def yield_logs() -> None:
    """Every fifth pass is held out, or where no passes are found a seeded fifth of the readings."""
    print_header(["Yield log", "CRPS over the classical", "Coverage", "Classical"])
    logs = {
        "barley_yield": ("X", "Y", "Yield", None),
        "corn_monitor": ("long", "lat", "mass", "EPSG:4326"),
    }
    for name, (*columns, crs) in logs.items():
        path = reference.FOLDER.parent / "farm" / f"{name}.csv"
        if not path.exists():
            continue
        table = np.genfromtxt(path, delimiter=",", names=True)
        samples = core.prepare_samples(*(table[column] for column in columns), crs=crs)
        is_known = np.random.default_rng(0).random(len(samples)) < 0.8
        if samples.lines is not None:
            is_known = samples.lines.line % 5 != 2
        local, classical = (
            way.scores for way in both_ways(samples.take(is_known), samples.take(~is_known))
        )
        ratios = local.crps / classical.crps, local.coverage, classical.coverage
        print_row(
            [
                name + ("" if samples.lines is None else ", by passes"),
                *(f"{number:.3f}" for number in ratios),
            ]
        )


def speed() -> None:
    """Fitting and mapping a skewed variable on uneven ground, in Python: the best of three runs."""
    print_header(["Samples", "Cells", "Classical (s)", "Local (s)", "Ratio"])
    for count, side in ((150, 300), (150, 1000), (500, 300), (10_000, 500), (100_000, 500)):
        rng = np.random.default_rng(0)
        x, y = rng.uniform(0, 1000, (2, count))
        z = np.exp(np.sin(x / 110) + np.cos(y / 140) + rng.normal(0, 0.05 + x / 2000))
        grid = core.Grid.covering((0, 0, 1000, 1000), 1000 / side)
        seconds = {False: [], True: []}
        for is_local in (False, True) * 3:
            start = time.perf_counter()
            samples = core.prepare_samples(x, y, z)
            model = core.fit_model(samples, boxcox="auto", local_variance=is_local).model
            assert core.krige(samples, model, grid).var.size == grid.size
            seconds[is_local].append(time.perf_counter() - start)
            assert bool(model.local_variance) == is_local
        classical, local = min(seconds[False]), min(seconds[True])
        print_row(
            [count, grid.size, f"{classical:.2f}", f"{local:.2f}", f"{local / classical:.2f}"]
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:] == ["speed"]:
        speed()
    else:
        even_ground()
        rain()
        yield_logs()
