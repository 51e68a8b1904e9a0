"""The way in, and the pages that come out."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemPage,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox

from pepita.core.geometry.crs import ground_sides
from pepita.plugin.printing.action import maps_to_print
from pepita.plugin.printing.layout import make_layout
from support.desk import loaded
from support.running import make_layer

CASES, UTM = Path(__file__).parents[1] / "cases", "EPSG:31983"
XY = np.random.default_rng(0).uniform(0, 400, (60, 2))


@pytest.fixture
def printed(project, tmp_path):
    def page(layer):
        layout = make_layout(project, [layer])
        # Only drawing settles a legend's size.
        QgsLayoutExporter(layout).renderPageToImage(0)
        items = [own for own in layout.items() if isinstance(own, QgsLayoutItem)]
        pages = [own.sceneBoundingRect() for own in items if isinstance(own, QgsLayoutItemPage)]
        for own in items:
            box = own.mapRectToScene(own.rect())
            assert any(paper.contains(box) for paper in pages), own.id()
        legend, frame = (
            own.mapRectToScene(own.rect()) for own in map(layout.itemById, ("legend", "map"))
        )
        assert not legend.intersects(frame)
        for own in map(layout.itemById, ("scale bar", "crs")):
            assert not legend.intersects(own.mapRectToScene(own.rect()))
        return layout

    yield page
    project.layoutManager().clear()


def legend_of(layout):
    model = layout.itemById("legend").model()
    node = model.rootGroup().findLayers()[0]
    lines = [own.data(Qt.ItemDataRole.DisplayRole) for own in model.layerLegendNodes(node)]
    return [node.customProperty("legend/title-label"), *(line.replace("\n", " ") for line in lines)]


def test_a_map_has_a_title_a_unit_and_round_values(project, printed):
    samples = project.addMapLayer(make_layer(XY + 2e5, soil_P=3.3 + XY[:, 0] / 7.7))
    layer = loaded("krige", "PREDICTION", INPUT=samples, FIELD="soil_P", UNIT="mg/dm³", CELL_SIZE=9)
    layout = printed(layer)
    title, *values = legend_of(layout)
    assert (layout.itemById("title").text(), title) == ("Map of soil P", "soil_P (mg/dm³)")
    assert len(values) >= 5 and all(float(value) % 1 == 0 for value in values)
    assert layout.itemById("map").layers() == [samples, layer]
    layer.setName("Phosphorus in May")
    assert printed(layer).itemById("title").text() == "Phosphorus in May"


def test_a_harvesters_readings_do_not_hide_the_map(project, printed):
    xy = np.random.default_rng(0).uniform(0, 400, (1001, 2))
    log = project.addMapLayer(make_layer(xy + 2e5, crop=xy[:, 0]))
    layer = loaded("krige", "PREDICTION", INPUT=log, FIELD="crop", CELL_SIZE=40, FAMILY=2)
    assert printed(layer).itemById("map").layers() == [layer]


@pytest.mark.parametrize("count", [3, 40])
def test_a_prescription_has_its_rates_hectares_and_total(project, printed, count):
    labels = "; ".join(f"Saturação por bases muito baixa {n}" for n in range(count))
    given = {"RATES": "; ".join(["60000"] * count), "LABELS": labels, "UNIT": "seeds/ha"}
    layout = printed(loaded("classify", RASTER=str(CASES / "saturation.tif"), **given))
    assert "60 000 seeds/ha (" in legend_of(layout)[1].replace("\xa0", " ")
    assert "Total: 720 000 seeds" in layout.itemById("summary").text().replace("\xa0", " ")


def test_a_legend_has_the_breaks_alone(project, printed):
    layer = loaded("classify", RASTER=str(CASES / "saturation.tif"), BREAKS="50; 60")
    names = [line.split(" (")[0] for line in legend_of(printed(layer))[1:]]
    assert names == ["≤ 50", "50 - 60", "> 60"]


def test_a_result_is_not_hidden_among_a_surveys_maps(project, tmp_path):
    samples = project.addMapLayer(make_layer(XY + 2e5, a=XY[:, 0], b=XY[:, 1]))
    given = {"INPUT": samples, "FIELDS": ["a", "b"], "CELL_SIZE": 40, "FAMILY": 2}
    loaded("survey", **given, FOLDER=str(tmp_path))
    root, bridge = project.layerTreeRoot(), project.layerTreeRegistryBridge()
    [group] = root.findGroups()
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(group, 1))
    made = loaded("classify", RASTER=group.findLayers()[0].layer())
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(root, 0))
    assert root.findLayer(made.id()).isVisible() and len(group.children()) == 2
    assert group.children()[0].isVisible()


def test_the_scale_bar_is_true_in_web_mercator(project, printed):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    project.setEllipsoid("NONE")
    layout = printed(project.addMapLayer(QgsRasterLayer(str(CASES / "web_mercator.tif"), "w")))
    bar, frame = layout.itemById("scale bar"), layout.itemById("map")
    middle, crs = frame.extent().center(), frame.crs().authid()
    unit = ground_sides(np.array([middle.x(), middle.y()]), crs)[0]
    assert crs != "EPSG:3857" and unit == pytest.approx(1, abs=0.002) and bar.unitLabel() == "m"


def test_a_plan_prints_with_all_its_coordinates(project, printed):
    square = (
        "POLYGON ((512000 7512000, 513000 7512000, 513000 7512800, 512000 7512800, 512000 7512000))"
    )
    area = project.addMapLayer(make_layer([square], UTM, "Polygon"))
    plan = loaded("plansamples", AREA=area, COUNT=100)
    assert maps_to_print([project.layerTreeRoot().findLayer(plan.id())]) == [plan]
    layout = printed(plan)
    [table], first = layout.multiFrames(), next(plan.getFeatures())
    assert table.contents()[0][:3] == [
        "P001",
        f"{first['latitude']:.6f}",
        f"{first['longitude']:.6f}",
    ]
    assert len(table.contents()) == 100 and layout.itemById("map").layers() == [plan, area]
    assert table.totalSize().height() <= sum(own.rect().height() for own in table.frames())


def test_the_first_screen_is_small_and_the_rest_is_remembered(meuse, open_dialog):
    def controls(dialog):
        found = dialog.findChildren((QAbstractButton, QComboBox))
        return [own for own in found if own.isVisible()]

    user = open_dialog("zinc", unfolded=False)
    assert len(controls(user.dialog)) <= 7 and not user.dialog.tabs.tabBar().isVisible()
    user.click(user.dialog.buttons.krige)
    assert user.dialog.kriging.maps and user.dialog.buttons.printing.isVisible()
    user.dialog.layers.choose(meuse, "om")
    user.settle()
    assert "2 of 155 samples left out" in user.dialog.unfolder.summary.text()
    user.click(user.dialog.unfolder)
    assert len(controls(open_dialog(unfolded=None).dialog)) > 25


def test_a_forms_first_screen(provider):
    def shown(name):
        own = provider.algorithm(name).parameterDefinitions()
        return [d.name() for d in own if not (d.flags() & d.FlagAdvanced or d.isDestination())]

    of_the_model = ["COVARIATES", "CLASS_COVARIATES", "MODEL"]
    assert shown("krige") == ["INPUT", "FIELD", "UNIT", "CELL_SIZE", "MASK", *of_the_model]
    for algorithm in provider.algorithms():
        if algorithm.groupId() != "examples":
            assert len(set(shown(algorithm.name())) - set(of_the_model)) <= 9


def test_a_spreadsheet_is_seen_corrected_and_mapped(project, open_dialog, tmp_path, qtbot):
    rows = "".join(f"{n};{x:.1f};{y:.1f};{x / 9:.2f}\n" for n, (x, y) in enumerate(XY))
    (tmp_path / "solo.csv").write_text(f"id;Linha;Coluna;<b>pH\n{rows}".replace(".", ","))
    user = open_dialog(unfolded=False)
    user.dialog.open_spreadsheet()
    sheet = user.dialog.spreadsheet
    sheet.file.setFilePath(str(tmp_path / "solo.csv"))
    qtbot.waitUntil(lambda: sheet.idle and sheet.table.columnCount() == 4)
    assert not sheet.run.isEnabled() and "not recognised" in sheet.notes.toPlainText()
    for name, index in (("X_FIELD", 1), ("Y_FIELD", 2)):
        sheet.axes[name].setCurrentIndex(index)
        sheet.axes[name].activated.emit(index)
        qtbot.waitUntil(lambda: sheet.idle)
    assert "Points: 60" in sheet.notes.toPlainText() and sheet.points.draw
    with qtbot.waitSignal(sheet.accepted, timeout=20_000):
        sheet.run.click()
    user.settle()
    assert (tmp_path / "solo.gpkg").exists() and user.dialog.layers.layer.name() == "solo"
    assert len(user.study.samples) == 60


def test_each_step_starts_on_the_last_ones_result(project, open_dialog):
    def offered(name, parameter):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pepita:{name}")
        return algorithm.parameterDefinition(parameter).defaultValueForGui()

    log = project.addMapLayer(make_layer(XY + 2e5, other=XY[:, 1], crop=5 + XY[:, 0] / 99))
    dialog = open_dialog().dialog
    dialog.hide()
    cleaned = loaded("clean", INPUT=log, FIELD="crop")
    assert (offered("krige", "INPUT"), offered("krige", "FIELD")) == (cleaned.id(), "crop")
    dialog.show()
    assert (dialog.layers.layer, dialog.layers.field) == (cleaned, "crop")
    made = loaded("krige", "PREDICTION", INPUT=cleaned, FIELD="crop", CELL_SIZE=20)
    assert (offered("classify", "RASTER"), offered("zones", "RASTERS")) == (made.id(), [made.id()])
    project.removeMapLayer(cleaned.id())
    assert not offered("krige", "INPUT")
