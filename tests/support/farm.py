"""Public harvesters' logs, which are not part of Pepita. They lie beside the reference data."""

import csv

import numpy as np

from pepita.core import prepare_samples
from support import reference

FOLDER = reference.FOLDER.parent / "farm"


def _bushels(column):
    dry = column("mass") * column("seconds") * (100 - column("moist")) / 84.5
    return dry / 56 / (column("dist") * 360 / 6272640)


LOGS = {
    "corn": ("long", "lat", _bushels),
    "combine": ("Longitude", "Latitude", lambda column: column("Yld Mass(Dry)(tonne/ha)")),
    "rows": ("Lon", "Lat", lambda column: column("Lin_Yield")),
}


def read_log(folder, name):
    """Longitudes, latitudes and yields, in time order."""
    with open(folder / f"{name}_monitor.csv", encoding="latin-1", newline="") as file:
        rows = list(csv.DictReader(file))

    def column(title):
        return np.array([float(row[title] or "nan") for row in rows])

    x, y, values = LOGS[name]
    return column(x), column(y), values(column)


def held_out_passes(folder, name, fifth=2):
    """The samples of four passes in five, and those of the fifth, without gross outliers.

    A pass starts where the heading turns by over a radian, or a step is over four times the usual.
    """
    x, y, values = read_log(folder, name)
    frame = prepare_samples(x, y, x, crs="EPSG:4326").frame
    east, north = np.diff(frame.project(np.c_[x, y]), axis=0).T
    steps, turns = np.hypot(east, north), np.diff(np.unwrap(np.arctan2(east, north)))
    number = np.r_[0, np.cumsum((steps > 4 * np.median(steps)) | np.r_[False, np.abs(turns) > 1])]
    low, high = np.quantile(values[values > 0], [0.25, 0.75])
    kept = (values > 0) & (values >= 3 * low - 2 * high) & (values <= 3 * high - 2 * low)
    held = kept & (number % 5 == fifth)
    return [
        prepare_samples(x[part], y[part], values[part], crs=frame, duplicates=duplicates)
        for part, duplicates in ((kept & ~held, "average"), (held, "keep"))
    ]
