"""The default map on real surveys, beside the recorded scores of R's automap.

Usage: surveys.py [folder]. Each CSV has x, y, z and fold, and peers.csv has the peers' scores.
"""

from __future__ import annotations

import csv
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import print_header, print_row

from pepita.core import estimate_variogram, fit_model, prepare_samples, validate
from pepita.core.fitting.least_squares import expected_gamma
from support import reference

SCALES = {None: "none", 0.5: "root", 0.0: "log"}


@dataclass(frozen=True)
class Result:
    rmse: float
    crps: float
    """Both over automap's."""
    coverage: float
    negative: int
    scale: str
    level: float
    """The reported curve's mean over the pairs, over the marks'."""


def default_model(rows: np.ndarray):
    samples = prepare_samples(rows["x"], rows["y"], rows["z"])
    return samples, fit_model(samples, boxcox="auto").model


def score(path: Path, peer: dict[str, str]) -> Result:
    """Each fold is predicted from the others, with everything refitted."""
    rows, folds, negative = np.genfromtxt(path, delimiter=",", names=True), [], 0
    for fold in np.unique(rows["fold"]):
        held = rows[rows["fold"] == fold]
        test = prepare_samples(held["x"], held["y"], held["z"])
        made = validate(*default_model(rows[rows["fold"] != fold]), test=test)
        folds.append(made.scores)
        negative += int((made.pred < 0).sum()) * bool(rows["z"].min() >= 0)
    square, crps, coverage = np.average(
        [(s.rmse**2, s.crps, s.coverage) for s in folds], 0, [s.count for s in folds]
    )
    samples, model = default_model(rows)
    experimental = estimate_variogram(samples, boxcox="auto")
    level = (
        experimental.pairs
        @ expected_gamma(model, experimental, experimental.lag)
        / (experimental.pairs @ experimental.gamma)
    )
    ratios = square**0.5 / float(peer["automap_rmse"]), crps / float(peer["automap_crps"])
    return Result(*ratios, coverage, negative, SCALES[model.boxcox], level)


def report(results: list[Result]) -> bool:
    rmse, crps = np.exp(np.log([(r.rmse, r.crps) for r in results]).mean(axis=0))
    worst, negative = max(r.rmse for r in results), sum(r.negative for r in results)
    coverage = np.mean([r.coverage for r in results])
    following = np.mean([abs(r.level - 1) <= 0.15 for r in results])
    print_header(["Against automap", "Measured", "Target", "Met"])
    lines = [
        ("RMSE", f"{rmse:.3f}", "0.965 or less", rmse <= 0.965),
        ("Worst RMSE", f"{worst:.3f}", "1.04 or less", worst <= 1.04),
        ("CRPS", f"{crps:.3f}", "0.85 or less", crps <= 0.85),
        ("Coverage", f"{coverage:.3f}", "0.935 to 0.965", 0.935 <= coverage <= 0.965),
        ("Negative predictions", negative, "none", not negative),
        ("Curves within 15% of the marks", f"{following:.0%}", "90% or more", following >= 0.9),
    ]
    for *cells, met in lines:
        print_row([*cells, "yes" if met else "NO"])
    return all(met for *_, met in lines)


def main(folder: Path = reference.FOLDER.parent / "surveys") -> None:
    if not (folder / "peers.csv").exists():
        print(f"There are no surveys in {folder}, so they are left out.")
        return
    warnings.simplefilter("ignore")
    print_header(["Survey", "Scale", "RMSE", "CRPS", "Coverage", "Curve over marks"])
    results = []
    for peer in csv.DictReader((folder / "peers.csv").read_text().splitlines()):
        results.append(r := score(folder / f"{peer['set']}.csv", peer))
        print_row(
            [peer["set"], r.scale, *(f"{n:.3f}" for n in (r.rmse, r.crps, r.coverage, r.level))]
        )
    if not report(results):
        sys.exit("The default map misses its targets on the surveys.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
