"""Follows each guide as it is written, in both languages, and checks the figures that it quotes."""

import ast
import re
from pathlib import Path
from types import MappingProxyType

import guides
import manual
import numpy as np
import pytest
import translations
from qgis.core import QgsProject

from pepita.algorithms.framework.text import tr
from pepita.core import PepitaError
from pepita.plugin.practice import write_practice_files
from pepita.plugin.sample import load_covariates, load_layer, load_sample
from support.desk import forget_crs, has_definition, reopen, run_in_background
from support.running import column, open_layer, read_band


class Reader:
    """Works in Desktop, slowly. After these steps, the project is closed and opened again."""

    resting_after = MappingProxyType({"guide-spreadsheet": 1, "guide-yield": 3})

    def __init__(self, language, folder):
        self.language, self.folder, self.text = language, folder, ""
        boundary = write_practice_files(folder)[-1]
        load_layer(str(boundary), boundary.stem)

    def follow(self, name, most=None, wrong=None):
        page, made = manual.SOURCES[self.language] / f"{name}.md", []
        self.text = " ".join(page.read_text("utf-8").split())
        for number, step in enumerate(list(guides.steps_of(page))[:most]):
            made.append(run_in_background(step.algorithm, step.parameters(self.folder)))
            # A newcomer who does just what the guide says must meet no warning.
            assert bool(made[-1].warnings) == (number == wrong), made[-1].warnings
            layers = QgsProject.instance().mapLayers().values()
            assert [e.name() for e in layers if e.isSpatial() and not has_definition(e.crs())] == []
            if number + 1 == self.resting_after.get(name):
                reopen(QgsProject.instance(), self.folder / "farm.qgz")
        return made

    def says(self, *numbers):
        own = (text.replace(".", ",") if self.language == "pt" else text for text in numbers)
        assert [
            t for t in own if not re.search(rf"(?<![\d.,]){re.escape(t)}(?![\d])", self.text)
        ] == []


@pytest.fixture
def reader(project, language, tmp_path):
    forget_crs()
    yield Reader(language, tmp_path)
    project.clear()
    forget_crs()


def test_from_a_spreadsheet_to_a_map(reader, run):
    imported, made = reader.follow("guide-spreadsheet")
    first = (reader.folder / f"{tr('soil')}.csv").read_text().splitlines()[1]
    assert " | ".join(first.split(";" if ";" in first else ",")) in reader.text
    rmse = run("validate", INPUT=imported["OUTPUT"], FIELD="P")["RMSE"]
    reader.says(f"{rmse:.1f}", f"{column(imported['OUTPUT'], 'P').std(ddof=1):.1f}")
    assert {"P.tif", "P.html"} < {path.name for path in reader.folder.iterdir()} and made[
        "VARIANCE"
    ]


def test_reading_the_variogram(reader, project):
    load_sample()
    [made] = reader.follow("guide-variogram")
    along, across = column(project.mapLayer(made["OUTPUT"]), "gamma")[:20].reshape(2, -1)[:, 1:6]
    assert (along < across).all()


def test_a_better_map_from_covariates(reader):
    load_covariates()
    [made] = reader.follow("guide-covariates")
    reader.says(f"{made['GAIN']:.0f}%")


def test_maps_in_depth_and_in_time(reader, project):
    *_, depths, _, times, farm = reader.follow("guide-depth-time")
    assert np.nanmean(read_band(depths["PREDICTION"])) > np.nanmean(
        read_band(depths["PREDICTION"], 2)
    )
    mapped = [np.nanmean(read_band(depths["PREDICTION"], band)) for band in (1, 2)]
    assert column(project.mapLayer(farm["OUTPUT"]), "pred") == pytest.approx(mapped, rel=0.02)
    filled = project.mapLayer(times["OUTPUT"])
    assert filled.name() in reader.text and np.isfinite(column(filled, "pred")).sum() == 24 * 7
    report = Path(times["REPORT"]).read_text("utf-8")
    for name in (tr("Whole sites"), tr("Gaps")):
        cells = re.findall(">([^<]+)</td>", report.partition(f">{name}</td>")[2])[1:3]
        errors = " | ".join(f"{float(own.replace(',', '.')):.1f}" for own in cells)
        reader.says(f"{name} | {errors}")


