"""Many points copied from a file to a GeoPackage in bulk, beside the same written by feature."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal, ogr

from pepita.algorithms.io.files import point_index, sql
from pepita.algorithms.io.read import bulk
from pepita.algorithms.io.write import features
from support.running import open_layer

pytestmark = pytest.mark.skipif(
    not hasattr(ogr.Layer, "GetArrowStreamAsNumPy"), reason="this GDAL cannot read in bulk"
)
COUNT = 400


@pytest.fixture
def copies(monkeypatch):
    """Makes a few points count as many, and lists the row counts of the copies made in bulk."""
    monkeypatch.setattr(bulk, "FEWEST", 100)
    monkeypatch.setattr(point_index, "_FEWEST_POINTS", 100)
    monkeypatch.setattr(sql, "ROWS_AT_ONCE", 170)
    fill_table, counts = features.fill_table, []

    def counted(*arguments):
        counts.append(fill_table(*arguments))
        return counts[-1]

    monkeypatch.setattr(features, "fill_table", counted)
    return counts


def save(path, columns, has_z=False):
    """Saves columns, each as its type and cells, with points along a harvester's passes."""
    rng = np.random.default_rng(0)
    number, along = np.divmod(np.arange(COUNT), 40)
    along = np.where(number % 2, 39 - along, along)
    xy = [500_000, 7_500_000] + np.c_[8 * number, 2 * along] + rng.normal(0, 0.05, (COUNT, 2))
    wkts = [f"POINT Z ({x} {y} 7)" if has_z else f"POINT ({x} {y})" for x, y in xy]
    rows = zip(wkts, *(cells for _, cells in columns.values()))
    table = path.with_suffix(".csv")
    lines = [",".join(["WKT", *columns]), *(",".join(map(str, row)) for row in rows)]
    table.write_text("\n".join(lines), encoding="utf-8")
    kinds = [kind for kind, _ in columns.values()]
    table.with_suffix(".csvt").write_text(",".join(["WKT", *kinds]))
    options = f"-nlt POINT{'Z' * has_z} -a_srs EPSG:31983 -select {','.join(columns)}"
    options += " -lco SPATIAL_INDEX=NO"
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=["EMPTY_STRING_AS_NULL=YES"])
    gdal.VectorTranslate(str(path), source, options=options)
    return str(path)


def log_columns(word="plot"):
    rng = np.random.default_rng(1)
    rows = range(COUNT)
    return {
        # By feature, QGIS rounds a shapefile's numbers to 15 places. That leaves these as they are.
        "z": ("Real", [round(rng.normal(320, 30)) / 64 if row % 31 else "" for row in rows]),
        "count": ("Integer", [row if row % 5 else "" for row in rows]),
        "serial": ("Integer64", [2**53 + row for row in rows]),
        "reason": ("String", [f"{word} d'A {row}" if row % 7 else "" for row in rows]),
        "day": ("Date", [f"{1971 + row % 90}-03-09" if row % 3 else "" for row in rows]),
    }


def contents(path):
    """All that a GeoPackage holds, but for the time when it was written."""
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT rtreecheck('rtree_a_geom')").fetchall() == [("ok",)]
        statements = [
            "SELECT * FROM a",
            "SELECT type, name, sql FROM sqlite_master ORDER BY name",
            "SELECT * FROM gpkg_geometry_columns",
            "SELECT table_name, ifnull(feature_count, 0) FROM gpkg_ogr_contents",
            "SELECT id FROM rtree_a_geom ORDER BY id",
        ]
        tables = [database.execute(statement).fetchall() for statement in statements]
    return tables, open_layer(path).extent().toString(6)


def both_ways(run, folder, monkeypatch, algorithm, outputs, **parameters):
    """The contents of the outputs as they are usually written, and then written by feature."""
    results = []
    for way in ("bulk", "plain"):
        paths = {name: folder / way / name / "a.gpkg" for name in outputs}
        for path in paths.values():
            path.parent.mkdir(parents=True)
        run(algorithm, FIELD="z", **parameters, **paths)
        results.append([contents(path) for path in paths.values()])
        monkeypatch.setattr(bulk, "FEWEST", 10**9)
    return results


