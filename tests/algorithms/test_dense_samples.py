"""Many samples through the toolbox: reading them in bulk, and a harvester's passes."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

from pepita.algorithms.io.read import bulk
from pepita.algorithms.io.read.point_rows import read_in_bulk
from pepita.algorithms.io.read.points import read_samples
from pepita.algorithms.io.read.sources import Source
from pepita.core import Model, Structure, simulate, write_model
from support.layouts import passes
from support.running import make_layer, read_band

pytestmark = pytest.mark.usefixtures("provider")


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Saves 300 points, some with no value, and opens them as a layer large enough for bulk."""
    monkeypatch.setattr(bulk, "FEWEST", 100)

    def save(name, shape="POINT ({} {})", empty=False, kind="Real"):
        rng, table = np.random.default_rng(0), tmp_path / "points.csv"
        rows = [f"{shape.format(*rng.random(2))},a,{n if n % 7 else ''}" for n in range(300)]
        table.write_text("\n".join(["WKT,note,z", *rows, *[",b,5"] * empty]))
        table.with_suffix(".csvt").write_text(f"WKT,String,{kind}")
        options = f"-nlt POINT{'Z' * ('Z' in shape)} -a_srs EPSG:31983 -select note,z"
        gdal.VectorTranslate(str(tmp_path / name), str(table), options=options)
        return QgsVectorLayer(str(tmp_path / name))

    return save


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb"])
@pytest.mark.parametrize("more", [{}, {"shape": "POINT Z ({} {} 3)"}, {"kind": "Integer"}])
def test_bulk_reading_gives_what_qgis_gives(saved, name, more):
    source = Source.from_layer(saved(name, **more))
    if source.file is None:
        pytest.skip("this GDAL cannot read in bulk")
    assert read_in_bulk(source, [source.fields.lookupField("z")], None) is not None
    assert read_in_bulk(source, [source.fields.lookupField("note")], None) is None
    plain = Source(**{**vars(source), "file": None})
    fast, slow = read_samples(source, "z"), read_samples(plain, "z")
    for part in ("xy", "values", "ids"):
        np.testing.assert_array_equal(getattr(fast, part), getattr(slow, part))
    assert list(map(str, fast.notes)) == list(map(str, slow.notes)) and len(fast) == 257


def test_a_feature_without_a_place_is_still_named(saved):
    samples = read_samples(Source.from_layer(saved("a.gpkg", empty=True)), "z")
    assert "no location (features 301)" in str(samples.notes[0])


def test_filters_selections_and_edits_are_never_bypassed(saved, run, project):
    layer = project.addMapLayer(saved("a.gpkg"))

    def count(given):
        log = run("variogram", INPUT=given, FIELD="z", OUTPUT="memory:").log
        return int(log.split("Samples of 'z': ")[1].split(".")[0])

    layer.selectByIds(list(range(2, 8)))
    assert count(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == 6
    assert count(QgsProcessingFeatureSourceDefinition(layer.id(), False, 14)) == 12
    layer.startEditing()
    layer.changeAttributeValue(2, layer.fields().indexOf("z"), None)
    assert count(layer) == 256
    layer.rollBack()
    layer.setSubsetString("z < 200")
    assert count(layer) == 171


def test_passes_are_mapped_by_tiles_and_validated_between_the_lines(run, tmp_path):
    xy, model = passes(1200, 300, np.random.default_rng(0)), tmp_path / "model.json"
    truth = Model(0.1, [Structure("exponential", 1, 150)])
    write_model(truth, model)
    layer = make_layer(xy, "EPSG:31983", z=next(simulate(None, truth, xy)))
    given = {"INPUT": layer, "FIELD": "z", "MODEL": model, "REPORT": tmp_path / "report.html"}
    made = run("krige", **given, CELL_SIZE=10, PREDICTION=tmp_path / "map.tif")
    assert "means of groups" in made.log and np.isfinite(read_band(made["PREDICTION"])).all()
    assert "Between the lines" in Path(made["REPORT"]).read_text()
    single, whole = (run("validate", **given, SCHEME=n, OUTPUT="memory:") for n in (0, 3))
    assert "flatters" in single.warnings and "lines held out whole" in single.log
    assert "flatters" not in whole.log and whole["RMSE"] > 1.3 * single["RMSE"]


def test_one_long_transect_is_validated_as_any_samples_are(run):
    x = np.linspace(0, 1000, 320)
    layer = make_layer(np.c_[x, x / 2], "EPSG:31983", z=np.sin(x / 50) + np.sin(x) / 10)
    made = run("validate", INPUT=layer, FIELD="z", FAMILY=2, OUTPUT="memory:")
    assert made["RMSE"] < 0.3 and "lines" not in made.log
