"""Every report opens with its answer and its warnings, names its units, and saves its figures."""

import base64
import html
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.PyQt.QtGui import QImage
from scipy import stats

from pepita.algorithms.figures.canvas import to_files, to_image
from pepita.algorithms.figures.png import png_of
from pepita.algorithms.figures.samples import draw_normal_quantiles
from pepita.algorithms.reports.page import ReportPage
from support.every_algorithm import make_raster, settings
from support.running import make_layer

RNG = np.random.default_rng(4)
XY = RNG.uniform(0, 1000, (60, 2)) + 2e5
Z = 5 + np.sin(XY[:, 0] / 110) + np.cos(XY[:, 1] / 130) + RNG.normal(0, 0.1, 60)
SQUARE = "POLYGON ((200000 200000, 201000 200000, 201000 201000, 200000 201000, 200000 200000))"
# What each answer must say, as a pattern.
ANSWERS = {
    "explore": r"The 59 samples of z run from .* about \d+ m apart",
    "variogram": r"at [\d.]+ m to [\d.]+ at [\d.]+ m",
    "variogrammap": r"up to [\d.]+ m apart",
    "fit": r"Exponential, fitted to 59 samples.* \d+ m ",
    "compare": r"typically off by .* \d+ m ",
    "dependence": r"spatial dependence \(p",
    "validate": r"typically off by 0\.\d+ \(RMSE\)",
    "krige": r"runs from [\d.]+ to [\d.]+ t/ha.* off by 0\.\d+ t/ha",
    "cokrige": r"runs from [\d.]+ to [\d.]+ t/ha",
    "krigedepths": r"At a new site, .* t/ha",
    "krigetimes": r"At a new site, .* t/ha",
    "krigerates": r"In the 60 districts, the risk",
    "survey": r"Maps made: 1 of 1, of which with warnings: 1\. .* m\. .* t/ha",
    "totals": r"on 100 ha is [\d.]+ t, with a 95% interval",
    "classify": r"takes 15.000 kg of product on 100 ha, a mean of 150 kg/ha",
    "zones": r"The 100 ha are divided into 2 zones",
    "prescribe": r"takes [\d.]+ kg of product on 100 ha",
    "plansamples": r"New samples to take: 6, along a walk of \d+ m",
    "clean": r"Of the 60 readings, \d+ were kept",
}


def by_level():
    xy = np.tile(XY[:14], (3, 1))
    level = np.repeat([10.0, 20.0, 30.0], 14)
    noise = np.random.default_rng(0).normal(0, 0.1, 42)
    return make_layer(xy, z=np.tile(Z[:14], 3) - level / 30 + noise, level=level)


def parameters_of(name, folder):
    with_gap = [None, *Z[1:].tolist()]
    counts = np.round(10 * Z)
    layer = make_layer(
        XY, z=with_gap, w=Z + np.cos(XY[:, 0]), cases=counts, people=np.full(60, 1e4)
    )
    area = make_layer([SQUARE], kind="Polygon")
    slope = np.add.outer(np.arange(10.0), np.arange(10.0) / 10)
    raster = make_raster(folder / "map.tif", slope, 2e5, 201000, 100, "EPSG:28992")
    usual = {**settings(name, layer), "UNIT": "t/ha"}
    levels = {**usual, "INPUT": by_level(), "CELL_SIZE": 250}
    return {
        "krigedepths": {**levels, "DEPTH_FIELD": "level"},
        "krigetimes": {**levels, "TIME_FIELD": "level"},
        "krigerates": {**usual, "FIELD": "cases", "POPULATION": "people", "CELL_SIZE": 100},
        "totals": {**usual, "AREAS": area, "FAMILY": 2},
        "classify": {"RASTER": raster, "RATES": "100; 200", "UNIT": "kg/ha"},
        "zones": {"RASTERS": [raster], "ZONES": 2},
        "prescribe": {"RASTERS": [raster], "UNIT": "kg/ha"},
        "plansamples": {"AREA": area, "COUNT": 6},
    }.get(name, usual)


def page_of(run, folder, name, **changes):
    made = run(name, **{**parameters_of(name, folder), **changes}, REPORT=folder / "r.html")
    return made, Path(made["REPORT"]).read_text("utf-8")


def answer_of(page):
    return html.unescape(re.search('<p class="answer">(.*?)</p>', page)[1])