def test_a_lake(reader):
    made = reader.follow("guide-barriers", wrong=0)
    pages = [Path(own["REPORT"]).read_text("utf-8") for own in made]
    cells = (re.search(r"\(RMSE\)</td><td[^>]*>([^<]+)", page)[1] for page in pages)
    straight, round_about = (float(own.replace(",", ".")) for own in cells)
    assert round_about < 0.65 * straight
    reader.says(f"{straight:.1f}", f"{round_about:.2f}")


def test_a_whole_survey(reader, project):
    reader.follow("guide-spreadsheet", 1)
    made, _ = reader.follow("guide-survey")
    [table] = project.mapLayersByName(tr("Table of {name}", name=tr("soil")))
    rows = list(table.getFeatures())
    assert [row["status"] for row in rows] == ["ok"] * 4 and rows[2]["transform"] == "log"
    row = rows[2]
    reader.says(f"{row['p_value']:.3f}", f"{round(row['range'], -1):.0f} m", f"{row['rmse']:.1f}")
    assert (row["family"], row["rd"] < 25) == ("exponential", True)
    assert (reader.folder / made["FOLDER"] / f"{tr('table')}.xlsx").exists()


@pytest.mark.slow
def test_from_a_log_to_a_prescription(reader):
    reader.follow("guide-spreadsheet", 1)
    _, cleaned, _, _, zones, rates = reader.follow("guide-yield")
    kept = cleaned["KEPT"] / (cleaned["KEPT"] + cleaned["DROPPED"])
    reader.says(f"{kept:.0%}", f"{zones['COUNT']} zon", f"{rates['TOTAL'] / 1000:.1f} t")
    assert cleaned["DELAY"] == 3 and column(rates["OUTPUT"], "rate").tolist() == [150, 200, 250]


def test_planning_the_sampling(reader, project):
    reader.follow("guide-spreadsheet", 1)
    first, more = reader.follow("guide-sampling")
    assert open_layer(f"{first['OUTPUT']}|layername=waypoints").featureCount() == 80
    reader.says(f"{more['VARIANCE_BEFORE'] ** 0.5:.1f}")
    reader.says(str(int(np.round(project.mapLayer(more["OUTPUT"]).featureCount(), -1))))


def test_the_other_kinds_of_map(reader, project):
    load_sample()
    chance, mean, fields = reader.follow("ideas")
    assert 0.2 < np.nanmean(read_band(chance["OUTPUT"])) < 0.4
    assert 350 < column(project.mapLayer(mean["OUTPUT"]), "pred")[0] < 450
    assert np.nanstd(read_band(fields["OUTPUT"], 20)) > np.nanstd(read_band(fields["AVERAGE"]))


def test_the_practice_files_replace_nothing(provider, tmp_path):
    assert write_practice_files(tmp_path) == write_practice_files(tmp_path)
    (tmp_path / "soil.csv").write_text("mine")
    with pytest.raises(PepitaError, match="there already"):
        write_practice_files(tmp_path)
    assert (tmp_path / "soil.csv").read_text() == "mine"


def test_no_two_practice_files_share_a_name_in_portuguese(provider, request, tmp_path):
    english, translated = tmp_path / "en", tmp_path / "pt"
    english.mkdir()
    translated.mkdir()
    count = len(write_practice_files(english))
    request.getfixturevalue("portuguese")
    assert len(write_practice_files(translated)) == count


def warning_texts():
    """Those with words of their own. The others only pass a message on."""
    for package in translations.PACKAGES:
        for path in (translations.ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Caution":
                    text = getattr(node.args[0], "value", "")
                    if isinstance(text, str) and len(re.sub(r"\{\w+\}", "", text)) > 20:
                        yield text


@pytest.mark.parametrize("language", manual.SOURCES)
def test_every_warning_has_its_advice(language):
    catalogue = translations.read_catalogue()
    said = catalogue if language == "pt" else {text: text for text in catalogue}
    quoted = re.findall("“(.+?)”", (manual.SOURCES[language] / "warnings.md").read_text("utf-8"))
    assert [said[t] for t in warning_texts() if not any(words in said[t] for words in quoted)] == []
    assert [words for words in quoted if not any(words in text for text in said.values())] == []
