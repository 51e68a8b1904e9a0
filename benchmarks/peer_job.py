"""One peer's whole job, for peers.py: fit an exponential model, and map with variances.

Usage: peer_job.py folder peer neighbours. With no neighbours, all the samples are used.
"""

from __future__ import annotations

import json
import os
import sys
import time
from pathlib import Path

import numpy as np


def with_gpboost(rows: np.ndarray, cells: np.ndarray, neighbours: int) -> tuple[float, np.ndarray]:
    import gpboost

    start, ones = time.perf_counter(), np.ones((len(rows), 1))
    approximation = {"gp_approx": "vecchia", "num_neighbors": neighbours} if neighbours else {}
    model = gpboost.GPModel(
        gp_coords=rows[:, :2].copy(), cov_function="exponential", **approximation
    )
    model.fit(y=rows[:, 2].copy(), X=ones)
    fitted = time.perf_counter()
    if neighbours:
        model.set_prediction_data(num_neighbors_pred=neighbours)
    # All at once, an exact prediction would hold a matrix of every cell by every sample.
    parts = np.array_split(cells, 1 if neighbours else len(cells) // 5000)
    made = [
        model.predict(gp_coords_pred=own, X_pred=np.ones((len(own), 1)), predict_var=True)["mu"]
        for own in parts
    ]
    return fitted - start, np.concatenate(made)


def with_gstlearn(rows: np.ndarray, cells: np.ndarray, neighbours: int) -> tuple[float, np.ndarray]:
    import gstlearn as gl

    def table(columns: np.ndarray) -> gl.Db:
        made = gl.Db.create()
        for name, own in zip("xyz", columns.T):
            made[name] = np.ascontiguousarray(own)
        made.setLocators(["x", "y"], gl.ELoc.X)
        return made

    gl.OptCustom.define("ompthreads", os.cpu_count())
    start, known, some = time.perf_counter(), table(rows), table(rows[:5000])
    for own in (known, some):
        own.setLocator("z", gl.ELoc.Z)
    # All the pairs of more samples would take long, and add little.
    variogram = gl.Vario.computeFromDb(gl.VarioParam.createOmniDirection(20, 150), some)
    model = gl.Model()
    model.fit(variogram, [gl.ECov.NUGGET, gl.ECov.EXPONENTIAL])
    model.setDriftIRF(0)
    fitted, targets, search = time.perf_counter(), table(cells), gl.NeighUnique.create()
    if neighbours:
        search = gl.NeighMoving.create(nmaxi=neighbours)
        search.setBallSearch(True, 30)
    gl.kriging(known, targets, model, search)
    return fitted - start, targets["Kriging.z.estim"]


if __name__ == "__main__":
    folder, peer = (
        Path(sys.argv[1]),
        {"GPBoost": with_gpboost, "gstlearn": with_gstlearn}[sys.argv[2]],
    )
    __import__(sys.argv[2].lower())
    given, began = (
        [np.load(folder / f"{name}.npy") for name in ("rows", "cells")],
        time.perf_counter(),
    )
    fitting, pred = peer(*given, int(sys.argv[3]))
    seconds = time.perf_counter() - began
    np.save(folder / "pred.npy", pred)
    print(json.dumps([fitting, seconds - fitting]))
