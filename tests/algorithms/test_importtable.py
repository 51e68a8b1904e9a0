import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qgis.core import QgsProcessingException

from support.running import Log
from support.tables import imported, workbook

CLEAN = """x,y,zinc,cd,site
181072.5,333611.25,1022,11.7,Poço
181025,333558,1141,1.234,Várzea
181165,333537.5,640,0.5,Sé
"""
POINTS = [(181072.5, 333611.25), (181025, 333558), (181165, 333537.5)]
COLUMNS = {
    "x": [181072.5, 181025, 181165],
    "y": [333611.25, 333558, 333537.5],
    "zinc": [1022, 1141, 640],
    "cd": [11.7, 1.234, 0.5],
    "site": ["Poço", "Várzea", "Sé"],
}
BRAZILIAN = CLEAN.replace(",", ";").replace(".", ",")
SPACED = CLEAN.replace(",", "   ")
BODY = CLEAN.partition("\n")[2]


@pytest.fixture
def load(run, tmp_path):
    """Imports text or bytes. The outcome also has the layer's `points`, `columns` and `crs`."""

    def load(content, name="amostras de água.csv", **parameters):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return imported(run, path, **{"CRS": "EPSG:28992", **parameters})

    return load


SHEET = [list(COLUMNS), *zip(*COLUMNS.values())]
SAVED = {
    "clean.csv": CLEAN,
    "bom.csv": CLEAN.encode("utf-8-sig"),
    "windows.csv": BRAZILIAN.replace("\n", "\r\n").encode("cp1252"),
    "pasted.csv": CLEAN.encode().replace("é".encode(), "é".encode("cp1252")),
    "mac.csv": CLEAN.replace("\n", "\r"),
    "unicode.txt": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked little.txt": CLEAN.encode("utf-16-le"),
    "unmarked big.txt": CLEAN.encode("utf-16-be"),
    "declared.csv": "sep=;\n" + BRAZILIAN,
    "grouped.csv": BRAZILIAN.replace("181", "181.").replace("333", "333 "),
    "quoted.csv": "".join(f'"{row}"\n' for row in BRAZILIAN.replace(";", '","').split()),
    "titled.csv": "Meuse, 1990, 155 samples\nZone,31,2\n\n" + CLEAN,
    "padded.csv": ";;;;;;\n" + BRAZILIAN.replace("\n", ";;\n;;;;;;\n"),
    "loose.csv": CLEAN.replace(",", " , ").replace("\n", " \n\n") + "\x1a",
    "commented.dat": "# x y in metres\n# " + SPACED + "# 1 2 3 withdrawn\n",
    "spaced.dat": SPACED,
    "commas.txt": BRAZILIAN.replace(";", " "),
    "aligned.txt": CLEAN.replace(",", "\t").replace("\t640", "\t\t640"),
    "pipes.txt": CLEAN.replace(",", "|"),
    "gslib.dat": "Meuse\n5\nx\ny\nzinc    ppm\ncd\nsite\n" + BODY.replace(",", " "),
    "untitled gslib.dat": "\n5 3 1 1\nx\ny\nzinc\ncd\nsite\n" + BODY.replace(",", "\t"),
    "clean.xlsx": workbook(Data=SHEET),
    "titled.xlsx": workbook(
        Notes=[["Read me"]], Data=[[], ["Meuse"], [], *SHEET[:2], [], *SHEET[2:]]
    ),
    "indented.xlsx": workbook(Data=[[None, *row] for row in SHEET]),
    "text.xlsx": workbook(Data=[row.split(";") for row in BRAZILIAN.split()]),
    "misnamed.xls": CLEAN.replace(",", "\t"),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_way_of_saving_gives_the_same_layer(load, name):
    outcome = load(SAVED[name], name)
    assert (outcome.points, outcome.columns, outcome.crs) == (POINTS, COLUMNS, "EPSG:28992")
    assert [type(values[0]) for values in outcome.columns.values()] == [
        float,
        float,
        int,
        float,
        str,
    ]
    assert "Column 'x' was taken as x and 'y' as y." in outcome.log
    assert not outcome.warnings


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("X", "Y"),
        ("Easting", "NORTHING"),
        ("leste", "norte"),
        ("Este (m)", "Norte (m)"),
        ("E", "N"),
        ("coord_x", "coord_y"),
        ("X (m)", "Y (m)"),
        ("UTM_E", "UTM_N"),
        ("POINT_X", "POINT_Y"),
        ("Xlocation", "Ylocation"),
        ("LONGITUDE", "Latitude"),
    ],
)
@pytest.mark.parametrize("separator", "; ")
def test_headers_in_either_language_and_order(load, x, y, separator):
    rows = [("id", y, x, "Mn", "N (%)"), ("1", "333611", "181072", "5", "0,2")]
    outcome = load("\n".join(map(separator.join, rows)))
    assert outcome.points == [(181072, 333611)]
    assert f"Column '{x}' was taken as x and '{y}' as y." in outcome.log


