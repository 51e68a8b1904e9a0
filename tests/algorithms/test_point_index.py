"""The spatial index that is packed for many points, beside GDAL's own."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsRectangle,
    QgsWkbTypes,
)

from pepita.algorithms.framework.versions import make_field
from pepita.algorithms.io.crs import qgis_crs
from pepita.algorithms.io.files import point_index
from pepita.algorithms.io.files.destinations import Sink
from pepita.algorithms.io.files.vector_files import LayerSchema, add_features, new_layer
from pepita.core import PepitaError
from support.running import make_layer, open_layer

CORNER = np.array([500_000.123, 7_500_000.456])


def write(path, wkts, packed, table="", kind=QgsWkbTypes.Type.Point):
    fields = QgsFields()
    fields.append(make_field("_rowid_", float))
    schema, sink = LayerSchema(fields, kind, qgis_crs("EPSG:31983")), Sink(str(path), table)
    features = [QgsFeature(fields) for _ in wkts]
    for feature, wkt in zip(features, wkts):
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
    path.parent.mkdir()
    with new_layer(str(path), sink, schema, indexed=not packed) as writer:
        add_features(writer, sink.file, features, None)
    if packed:
        point_index.pack_index(path, sink, schema)
    assert [file.name for file in path.parent.iterdir()] == [path.name]
    return path


def query(path, statement, *values):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(statement, values).fetchall()


def ids_in(path, box):
    request = QgsFeatureRequest().setFilterRect(QgsRectangle(*box))
    return sorted(feature.id() for feature in open_layer(path).getFeatures(request))


@pytest.mark.parametrize("count", [0, 1, 51, 52, 51**2 + 1])
def test_it_finds_what_gdals_own_index_finds(tmp_path, count):
    rng = np.random.default_rng(count)
    xy = CORNER + rng.uniform(0, 100, (count, 2)).round(1)
    wkts = ["", "POINT EMPTY", *(f"POINT ({x} {y})" for x, y in xy)]
    packed, plain = (write(tmp_path / f"{own}" / "a.gpkg", wkts, own) for own in (True, False))
    assert query(packed, "SELECT rtreecheck('rtree_a_geom')") == [("ok",)]
    for statement in (
        "SELECT type, name, sql FROM sqlite_master ORDER BY name",
        "SELECT * FROM gpkg_extensions ORDER BY extension_name, table_name",
        "SELECT id FROM rtree_a_geom ORDER BY id",
    ):
        assert query(packed, statement) == query(plain, statement)
    for low in [*xy[:5], *(CORNER + rng.uniform(0, 80, (5, 2)))]:
        box = [*low, *(low + 20)]
        inside = np.flatnonzero(((xy >= low) & (xy <= low + 20)).all(axis=1)) + 3
        assert ids_in(packed, box) == ids_in(plain, box) == inside.tolist()


def test_later_edits_keep_it_sound(tmp_path):
    wkts = [f"POINT Z ({x} {y} 5)" for x, y in CORNER + np.indices((30, 30)).reshape(2, -1).T]
    path = write(tmp_path / "a" / "a.gpkg", wkts, True, "Colheita d'água", QgsWkbTypes.Type.PointZ)
    dataset = ogr.Open(str(path), update=1)
    layer = dataset.GetLayer(0)
    moved = layer.GetFeature(1)
    moved.SetGeometry(ogr.CreateGeometryFromWkt("POINT Z (10 10 5)"))
    layer.SetFeature(moved)
    for number in range(2, 400):
        layer.DeleteFeature(number)
    del layer, dataset
    assert query(path, "SELECT rtreecheck(?)", "rtree_Colheita d'água_geom") == [("ok",)]
    assert ids_in(path, [0, 0, 20, 20]) == [1]
    assert ids_in(path, [*(CORNER - 1), *(CORNER + 31)]) == list(range(400, 901))


def test_a_failure_names_the_file(tmp_path):
    path = tmp_path / "a.gpkg"
    path.write_text("no database" * 100)
    with pytest.raises(PepitaError, match=r"a\.gpkg"):
        point_index.pack_index(path, Sink(str(path)), None)


def test_an_algorithm_packs_the_index_of_many_points(run, tmp_path, monkeypatch):
    monkeypatch.setattr(point_index, "_FEWEST_POINTS", 100)
    monkeypatch.setattr(point_index, "_FIRST_GDAL_THAT_PACKS", 10**9)
    fill_tree, filled = point_index._fill_tree, []
    monkeypatch.setattr(point_index, "_fill_tree", lambda *own: filled.append(fill_tree(*own)))
    x, y, z = np.random.default_rng(0).uniform(1, 100, (3, 300))
    path = tmp_path / "kept.gpkg"
    made = run(
        "clean",
        INPUT=make_layer(np.c_[x, y], z=z),
        FIELD="z",
        OUTPUT=path,
        REMOVED=path.with_name("b.gpkg"),
    )
    assert len(filled) == 1
    assert query(path, "SELECT count(*) FROM rtree_kept_geom") == [(made["KEPT"],)]
    assert len(ids_in(path, [0, 0, 100, 100])) == made["KEPT"]
