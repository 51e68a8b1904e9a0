"""A survey by group over a farm's boundaries, and a second survey after the first."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingOutputLayerDefinition, QgsVectorLayer

from support.desk import loaded, run_in_background
from support.farms import UTM, boundaries, box, soil
from support.running import make_layer, read_band

QUICK = {"FIELDS": ["P"], "CELL_SIZE": 20, "FAMILY": 2}


def mapped(path):
    return np.isfinite(read_band(path))


@pytest.mark.parametrize("strays", [0, 1])
def test_each_group_is_mapped_on_its_own_fields(run, tmp_path, strays):
    given = {"INPUT": soil(strays=strays), "GROUP": "plot", "MASK": boundaries()}
    run("survey", **QUICK, **given, FOLDER=tmp_path)
    for position, name in enumerate(["T2", "T10", "Sede"]):
        expected = np.tile(np.arange(60) // 20 == position, (15, 1))
        np.testing.assert_array_equal(mapped(tmp_path / f"P_{name}.tif"), expected)


def test_groups_that_divide_a_polygon_keep_to_their_samples(run, tmp_path):
    farm = make_layer([box(0, 1200)], UTM, "Polygon")
    report = tmp_path / "r.html"
    run("survey", **QUICK, INPUT=soil(), GROUP="plot", MASK=farm, FOLDER=tmp_path, REPORT=report)
    middle = mapped(tmp_path / "P_T10.tif")
    assert middle[1:-1, 22:38].all() and not middle[:, :19].any() and not middle[:, 41:].any()
    assert "keeps to its sampled area" in report.read_text("utf-8")


def test_depths_share_all_the_fields(run, tmp_path):
    run("survey", **QUICK, INPUT=soil(), GROUP="depth", MASK=boundaries(), FOLDER=tmp_path)
    assert mapped(tmp_path / "P_0-20.tif").all() and mapped(tmp_path / "P_20-40.tif").all()


def test_groups_of_few_samples_or_outside_the_mask_stop_no_other(run, tmp_path):
    layer = soil()
    labels = {1: "one", 2: "two", 3: "two", 16: "row", 17: "row", 18: "row", 19: "row"}
    layer.dataProvider().changeAttributeValues({key: {1: text} for key, text in labels.items()})
    given = {"INPUT": layer, "GROUP": "plot", "MASK": boundaries(["T2", "T10"])}
    made = run("survey", **QUICK, **given, FOLDER=tmp_path)
    assert mapped(tmp_path / "P_T10.tif").sum() == 300
    assert "P, Sede" in made.warnings.partition("Not mapped")[2]


def test_last_seasons_survey_is_kept(run, tmp_path):
    given = {**QUICK, "FOLDER": tmp_path, "KEEP_EARLIER": True}
    run("survey", **given, INPUT=soil(0))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for _ in range(2):
        made = run("survey", **given, INPUT=soil(1))
        assert Path(made["FOLDER"]) == tmp_path / "soil" and "which is kept" in made.warnings
    assert (tmp_path / "soil" / "P.tif").exists()
    assert before == {path: path.read_bytes() for path in before}
    by_depth = run("survey", **given, INPUT=soil(2, "deep"), GROUP="depth")
    assert Path(by_depth["FOLDER"]) == tmp_path / "deep"


def test_a_corrected_survey_replaces_itself_and_a_script_is_told_of_another(run, tmp_path):
    layer = soil()
    run("survey", **QUICK, INPUT=layer, FOLDER=tmp_path)
    layer.dataProvider().deleteFeatures([3, 20, 41])
    made = run("survey", **QUICK, INPUT=layer, FOLDER=tmp_path, KEEP_EARLIER=True)
    assert Path(made["FOLDER"]) == tmp_path and "other samples" not in made.warnings
    made = run("survey", **QUICK, INPUT=soil(1, level=50), FOLDER=tmp_path)
    assert "are replaced" in made.warnings and read_band(tmp_path / "P.tif").mean() > 50


def test_the_table_is_saved_in_a_chosen_folder(project, run, tmp_path):
    given = {**QUICK, "INPUT": project.addMapLayer(soil()), "FOLDER": str(tmp_path)}
    saved = tmp_path / "table_qgis.csv"
    run("survey", **given)
    assert not saved.exists()
    for _ in range(2):
        table = loaded("survey", **given)
        assert Path(table.source()) == saved and next(table.getFeatures())["n"] == 75
    project.removeMapLayer(table.id())
    saved.write_text("My own notes")
    assert Path(loaded("survey", **given).source()).name == "table_2_qgis.csv"
    assert saved.read_text() == "My own notes"


def test_a_second_survey_gets_a_group_of_its_own(project, tmp_path):
    root, bridge = project.layerTreeRoot(), project.layerTreeRegistryBridge()
    given = {**QUICK, "GROUP": "depth", "INPUT": project.addMapLayer(soil())}
    loaded("survey", **given, FOLDER=str(tmp_path / "one"))
    [first] = root.findGroups()
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(first, 1))
    loaded("survey", **given, FOLDER=str(tmp_path / "two"))
    bridge.setLayerInsertionPoint(bridge.InsertionPoint(root, 0))
    ticks = [[node.isVisible() for node in group.children()] for group in root.findGroups()]
    assert ticks == [[True, False], [True, False]]


@pytest.mark.parametrize("suffix", [".gpx", ".kml", ".gpkg"])
def test_a_plan_keeps_its_zones(project, tmp_path, suffix):
    from pepita.plugin.printing.layout import make_layout

    names = ["Zona de manejo 1", "Zona de manejo 2"]
    path = str(tmp_path / f"plan{suffix}")
    given = {"AREA": boundaries(names), "ZONE_FIELD": "plot", "COUNT": 8}
    output = QgsProcessingOutputLayerDefinition(path, project)
    run_in_background("pepita:plansamples", {**given, "OUTPUT": output})
    assert all(name.encode() in Path(path).read_bytes() for name in names)
    [plan] = [each for each in project.mapLayers().values() if isinstance(each, QgsVectorLayer)]
    [table] = make_layout(project, [plan]).multiFrames()
    assert sorted(row[3] for row in table.contents()) == sorted(names * 4)
    assert plan.labeling().settings().format().buffer().enabled()
    project.layoutManager().clear()