def test_the_crs_chooses_between_two_pairs(load):
    text = "lat,lon,x,y\n50.99,5.76,181072,333611\n"
    assert load(text).points == [(181072, 333611)]
    assert load(text, CRS="EPSG:4326").points == [(5.76, 50.99)]


@pytest.mark.parametrize(("x", "y"), [("DIREÇÃO A", "direcao b"), ("1", "2")])
def test_columns_given_by_name_or_position(load, x, y):
    text = "Survey\nDireção A,Direção B,zinc,cd,site\n" + BODY
    assert load(text, X_FIELD=x, Y_FIELD=y).points == POINTS


@pytest.mark.parametrize("text", [BODY, "Meuse\n" + BODY, BRAZILIAN.partition("\n")[2]])
def test_without_a_header_the_first_numbers_are_a_guess(load, text):
    outcome = load(text)
    assert outcome.points == POINTS
    assert outcome.columns["field_4"] == COLUMNS["cd"]
    assert "no header" in outcome.warnings


def test_counters_and_compass_points_do_not_mislead(load):
    assert load("1,500,600,7,E,N\n2,510,620,8,W,S\n").points == [(500, 600), (510, 620)]
    from_r = load('"x" "y" "om"\n"1" 500 600 NA\n"2" 510 620 1.5\n')
    assert (from_r.points, from_r.columns["om"]) == ([(500, 600), (510, 620)], [None, 1.5])


def test_awkward_names_reach_a_geopackage_with_their_values(load, tmp_path):
    text = "fid,x,y,Zn,zn,,geom,zn_2\nA,500,600,1,2,3,4,5\nA,510,620,6,7,8,9,10\n"
    outcome = load(text, OUTPUT=tmp_path / "saída.gpkg")
    assert list(outcome.columns.items())[4:] == [
        *[("Zn", [1, 6]), ("zn_3", [2, 7]), ("field_6", [3, 8])],
        *[("geom_2", [4, 9]), ("zn_2", [5, 10])],
    ]
    assert outcome.columns["fid_2"] == ["A", "A"]
    assert "fid → fid_2" in outcome.log


def test_rows_without_coordinates_are_named(load):
    outcome = load("x,y,zinc\nm,m,ppm\n500,600,1\n\n,610,2\n?,620,3\n-9999,-9999,4\n530,630,5\n")
    assert (outcome.points, outcome.columns["zinc"]) == ([(500, 600), (530, 630)], [1, 5])
    assert "3 of 5 (rows: 5, 6, 7)" in outcome.warnings and "several rows: 1, 2" in outcome.log


def test_a_sheets_rows_keep_their_numbers(load):
    outcome = load(workbook(Data=[[], ["Title"], [], *SHEET, [], [None, 5, 6]]), "a.xlsx")
    assert "1 of 4 (rows: 9)" in outcome.warnings


def test_codes_and_censored_values_stay_text(load):
    outcome = load("id;x;y;cd\n007;500;600;<0,5\n12;510;610;0,7\n13;520;620;\n")
    assert outcome.columns["id"] == ["007", "12", "13"]
    assert outcome.columns["cd"] == ["<0,5", "0,7", None]
    assert "beyond a limit: '<0,5' (1 in all)" in outcome.log and "'cd'" not in outcome.warnings


def test_words_among_results_are_warned_of(load):
    outcome = load("x;y;cd\n500;600;<0,5\n510;610;0,7\n520;620;<LQ\n")
    assert "because it holds '<0,5', '<LQ' (2 in all; rows: 2, 4)" in outcome.warnings


def test_a_censored_column_does_not_stay_ambiguous(load):
    assert load("x;y;cd\n500,5;600;<1\n510;610;1,234\n").columns["cd"] == ["<1", "1,2340"]


def test_other_columns_or_the_user_settle_the_decimal_mark(load):
    assert load("x;y;v\n500,5;600;1,234\n").columns["v"] == [1.234]
    assert load("x;y;v\n500;600;1.234\n").columns["v"] == [1.234]
    grouped = load("x;y;v\n500,5;600;1.234\n")
    assert grouped.columns["v"] == [1234]
    assert "1.234 was read as 1234" in grouped.warnings
    assert load("x;y;v\n500;600;1,234\n", DECIMAL=1).columns["v"] == [1234]
    assert load("x;y;v\n500;600;1,234\n", DECIMAL=2).columns["v"] == [1.234]


def test_a_sheets_true_numbers_ignore_the_decimal_mark(load):
    book = workbook(Data=[["x", "y", "v"], [500, 600, 1.234], [510, 610, "0,5"]])
    outcome = load(book, "a.xlsx", DECIMAL=2)
    assert outcome.columns["v"] == [1.234, 0.5]
    assert not outcome.warnings


