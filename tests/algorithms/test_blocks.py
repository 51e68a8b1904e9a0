"""A cell with block support is the mean over it: of the covariates too, and with its variance."""

from dataclasses import replace

import numpy as np
import pytest

from pepita.core import Model, Structure
from support.every_algorithm import centres_of, make_raster, model_file
from support.fields import scattered
from support.running import column, make_layer, read_band

CRS, LEFT, TOP = "EPSG:31983", 512_000, 7_513_000
EXTENT = f"{LEFT},{LEFT + 1000},{TOP - 1000},{TOP} [{CRS}]"


def survey(count, values=lambda xy: 0):
    field = scattered(count, 1)
    xy = field.xy + np.array([LEFT, TOP - 1000])
    return {
        "INPUT": make_layer(xy, CRS, z=field.values + values(xy)),
        "FIELD": "z",
        "EXTENT": EXTENT,
    }


@pytest.mark.parametrize(("boxcox", "points"), [(None, None), (None, 3), (0, None)])
def test_a_block_averages_its_covariate(run, tmp_path, boxcox, points):
    # One ridge for each cell, so that every centre lies in a furrow.
    ridges = np.tile(2 + 2 * np.cos((np.arange(100) + 0.5) * np.pi / 5), (100, 1))
    ridges[:2, :3] = np.nan
    given = survey(90, lambda xy: ridges[50, ((xy[:, 0] - LEFT) // 10).astype(int)])
    given["COVARIATES"] = [make_raster(tmp_path / "ridges.tif", ridges, LEFT, TOP, 10, CRS)]
    model = Model(0.05, [Structure("exponential", 0.5, 500)], boxcox=boxcox)
    given["MODEL"] = model_file(tmp_path, model if boxcox is None else model.scaled(0.02))
    fine = read_band(run("krige", **given, CELL_SIZE=10)["PREDICTION"])
    made = run("krige", **given, CELL_SIZE=100, SUPPORT=2, BLOCK_POINTS=points)
    expected = np.nanmean(fine.reshape(10, 10, 10, 10), axis=(1, 3))
    np.testing.assert_allclose(read_band(made["PREDICTION"]), expected, rtol=0.01)


@pytest.mark.parametrize(
    ("model", "cell"),
    [
        (Model(0, [Structure("exponential", 1, 300)]), 250),
        (Model(0.1, [Structure("spherical", 1, 60)]), 250),
        (Model(0, [Structure("spherical", 1, 900, azimuth=30, ratio=0.3)]), 125),
        (Model(0.002, [Structure("exponential", 0.1, 300)], boxcox=0), 250),
    ],
    ids=lambda value: str(getattr(value, "label", value)),
)
def test_a_large_cell_has_the_variance_of_its_polygon(run, tmp_path, model, cell):
    given = {**survey(200), "MODEL": model_file(tmp_path, model), "CELL_SIZE": cell}
    made, coarse = (run("krige", **given, SUPPORT=2, BLOCK_POINTS=n)["VARIANCE"] for n in (None, 4))
    corners = centres_of(made)[:, None] + cell / 2 * np.array(
        [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]
    )
    rings = (", ".join(f"{x} {y}" for x, y in ring) for ring in corners)
    squares = make_layer([f"POLYGON (({ring}))" for ring in rings], CRS, "Polygon")
    expected = column(run("krigefeatures", **given, TARGETS=squares)["OUTPUT"], "var")
    np.testing.assert_allclose(read_band(made).ravel(), expected, rtol=0.1)
    assert (read_band(coarse).ravel() / expected).max() > 1.1


def test_the_log_says_how_many_points_a_cell_has(run, tmp_path):
    model = replace(Model(0.1, [Structure("spherical", 1, 900)]), minimum=0)
    given = {**survey(50), "MODEL": model_file(tmp_path, model), "CELL_SIZE": 40, "SUPPORT": 2}
    assert "mean of 4 x 4 points" in run("krige", **given).log
    assert "mean of 7 x 7 points" in run("krige", **given, BLOCK_POINTS=7).log
