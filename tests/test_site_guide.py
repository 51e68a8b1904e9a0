"""Follows the guide to a contaminated site, and checks the figures that it quotes."""

from pathlib import Path

import guides
import manual
import numpy as np
import pytest
from osgeo import gdal, ogr
from test_guides import reader  # noqa: F401

from pepita.algorithms.framework.text import tr
from pepita.plugin.practice import site
from support.desk import run_in_background
from support.running import column, read_band

LIMIT = 5


def contour_levels(raster, interval, offset):
    """The levels of the lines that QGIS's Contour tool, which is GDAL's, draws."""
    dataset = gdal.Open(raster)
    band = dataset.GetRasterBand(1)
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    lines = store.CreateLayer("lines")
    lines.CreateField(ogr.FieldDefn("level", ogr.OFTReal))
    gdal.ContourGenerate(band, interval, offset, [], 1, band.GetNoDataValue(), lines, -1, 0)
    return sorted({line["level"] for line in lines})


def true_hectares_above():
    """Of the simulated plume, on cells of 4 m."""
    x, y = np.meshgrid(np.arange(2, 600, 4), np.arange(2, 400, 4))
    plume = site._Site(np.random.RandomState(5))._plume(np.column_stack([x.ravel(), y.ravel()]))
    return (plume + site._BACKGROUND > LIMIT).sum() * 16 / 10_000


def follow(reader):  # noqa: F811
    """Each step's results. Only the wells' TCE may raise a warning, which the guide explains."""
    page = manual.SOURCES[reader.language] / "guide-site.md"
    reader.text = " ".join(page.read_text("utf-8").split())
    made = [
        run_in_background(step.algorithm, step.parameters(reader.folder))
        for step in guides.steps_of(page)
    ]
    assert [own.warnings for own in made if own.warnings] == []
    return made


@pytest.mark.slow
def test_a_contaminated_site(reader, project):  # noqa: F811
    wells, water, plume, area, _, volume, section = follow(reader)
    results = column(wells["OUTPUT"], "TCE").tolist()
    reader.says(str(len(results)), str(results.count("<1") + results.count("<5")))

    levels = {}
    for made, picture in ((water, "site-water"), (plume, "site-plume")):
        output, interval, offset = guides.CONTOURS[picture]
        reader.says(f"`{interval}`")
        levels[picture] = contour_levels(made[output], interval, offset)
    assert len(levels["site-water"]) > 8 and levels["site-plume"] == [LIMIT]
    named = [
        tr("{field}: prediction", field=tr("water_table")),
        tr("{field}: median", field="TCE"),
        tr("{field}: probability above {threshold}", field="TCE", threshold=LIMIT),
    ]
    assert all(project.mapLayersByName(name) and name in reader.text for name in named)

    mean, median, chance = (read_band(plume[own]) for own in ("PREDICTION", "MEDIAN", "EXCEEDANCE"))
    [hectares] = column(project.mapLayer(area["OUTPUT"]), "hectares")
    cell = hectares / np.isfinite(mean).sum()
    reader.says(*(f"{cell * (values > LIMIT).sum():.1f} ha" for values in (mean, median)))
    assert (median > LIMIT).sum() == pytest.approx((chance > 0.5).sum(), rel=0.01)

    truth = true_hectares_above()
    reader.says(*(f"{area[own]:.1f}" for own in ("AREA_ABOVE", "AREA_LOWER", "AREA_UPPER")))
    reader.says(f"{truth:.1f} ha")
    assert area["AREA_LOWER"] < truth < area["AREA_UPPER"]

    summary = project.mapLayer(volume["SUMMARY"])
    above, lower, upper = (column(summary, f"m3_{own}")[-1] for own in ("above", "lower", "upper"))
    reader.says(f"{above / 1e6:.2f}", f"{lower / 1e6:.1f}", f"{upper / 1e6:.1f}")
    assert " m³" in volume.log and " m³" not in area.log
    assert "A′" in Path(section["REPORT"]).read_text("utf-8")
