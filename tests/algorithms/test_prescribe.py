"""From a formula to each field's polygons, summary and files for a terminal."""

import json
import struct

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsExpression, QgsExpressionContextUtils, QgsFeature, QgsFields
from shapely import wkb
from shapely.geometry import Point, Polygon, box

from pepita.algorithms.display.presentation import origin_of
from pepita.algorithms.framework.versions import make_field
from pepita.algorithms.parameters import saved_formulas
from pepita.algorithms.parameters.formula import Formula
from pepita.core.geometry.crs import reproject
from support import reference
from support.every_algorithm import make_raster, refusal
from support.running import column, make_layer, read_band

UTM, LEFT, TOP = "EPSG:31983", 512_000, 7_512_400
SCHEMAS = reference.FOLDER.parent / "isoxml"
LIMING = "(70 - V) * CTC / 80 * 1000"
POND = box(LEFT + 30, TOP - 60, LEFT + 60, TOP - 30)
FIELDS = {
    "Talhão <1>": box(LEFT, TOP - 400, LEFT + 300, TOP) - POND,
    "B": Polygon(np.add([[300, 0], [600, 0], [600, -400], [340, -400]], (LEFT, TOP))),
}
# Metres east and south of the corner, with the field and the lime in kg/ha, worked out by hand.
PLACES = [
    ((150, 100), "Talhão <1>", 3000),
    ((150, 300), "Talhão <1>", 1000),
    ((450, 100), "B", 1500),
    ((450, 300), "B", 500),
    ((2, 398), "Talhão <1>", 1000),
]


def in_degrees(east, south):
    return reproject(np.array([[LEFT + east, TOP - south]], float), UTM, "EPSG:4326")[0]


@pytest.fixture
def farm(tmp_path):
    """V is 40 in the north, and else 60. CTC, on other cells, is 8 in the west, and else 4."""
    saturation = np.repeat([40.0, 60.0], 20)[:, None] * np.ones(60)
    capacity = np.repeat([8.0, 4.0], 8) * np.ones((10, 1))
    return {
        "RASTERS": [
            make_raster(tmp_path / "V.tif", saturation, LEFT, TOP, 10, UTM),
            make_raster(tmp_path / "CTC.tif", capacity, LEFT - 100, TOP + 50, 50, UTM),
        ],
        "FORMULA": LIMING,
        "UNIT": "kg/ha",
        "MASK": make_layer([f.wkt for f in FIELDS.values()], UTM, "Polygon", field=list(FIELDS)),
        "NAME_FIELD": "field",
    }


@pytest.fixture(autouse=True)
def profile(tmp_path, monkeypatch):
    monkeypatch.setattr(saved_formulas, "formulas_file", lambda: tmp_path / "formulas.json")


def test_each_field_gets_its_hectares_total_and_cost(run, farm, tmp_path):
    outputs = {"SUMMARY": "memory:", "DOSE": tmp_path / "d.tif", "REPORT": tmp_path / "r.html"}
    made = run("prescribe", **farm, PRICE="0,2", MAXIMUM=2800, **outputs)
    totals = [5.91 * 2800 + 6 * 1000, 5.8 * 1500 + 5.4 * 500]
    assert not made.warnings
    assert column(made["SUMMARY"], "field").tolist() == list(FIELDS)
    assert column(made["SUMMARY"], "hectares") == pytest.approx([11.91, 11.2])
    assert column(made["SUMMARY"], "total") == pytest.approx(totals)
    assert column(made["SUMMARY"], "cost") == pytest.approx(0.2 * np.array(totals))
    polygons_total = column(made["OUTPUT"], "rate") @ column(made["OUTPUT"], "hectares")
    assert made["TOTAL"] == pytest.approx(sum(totals)) == polygons_total
    assert read_band(made["DOSE"])[[10, 30], [15, 45]].tolist() == [2800, 500]
    assert "Kept within the minimum and maximum</td>" in outputs["REPORT"].read_text("utf-8")