@pytest.mark.parametrize(
    ("name", "word", "has_z", "delay"),
    [
        ("log.gpkg", "talhão", False, 0),
        ("log.gpkg", "plot", True, 3),
        ("log.shp", "plot", False, 3),
        ("log.fgb", "talhão", False, 0),
    ],
)
def test_a_cleaned_log_is_the_same(run, tmp_path, monkeypatch, copies, name, word, has_z, delay):
    columns = log_columns(word)
    if name.endswith(".fgb"):
        # The format has no dates without a time.
        del columns["day"]
    given = {"INPUT": save(tmp_path / name, columns, has_z), "DELAY": delay}
    quick, plain = both_ways(run, tmp_path, monkeypatch, "clean", ["OUTPUT", "REMOVED"], **given)
    assert quick == plain
    assert len(copies) == 2 and sum(copies) == COUNT and min(copies) > 10


def test_an_output_with_no_point_is_the_same(run, tmp_path, monkeypatch, copies):
    given = {"INPUT": save(tmp_path / "log.gpkg", {"z": ("Real", [5 + n % 3 for n in range(400)])})}
    filters = (
        "EDGE DELAY OUTLIERS LOCAL_OUTLIERS PASS_START PASS_END TURN STOP SPEED_CHANGE OVERLAP"
    )
    given.update(dict.fromkeys(filters.split(), 0))
    quick, plain = both_ways(run, tmp_path, monkeypatch, "clean", ["REMOVED", "OUTPUT"], **given)
    assert quick == plain and sorted(copies) == [0, COUNT]


def test_filled_rows_are_the_same(run, tmp_path, monkeypatch, copies):
    columns = {**log_columns(), "top": ("Real", [10 * (row % 2) for row in range(COUNT)])}
    given = {"INPUT": save(tmp_path / "log.gpkg", columns), "DEPTH_FIELD": "top", "CELL_SIZE": 20}
    quick, plain = both_ways(run, tmp_path, monkeypatch, "krigedepths", ["OUTPUT"], **given)
    assert quick == plain and copies == [COUNT]


@pytest.mark.parametrize(
    ("name", "kind", "cell"),
    [
        ("log.shp", "String", "talhão"),
        ("log.shp", "Date", "1969-12-31"),
        ("log.gpkg", "DateTime", "2024-03-09T10:20:30-03:00"),
        ("log.gpkg", "Integer(Boolean)", 1),
    ],
)
def test_what_is_not_plain_goes_by_feature(run, tmp_path, monkeypatch, copies, name, kind, cell):
    columns = {**log_columns(), "other": (kind, [""] * (COUNT - 1) + [cell])}
    given = {"INPUT": save(tmp_path / name, columns)}
    quick, plain = both_ways(run, tmp_path, monkeypatch, "clean", ["OUTPUT", "REMOVED"], **given)
    assert quick == plain and not copies


def test_a_field_is_not_taken_for_the_ids(run, tmp_path, monkeypatch, copies):
    columns = {**log_columns(), "OGC_FID": ("Integer", range(COUNT, 0, -1))}
    given = {"INPUT": save(tmp_path / "log.shp", columns)}
    quick, plain = both_ways(run, tmp_path, monkeypatch, "clean", ["OUTPUT", "REMOVED"], **given)
    assert quick == plain and not copies


def test_a_later_edit_is_counted_and_indexed(run, tmp_path, copies):
    path = tmp_path / "a.gpkg"
    log = save(tmp_path / "log.gpkg", log_columns())
    run("clean", INPUT=log, FIELD="z", OUTPUT=path, REMOVED="memory:")
    dataset = ogr.Open(str(path), update=1)
    layer = dataset.GetLayer(0)
    added = ogr.Feature(layer.GetLayerDefn())
    added.SetGeometry(ogr.CreateGeometryFromWkt("POINT (1 1)"))
    layer.CreateFeature(added)
    del layer, dataset
    (rows, _, _, counts, indexed), _ = contents(path)
    assert len(rows) == len(indexed) == counts[0][1] == copies[0] + 1
