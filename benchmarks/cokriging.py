"""What further variables gain and cost: in error, with `noise` if useless, or `speed` in time."""

from __future__ import annotations

import sys
import time
from itertools import product

import numpy as np
from common import print_header, print_row

from pepita import core
from pepita.core.automatic.cokriging_gain import cokriging_gain
from support.variables import made_up, pure_noise, rmse_with

SEEDS = range(12)
PAIRS = {
    "Two halves, over one": (("a", "b"), ("a",)),
    "One and a useless one, over the one": (("a", "useless"), ("a",)),
    "Two and a useless one, over the two": (("a", "b", "useless"), ("a", "b")),
    "A useless one alone, over kriging": (("useless",), ()),
}


def accuracy() -> None:
    print_header(["Other variables", "RMSE", "Worst of 12"])
    trials = [made_up(seed) for seed in SEEDS]
    sets = {names for pair in PAIRS.values() for names in pair}
    errors = {names: np.array([rmse_with(names, *own) for own in trials]) for names in sets}
    for title, (own, other) in PAIRS.items():
        ratio = np.linalg.norm(errors[own]) / np.linalg.norm(errors[other])
        print_row([title, f"{ratio:.3f}", f"{(errors[own] / errors[other]).max():.3f}"])


def noise() -> None:
    """What variables of pure noise cost, and how often they are said to help."""
    print_header(
        ["Samples", "Variables", "Readings of each", "RMSE", "Worst of 12", "Said to help"]
    )
    for few, count, denser in product((40, 100), (1, 4), (1, 3)):
        ratios = []
        claims = 0
        for seed in SEEDS:
            samples, xy, truth = made_up(seed, few, many=denser * few)
            first = samples["z"]
            others = pure_noise(samples["a"], count, seed)
            alone = core.fit_model(first, method="reml").model
            joint = core.fit_coregionalisation(first, others, alone)
            cokriged = core.krige(first, joint, xy, secondary=others).pred
            kriged = core.krige(first, alone, xy).pred
            ratios.append(np.linalg.norm(cokriged - truth) / np.linalg.norm(kriged - truth))
            claims += cokriging_gain(core.Predictor(first, joint, secondary=others)).clear
        sizes = [str(few), str(count), str(denser * few)]
        print_row([*sizes, f"{np.mean(ratios):.3f}", f"{max(ratios):.3f}", str(claims)])


def speed() -> None:
    print_header(["Readings of each of two", "Fit (s)", "90,000 cells (s)", "RMSE"])
    for many in (500, 100_000):
        samples, xy, truth = made_up(0, many=many)
        own, others, start = samples["z"], [samples["a"], samples["b"]], time.perf_counter()
        model = core.fit_coregionalisation(own, others, core.fit_model(own, method="reml").model)
        fitted = time.perf_counter()
        core.krige(own, model, core.Grid.covering((0, 0, 1000, 1000), 10 / 3), secondary=others)
        seconds = f"{fitted - start:.1f}", f"{time.perf_counter() - fitted:.1f}"
        errors = core.krige(own, model, xy, secondary=others).pred - truth
        print_row([f"{many:,}", *seconds, f"{np.sqrt(np.mean(errors**2)):.3f}"])


if __name__ == "__main__":
    {"speed": speed, "noise": noise}.get("".join(sys.argv[1:]), accuracy)()
