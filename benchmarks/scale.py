"""pepita:krige with its defaults, from a GeoPackage to GeoTIFFs, beside the last release.

Each size runs in a process of its own. Usage: scale.py [samples cells]
"""

from __future__ import annotations

import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import hardware, headless, last_release, print_header, print_row, side_by_side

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
    from promises import run

    from pepita.core.kriging.predictor import Predictor

    headless.start_qgis()
    [request] = (
        m.Request
        for name, m in list(sys.modules.items())
        if name.endswith(".request") and name.startswith("pepita.")
    )
    spent, inside = {"fit": 0.0, "krige": 0.0}, []

    def clock(owner: type, name: str, part: str) -> None:
        inner = getattr(owner, name)

        def clocked(*args: object, **kwargs: object) -> object:
            inside.append(time.perf_counter())
            result = inner(*args, **kwargs)
            seconds = time.perf_counter() - inside.pop()
            spent[part] += 0 if inside else seconds
            return result

        setattr(owner, name, clocked)

    clock(request, "fit", "fit")
    clock(Predictor, "__init__", "krige")
    clock(Predictor, "predict", "krige")
    parameters = {
        "INPUT": str(path),
        "FIELD": "z",
        "CELL_SIZE": SIDE / math.sqrt(cells),
        "PREDICTION": str(path.with_name("prediction.tif")),
        "VARIANCE": str(path.with_name("variance.tif")),
    }
    start = time.perf_counter()
    run("krige", parameters)
    whole, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    times = whole, *spent.values(), whole - sum(spent.values())
    print(json.dumps([*times, peak * 1024 / 1e9]), flush=True)


def main(sizes: tuple[tuple[int, ...], ...]) -> None:
    print(f"{hardware()}. In brackets: {last_release()}.")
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
    with tempfile.TemporaryDirectory() as folder, side_by_side() as both:
        for count, cells in sizes:
            path = Path(folder, f"{count}.gpkg")
            # A child starts from its parent's peak memory, so the parent does no work itself.
            if not path.exists():
                subprocess.run([sys.executable, __file__, "write", path, str(count)], check=True)
            before, now = both(__file__, "measure", path, count, cells)
            pairs = (f"{new:.3g} ({old:.3g})" for old, new in zip(before, now))
            print_row([f"{count:,}", f"{cells:,}", *pairs])


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write_samples(Path(sys.argv[2]), int(sys.argv[3]))
    elif sys.argv[1:2] == ["measure"]:
        measure(Path(sys.argv[2]), *map(int, sys.argv[3:]))
    else:
        main((tuple(map(int, sys.argv[1:])),) if sys.argv[1:] else SIZES)