def test_every_algorithm_with_a_report_is_listed_here(provider):
    keys = [algorithm.name() for algorithm in provider.algorithms()]
    keys = [key for key in keys if provider.algorithm(key).groupId() != "examples"]
    with_report = {key for key in keys if provider.algorithm(key).parameterDefinition("REPORT")}
    assert with_report == set(ANSWERS)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_report_opens_with_its_answer_and_then_its_warnings(run, tmp_path, name):
    made, page = page_of(run, tmp_path, name)
    answer = answer_of(page)
    assert re.search(ANSWERS[name], answer), answer
    assert len(re.split(r"\. (?=[A-Z\d])", answer)) in (2, 3), answer
    assert not re.search(r"\bnan\b|–|∞", answer), answer

    opening, _, body = page.partition("</h1>")[2].partition("<h2>")
    warnings = made.warnings.splitlines()
    assert re.findall('class="(.*?)"', opening) == [
        "origin",
        "answer",
        *["caution"] * len(warnings),
    ]
    assert all(html.escape(warning) in opening for warning in warnings)
    assert 'class="caution"' not in body

    # No heading of a length stands without its unit.
    for heading in re.findall("<t[hd][^>]*>([^<]*)<", body):
        if re.match(r"(Range|Corrected range|(Mean |Largest )?[Dd]istance|Walk|Azimuth$)", heading):
            assert heading.endswith(("(m)", "(ln)", "in time")), heading

    figures = re.findall("<figure.*?</figure>", page, re.DOTALL)
    assert figures
    for figure in figures:
        png, svg = map(base64.b64decode, re.findall('base64,([^"]*)', figure))
        image = QImage.fromData(png)
        drawing = ElementTree.fromstring(svg)
        assert round(image.dotsPerMeterX() * 0.0254) == 300 and '.png" href=' in figure
        assert image.width() / 300 == pytest.approx(float(drawing.get("width")[:-2]) / 72, abs=0.01)


def test_a_page_without_an_answer_is_refused():
    page = ReportPage.__new__(ReportPage)
    page._answer = ""
    with pytest.raises(ValueError, match="needs its answer"):
        page.html()


@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        ({"UNIT": "g/kg", "FACTOR": 13}, "g/kg × ha × 13"),
        ({"UNIT": "m³/ha", "FACTOR": 0.5}, "m³ × 0.5"),
        ({"UNIT": "g/kg", "FACTOR": 13, "TOTAL_UNIT": "t C"}, "t C"),
        ({"UNIT": ""}, "z × ha"),
    ],
)
def test_a_total_with_a_factor_has_its_unit(run, tmp_path, changes, unit):
    made, page = page_of(run, tmp_path, "totals", **changes)
    assert f">Total ({unit})<" in page and unit in answer_of(page) and unit in made.log


def test_a_total_over_layers_has_its_unit(run, tmp_path):
    layers = ["0-20 cm"] * 14 + ["20-40 cm"] * 14
    layer = make_layer(np.tile(XY[:14], (2, 1)), z=Z[:28], depth=layers)
    given = {"INPUT": layer, "DEPTH_FIELD": "depth", "UNIT": "kg/m³", "FAMILY": 0}
    _, page = page_of(run, tmp_path, "totals", **given)
    assert ">Total (kg/m³ × ha × m)<" in page and "(kg/m³ × ha × m)" in answer_of(page)


@pytest.mark.parametrize("azimuth", [0, 40, 90, 155])
def test_the_variogram_map_names_the_direction_of_the_stripes(run, tmp_path, azimuth):
    random = np.random.default_rng(1)
    xy = random.uniform(0, 1000, (500, 2))
    across = xy @ [np.cos(np.radians(azimuth)), -np.sin(np.radians(azimuth))]
    layer = make_layer(xy + 2e5, z=np.sin(across / 90) + random.normal(0, 0.2, 500))
    _, page = page_of(run, tmp_path, "variogrammap", INPUT=layer)
    found = int(re.search(r"azimuth of (\d+)°", answer_of(page))[1])
    assert abs((found - azimuth + 90) % 180 - 90) <= 5


def test_the_quantile_plot_has_the_normals_quantiles_and_keeps_the_tails():
    drawn = []

    def marks_of(values):
        to_image(lambda axes: (draw_normal_quantiles(axes, values, "z"), drawn.append(axes)))
        return np.asarray(drawn[-1].collections[0].get_offsets())

    expected = np.column_stack([stats.norm.ppf((np.arange(1, 61) - 0.5) / 60), np.sort(Z)])
    np.testing.assert_allclose(marks_of(Z), expected)
    many = np.random.default_rng(0).normal(10, 2, 100_000)
    marks = marks_of(many)
    assert len(marks) <= 20_000 and set(np.sort(many)[[0, 1, -2, -1]]) <= set(marks[:, 1])
    x, y = drawn[-1].lines[0].get_data()
    np.testing.assert_allclose(np.polyfit(x, y, 1), [2, 10], atol=0.03)


def test_a_figure_is_drawn_once_and_only_its_dense_layer_becomes_an_image():
    calls = []

    def svg_of(count):
        points = np.random.default_rng(0).random((2, count))
        return to_files(lambda axes: calls.append(axes.scatter(*points)), (3, 3), (1, 1)).svg

    sparse, dense = svg_of(100), svg_of(20_000)
    assert len(calls) == 2 and b"<image" not in sparse
    assert dense.count(b"<image") == 1 and len(dense) < 300_000


def test_qt_reads_back_the_pixels_of_a_png():
    pixels = np.random.default_rng(0).integers(0, 256, (3, 5, 3), np.uint8)
    image = QImage.fromData(png_of(pixels, 300))
    read = [[image.pixelColor(x, y).getRgb()[:3] for x in range(5)] for y in range(3)]
    np.testing.assert_array_equal(read, pixels)
