"""Workbooks and logs as laboratories and instruments write them, in and out again."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.running import open_layer, read_band
from support.tables import imported, workbook

CASES = Path(__file__).parents[1] / "cases"
LAB_SHEET = CASES / "lab_sheet_with_limits.xlsx"
UTM = "EPSG:31983"


@pytest.fixture
def load(run, tmp_path):
    def load(content, **parameters):
        path = tmp_path / ("table.csv" if isinstance(content, str) else "table.xlsx")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return imported(run, path, **parameters)

    return load


@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson", "sqlite", "csv", "xlsx", "ods"])
def test_limits_among_decimals_reach_every_format(run, tmp_path, extension):
    made = run("importtable", FILE=LAB_SHEET, CRS=UTM, OUTPUT=tmp_path / f"out.{extension}")
    cells = [feature["B"] for feature in open_layer(made["OUTPUT"]).getFeatures()]
    assert (len(cells), cells.count("<0,10"), cells[0]) == (24, 3, "0,56")


def test_and_are_kriged_as_their_numbers(run):
    made = imported(run, LAB_SHEET, CRS=UTM)
    kriged = run("krige", INPUT=made["OUTPUT"], FIELD="B", BELOW_LIMIT=1, CELL_SIZE=100, FAMILY=2)
    assert "below a detection limit: 3 of 24" in kriged.log and "mixes" not in kriged.log
    assert 0.3 < np.nanmean(read_band(kriged["PREDICTION"])) < 0.7


def test_the_same_in_ods(run, tmp_path):
    cells = [["x", "y", "B"], [1, 2, 1.234], [3, 4, "&lt;0,10"], [5, 6, "n.d."]]

    def cell(value):
        content = f"<text:p>{value}</text:p>"
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return f'<table:table-cell office:value-type="{kind}>{content}</table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in cells)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        table = f'<table:table table:name="a">{rows}</table:table>'
        book.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    assert imported(run, tmp_path / "a.ods").columns["B"] == ["1,2340", "<0,10", "n.d."]


def test_the_hours_of_a_workbook_become_bands(run):
    made = imported(run, CASES / "hours_in_a_workbook.xlsx", CRS=UTM)
    moments = [f"2023/08/{day} {hour}:00:00" for day in (14, 15) for hour in ("09", "15", "21")]
    assert sorted(set(made.columns["when"])) == moments
    kriged = run("krigetimes", INPUT=made["OUTPUT"], FIELD="temp", TIME_FIELD="when", CELL_SIZE=250)
    assert gdal.Open(kriged["PREDICTION"]).RasterCount == 6


@pytest.mark.parametrize(
    "code", [14, 17, 22, 31, "dd/mm/yyyy", "d/m", "h:mm", "yyyy-mm-dd h:mm", '[$-416]d" de "mmmm;@']
)
def test_a_time_of_day_is_kept_whatever_the_format(load, code):
    rows = [[1, 2, (45152.375, code)], [3, 4, (45152.33333333333, code)]]
    made = load(workbook(a=[["x", "y", "when"], *rows]))
    assert made.columns["when"] == ["2023/08/14 09:00:00", "2023/08/14 08:00:00"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ((45152, 14), "2023/08/14"),
        ((0.375, 20), "09:00:00"),
        ((1.5, "[h]:mm"), 1.5),
        ((812.5, '0.0" GDD"'), 812.5),
        ((12.5, "[Red]0.00\\ \\m\\m"), 12.5),
        ((12.5, "General"), 12.5),
        ((3e9, 14), 3e9),
    ],
)
def test_other_formats_keep_their_meaning(load, cell, expected):
    assert load(workbook(a=[["x", "y", "z"], [1, 2, cell]])).columns["z"] == [expected]


def test_a_formula_without_its_result_is_named(load):
    source = zipfile.ZipFile(io.BytesIO(workbook(a=[["x", "y", "z"], [1, 2, 77], [3, 4, 88]])))
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as book:
        for name in source.namelist():
            content = source.read(name).replace(b"<v>77</v>", b"<f>A2</f><v/>")
            book.writestr(name, content.replace(b"<v>88", b"<f>A3</f><v>88"))
    made = load(data.getvalue())
    assert made.columns["z"] == [None, 88]
    assert "never calculated were left empty: C2." in made.warnings


def test_other_sheets_of_samples_are_named(load):
    rows = [["x", "y", "z"], [500, 600, 3]]
    book = workbook(Top=rows, Notes=[["Read me"]], Deep=rows)
    assert "hold samples too: Deep." in load(book, CRS=UTM).warnings
    assert not load(book, CRS=UTM, SHEET="Top").warnings


def test_a_receivers_log_near_greenwich(run):
    made = imported(run, CASES / "nmea_near_greenwich.csv")
    assert made.points[0] == pytest.approx((-2.25417, 52.2), abs=1e-5)
    assert made.crs == "EPSG:4326" and not made.warnings


@pytest.mark.parametrize(
    ("row", "point", "is_doubtful"),
    [
        ("0130.6,N,10351.0,E", (103.85, 1.51), False),
        ("0021.0,N,00245.6,E", (2.76, 0.35), False),
        ("5130.6,N,7.5,W", (-0.125, 51.51), True),
        ("12.6,S,7830.6,W", (-78.51, -0.21), True),
        ("5130.6,N,75.5,W", (-75.5, 51.51), False),
        ("51.51,N,02.25,W", (-2.25, 51.51), False),
    ],
)
def test_small_degrees_and_minutes_anywhere(load, row, point, is_doubtful):
    made = load(f"lat,NS,lon,EW\n{row}\n")
    assert made.points == [pytest.approx(point)]
    assert ("shows that" in made.warnings) == is_doubtful


def test_full_width_digits(load):
    made = load("x,y,ＰＭ２．５\n５００．５,600,－３\n501,６０１,4\n")
    assert made.columns == {"x": [500.5, 501], "y": [600, 601], "ＰＭ２．５": [-3, 4]}


def test_labels_with_a_minus_sign_reach_a_csv_as_text(run, tmp_path):
    raster = CASES / "plain_and_slope_elevation.tif"
    run("classify", RASTER=raster, LABELS="-low one; high", OUTPUT=tmp_path / "classes.csv")
    assert "'-low one" in (tmp_path / "classes.csv").read_text()


def test_long_accented_names_reach_a_shapefile(load, tmp_path):
    text = "x,y,Precipitação,Precipitação 2\n500,600,1,2\n"
    made = load(text, CRS=UTM, OUTPUT=tmp_path / "rain.shp")
    assert made.columns == {"x": [500], "y": [600], "Precipita": [1], "Precipit_1": [2]}
    assert "Precipitação → Precipita" in made.warnings


@pytest.mark.parametrize(
    ("extension", "cause"),
    # SQLite gives the first wording, and a recent GDAL the second.
    [("gpkg", "too many columns|Limit of 2000 columns"), ("xlsx", "fields")],
)
def test_a_formats_limit_is_not_blamed_on_the_disk(load, tmp_path, extension, cause):
    names = [f"c{number}" for number in range(2001)]
    with pytest.raises(QgsProcessingException, match=cause) as refusal:
        load(f"x,y,{','.join(names)}\n5,6{',1' * len(names)}", OUTPUT=tmp_path / f"a.{extension}")
    assert "disk" not in str(refusal.value)
