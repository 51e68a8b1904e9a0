"""Ordinary tables that are not clean: angles, units, two-row headers, web pages and text cells."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal
from qgis.core import QgsProcessingException

from pepita.algorithms.io.read.tables.angles import read_angle
from support.running import make_layer, read_band
from support.tables import imported, workbook

CASES = Path(__file__).parents[1] / "cases"
DEGREES, DMS, UTM = (-47.61157, -22.75966), (-47.611583, -22.759667), (512116, 7512345.6)


@pytest.fixture
def load(run, tmp_path):
    def load(content, name="table.csv", **parameters):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return imported(run, tmp_path / name, **parameters)

    return load


@pytest.mark.parametrize(
    ("name", "more", "point", "first"),
    [
        (
            "text_cells_with_thousands.xlsx",
            {"DECIMAL": 2},
            UTM,
            {"chuva_mm": 1022, "densidade": 1.234},
        ),
        ("text_cells_with_thousands.xlsx", {}, UTM, {"chuva_mm": 1022, "densidade": 1.234}),
        ("hemisphere_in_header.csv", {}, DEGREES, {"clay": 30}),
        ("dms_as_text.csv", {}, DMS, {"clay": 30}),
        ("dms_in_three_columns.csv", {}, DMS, {"clay": 30}),
        ("header_names_over_units.xlsx", {}, UTM, {"Amostra": 1, "P": 30, "K": 2.17}),
        ("prefixed_coordinate_names.csv", {}, DEGREES, {"VL_CHUVA": 30}),
        ("percent_sign_in_values.csv", {}, UTM, {"clay": 31}),
        ("degree_sign_in_coordinates.csv", {}, DEGREES, {"clay": 30}),
        ("html_table_saved_as.xls", {}, DEGREES, {"Argila": 30}),
        ("dates_in_1904_system.xlsx", {}, UTM, {"date": "2021/03/15"}),
    ],
)
def test_the_cases(run, name, more, point, first):
    made = imported(run, CASES / name, **more, **({"CRS": "EPSG:31983"} if point is UTM else {}))
    assert made.points[0] == pytest.approx(point, abs=1e-6) and len(made.points) == 12
    assert {field: made.columns[field][0] for field in first} == first
    assert made.crs == ("EPSG:31983" if point is UTM else "EPSG:4326")
    assert not made.warnings or (name.startswith("text") and not more)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat;lon", "22º45'36\" S;47º36'00\" O"),
        ("lat;lon", "S 22° 45′ 36,0″;W 47° 36′ 0″"),
        ("lat;lon", "22°45’36’’S;47°36’W"),
        ("lat;lon", "-22 45 36;-47 36 00"),
        ("lat;lon", "22:45:36S;47:36:00w"),
        ("lat;lon", "22d45m36sS;47d36m0s Oeste"),
        ("lat;lon", "S22 45.6;W047 36.0"),
        ("lat;lon", "22,76 S;47,6 W"),
        ("lat;lon", "−22,76º;−47,600º"),
        ("Y;X", "-22.76°;-47.6°"),
        ("Latitude Sul;Longitude Oeste", "22,76;47,6"),
        ("Lat_S;Long_O", "22,76;47,6"),
        ("Latitude (°S);Longitude (ºW)", "-22,76;-47,6"),
        ("LATITUDE [S];LONGITUDE [O]", "22°45'36\";47°36'"),
        ("lat;NS;lon;EW", "22.76;S;47.6;W"),
        ("lat_g;lat_m;lat_s;lon_g;lon_m;lon_s", "-22;45;36;-47;36;0"),
        ("LatDeg;LatMin;LatSec;H;LonDeg;LonMin;LonSec;H", "22;45;36,0;S;47;36;0;O"),
        ("lon_sec;lon_min;lon_deg;lat_sec;lat_min;lat_deg", "0;36;-47;3.6e1;45 min;-22"),
        ("Latitude;min;Longitude;min", "-22;45,6;-47;36"),
        ("Latitude;;;Longitude;;\ngraus;min;seg;graus;min;seg", "-22;45;36;-47;36;0"),
        ("Latitude;Longitude\n(°S);(°W)", "22,76;47,6"),
        ("NU_LATITUDE_DEC;NU_LONGITUDE_DEC", "-22.76;-47.6"),
        ("decimalLatitude;erro_lat;decimalLongitude", "-22.76;3;-47.6"),
        ("Latitude da estação;Longitude da estação", "-22.76;-47.6"),
    ],
)
def test_degrees_however_they_are_written(load, header, row):
    made = load(header.replace("\n", ";z\n") + ("" if "\n" in header else ";z") + f"\n{row};5" * 3)
    assert made.points == [pytest.approx((-47.6, -22.76))] * 3
    assert made.crs == "EPSG:4326" and made.columns["z"] == [5] * 3 and not made.warnings


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599), st.sampled_from("NSEWOL"))
def test_any_angle_is_its_parts(degrees, minutes, tenths, side):
    expected = (degrees + minutes / 60 + tenths / 36000) * (-1 if side in "SWO" else 1)
    for form in ("{}°{}'{}\"{side}", "{side} {} {} {}", "{}º {:02}′ {}″ {side}"):
        text = form.format(degrees, minutes, tenths / 10, side=side)
        assert read_angle(text).degrees == pytest.approx(expected)


def test_east_north_zero_and_utm_letters_keep_their_signs(load):
    assert load("lat;lon;z\n2°30'N;10°30'L;1\n-0°30';0°30' E;1").points == [
        (10.5, 2.5),
        (0.5, -0.5),
    ]
    assert load("lat_d,lat_min,lon_d,lon_min\n-0,30,50,15\n0,30,50,0").points[0] == (50.25, -0.5)
    for text in (
        "x;y\n512116 m E;7512345,6 m S",
        "x;y\n512116 m;7512345.6 m",
        "UTM X;UTM Y (S)\n512116;7512345.6",
    ):
        assert load(text).points == [UTM]


def test_doubtful_angles_are_named(load):
    assert "rows: 3" in load("lat;lon\n22°45'S;47°W\n22°75'S;47°W").warnings
    with pytest.raises(QgsProcessingException, match="other coordinate"):
        load("x;y\n22°45'S;47°36'W")
    with pytest.raises(QgsProcessingException, match="both signs"):
        load("Latitude (S);lon\n2.5;-50\n-1.5;-50")


@pytest.mark.parametrize(
    "unit", ["%", " %", " mg/dm³", " g kg-1", "mm", " °C", " t/ha", " cmolc/dm3"]
)
def test_a_columns_one_unit_is_taken_off(load, unit):
    made = load(f"x;y;z\n1;2;3,5{unit}\n2;3;NA\n3;4;10{unit}", CRS="EPSG:31983")
    assert made.columns["z"] == [3.5, None, 10] and "without their unit" in made.log


def test_units_hide_neither_a_limit_nor_each_other(load):
    made = load("x;y;a;b;c\n1;2;<0,05 ppm;3 g;1A\n2;3;0,2 ppm;900 mg;2S\n3;3;0,4 ppm;2 g;3S")
    assert made.columns["a"] == ["<0,05", "0,2", "0,4"] and "'<0,05'" in made.log
    assert made.columns["b"][0] == "3 g" and "different units" in made.warnings
    assert made.columns["c"] == ["1A", "2S", "3S"]


def test_any_layers_text_field_may_carry_a_unit_and_a_semicolon(run):
    xy = np.random.default_rng(0).uniform(0, 1000, (20, 2))
    layer = make_layer(xy, **{"plain": np.arange(20.0), "Ca; Mg": [f"{n}%" for n in range(20)]})
    made = [
        run("krige", INPUT=layer, FIELD=f, CELL_SIZE=200, FAMILY=2) for f in ("plain", "Ca; Mg")
    ]
    np.testing.assert_array_equal(*(read_band(own["PREDICTION"]) for own in made))


def test_a_semicolon_leaves_an_imported_name(run):
    made = imported(run, CASES / "semicolon_in_field_name.csv")
    assert "Ca, Mg (cmolc/dm3)" in made.columns and "Ca; Mg (cmolc/dm3) →" in made.log


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (["X;Y;P;K", "m;m;mg/dm3;mmolc/dm³"], ["P", "K"]),
        (["X;Y;P;K", ";;(mg dm-3);%"], ["P", "K"]),
        (["Coordenadas;;P;K", "X;Y;;"], ["P", "K"]),
        (["Coordenadas;;Nutrientes;", "X;Y;P;K"], ["P", "K"]),
        (["X;Y;Nutrientes;", ";;P;S"], ["P", "S"]),
        (["X;Y;Argila;", ";;0-20;20-40"], ["Argila 0-20", "Argila 20-40"]),
        (["Local;;Argila;", "X;Y;0-20 cm;20-40 cm"], ["Argila 0-20 cm", "Argila 20-40 cm"]),
        (["Fazenda:;Boa Vista;;", "X;Y;P;K"], ["P", "K"]),
    ],
)
def test_headers_of_two_rows(load, header, names):
    rows = [[cell or None for cell in row.split(";")] for row in header]
    data = [[512116, 7512345.6, 3, 4.5], [512117, 7512346, 5, 6]]
    text = "\n".join([*header, *(";".join(map(str, row)) for row in data)])
    for made in (
        load(text, CRS="EPSG:31983"),
        load(workbook(a=rows + data), "a.xlsx", CRS="EPSG:31983"),
    ):
        assert list(made.columns) == ["X", "Y", *names] and not made.warnings
        assert made.points[0] == UTM and made.columns[names[1]] == [4.5, 6]


def test_a_sheets_text_follows_the_decimal_mark_and_its_numbers_do_not(load):
    rows = [["x", "y", "z"], [1, 2, "1.022"], [2, 3, 1.234], [3, 4, "1,500"]]
    assert load(workbook(a=rows), "a.xlsx", DECIMAL=2).columns["z"] == [1022, 1.234, 1.5]


def test_the_same_in_ods(run, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,text,true\n1,2,1.022,1.022\n2,3,2.500,2.125\n")
    (tmp_path / "a.csvt").write_text("Integer,Integer,String,Real")
    gdal.VectorTranslate(str(tmp_path / "a.ods"), str(tmp_path / "a.csv"))
    made = imported(run, tmp_path / "a.ods", DECIMAL=2)
    assert (made.columns["text"], made.columns["true"]) == ([1022, 2500], [1.022, 2.125])


def test_dates_from_1900_are_left_alone(load):
    source, data = zipfile.ZipFile(CASES / "dates_in_1904_system.xlsx"), io.BytesIO()
    with zipfile.ZipFile(data, "w") as book:
        for name in source.namelist():
            book.writestr(name, source.read(name).replace(b"date1904", b"other"))
    assert load(data.getvalue(), "a.xlsx").columns["date"][0] == "2017/03/14"


def test_web_pages_and_old_xml(load):
    page = """<!DOCTYPE html><style>td {}</style><table><tr><td>Menu</td></tr></table>
    <TABLE><tr><th rowspan=2>Po&ccedil;o<th colspan=2>UTM<th rowspan=2>pH<br>água
    <tr><th>X<th>Y<tr><td><b>A</b><td>512116<td>7.512.345,6<td>5,5&nbsp;</TABLE>"""
    made = load(page.encode("cp1252"), "a.xls")
    assert made.columns == {"Poço": ["A"], "X": [512116], "Y": [7512345.6], "pH água": [5.5]}
    cells = "<Row><Cell><Data>{}</Data></Cell><Cell ss:Index='3'><Data>{}</Data></Cell></Row>"
    xml = f"<?xml version='1.0'?><Workbook><Table>{cells.format('x', 'y')}{cells.format(*UTM)}"
    assert load(xml, "a.xls").points == [UTM]
    with pytest.raises(QgsProcessingException, match="no table in it"):
        load("<html><body>Sign in</body></html>", "a.xls")


def test_what_only_resembles_those_spellings_is_left_alone(load):
    made = load(
        "Fazenda Boa Vista;Talhão 3;;;\nlon;lat;irrigado;Mg;Cl\n-60;2.5;S;1;2\n-60;2.6;N;3;4"
    )
    assert made.points == [(-60, 2.5), (-60, 2.6)] and list(made.columns)[2:] == [
        "irrigado",
        "Mg",
        "Cl",
    ]
    assert load("x (W);y (S)\n10;20").points == [(10, 20)]
    assert load("pH_x;pH_y;VL_LATITUDE;VL_LONGITUDE\n5;6;-20;-50").points == [(-50, -20)]
    assert load("VL_X;VL_Y\n5;6").points == [(5, 6)]
