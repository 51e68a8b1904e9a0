"""Follows the guide to a whole farm through two seasons, and checks the figures that it quotes."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import guides
import manual
import pytest
from qgis.analysis import QgsRasterCalculator, QgsRasterCalculatorEntry, QgsZonalStatistics
from qgis.core import QgsRasterLayer

from pepita.algorithms.display.presentation import origin_of
from pepita.algorithms.framework.text import tr
from pepita.plugin.practice import write_practice_files
from pepita.plugin.printing.farm import print_farm
from pepita.plugin.sample import load_layer
from support.desk import forget_crs, reopen, run_in_background


class Consultant:
    """Has the practice files, the fields' layer and the guide's steps."""

    def __init__(self, project, language, folder):
        self.project, self.folder = project, folder
        self.page = manual.SOURCES[language] / "guide-farm.md"
        self.text = " ".join(self.page.read_text("utf-8").split())
        self.steps = list(guides.steps_of(self.page))
        write_practice_files(folder)
        load_layer(str(folder / f"{tr('fields')}.geojson"), tr("fields"))

    def take(self, step, **changes):
        made = run_in_background(step.algorithm, step.parameters(self.folder) | changes)
        assert not made.warnings
        return made

    def layer(self, name):
        [layer] = self.project.mapLayersByName(name)
        return layer

    def field(self, name):
        fields = self.layer(tr("fields")).getFeatures()
        return next(field for field in fields if field[tr("name")] == name).geometry()

    def mean_in(self, name, raster):
        mean = QgsZonalStatistics.Statistic.Mean
        cell = raster.rasterUnitsPerPixelX(), raster.rasterUnitsPerPixelY()
        found = QgsZonalStatistics.calculateStatistics(
            raster.dataProvider(), self.field(name), *cell, 1, mean
        )
        return found[mean]

    def pages_printed(self, *names):
        path = self.folder / "client.pdf"
        maps = [self.layer(name) for name in names]
        printed = print_farm(path, self.layer(tr("fields")), maps, name_field=tr("name"))
        assert not printed.warnings
        return len(re.findall(rb"/Type /Page\b", path.read_bytes()))

    def calculate(self, path):
        """Works out the guide's formula, as QGIS's raster calculator does."""
        grid = self.layer("V")
        calculator = QgsRasterCalculator(
            guides.formula_of(self.page),
            str(path),
            "GTiff",
            grid.extent(),
            grid.crs(),
            grid.width(),
            grid.height(),
            QgsRasterCalculatorEntry.rasterEntries(),
            self.project.transformContext(),
        )
        assert calculator.processCalculation() == QgsRasterCalculator.Result.Success
        return self.project.addMapLayer(QgsRasterLayer(str(path), path.stem))

    def quoted(self, pattern):
        """The whole numbers that the guide has in these places, in its order."""
        return [int(number) for number in re.findall(pattern, self.text)]


@pytest.fixture
def consultant(project, language, tmp_path):
    forget_crs()
    yield Consultant(project, language, tmp_path)
    project.clear()
    forget_crs()


@pytest.mark.slow
def test_two_seasons_of_a_farm(consultant, project):
    sheet, survey, prescription, next_sheet, next_survey = consultant.steps
    consultant.take(sheet)
    consultant.take(survey)
    first = consultant.take(prescription)
    rows = json.loads(origin_of(consultant.layer(tr("Prescription")))["fields"])
    by_field = {row["field"]: row for row in rows}
    tasks = ElementTree.parse(Path(first["FOLDER"], "TASKDATA", "TASKDATA.XML")).findall("TSK")
    assert [task.get("B") for task in tasks] == list(by_field)
    assert max(by_field, key=lambda name: by_field[name]["mean_rate"]) == "Ipê"
    assert consultant.pages_printed("V", tr("Prescription")) == 8

    reopen(project, consultant.folder / "farm.qgz")
    guides.name_for_season(["V", "CTC"], "2025")
    consultant.take(next_sheet)
    consultant.take(next_survey)
    renamed = {label: text.replace("2025", "2026") for label, text in prescription.settings.items()}
    second = consultant.take(prescription._replace(settings=renamed))
    totals = first["TOTAL"], by_field["Cedro"]["total"], second["TOTAL"]
    change = consultant.calculate(consultant.folder / "change.tif")
    changes = consultant.mean_in("Ipê", change), -consultant.mean_in("Cedro", change)
    assert consultant.quoted(r"(\d+) t\b") == [round(total / 1000) for total in totals]
    assert consultant.quoted(r"(?:rose by|fell by|subiu|caiu) (\d+)") == [round(c) for c in changes]
    assert consultant.pages_printed("V_2025", "V", "change") == 12


def test_strata_keep_the_lime_inside_its_fence(consultant):
    sheet, survey, *_ = consultant.steps
    consultant.take(sheet)
    samples = [own.geometry() for own in consultant.layer(f"{tr('lab')}_2025").getFeatures()]
    small_field = consultant.field("Jatobá")
    assert consultant.quoted(r"(\d+) (?:samples|amostras)") == [
        sum(map(small_field.contains, samples))
    ]
    stratified = consultant.take(survey, FIELDS=["V"], UNIT="%")
    unstratified = survey.parameters(consultant.folder) | {
        "FIELDS": ["V"],
        "UNIT": "%",
        "STRATA": None,
        "STRATA_FIELD": None,
        "FOLDER": str(consultant.folder / "plain"),
    }
    plain = run_in_background(survey.algorithm, unstratified)
    with_strata, without = (
        consultant.mean_in("Ipê", QgsRasterLayer(str(Path(made["FOLDER"], "V.tif"))))
        for made in (stratified, plain)
    )
    # A higher V on the map means less lime.
    assert without > with_strata + 1


def test_a_variables_warning_heads_the_surveys_report(consultant):
    sheet, survey, *_ = consultant.steps
    consultant.take(sheet)
    # A coordinate is all trend, so its range cannot be found.
    trend = {"FIELDS": ["latitude"], "UNIT": "", "FAMILY": 2}
    made = run_in_background(survey.algorithm, survey.parameters(consultant.folder) | trend)
    opening, _, body = Path(made["REPORT"]).read_text("utf-8").partition("<h2>")
    assert re.search('class="answer">.*\n<p class="caution">latitude: ', opening)
    assert body.startswith(tr("Results"))
