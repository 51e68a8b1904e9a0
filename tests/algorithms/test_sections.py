"""The vertical sections of pepita:krigedepths, and boreholes that are given by elevation."""

import html
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from pepita.algorithms.maps import krige
from pepita.algorithms.reports import maps
from pepita.core.geometry.crs import reproject
from support.every_algorithm import make_raster, refusal
from support.running import Log, make_layer, run_algorithm

CRS = "EPSG:31983"
CORNERS = np.array([[320100.0, 7480100], [320400, 7480400], [320700, 7480200]])
BOREHOLES = Path(__file__).parents[1] / "cases" / "boreholes_by_elevation.csv"


def wkt(corners):
    return "LINESTRING ({})".format(", ".join(f"{x!r} {y!r}" for x, y in corners.tolist()))


def lines(*geometries, crs=CRS, kind="LineString"):
    return make_layer(geometries, crs, kind, name="lines")


@pytest.fixture
def kriging(provider, tmp_path):
    x, y, top, bottom, spt = np.loadtxt(BOREHOLES, delimiter=",", skiprows=1).T
    samples = make_layer(np.c_[x, y], CRS, top=top, bottom=bottom, spt=spt)
    fields = {"FIELD": "spt", "DEPTH_FIELD": "top", "BOTTOM_FIELD": "bottom"}
    return {"INPUT": samples, **fields, "CELL_SIZE": 50, "TRANSFORM": 0}


@pytest.fixture
def sections(monkeypatch):
    """The sections that a run hands to its report, which is then left empty to save time."""
    drawn = []

    def keep_sections(page, *_, sections, **__):
        drawn.extend(sections)
        page.answer("Empty.", "On purpose.")

    monkeypatch.setattr(krige, "kriging_report", keep_sections)
    return drawn


def test_boreholes_by_elevation_get_several_bands_among_the_samples(kriging):
    outcome = run_algorithm("krigedepths", **kriging)
    raster = gdal.Open(outcome["PREDICTION"])
    names = [raster.GetRasterBand(band + 1).GetDescription() for band in range(raster.RasterCount)]
    assert (names[0], names[1], names[-1]) == ("707.7-710", "710-712.5", "722.5-723.1")
    assert not outcome.warnings and not outcome.get("REPORT")


def test_a_section_makes_its_report_even_if_that_was_skipped(kriging, monkeypatch):
    monkeypatch.setattr(maps, "levels_sections", lambda *_: None)
    outcome = run_algorithm("krigedepths", **kriging, SECTION=lines(wkt(CORNERS)), REPORT=None)
    page = html.unescape(Path(outcome["REPORT"]).read_text("utf-8"))
    assert "from A to A′" in page and "bends at the dashes" in page
    assert "draws them as elevations" in outcome.log and not outcome.warnings


def test_a_line_in_any_crs_gives_the_same_section(kriging, sections):
    in_degrees = lines(wkt(reproject(CORNERS, CRS, "EPSG:4674")), crs="EPSG:4674")
    run_algorithm("krigedepths", **kriging, SECTION=lines(wkt(CORNERS)))
    kriging.update(TARGET_CRS="EPSG:4674", CELL_SIZE=0.0005)
    run_algorithm("krigedepths", **kriging, SECTION=in_degrees)
    first, second = (section.prediction.pred for section in sections)
    np.testing.assert_allclose(first, second, rtol=1e-6)
    assert 0.5 < np.isfinite(first).mean() < 1


def test_it_is_empty_where_the_map_is(kriging, sections, tmp_path):
    values = np.random.default_rng(0).normal(size=(120, 120))
    values[:, 50] = np.nan
    covariate = make_raster(tmp_path / "c.tif", values, 319900, 7480900, 10, CRS)
    west = "POLYGON ((320000 7480000, 320600 7480000, 320600 7480600, 320000 7480600))"
    mask = make_layer([west], CRS, "Polygon")
    line = lines(wkt(CORNERS))
    run_algorithm(
        "krigedepths", **kriging, SECTION=line, COVARIATES=[covariate], MASK=mask, VERTICAL=1
    )
    [section] = sections
    x = section.transect.xy[:, 0]
    is_empty = (x > 320600) | ((x > 320400) & (x < 320410))
    assert (np.isnan(section.prediction.pred) == is_empty).all()


def test_each_line_and_part_gets_a_section_and_those_left_out_are_named(kriging, sections):
    two_parts = (
        "MULTILINESTRING ((320100 7480100, 320400 7480100), (320100 7480300, 320300 7480300))"
    )
    far = "MULTILINESTRING ((0 0, 9 9))"
    layer = lines(two_parts, None, far, *[two_parts] * 3, kind="MultiLineString")
    outcome = run_algorithm("krigedepths", **kriging, SECTION=layer)
    assert [section.transect.length for section in sections] == [300, 200] * 3
    assert "only the first 6" in outcome.warnings and "(features 2, 3)" in outcome.warnings


@pytest.mark.parametrize(
    ("geometries", "kind", "words"),
    [
        ([], "LineString", "gives no features"),
        (["LINESTRING (0 0, 9 9)"], "LineString", "no line that crosses the map"),
        (["LINESTRING (320300 7480300, 320300 7480300)"], "LineString", "no line that crosses"),
        (["POINT (320300 7480300)"], "Point", "no line that crosses"),
    ],
)
def test_a_layer_without_a_line_is_refused_before_fitting(run, kriging, geometries, kind, words):
    log = Log()
    layer = lines(*geometries, kind=kind)
    assert words in refusal(run, "krigedepths", feedback=log, **kriging, SECTION=layer)
    assert "nugget" not in " ".join(log.lines).lower()