def test_the_layer_records_each_field_for_printing(project, farm):
    from qgis import processing

    layer = project.mapLayer(
        processing.runAndLoadResults("pepita:prescribe", {**farm, "OUTPUT": "memory:"})["OUTPUT"]
    )
    origin = origin_of(layer)
    field = json.loads(origin["fields"])[1]
    assert (origin["rate_unit"], field["field"], field["cost"]) == ("kg/ha", "B", None)
    assert (field["hectares"], field["total"]) == pytest.approx((11.2, 11_400))
    assert layer.renderer().categories()[0].label() == "500 kg/ha (5.4 ha)"


@pytest.mark.parametrize(
    "text",
    [
        LIMING,
        "if(V < 50 AND NOT CTC >= 7, 100, 0) + (V <> CTC) + V % 7 - V // 9",
        "CASE WHEN V < 40 THEN 3 WHEN V <= 60 OR CTC > 9 THEN 2 ELSE -1 END",
        "clamp(2, CTC ^ 2 / 10, 6) * max(V, 45, CTC) / min(V, 50)",
        "round(V / 3, 1) + round(-CTC) + floor(CTC) + ceil(CTC) + abs(50 - V)",
        "sqrt(V) + ln(V) + log10(CTC) + exp(-CTC) + (round(CTC) NOT IN (5, 6)) + (V IN (1, V))",
    ],
)
def test_a_formula_gives_what_qgis_gives(qgis_app, text):
    saturation, capacity = np.random.default_rng(0).uniform((20, 3), (80, 12), (50, 2)).T
    columns = QgsFields()
    for name in ("V", "CTC"):
        columns.append(make_field(name, float))
    expected = []
    for values in zip(saturation.tolist(), capacity.tolist()):
        feature = QgsFeature(columns)
        feature.setAttributes(list(values))
        context = QgsExpressionContextUtils.createFeatureBasedContext(feature, columns)
        expected.append(QgsExpression(text).evaluate(context))
    assert Formula(text, "").of({"V": saturation, "CTC": capacity}) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["max(0, 1 / V)", "if(1 / V > 2, 5, 0)", "CASE WHEN V > 0 THEN 1 END", "1 / (1 / V)"]
)
def test_what_has_no_result_never_becomes_zero(qgis_app, text):
    results = Formula(text, "").of({"V": np.array([0.0, np.nan, 1.0])})
    assert np.isnan(results).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"FORMULA": "70 - K"}, "'K', which is none of the maps. Their names are: V, CTC."),
        ({"FORMULA": "V * 1.000"}, "could mean 1 or 1000"),
        ({"FORMULA": "max(V, 1,5)"}, "1,5 could be one number or two"),
        ({"FORMULA": "V x 2"}, "cannot be read"),
        ({"FORMULA": "rand(1, 2)"}, "cannot use rand"),
        ({"FORMULA": "exp(-V^2)"}, "(-x)^2"),
        ({"FORMULA": "V / 0"}, "No cell has a dose"),
        ({"STEP": "1.000"}, "could mean 1 or 1000"),
        ({"MINIMUM": "1,500"}, "could mean 1.5 or 1500"),
        ({"MAXIMUM": "4 000"}, "not a number"),
        ({"MINIMUM": "9", "MAXIMUM": "5"}, "must be below the maximum"),
        ({"SAVED_FORMULA": "mine"}, "but not both"),
        ({"UNIT": "sc/ha", "TERMINAL": 1, "FOLDER": "TEMPORARY_OUTPUT"}, "can convert"),
    ],
)
def test_what_could_give_a_wrong_dose_is_refused(run, farm, changes, said):
    assert said in refusal(run, "prescribe", **{**farm, **changes})


