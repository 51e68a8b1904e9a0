"""Through the toolbox, the map of a date follows what each of a few wells always reads."""

from pathlib import Path

import numpy as np
from osgeo import gdal

from support.every_algorithm import TEMPORARY
from support.running import read_band

WELLS = Path(__file__).parents[1] / "cases" / "twelve_wells.csv"


def test_wells_that_are_always_below_the_limit_map_low(run):
    layer = run("importtable", FILE=str(WELLS), CRS="EPSG:31983", OUTPUT=TEMPORARY)["OUTPUT"]
    made = run("krigetimes", INPUT=layer, FIELD="c", TIME_FIELD="date", CELL_SIZE=2, BELOW_LIMIT=1)

    table = np.genfromtxt(WELLS, None, delimiter=",", names=True, encoding=None)
    left, width, _, top, _, height = gdal.Open(made["PREDICTION"]).GetGeoTransform()
    for band, date in enumerate(np.unique(table["date"]), start=1):
        wells = table[table["date"] == date]
        is_clean = wells["c"] == "<10"
        readings = np.where(is_clean, "5", wells["c"]).astype(float)
        rows = ((wells["y"] - top) / height).astype(int)
        columns = ((wells["x"] - left) / width).astype(int)
        mapped = read_band(made["PREDICTION"], band)[rows, columns]
        assert is_clean.sum() == 3
        assert mapped[is_clean].max() < np.median(readings)
        assert mapped[readings.argmax()] > np.quantile(readings, 0.75)