def test_totals_are_not_samples(load):
    outcome = load("id,x,y\n1,500,600\n2,510,620\nTotal,1010,1220\nMédia,505,610\n")
    assert outcome.columns == {"id": [1, 2], "x": [500, 510], "y": [600, 620]}
    assert "were left out: 4, 5" in outcome.warnings


@pytest.mark.parametrize("sheet", ["second", "2"])
def test_a_chosen_sheet(load, sheet):
    book = workbook(First=SHEET, Second=SHEET[:2])
    assert load(book, "a.xlsx").points == POINTS
    assert load(book, "a.xlsx", SHEET=sheet).points == POINTS[:1]


def test_a_chosen_encoding(load):
    assert load(CLEAN.encode("mac-roman"), ENCODING="MacRoman").columns == COLUMNS


def test_without_a_crs(load):
    degrees, planar = load("Lat;Long\n-22,9;-47,06\n", CRS=None), load(CLEAN, CRS=None)
    assert (degrees.points, degrees.crs) == ([(-47.06, -22.9)], "EPSG:4326")
    assert planar.crs == ""
    assert "No CRS was given" in planar.warnings


def test_small_numbers_in_a_projected_crs_get_a_warning(load):
    assert "look like degrees, but EPSG:28992" in load("x,y\n5.7,50.9\n").warnings


@pytest.mark.parametrize(
    ("content", "parameters", "complaint"),
    [
        ("", {}, "no rows of data"),
        ("x,y,zinc\n", {}, "no rows of data"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), {}, "neither text nor"),
        (workbook(Data=SHEET)[:200], {"name": "a.xlsx"}, "could not be opened as a spreadsheet"),
        (workbook(Data=SHEET), {"name": "a.xlsx", "SHEET": "B"}, "no sheet 'B'.*Data"),
        (CLEAN, {"ENCODING": "Klingon"}, "'Klingon' is unknown"),
        (CLEAN.encode("cp1252"), {"ENCODING": "utf-8"}, "not valid UTF-8 near row 2"),
        ("a,b,N\n1,2,3\n", {}, "not recognised.*a, b, N"),
        (CLEAN, {"X_FIELD": "east"}, "no column 'east'.*x, y, zinc"),
        (CLEAN, {"X_FIELD": "x", "Y_FIELD": "X"}, "both x and y"),
        ("x;y;v\n500;600;1,234\n", {}, "1,234 could mean 1.234 or 1234"),
        ("x,y,v\n500,600,1\n510,610,1,5\n", {}, "more values: 3"),
        ("x y a b\n500 600 1 2\n510 610 3\n", {}, "fewer values: 3"),
        ('x,y,v\n500,600,"a\n510,610,b\n', {}, "quotation mark opens in row 2"),
        ("lon;lat\n47°73'W;22°54'S\n", {}, "row 2 holds '47°73'W'"),
        ("lon,lat\n5.7,50.9\n", {}, "look like degrees"),
        ("lon,lat\n-33.9,151.2\n", {"CRS": None}, "seem swapped"),
        (CLEAN, {"CRS": "EPSG:4326"}, "cannot be longitude and latitude"),
        (CLEAN, {"CRS": "EPSG:1"}, "'EPSG:1' is unknown"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_cause(load, content, parameters, complaint):
    with pytest.raises(QgsProcessingException, match=complaint):
        load(content, **parameters)


def test_a_missing_file_is_named(run, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"absent\.csv' could not be read"):
        run("importtable", FILE=tmp_path / "absent.csv", OUTPUT="memory:")


def test_the_table_is_never_its_own_output(load, tmp_path):
    with pytest.raises(QgsProcessingException, match="would replace an input"):
        load(CLEAN, "a.csv", OUTPUT=tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text("utf-8") == CLEAN


def test_a_cancel_writes_nothing(run, tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN, "utf-8")
    log = Log()
    log.progressChanged.connect(log.cancel)
    run("importtable", log, FILE=tmp_path / "a.csv", OUTPUT=tmp_path / "a.gpkg")
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    st.lists(
        st.tuples(
            *[st.floats(-1e7, 1e7).filter(lambda value: value % 1)] * 3,
            st.text('aç ,;"\t\n|').map(lambda text: f"a{text}z"),
        ),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_whatever_a_csv_writer_saves_comes_back(load, rows, separator, mark, encoding):
    rows = [(0.5, 0.5, 0.5, "first"), *rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(["x", "y", "v", "note"])
    writer.writerows([*(repr(v).replace(".", mark) for v in row[:3]), row[3]] for row in rows)
    assert list(zip(*load(text.getvalue().encode(encoding)).columns.values())) == rows
