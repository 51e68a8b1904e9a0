"""What covariates gain on real fields, over the same map without them.

Usage: covariates.py [folder]. Each CSV has x, y, fold, three variables and then the covariates.
"""

from __future__ import annotations

import csv
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import print_header, print_row

from pepita import core
from support import reference

NOISE = 20


def scored(rows: np.ndarray, variable: str, covariates: np.ndarray) -> tuple[float, float]:
    """The RMSE and the coverage. Each fold is predicted from the others, with all refitted."""
    xy, values, folds = np.c_[rows["x"], rows["y"]], rows[variable], []
    for fold in np.unique(rows["fold"]):
        known, test = (
            core.prepare_samples(*xy[own].T, values[own], covariates=covariates[own])
            for own in (rows["fold"] != fold, rows["fold"] == fold)
        )
        folds.append(
            core.validate(known, core.fit_model(known, boxcox="auto").model, test=test).scores
        )
    square, coverage = np.average(
        [(s.rmse**2, s.coverage) for s in folds], 0, [s.count for s in folds]
    )
    return square**0.5, coverage


def task(folder: Path, seed: int, peer: dict[str, str]) -> list[tuple[float, float]]:
    """With no covariates, the real ones, noise, and both."""
    warnings.simplefilter("ignore")
    rows = np.genfromtxt(folder / f"{peer['field']}.csv", delimiter=",", names=True)
    real = np.column_stack([rows[name] for name in rows.dtype.names[6:]])
    noise = np.random.default_rng(seed).normal(size=(len(rows), NOISE))
    tables = real[:, :0], real, noise, np.hstack([real, noise])
    return [scored(rows, peer["variable"], table) for table in tables]


def mean(ratios: np.ndarray) -> float:
    return float(np.exp(np.log(ratios).mean()))


def main(folder: Path = reference.FOLDER.parent / "fields") -> None:
    if not (folder / "peers.csv").exists():
        print(f"There are no fields in {folder}, so they are left out.")
        return
    peers = list(csv.DictReader((folder / "peers.csv").read_text().splitlines()))
    with ProcessPoolExecutor(2) as pool:
        made = np.array(list(pool.map(task, [folder] * len(peers), range(len(peers)), peers)))
    real, noise, both = (made[:, 1:, 0] / made[:, :1, 0]).T
    forest = np.array([float(peer["forest_kriging"]) for peer in peers]) / made[:, 0, 0]
    print_header(["Field", "Variable", "Covariates", "Noise alone", "Both", "Forest with kriging"])
    for peer, *ratios in zip(peers, real, noise, both, forest):
        print_row([peer["field"], peer["variable"], *(f"{ratio:.3f}" for ratio in ratios)])
    coverage = made[:, 1, 1].mean()
    lines = [
        ("RMSE", mean(real), "0.92 or less", mean(real) <= 0.92),
        ("Worst task", real.max(), "1.05 or less", real.max() <= 1.05),
        ("Coverage", coverage, "0.925 to 0.965", 0.925 <= coverage <= 0.965),
        (
            f"RMSE with {NOISE} columns of noise alone",
            mean(noise),
            "1.025 or less",
            mean(noise) <= 1.025,
        ),
        ("RMSE with the covariates and that noise", mean(both), "", True),
        ("RMSE of a forest with kriging", mean(forest), "", True),
    ]
    print_header(["Over no covariates", "Measured", "Target", "Met"])
    for name, value, target, met in lines:
        print_row([name, f"{value:.3f}", target, ("yes" if met else "NO") * bool(target)])
    if not all(met for *_, met in lines):
        sys.exit("The covariates miss their targets.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
