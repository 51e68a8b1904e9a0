"""Cokriging with SECONDARY_FIELDS."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from pepita import core
from support.every_algorithm import TEMPORARY
from support.reference import MEUSE, MEUSE_AREA
from support.running import make_layer, read_band, values_at
from support.variables import made_up

GRID = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 100}


@pytest.fixture
def layers(provider):
    samples = made_up(1, 40, 130)[0]
    a, b = (
        samples["a"].values,
        [None if at % 3 == 0 else v for at, v in enumerate(samples["b"].values.tolist())],
    )
    columns = {"a": a, "b": b, "flat": 0 * a + 2, "ppm": 1e4 * a, "blank": [None] * len(a)}
    return {
        "INPUT": make_layer(samples["z"].xy, z=samples["z"].values),
        "FIELD": "z",
        "SECONDARY": make_layer(samples["a"].xy, **columns),
        "SECONDARY_FIELD": "a",
    }


def test_the_map_the_model_and_the_report(run, layers, tmp_path):
    model, report = tmp_path / "model.json", tmp_path / "report.html"
    fields = ["b", "flat", "ppm", "a", "blank"]
    made = run(
        "cokrige", **layers, **GRID, SECONDARY_FIELDS=fields, OUTPUT_MODEL=model, REPORT=report
    )
    for said in (
        "'flat' is constant",
        "'ppm' repeats 'a'",
        "'a' repeats 'a'",
        "'blank'",
        "44 of 130",
    ):
        assert said in made.warnings
    # Forty samples cannot tell a gain of 8% from chance.
    assert "It is not clear that cokriging helps" in made.log
    for said in ("a \N{MULTIPLICATION SIGN} b", "Kriging alone", "cross-variograms below"):
        assert said in report.read_text()
    saved, samples = core.read_model(model), made_up(1, 40, 130)[0]
    assert saved.secondary_fields == ("a", "b")
    others = [samples["a"], samples["b"].take(np.flatnonzero(np.arange(130) % 3))]
    centres = core.Grid.covering((0, 0, 1000, 1000), 100).centres()
    others = [core.prepare_samples(*own.xy.T, own.values) for own in others]
    wanted = core.krige(samples["z"], saved, centres, secondary=others).pred
    turned = {**layers, "SECONDARY_FIELD": "b", "SECONDARY_FIELDS": ["a"], "MODEL": model}
    for each in (made, run("cokrige", **turned, **GRID)):
        np.testing.assert_allclose(values_at(each["PREDICTION"], centres), wanted, atol=1e-9)
    with pytest.raises(QgsProcessingException, match="Other variables in the model: 2"):
        run("cokrige", **layers, **GRID, MODEL=model)


def test_validation_with_them_in_either_language(run, layers, language):
    made = run("validate", **layers, SECONDARY_FIELDS=["b"], REPORT="TEMPORARY_OUTPUT")
    alone = {"INPUT": layers["INPUT"], "FIELD": "z"}
    average = run("fit", **alone, METHOD=7, REPORT=None)["OUTPUT_MODEL"]
    assert made["RMSE"] < 0.9 * run("validate", **alone, MODEL=average)["RMSE"]
    assert "a \N{MULTIPLICATION SIGN} b" in Path(made["REPORT"]).read_text()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"SECONDARY_FIELD": "flat", "SECONDARY_FIELDS": ["blank"]}, "No other variable is of"),
        ({"SECONDARY_FIELDS": ["missing"]}, "missing|SECONDARY_FIELDS|Further"),
        ({"SECONDARY": None, "SECONDARY_FIELD": None, "SECONDARY_FIELDS": ["b"]}, "need the layer"),
    ],
)
def test_what_cannot_be_done_is_refused(run, layers, changes, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("validate", **{**layers, **changes})


def test_cokriging_takes_a_transform_and_chooses_one_if_asked(run, provider):
    given = {"INPUT": MEUSE, "FIELD": "zinc", "SECONDARY": MEUSE, "SECONDARY_FIELD": "elev"}
    given |= {"MASK": MEUSE_AREA}

    def boxcox(**transform):
        made = run("cokrige", **given, **transform, CELL_SIZE=200, OUTPUT_MODEL=TEMPORARY)
        assert 300 < np.nanmean(read_band(made["PREDICTION"])) < 600
        return core.read_model(made["OUTPUT_MODEL"]).boxcox

    in_forms = provider.algorithm("cokrige").parameterDefinition("TRANSFORM").defaultValueForGui()
    assert (boxcox(), boxcox(TRANSFORM=in_forms)) == (None, 0)
