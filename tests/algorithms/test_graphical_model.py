import numpy as np
from qgis import processing
from qgis.core import QgsProcessingModelAlgorithm

from pepita.algorithms.framework.text import RESOURCES
from support.meuse_layers import LOGZINC
from support.reference import MEUSE
from support.running import column, read_band


def test_the_example_model_loads_and_gives_what_the_algorithms_give(run, tmp_path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(RESOURCES / "fit_validate_krige.model3"))
    assert model.validate() == (True, [])
    files = {
        "Residuals": "r.gpkg",
        "Validation report": "r.html",
        "Prediction": "p.tif",
        "Variance": "v.tif",
    }
    outputs = {
        p.name(): str(tmp_path / files[p.description()])
        for p in model.destinationParameterDefinitions()
    }
    processing.run(model, {"samples": MEUSE, "field": "logzinc", **outputs})
    np.testing.assert_allclose(
        read_band(tmp_path / "p.tif"), read_band(run("krige", **LOGZINC)["PREDICTION"])
    )
    np.testing.assert_allclose(
        column(tmp_path / "r.gpkg", "pred"), column(run("validate", **LOGZINC)["OUTPUT"], "pred")
    )
    assert "How wrong is the map?" in (tmp_path / "r.html").read_text("utf-8")
