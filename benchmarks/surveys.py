"""The default map on real surveys, beside the recorded scores of R's automap.

Usage: surveys.py [folder]. Each CSV has x, y, z and fold, and peers.csv has the peers' scores.
"""

from __future__ import annotations

import csv
import sys
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from common import print_header, print_row

from pepita.core import VarianceWindow, estimate_variogram, fit_model, prepare_samples, validate
from pepita.core.fitting.least_squares import expected_gamma
from pepita.core.validation.scores import crps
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
    """The model's mean over the pairs, over the marks'."""
    local_crps: float
    """The CRPS over that with the classical variance."""
    rough: float
    """The coverage of the roughest fifth."""
    classical_rough: float


def default_model(rows: np.ndarray):
    samples = prepare_samples(rows["x"], rows["y"], rows["z"])
    return samples, fit_model(samples, boxcox="auto").model


def held_out(rows: np.ndarray, fold: float) -> tuple[np.ndarray, ...]:
    """Predicts a fold from the others, with everything refitted. Gives a column for each sample."""
    held = rows[rows["fold"] == fold]
    test = prepare_samples(held["x"], held["y"], held["z"])
    samples, model = default_model(rows[rows["fold"] != fold])
    # One window ranks the ground in every survey, whichever the model took.
    windows = model.local_variance, (), (VarianceWindow("space", 25, 5),)
    local, classical, ranking = (
        validate(samples, replace(model, local_variance=each), test=test) for each in windows
    )
    return (
        local.pred,
        local.error,
        crps(local.prediction, test.values),
        crps(classical.prediction, test.values),
        local.inside(0.95),
        classical.inside(0.95),
        ranking.prediction.spread / classical.prediction.spread,
    )


def score(path: Path, peer: dict[str, str]) -> Result:
    rows = np.genfromtxt(path, delimiter=",", names=True)
    folds = np.hstack([held_out(rows, fold) for fold in np.unique(rows["fold"])])
    pred, error, scores, classical_scores, inside, classical_inside, roughness = folds
    is_rough = roughness >= np.quantile(roughness, 0.8)
    samples, model = default_model(rows)
    experimental = estimate_variogram(samples, boxcox="auto")
    curve = expected_gamma(model, experimental, experimental.lag)
    return Result(
        rmse=np.sqrt(np.mean(error**2)) / float(peer["automap_rmse"]),
        crps=scores.mean() / float(peer["automap_crps"]),
        coverage=inside.mean(),
        negative=int((pred < 0).sum()) if rows["z"].min() >= 0 else 0,
        scale=SCALES[model.boxcox],
        level=experimental.pairs @ curve / (experimental.pairs @ experimental.gamma),
        local_crps=scores.mean() / classical_scores.mean(),
        rough=inside[is_rough].mean(),
        classical_rough=classical_inside[is_rough].mean(),
    )


def report(results: list[Result]) -> bool:
    rmse, crps = np.exp(np.log([(r.rmse, r.crps) for r in results]).mean(axis=0))
    worst, negative = max(r.rmse for r in results), sum(r.negative for r in results)
    coverage = np.mean([r.coverage for r in results])
    following = np.mean([abs(r.level - 1) <= 0.15 for r in results])
    local = np.exp(np.mean([np.log(r.local_crps) for r in results]))
    rough, classical = np.mean([(r.rough, r.classical_rough) for r in results], axis=0)
    print_header(["Against automap", "Measured", "Target", "Met"])
    lines = [
        ("RMSE", f"{rmse:.3f}", "0.965 or less", rmse <= 0.965),
        ("Worst RMSE", f"{worst:.3f}", "1.04 or less", worst <= 1.04),
        ("CRPS", f"{crps:.3f}", "0.85 or less", crps <= 0.85),
        ("Coverage", f"{coverage:.3f}", "0.935 to 0.965", 0.935 <= coverage <= 0.965),
        ("Negative predictions", negative, "none", not negative),
        ("CRPS over the classical variance's", f"{local:.4f}", "0.985 or less", local <= 0.985),
        ("Coverage of the roughest fifth", f"{rough:.3f}", "0.92 to 0.97", 0.92 <= rough <= 0.97),
    ]
    for *cells, met in lines:
        print_row([*cells, "yes" if met else "NO"])
    print(f"\nWith the classical variance, the roughest fifth covers {classical:.3f}.")
    print(f"Curves within 15% of the marks: {following:.0%}.")
    return all(met for *_, met in lines)


def main(folder: Path = reference.FOLDER.parent / "surveys") -> None:
    if not (folder / "peers.csv").exists():
        print(f"There are no surveys in {folder}, so they are left out.")
        return
    warnings.simplefilter("ignore")
    print_header(["Survey", "Scale", "RMSE", "CRPS", "Coverage", "Curve over marks", "Local CRPS"])
    results = []
    for peer in csv.DictReader((folder / "peers.csv").read_text().splitlines()):
        results.append(r := score(folder / f"{peer['set']}.csv", peer))
        print_row(
            [
                peer["set"],
                r.scale,
                *(f"{n:.3f}" for n in (r.rmse, r.crps, r.coverage, r.level, r.local_crps)),
            ]
        )
    if not report(results):
        sys.exit("The default map misses its targets on the surveys.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