def test_a_map_of_doses_needs_no_formula_and_keeps_its_unit(run, farm):
    dataset = gdal.Open(farm["RASTERS"][0], gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType("t/ha")
    del dataset
    given = {"RASTERS": farm["RASTERS"][:1]}
    assert "hectares: 1200 t." in run("prescribe", **given).log
    assert "doses are in t/ha" in refusal(run, "prescribe", **given, UNIT="kg/ha")


def test_a_saved_formula_comes_back_with_its_units(run, provider, farm):
    total = run("prescribe", **farm, SAVE_AS="Calcário")["TOTAL"]
    refusal(run, "prescribe", **{**farm, "FORMULA": "V / 0"}, SAVE_AS="Calcário")
    algorithm = provider.algorithm("prescribe").create()
    offered = algorithm.parameterDefinition("SAVED_FORMULA")
    names = offered.metadata()["widget_wrapper"]["value_hints"]
    assert names == ["Calcário", "Liming by base saturation (example)"]
    given = {**farm, "FORMULA": "", "UNIT": ""}
    for name in names:
        made = run("prescribe", **given, SAVED_FORMULA=name)
        assert made["TOTAL"] == total and " kg." in made.log
    assert "Raij" in made.log
    given["SAVED_FORMULA"] = names[1]
    assert "are in kg/ha" in refusal(run, "prescribe", **{**given, "UNIT": "t/ha"})
    dataset = gdal.Open(farm["RASTERS"][1], gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType("mmolc/dm³")
    del dataset
    assert "that map is in mmolc/dm³" in run("prescribe", **given).warnings


@pytest.mark.parametrize(("terminal", "folder"), [(0, ""), (2, "Rx"), (3, "Dados/Mapas")])
def test_shapefiles_have_one_polygon_to_a_record(run, farm, tmp_path, terminal, folder):
    stick = tmp_path / "stick"
    run("prescribe", **farm, WIDTH=12, PRODUCT="lime", TERMINAL=terminal, FOLDER=stick)
    paths = dict(zip(FIELDS, (stick / folder / f"{n}_lime.shp" for n in ("Talhao_1", "B"))))
    assert set(stick.rglob("*.shp")) == set(paths.values())
    for place, name, rate in PLACES:
        assert struct.unpack_from("<i", paths[name].read_bytes(), 32) == (5,)
        dataset = ogr.Open(str(paths[name]))
        records = [
            (wkb.loads(bytes(feature.GetGeometryRef().ExportToWkb())), feature["rate"])
            for feature in dataset.GetLayer(0)
        ]
        assert {shape.geom_type for shape, _ in records} == {"Polygon"}
        point = Point(in_degrees(*place))
        assert [found for shape, found in records if shape.contains(point)] == [rate]


@pytest.mark.parametrize(("terminal", "name"), [(0, "B.shp"), (1, "TASKDATA/TASKDATA.XML")])
def test_only_earlier_prescriptions_are_replaced_on_the_stick(run, farm, tmp_path, terminal, name):
    given = {**farm, "TERMINAL": terminal, "FOLDER": tmp_path / "stick"}
    assert not run("prescribe", **given).warnings
    assert "were replaced" in run("prescribe", **given).warnings
    path = tmp_path / "stick" / name
    # What a terminal leaves once it has added its records, and a file that is no prescription.
    theirs = path.read_bytes().replace(b'Origin="1"', b'Origin="2"') if terminal else b"boundary"
    path.write_bytes(theirs)
    assert "not a prescription of Pepita's" in refusal(run, "prescribe", **given)
    assert path.read_bytes() == theirs


@pytest.mark.reference
@pytest.mark.parametrize(("terminal", "version"), [(1, 3), (8, 4)])
def test_isoxml_is_valid(run, farm, tmp_path, terminal, version):
    if not SCHEMAS.exists():
        pytest.skip(f"the schemas of ISOXML are not in {SCHEMAS}")
    xmlschema = pytest.importorskip("xmlschema")
    given = {"PRODUCT": 'a very long name, with "quotes" & more', "WIDTH": 12}
    run("prescribe", **farm, **given, TERMINAL=terminal, FOLDER=tmp_path)
    schema_file = SCHEMAS / f"ISO11783_TaskFile_V{version}-3.xsd"
    schema = xmlschema.XMLSchema(str(schema_file), allow="local")
    schema.validate(str(tmp_path / "TASKDATA" / "TASKDATA.XML"))


@pytest.mark.parametrize(
    ("unit", "iso_unit", "in_iso_unit"),
    [
        ("kg/ha", "mg/m²", 1e6 / 1e4),
        ("t ha-1", "mg/m²", 1e9 / 1e4),
        ("L/ha", "mm³/m²", 1e6 / 1e4),
        ("sementes/ha", "/m²", 1 / 1e4),
    ],
)
def test_another_program_reads_the_rates_back(run, farm, tmp_path, unit, iso_unit, in_iso_unit):
    reader = pytest.importorskip("isoxml.util.isoxml_io")
    from isoxml.converter.np_grid import to_numpy_array
    from isoxml.models.ddi_entities import DDEntity

    run("prescribe", **{**farm, "UNIT": unit}, TERMINAL=1, FOLDER=tmp_path)
    data, files = reader.isoxml_from_path(tmp_path / "TASKDATA")
    tasks = {task.designator: task for task in data.tasks}
    assert [field.area for field in data.partfields] == [119_100, 112_000]
    untreated = [((45, 45), "Talhão <1>", 0), ((310, 380), "B", 0)]
    for place, name, rate in PLACES + untreated:
        [grid] = tasks[name].grids
        zones = {zone.code: zone for zone in tasks[name].treatment_zones}
        [variable] = zones[grid.treatment_zone_code].process_data_variables
        entity = DDEntity.from_bytes(variable.process_data_ddi)
        cells = to_numpy_array(files[grid.filename], grid, [entity])
        longitude, latitude = in_degrees(*place)
        row = int((latitude - float(grid.minimum_north_position)) / grid.cell_north_size)
        across = int((longitude - float(grid.minimum_east_position)) / grid.cell_east_size)
        assert entity.unit == iso_unit and entity.name.startswith("Setpoint")
        assert cells[row, across, 0] == pytest.approx(rate * in_iso_unit, rel=1e-6)


@pytest.mark.parametrize("name", ["classify", "zones"])
def test_classes_and_zones_take_the_same_path(run, farm, tmp_path, name):
    given = {**farm, "RASTER": farm["RASTERS"][0], "RASTERS": farm["RASTERS"][:1]}
    outputs = {"SUMMARY": "memory:", "FOLDER": tmp_path / "stick", "REPORT": tmp_path / "r.html"}
    made = run(name, **given, RATES="300; 100", TERMINAL=2, **outputs)
    assert column(made["SUMMARY"], "total") == pytest.approx([5.91 * 300 + 600, 5.8 * 300 + 540])
    assert column(made["OUTPUT"], "field").tolist() == np.repeat(list(FIELDS), 2).tolist()
    assert column(made["OUTPUT"], "hectares") == pytest.approx([5.91, 6, 5.8, 5.4])
    assert (tmp_path / "stick" / "Rx" / "B.shp").exists()
    assert "could mean 1 or 1000" in refusal(run, name, **given, RATES="500; 1.000")
    assert "needs rates" in refusal(run, name, **given, FOLDER=tmp_path / "stick")
    assert "No rates were given" in run(name, **given, WIDTH=30).warnings


def test_a_map_with_no_boundary_is_one_field(run, farm, tmp_path):
    given = {"RASTERS": farm["RASTERS"], "FORMULA": "v * ctc", "UNIT": "L/ha"}
    run("prescribe", **given, TERMINAL=1, FOLDER=tmp_path)
    cells = np.fromfile(tmp_path / "TASKDATA" / "GRD00001.bin", "<i4")
    assert set(cells / 10_000) == {0, 160, 240, 320, 480}
    assert "but no folder" in run("prescribe", **given, TERMINAL=1).warnings
