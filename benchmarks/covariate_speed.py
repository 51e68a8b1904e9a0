"""The default run of Krige with a raster of 20 bands as covariates, beside one without.

Usage: covariate_speed.py [samples cells-along-a-side with|without], which is one timed run.
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import headless, print_header, print_row
from scipy.ndimage import gaussian_filter

BANDS, SIDE, MOST = 20, 500, 3.0
RUNS = ((50, 250), (100, 250), (100, 1000), (500, 500), (5000, 500), (50_000, 1000))


def one(count: int, side: int, covariates: bool) -> dict[str, float]:
    headless.start_qgis()
    from osgeo import gdal
    from promises import run

    from support.running import make_layer

    rng = np.random.default_rng(0)
    patterns = gaussian_filter(rng.normal(size=(6, SIDE, SIDE)), (0, 8, 8))
    patterns /= patterns.std()
    own = gaussian_filter(rng.normal(size=(SIDE, SIDE)), 25)
    bands = np.tensordot(rng.normal(size=(BANDS, 6)), patterns, 1)
    xy = rng.uniform(0, SIDE, (count, 2))
    cells = SIDE - 1 - xy[:, 1].astype(int), xy[:, 0].astype(int)
    values = 20 + (bands[0] / 2 + np.abs(bands[1]) / 2 + own / own.std())[cells]
    layer = make_layer(2e5 + xy, z=values + rng.normal(0, 0.5, count))
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "bands.tif"))
        raster = gdal.GetDriverByName("GTiff").Create(path, SIDE, SIDE, BANDS, gdal.GDT_Float32)
        raster.SetGeoTransform((2e5, 1, 0, 2e5 + SIDE, 0, -1))
        raster.SetProjection(layer.crs().toWkt())
        raster.WriteArray(bands)
        del raster
        more = {"COVARIATES": [path], "ALL_BANDS": True} if covariates else {}
        start = time.perf_counter()
        made = run("krige", {"INPUT": layer, "FIELD": "z", "CELL_SIZE": SIDE / side, **more})
        seconds = time.perf_counter() - start
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return {"seconds": seconds, "memory": memory, "gain": made["GAIN"]}


def main() -> None:
    print_header(["Samples", "Cells", "Without (s)", "With (s)", "Ratio", "With (GB)", "Gain (%)"])
    ratios = []
    for count, side in RUNS:
        plain, full = (
            json.loads(
                subprocess.check_output(
                    [sys.executable, __file__, str(count), str(side), kind]
                ).splitlines()[-1]
            )
            for kind in ("without", "with")
        )
        ratios.append(full["seconds"] / plain["seconds"])
        numbers = plain["seconds"], full["seconds"], ratios[-1], full["memory"], full["gain"]
        print_row([f"{count:,}", f"{side**2:,}", *(f"{number:.2f}" for number in numbers)])
    if max(ratios) > MOST:
        sys.exit(f"A map with {BANDS} covariates takes over {MOST:g} times as long.")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(one(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "with")))
    else:
        main()
