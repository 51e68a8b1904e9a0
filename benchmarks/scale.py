"""pepita:krige with its defaults, from a GeoPackage to GeoTIFFs: time and peak memory.

Each size runs in a process of its own. Usage: scale.py [samples cells]
"""

from __future__ import annotations

import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import hardware, print_header, print_row

SIDE = 10_000
SIZES = ((10_000, 10**6), (100_000, 10**6), (100_000, 10**7), (1_000_000, 10**7))
LEFT, BOTTOM = 500_000, 7_500_000


def write_samples(path: Path, count: int) -> None:
    from osgeo import gdal

    from pepita.core import Model, Structure, simulate

    xy = np.random.default_rng(0).uniform(0, SIDE, (count, 2))
    values = next(simulate(None, Model(0.1, [Structure("spherical", 1, 2000)]), xy))
    table = path.with_suffix(".csv")
    np.savetxt(
        table,
        np.c_[xy + np.array([LEFT, BOTTOM]), values],
        "%.6f",
        ",",
        header="x,y,z",
        comments="",
    )
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=options)
    gdal.VectorTranslate(str(path), source, dstSRS="EPSG:31983", reproject=False)


def measure(path: Path, count: int, cells: int) -> None:
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from pepita.algorithms.maps.krige import Krige
    from pepita.core import Predictor
    from pepita.core.fitting.request import Request

    application = QgsApplication([], False)
    application.initQgis()
    spent = {"fit": 0.0, "predict": 0.0}

    def clock(owner: type, name: str) -> None:
        inner = getattr(owner, name)

        def clocked(*args: object, **kwargs: object) -> object:
            start, result = time.perf_counter(), inner(*args, **kwargs)
            spent[name] += time.perf_counter() - start
            return result

        setattr(owner, name, clocked)

    clock(Request, "fit")
    clock(Predictor, "predict")
    parameters = {
        "INPUT": str(path),
        "FIELD": "z",
        "CELL_SIZE": SIDE / math.sqrt(cells),
        "PREDICTION": str(path.with_name("prediction.tif")),
        "VARIANCE": str(path.with_name("variance.tif")),
    }
    start, feedback = time.perf_counter(), QgsProcessingFeedback()
    if not Krige().create().run(parameters, QgsProcessingContext(), feedback)[1]:
        sys.exit(feedback.textLog())
    whole, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    times = whole, *spent.values(), whole - sum(spent.values())
    print_row(
        [f"{count:,}", f"{cells:,}", *(f"{t:.1f}" for t in times), f"{peak * 1024 / 1e9:.2f}"]
    )


def main(sizes: tuple[tuple[int, ...], ...]) -> None:
    print(hardware())
    print_header(
        [
            "Samples",
            "Cells",
            "Whole (s)",
            "Fitting",
            "Kriging",
            "Reading, checking, writing",
            "Peak memory (GB)",
        ]
    )
    with tempfile.TemporaryDirectory() as folder:
        for count, cells in sizes:
            path = Path(folder, f"{count}.gpkg")
            # A child starts from its parent's peak memory, so the parent does no work itself.
            for step in ("measure",) if path.exists() else ("write", "measure"):
                subprocess.run(
                    [sys.executable, __file__, step, path, str(count), str(cells)], check=True
                )


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write_samples(Path(sys.argv[2]), int(sys.argv[3]))
    elif sys.argv[1:2] == ["measure"]:
        measure(Path(sys.argv[2]), *map(int, sys.argv[3:]))
    else:
        main((tuple(map(int, sys.argv[1:])),) if sys.argv[1:] else SIZES)
