"""Results without coordinates take their places from a layer, by a key."""

import pytest
from qgis.core import QgsProcessingException, QgsWkbTypes

from support.running import make_layer, open_layer
from support.tables import imported, workbook

XY = [(500_000.0, 7_000_000.0), (500_100.0, 7_000_000.0), (500_000.0, 7_000_100.0)]
UTM = "EPSG:31983"


@pytest.fixture
def plan(provider):
    return make_layer(XY, UTM, name="plan", number=[1, 2, 3], label=["P01", "P02", "P03"])


@pytest.fixture
def load(run, tmp_path, plan):
    def load(content, **parameters):
        path = tmp_path / ("results.csv" if isinstance(content, str) else "results.xlsx")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return imported(run, path, **{"PLACES": plan, **parameters})

    return load


@pytest.mark.parametrize(
    "content",
    [
        "sample;P\np 3;5,5\np 1;7\np 2;9,25\n",
        "sample,P\n003,5.5\n001,7\n002,9.25\n",
        "sample P\nP3 5.5\nP1 7\nP2 9.25\n",
        "P\tsample\n5.5\t3.0\n7\t1.0\n9.25\t2.0\n",
        "Report 1234\nClient:;Ana\n\nsample;P\n;mg/dm³\nP3;5,5\nP1;7\nP2;9,25\n",
        workbook(
            Plan=[["id", "x", "y"], [1, 5, 6]],
            Results=[
                ["Report", 1234],
                ["sample", "P", "K", "Ca"],
                [3, 5.5, 1.5, "n.d."],
                [1, 7, 2.5, 0.1],
                [2, 9.25, 3.5, 0.2],
            ],
        ),
    ],
    ids=["commas", "zeros", "spaces", "reals", "titled", "workbook"],
)
def test_the_keys_are_found_however_they_are_written(load, content):
    made = load(content)
    assert made.points == [XY[2], XY[0], XY[1]]
    assert (made.columns["P"], made.crs) == ([5.5, 7, 9.25], UTM)
    assert "Column 'sample' was matched to the field" in made.log
    assert "left out" not in made.warnings and "no row" not in made.warnings


def test_several_rows_share_a_place_and_the_rest_are_named(load):
    made = load("well,depth,N\nP1,0-20,3\nP1,20-40,2\nP7,0-20,4\n,20-40,5\nP2,0-20,<1\n")
    assert made.points == [XY[0], XY[0], XY[1]]
    assert made.columns["N"] == ["3", "2", "<1"]
    assert "not in 'plan' were left out: P7 (rows: 4)" in made.warnings
    assert "without a key were left out: 5" in made.warnings
    assert "no row in the table: P03 (1 in all)" in made.warnings


def test_every_unmatched_key_is_named(load):
    strays = [f"Q{number}" for number in range(60)]
    rows = "".join(f"{key},1\n" for key in ["P1", *strays])
    made = load(f"well,N\n{rows}", KEY_FIELD="WELL", PLACES_KEY="label")
    assert ", ".join(strays) in made.warnings


def test_columns_headed_by_years(load):
    text = "station;2019;2020\nP1;5;6\nP2;7;8\nP3;9;10\n"
    assert load(text).columns["2020"] == [6, 8, 10]
    assert "Row 1 was taken as the header" in load(text).warnings
    assert not load(text, KEY_FIELD="station").warnings


def test_a_key_is_kept_as_it_was_written(load):
    keys = ["1.10", "1.1", "1,234"]
    made = load("id;N\n1.10;1\n1.1;2\n1,234;3\n", PLACES=make_layer(XY, code=keys))
    assert (made.columns["id"], made.points) == (keys, XY)


def test_zones_stay_polygons(load, tmp_path):
    squares = [f"POLYGON (({x} 0, {x + 2} 0, {x + 2} 2, {x} 2, {x} 0))" for x in (0, 10)]
    zones = make_layer([*squares, None], UTM, "Polygon", "zones", zone=["A", "B", "C"])
    made = load("zone;P\nb;5\na;6\n", PLACES=zones, OUTPUT=tmp_path / "zones.gpkg")
    assert open_layer(made["OUTPUT"]).wkbType() == QgsWkbTypes.Type.Polygon
    assert made.points == [(11, 1), (1, 1)]
    assert "no key or no geometry were not used: 3" in made.warnings


def test_a_geopackages_own_numbers_are_no_guess(load, run, tmp_path):
    (tmp_path / "wells.csv").write_text("x,y,well\n10,20,A\n30,40,B\n")
    wells = run("importtable", FILE=tmp_path / "wells.csv", OUTPUT=tmp_path / "wells.gpkg")[
        "OUTPUT"
    ]
    with pytest.raises(QgsProcessingException, match="No column of the table clearly"):
        load("n,N\n2,5\n1,6\n", PLACES=wells)
    assert load("n,N\n2,5\n1,6\n", PLACES=wells, PLACES_KEY="fid").points == [(30, 40), (10, 20)]


@pytest.mark.parametrize(
    ("content", "parameters", "complaint"),
    [
        ("well;N\nP1;5,5\nP2;6\n", {"PLACES": None}, "'Places from'.* has: well, N"),
        ("well;N;K\nP1;5;1\nP2;6;2\n", {"PLACES": None}, "'Places from'.* has: well, N, K"),
        ("well,N\nP1,5\n", {"PLACES": None, "KEY_FIELD": "well"}, "needs a layer"),
        ("well,N\nP1,5\n", {"X_FIELD": "N"}, "either the X and Y columns or"),
        ("well,N\nP1,5\n", {"KEY_FIELD": "id"}, "no column 'id'"),
        ("well,N\nP1,5\n", {"PLACES_KEY": "id"}, "no field 'id'"),
        ("well,N\nP-1,5\n", {"KEY_FIELD": "1", "PLACES_KEY": "label"}, "has P-1, and .* P01"),
        ("n,well,N\n1,P3,5\n2,P2,6\n3,P1,7\n", {}, "more than one way"),
        ("well,N\n", {}, "no rows of data"),
        ("", {}, "no rows of data"),
    ],
)
def test_refusals_name_the_cause(load, content, parameters, complaint):
    with pytest.raises(QgsProcessingException, match=complaint):
        load(content, **parameters)


def test_a_key_with_two_places_is_refused(load):
    with pytest.raises(QgsProcessingException, match="more than one place: A1"):
        load("well,N\nA1,5\nB1,6\n", PLACES=make_layer(XY, well=["A1", "B1", "a01"]))
