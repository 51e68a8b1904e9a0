"""The mean, known errors, normal scores, other lags, rates and rival interpolators, as run."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from pepita.core import read_model
from support.every_algorithm import centres_of, refusal
from support.fields import BASE, PLACES, districts
from support.meuse_layers import COARSE, LOGZINC, model_file
from support.reference import MEUSE, MEUSE_AREA, gstat, meuse
from support.running import column, make_layer, open_layer, read_band

TEMPORARY = "TEMPORARY_OUTPUT"
LINEAR = replace(BASE, trend="linear")
HELD = {"FAMILY": 1, "NUGGET": 0.05, "PSILL": 0.59, "RANGE": 897}


@pytest.fixture
def doubtful(provider):
    data = meuse()
    layer = make_layer(np.c_[data["x"], data["y"]], z=data["logzinc"], e=data["copper"] / 400)
    return {"INPUT": layer, "FIELD": "z", "ERROR_FIELD": "e"}


def test_fit_gives_the_mean_and_its_table(run):
    assert run("fit", **LOGZINC, **HELD)["MEAN"] == pytest.approx(gstat("mean_pred")[0])
    made = run("fit", **LOGZINC, **HELD, TREND=1, COEFFICIENTS="memory:", REPORT=TEMPORARY)
    assert column(made["COEFFICIENTS"], "term").tolist() == ["intercept", "x", "y"]
    estimate = column(made["COEFFICIENTS"], "estimate")
    assert np.c_[np.ones(3), PLACES] @ estimate == pytest.approx(gstat("trend_pred"))
    assert made["MEAN"] == estimate[0] and (column(made["COEFFICIENTS"], "stderr") > 0).all()
    assert "Estimated trend" in made.log and "Standard error" in Path(made["REPORT"]).read_text()


def test_the_trend_surface_is_the_estimated_or_the_known_trend(run, tmp_path):
    given = {**LOGZINC, **COARSE, "MODEL": model_file(tmp_path, LINEAR), "TREND_SURFACE": TEMPORARY}
    estimated = np.linalg.solve(np.c_[np.ones(3), PLACES], gstat("trend_pred"))
    for known, coefficients in (("", estimated), ("-13; -0,001; 0,0006", [-13, -0.001, 0.0006])):
        path = run("krige", **given, KNOWN_TREND=known)["TREND_SURFACE"]
        wanted = coefficients[0] + centres_of(path) @ coefficients[1:]
        assert read_band(path).ravel() == pytest.approx(wanted, abs=1e-5)
    assert "not both" in refusal(run, "krige", **given, KNOWN_TREND="1; 2; 3", MEAN=5)


def test_a_known_trend_and_known_errors_reach_the_map(run, doubtful, tmp_path):
    targets = {"TARGETS": make_layer(PLACES), "OUTPUT": "memory:"}
    known = {**LOGZINC, "MODEL": model_file(tmp_path, LINEAR), "KNOWN_TREND": "-13; -1e-3; 6e-4"}
    for name, given in (
        ("known", known),
        ("errors", {**doubtful, "MODEL": model_file(tmp_path, BASE)}),
    ):
        made = run("krigefeatures", **given, **targets)["OUTPUT"]
        assert column(made, "pred") == pytest.approx(gstat(f"{name}_pred"), rel=1e-6)
        assert column(made, "var") == pytest.approx(gstat(f"{name}_var"), rel=1e-6)


def test_known_errors_reach_every_step(run, doubtful, tmp_path):
    exact, model = {**doubtful, "ERROR_FIELD": None}, {"MODEL": model_file(tmp_path, BASE)}

    def both(name, read, **given):
        return [read(run(name, **own, **given)) for own in (doubtful, exact)]

    for less, more in (
        both("fit", lambda made: made["NUGGET"], FAMILY=1),
        both("variogram", lambda made: column(made["OUTPUT"], "gamma").mean(), REPORT=TEMPORARY),
        both("validate", lambda made: made["SER"], **model),
        both(
            "validate",
            lambda made: -column(made["OUTPUT"], "var").min(),
            **model,
            TEST=doubtful["INPUT"],
        ),
        both(
            "compare", lambda made: column(made["OUTPUT"], "nugget")[0], FAMILIES=[1], METHODS=[6]
        ),
        both(
            "krige",
            lambda made: -read_band(made["VARIANCE"]).min(),
            **COARSE,
            **model,
            REPORT=TEMPORARY,
        ),
        both(
            "simulate",
            lambda made: -read_band(made["IQR"]).mean(),
            **COARSE,
            **model,
            IQR=TEMPORARY,
        ),
    ):
        assert less < more
    assert (
        "taken as exact"
        in run("validate", **doubtful, **model, TEST=MEUSE, TEST_FIELD="logzinc").log
    )
    assert "known errors" in refusal(run, "validate", **doubtful, THRESHOLD=6)
    assert "field of the values" in refusal(run, "fit", **{**doubtful, "ERROR_FIELD": "z"})


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("variogram", {}),
        ("variogrammap", {}),
        ("fit", {"FAMILY": 1, "METHOD": 5}),
        ("compare", {"FAMILIES": [1, 2], "METHODS": [4, 8]}),
        ("dependence", {"REPLICATES": 19}),
        ("validate", {}),
        ("krige", {**COARSE, "SUPPORT": 2, "TREND": 1, "TREND_SURFACE": TEMPORARY}),
        ("survey", {**COARSE, "FIELDS": ["zinc"]}),
        ("plansamples", {"AREA": MEUSE_AREA, "COUNT": 3}),
    ],
)
def test_normal_scores_go_through_every_report(run, name, more):
    made = run(name, INPUT=MEUSE, FIELD="zinc", TRANSFORM=4, REPORT=TEMPORARY, **more)
    assert "normal scores" in Path(made["REPORT"]).read_text()


def test_a_model_of_scores_makes_the_same_map_from_its_file(run):
    given = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": 4, **COARSE}
    first = run("krige", **given, OUTPUT_MODEL=TEMPORARY)
    again = run("krige", **given, MODEL=first["OUTPUT_MODEL"])
    assert read_band(again["PREDICTION"]) == pytest.approx(read_band(first["PREDICTION"]))
    assert 100 < read_band(first["PREDICTION"]).min() < 200 and "not used" not in again.warnings


def test_explore_gives_the_declustered_mean_and_its_weights(run):
    made = run("explore", INPUT=MEUSE, FIELD="zinc", OUTPUT="memory:")
    values, weights = (column(made["OUTPUT"], name) for name in ("value", "weight"))
    # Meuse was sampled most densely by the river, where zinc is high.
    assert made["DECLUSTERED_MEAN"] == pytest.approx(np.mean(weights * values))
    assert made["DECLUSTERED_MEAN"] < values.mean()


def test_other_lags_and_the_robust_cloud(run):
    given = {**LOGZINC, "OUTPUT": "memory:", "REPORT": TEMPORARY}
    made = run("variogram", **given, LAG_EDGES="75; 150,5; 400,5; 900,5; 1500,5", CLOUD="memory:")
    assert column(made["OUTPUT"], "gamma") == pytest.approx(gstat("edges_gamma"))
    assert column(made["CLOUD"], "root") ** 4 / 2 == pytest.approx(column(made["CLOUD"], "gamma"))
    made = run("variogram", **given, LAG_STEP=200, LAG_TOLERANCE=150, LAGS=3)
    assert column(made["OUTPUT"], "upper").tolist() == [150, 350, 550, 750]
    assert "not both" in refusal(run, "fit", **LOGZINC, LAG_EDGES="50; 90", LAG_STEP=20)
    assert "needs their step" in refusal(run, "explore", **LOGZINC, LAG_TOLERANCE=20)


def test_compare_ranks_the_other_interpolators_beside_the_models(run):
    made = run(
        "compare",
        **LOGZINC,
        FAMILIES=[1, 2],
        METHODS=[6],
        INTERPOLATORS="memory:",
        REPORT=TEMPORARY,
    )
    kinds, errors = (column(made["INTERPOLATORS"], name) for name in ("kind", "rmse"))
    assert {"idw", "trend"} < set(kinds) and errors.tolist() == sorted(errors)
    assert errors[kinds == "kriging"] == pytest.approx(sorted(column(made["OUTPUT"], "rmse")))
    assert "Which interpolator?" in Path(made["REPORT"]).read_text() and "noise" in made.log


def squares(xy, side=30):
    corners = side / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    return ["POLYGON (({}))".format(", ".join(f"{x} {y}" for x, y in own + corners)) for own in xy]


def test_rates_of_polygons_are_those_of_their_centres(run):
    xy, cases, people, risk = districts(0)
    people[4] = 0
    fields, given = (
        {"cases": cases, "people": people, "rate": risk},
        {"FIELD": "cases", "POPULATION": "people"},
    )
    points = run("krigerates", INPUT=make_layer(xy, **fields), **given, OUTPUT="memory:")
    layer = make_layer([*squares(xy)], kind="Polygon", **fields)
    outputs = dict.fromkeys(["PREDICTION", "VARIANCE", "QUANTILES", "IQR", "REPORT"], TEMPORARY)
    made = run("krigerates", INPUT=layer, **given, CELL_SIZE=10, OUTPUT="memory:", **outputs)
    rate, pred, lived = column(made["OUTPUT"], "rate"), column(made["OUTPUT"], "pred"), people > 0
    assert pred == pytest.approx(column(points["OUTPUT"], "pred"), rel=1e-4, nan_ok=True)
    assert rate[lived] == pytest.approx(1e5 * cases[lived] / people[lived]) and np.isnan(pred[4])
    assert np.std((pred - risk)[lived]) < 0.6 * np.std((rate - risk)[lived])
    assert column(made["OUTPUT"], "rate_2") == pytest.approx(risk)
    assert open_layer(made["OUTPUT"]).wkbType() == layer.wkbType()
    assert "no population: 1 (features 5)" in made.warnings and "at its centre" in made.log
    assert "The variogram is that of the risk" in Path(made["REPORT"]).read_text()
    mapped, bands = (
        read_band(made["PREDICTION"]),
        [read_band(made["QUANTILES"], n + 1) for n in range(5)],
    )
    inside = np.isfinite(mapped)
    assert 0.1 < inside.mean() < 0.14 and (np.diff(bands, axis=0)[:, inside] >= 0).all()
    assert np.nanmin(bands) >= 0 and np.nanmean(np.abs(bands[2] - mapped)) < 1
    assert read_band(made["IQR"])[inside] == pytest.approx((bands[3] - bands[1])[inside])


def test_the_unit_of_the_rates_only_scales_them(run):
    xy, cases, people, _ = districts(1, 80)
    layer = make_layer(xy / 300 + (-50, -22), "EPSG:4326", cases=cases, people=people)
    given = {"INPUT": layer, "FIELD": "cases", "POPULATION": "people", "OUTPUT": "memory:"}
    usual, small = (
        run("krigerates", **given),
        run("krigerates", **given, PER=1, OUTPUT_MODEL=TEMPORARY),
    )
    assert 1e5 * column(small["OUTPUT"], "pred") == pytest.approx(
        column(usual["OUTPUT"], "pred"), rel=1e-3
    )
    assert read_model(small["OUTPUT_MODEL"]).minimum == 0


@pytest.mark.parametrize(
    ("change", "said"),
    [({"POPULATION": "cases"}, "another for the population"), ({"PER": 0}, "above")],
)
def test_bad_rates_write_nothing(run, tmp_path, change, said):
    xy, cases, people, _ = districts(2, 40)
    given = {
        "INPUT": make_layer(xy, cases=cases, people=people),
        "FIELD": "cases",
        "POPULATION": "people",
    }
    with pytest.raises(QgsProcessingException, match=said):
        run("krigerates", **{**given, **change}, OUTPUT=tmp_path / "risk.gpkg")
    assert not list(tmp_path.iterdir())
