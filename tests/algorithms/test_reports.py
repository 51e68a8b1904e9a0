import base64
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from pepita.algorithms.figures.canvas import to_image
from pepita.algorithms.figures.samples import draw_map
from pepita.core import Model, Structure, write_model
from pepita.core.geometry.frame import unit_of
from support.reference import MEUSE, meuse, xy_of
from support.running import make_layer

FIELD, LAYER = r"<i>$\frac$ & {zn}", "<script>alert(1)</script>"
# For each algorithm: its settings, its number of figures, and a sentence of its report.
REPORTS = {
    "explore": ({}, 6, "skewed to the right"),
    "variogram": ({"AZIMUTHS": "0 90", "ESTIMATOR": 7}, 7, "sign of anisotropy"),
    "variogrammap": ({}, 2, "direction of greatest continuity"),
    "fit": ({"FAMILY": 2, "METHOD": 5, "TRANSFORM": 1}, 3, "95% interval"),
    "compare": ({"FAMILIES": [1, 3], "METHODS": [2]}, 2, "←\xa0chosen"),
    "dependence": (
        {"FAMILY": 1, "REPLICATES": 99, "TRANSFORM": 1},
        4,
        "There is spatial dependence",
    ),
    "validate": ({"FAMILY": 1, "TRANSFORM": 1}, 3, "Inverse distance squared"),
    "krige": ({"FAMILY": 1, "CELL_SIZE": 200}, 4, "Samples are alike up to"),
    "cokrige": (
        {"FAMILY": 2, "CELL_SIZE": 200, "SECONDARY_FIELD": "elev"},
        5,
        "the cross-variograms below",
    ),
}


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.anchors, self.text = set(), [], [], ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name == "src"]
        self.anchors += [value for name, value in attributes if name == "href"]

    def handle_data(self, data):
        self.text += data


def report_of(run, folder, name):
    data = meuse()
    layer = make_layer(
        xy_of(data)[::2], name=LAYER, **{FIELD: data["zinc"][::2], "elev": data["elev"][::2]}
    )
    second = {"SECONDARY": layer} if name == "cokrige" else {}
    made = run(
        name,
        INPUT=layer,
        FIELD=FIELD,
        REPORT=folder / "relatório.html",
        **REPORTS[name][0],
        **second,
    )
    return Parsed(made["REPORT"])


@pytest.mark.parametrize("name", ["krige", "fit"])
def test_too_few_pairs_for_a_figure_do_not_cost_the_result(run, tmp_path, name):
    layer = make_layer([(5000, 7000), (5900, 7100), (5400, 7800)], z=[4.0, 6.0, 7.0])
    made = run(name, INPUT=layer, FIELD="z", REPORT=tmp_path / "r.html")
    assert "The variogram cannot be drawn" in Parsed(made["REPORT"]).text


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_is_self_contained_and_names_stay_text(run, tmp_path, name):
    page, (_, figures, sentence) = report_of(run, tmp_path, name), REPORTS[name]
    assert sentence in page.text
    assert FIELD in page.text
    assert LAYER in page.text
    assert not page.tags & {"script", "i", "link"}
    assert len(page.links) == figures
    for link in page.links:
        assert base64.b64decode(link.removeprefix("data:image/png;base64,")).startswith(b"\x89PNG")
    assert "References" in page.text and page.anchors[-2].endswith(("sources.html", "sources.md"))
    kinds_of_link = "https://doi.org/10.", "file://", "data:image/svg+xml;", "#"
    assert all(link.startswith(kinds_of_link) for link in page.anchors)
    assert [path.name for path in tmp_path.iterdir()] == ["relatório.html"]


@pytest.mark.parametrize(
    ("name", "cited", "absent"),
    [
        ("variogram", "Genton, M. G.", "Matheron, G."),
        ("fit", "Mardia Box,", "Patterson"),
        ("dependence", "Seidel Cambardella", "Genton"),
    ],
)
def test_a_report_cites_what_it_used(run, tmp_path, name, cited, absent):
    text = report_of(run, tmp_path, name).text
    references = text.partition("References")[2].partition("What was done")[0]
    assert all(word in references for word in cited.split()) and absent not in references


def test_small_p_values_are_written_as_papers_write_them(run, portuguese, tmp_path):
    assert "<\xa00,001" in report_of(run, tmp_path, "explore").text
    made = run(
        "dependence",
        INPUT=MEUSE,
        FIELD="logzinc",
        FAMILY=1,
        REPLICATES=1999,
        REPORT=tmp_path / "d.html",
    )
    assert "(p\xa0<\xa00,001)" in Parsed(made["REPORT"]).text and made["P_VALUE"] == 0.0005


@pytest.mark.parametrize(
    ("structure", "header", "cells"),
    [
        (Structure("exponential", 0.6, 900), "", ""),
        (Structure("exponential", 0.6, 900, p=4), "p", "4"),
        (Structure("matern", 0.6, 900, 1.5, 40, 0.5), "KappaAzimuth (°)Ratio", "1.5400.5"),
    ],
)
def test_the_models_table_has_only_the_columns_in_use(run, tmp_path, structure, header, cells):
    write_model(Model(0.05, [structure]), tmp_path / "m.json")
    given = {"MODEL": tmp_path / "m.json", "CELL_SIZE": 200, "REPORT": tmp_path / "k.html"}
    text = Parsed(run("krige", INPUT=MEUSE, FIELD="logzinc", **given)["REPORT"]).text
    assert f"Range parameter (m){header}\nNugget" in text and f"{cells}\nTotal sill" in text


@pytest.mark.parametrize(("unit", "aspect"), [("°", 2), ("m", 1)])
def test_a_map_in_degrees_has_its_shape_on_the_ground(unit, aspect):
    drawn = []

    def draw(axes):
        draw_map(axes, np.eye(3), (10, -61, 12, -59), "value", "z", unit)
        drawn.append((axes.get_aspect(), axes.get_xlabel()))

    to_image(draw, (4, 4), (1, 1))
    assert drawn == [(pytest.approx(aspect), f"x ({unit})")]


def test_axes_name_any_unit_of_a_crs():
    systems = "", "EPSG:4326", "EPSG:31983", "EPSG:2263", "+proj=utm +zone=23 +units=km"
    assert [unit_of(crs) for crs in systems] == ["", "°", "m", "ftUS", "km"]
