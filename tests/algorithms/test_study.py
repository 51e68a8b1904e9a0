"""explore, variogram, variogrammap, fit, compare, dependence and validate."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from pepita.core import Model, Structure, read_model
from support.fields import BASE, simulated
from support.meuse_layers import LOGZINC, model_file
from support.reference import MEUSE, fits, meuse, table, xy_of
from support.running import column, make_layer, open_layer, values_at

ESTIMATORS = (
    "matheron",
    "cressie_hawkins",
    "median",
    "pairwise",
    "new1",
    "new2",
    "haslett",
    "genton",
)


def places_of(output):
    return np.array(
        [[*feature.geometry().asPoint()] for feature in open_layer(output).getFeatures()]
    )


def test_explore_flags_the_outliers_at_their_places(run):
    made, data = run("explore", INPUT=MEUSE, FIELD="zinc"), meuse()
    rows = column(made["OUTPUT"], "feature")
    np.testing.assert_array_equal(places_of(made["OUTPUT"]), xy_of(data)[rows])
    low, high = np.quantile(data["zinc"], [0.25, 0.75])
    np.testing.assert_array_equal(
        column(made["OUTPUT"], "outlier"), data["zinc"][rows] > high + 1.5 * (high - low)
    )
    assert 1672 in column(made["OUTPUT"], "value")[column(made["OUTPUT"], "local_out") == 1]


@pytest.mark.reference
@pytest.mark.parametrize(("position", "name"), list(enumerate(ESTIMATORS)))
def test_the_variogram_table_matches_the_reference(run, position, name):
    made, expected = (
        run("variogram", **LOGZINC, ESTIMATOR=position, MAX_LAG=1500),
        table("meuse_variogram"),
    )
    for own, theirs in (("gamma", name), ("lag", "lag"), ("upper", "upper"), ("pairs", "pairs")):
        np.testing.assert_allclose(column(made["OUTPUT"], own), expected[theirs], rtol=1e-9)
    assert np.isnan(column(made["OUTPUT"], "azimuth")).all()


@pytest.mark.reference
def test_directions_of_the_transformed_field_match_gstat(run):
    given = {"INPUT": MEUSE, "FIELD": "zinc", "TRANSFORM": 1, "MAX_LAG": 1500}
    made, expected = (
        run("variogram", **given, AZIMUTHS="0,45,90,135", CLOUD="memory:"),
        table("meuse_directional"),
    )
    for own, theirs in (("azimuth", "azimuth"), ("gamma", "matheron"), ("pairs", "pairs")):
        np.testing.assert_allclose(column(made["OUTPUT"], own), expected[theirs], rtol=1e-9)
    np.testing.assert_array_equal(column(made["OUTPUT"], "few_pairs"), expected["pairs"] < 30)
    first, second, gamma = (column(made["CLOUD"], name) for name in ("first", "second", "gamma"))
    assert len(gamma) == table("meuse_variogram")["pairs"].sum()
    np.testing.assert_allclose(
        gamma, (meuse()["logzinc"][first] - meuse()["logzinc"][second]) ** 2 / 2, atol=1e-12
    )


def test_the_variogram_map_is_read_by_lag_vector(run):
    x, y = np.mgrid[0:100:10, 0:100:10].reshape(2, -1)
    layer = make_layer(np.c_[x, y] + 1000, z=x + 3.0 * y)
    made = run("variogrammap", INPUT=layer, FIELD="z", MAX_LAG=30, LAGS=3)
    vectors = np.array([(10, 0), (0, 10), (30, -10), (-20, -20)])
    np.testing.assert_allclose(
        values_at(made["OUTPUT"], vectors), (vectors @ (1, 3)) ** 2 / 2, atol=1e-9
    )
    assert values_at(made["OUTPUT"], vectors, band=2).tolist() == [90, 90, 63, 64]


@pytest.mark.reference
@pytest.mark.parametrize(("method", "name"), [(1, "ols"), (2, "pairs"), (4, "pairs_over_lag2")])
def test_least_squares_gives_gstats_numbers(run, method, name):
    made = run(
        "fit", **LOGZINC, FAMILY=1, METHOD=method, MAX_LAG=1500, OUTPUT_MODEL="TEMPORARY_OUTPUT"
    )
    expected = fits()["least_squares"][name]
    for key in ("nugget", "psill", "range"):
        assert made[key.upper()] == pytest.approx(expected[key], rel=2e-3)
    assert read_model(made["OUTPUT_MODEL"]).fitted["method"] == name


@pytest.mark.reference
def test_likelihood_gives_geors_numbers_fitted_and_by_eye(run):
    matern, restricted = fits()["likelihood"][1:3]
    made = run("fit", **LOGZINC, FAMILY=4, KAPPA=1.5, METHOD=5)
    assert (made["LOGLIK"], made["AIC"]) == pytest.approx(
        (matern["loglik"], matern["aic"]), abs=1e-3
    )
    held = {
        "NUGGET": restricted["nugget"],
        "PSILL": restricted["psill"],
        "RANGE": restricted["scale"],
    }
    made = run("fit", **LOGZINC, FAMILY=1, METHOD=6, **held)
    assert made["LOGLIK"] == pytest.approx(restricted["loglik"], abs=1e-5)
    assert {name: made[name] for name in held} == held


def test_p_changes_the_range_and_not_the_fit(run):
    usual, other, percent = (run("fit", **LOGZINC, FAMILY=2, METHOD=2, P=p) for p in (3, 9, 99))
    assert other["RANGE"] == pytest.approx(3 * usual["RANGE"], rel=1e-4)
    assert percent["RANGE"] == pytest.approx(math.log(100) / 3 * usual["RANGE"], rel=1e-4)
    assert other["AIC"] == pytest.approx(usual["AIC"], abs=1e-3)


@pytest.mark.parametrize("family", range(12))
def test_every_family_is_fitted_saved_and_kriged(run, tmp_path, family):
    made = run(
        "fit", **LOGZINC, FAMILY=family, METHOD=4, MAX_LAG=1200, OUTPUT_MODEL=tmp_path / "m.json"
    )
    assert math.isfinite(made["AIC"])
    rmse = run("validate", **LOGZINC, MODEL=made["OUTPUT_MODEL"])["RMSE"]
    assert rmse == pytest.approx(0.724 if family == 11 else 0.4, abs=0.04)


def test_nested_and_zonal_models_are_fitted(run, tmp_path):
    made = run(
        "fit",
        **LOGZINC,
        FAMILY=1,
        METHOD=2,
        STRUCTURES=2,
        RANGE=300,
        OUTPUT_MODEL=tmp_path / "n.json",
    )
    short, long = read_model(made["OUTPUT_MODEL"]).structures
    assert (short.range, made["RANGE"], made["PSILL"]) == (
        300,
        long.range,
        short.psill + long.psill,
    )
    x, y = np.random.default_rng(0).uniform(1000, 2000, (2, 150))
    stripes = make_layer(
        np.c_[x, y], z=np.sin((x - y) / 90) + np.random.default_rng(1).normal(0, 0.1, 150)
    )
    made = run("fit", INPUT=stripes, FIELD="z", FAMILY=3, RATIO=0, OUTPUT_MODEL=tmp_path / "z.json")
    (zonal,) = read_model(made["OUTPUT_MODEL"]).structures
    assert (zonal.ratio, zonal.azimuth) == pytest.approx((0, 45), abs=1)


def test_compare_ranks_fits_and_saved_models_and_writes_the_winner(run, tmp_path):
    saved = [model_file(tmp_path, model) for model in (BASE, replace(BASE, trend="linear"))]
    made = run(
        "compare",
        **LOGZINC,
        FAMILIES=[1, 2, 11],
        METHODS=[2, 5],
        MODELS=saved,
        OUTPUT_MODEL=tmp_path / "best.json",
    )
    rows = {name: column(made["OUTPUT"], name) for name in made["OUTPUT"].fields().names()}
    assert rows["rank"].tolist() == list(range(1, 9))
    np.testing.assert_allclose(rows["delta_aic"], rows["aic"] - rows["aic"].min())
    assert rows["delta_aic"][0] <= 2
    assert rows["family"][-2:].tolist() == ["nugget", "nugget"]
    by_eye = run("fit", **LOGZINC, FAMILY=1, NUGGET=0.05, PSILL=0.59, RANGE=897)
    (own,) = np.flatnonzero(rows["file"] == "model0.json")
    assert rows["aic"][own] == pytest.approx(by_eye["AIC"])
    assert rows["rmse"][own] == pytest.approx(run("validate", **LOGZINC, MODEL=saved[0])["RMSE"])
    winner = read_model(made["OUTPUT_MODEL"])
    assert (winner.nugget, winner.range) == (rows["nugget"][0], rows["range"][0])


def test_dependence_gives_the_indexes_and_the_p_value(run, tmp_path):
    made = run("dependence", **LOGZINC, MODEL=model_file(tmp_path, BASE))
    share = 0.59 / 0.64
    expected = {
        "P_VALUE": 0.001,
        "ADE": 0.375 * 0.59 * 897,
        "RD": 100 * (1 - share),
        "IDE1": 100 * share,
        "IDE2": 37.5 * share,
        "IDE3": 37.5 * share * 897 / (0.5 * 4440.764),
        "CORRECTED_RANGE": 0.375 * share * 897,
    }
    assert dict(made) == pytest.approx(expected)


def test_a_clear_matern_keeps_its_indexes_without_a_class(run):
    smooth = simulated(Model(0.02, [Structure("matern", 1, 400, 1.5)]), 200, 0)
    given = {"INPUT": make_layer(smooth.xy, z=smooth.values), "FIELD": "z"}
    made = run("dependence", **given, REPORT="TEMPORARY_OUTPUT")
    assert "+ Matérn" in made.log and made["IDE3"] > 0
    assert "Its classes exist only for" in Path(made["REPORT"]).read_text("utf-8")


@pytest.mark.parametrize("kind", [0, 1])
def test_noise_shows_no_dependence(run, kind):
    noise = simulated(Model(1), 100, 0)
    made = run(
        "dependence",
        INPUT=make_layer(noise.xy, z=noise.values),
        FIELD="z",
        TEST_KIND=kind,
        REPORT="TEMPORARY_OUTPUT",
    )
    assert made["P_VALUE"] > 0.05
    assert "No spatial dependence can be detected" in made.warnings


def test_a_model_without_a_sill_is_tested_but_has_no_indexes(run, tmp_path):
    model = model_file(tmp_path, Model(0, [Structure("power", 0.004, 1, 0.75)]))
    made = run("dependence", **LOGZINC, MODEL=model, REPLICATES=99, REPORT="TEMPORARY_OUTPUT")
    assert (made["P_VALUE"], math.isnan(made["IDE3"])) == (0.01, True)


@pytest.mark.reference
@pytest.mark.parametrize(("prefix", "neighbours"), [("", None), ("nearest16_", 16)])
def test_the_residual_layer_matches_gstat(run, tmp_path, prefix, neighbours):
    made = run("validate", **LOGZINC, MODEL=model_file(tmp_path, BASE), NEIGHBOURS=neighbours)
    expected = table("meuse_loo")[column(made["OUTPUT"], "feature")]
    np.testing.assert_array_equal(places_of(made["OUTPUT"]), xy_of(expected))
    pred, var = expected[f"{prefix}pred"], expected[f"{prefix}var"]
    error = expected["logzinc"] - pred
    z = error / np.sqrt(var)
    for name, values in {
        "observed": expected["logzinc"],
        "pred": pred,
        "var": var,
        "error": error,
        "zscore": z,
    }.items():
        np.testing.assert_allclose(column(made["OUTPUT"], name), values, rtol=0, atol=1e-8)
    numbers = [made[name] for name in ("ME", "RMSE", "ER", "SER", "COVERAGE")]
    assert numbers == pytest.approx(
        [error.mean(), np.sqrt(np.mean(error**2)), z.mean(), z.std(ddof=1), np.mean(abs(z) < 1.96)],
        abs=1e-8,
    )


def test_a_test_layer_gives_what_its_fold_gave(run, tmp_path):
    model = model_file(tmp_path, BASE)
    folded = run("validate", **LOGZINC, MODEL=model, SCHEME=2, FOLDS=4)["OUTPUT"]
    held, xy, z = column(folded, "fold") == 2, places_of(folded), column(folded, "observed")
    layers = {"INPUT": make_layer(xy[~held], a=z[~held]), "TEST": make_layer(xy[held], b=z[held])}
    made = run("validate", **layers, FIELD="a", TEST_FIELD="b", MODEL=model)
    for name in ("pred", "var", "idw"):
        np.testing.assert_allclose(column(made["OUTPUT"], name), column(folded, name)[held])
    ranking = run(
        "compare", **layers, FIELD="a", TEST_FIELD="b", FAMILIES=[11], METHODS=[5], MODELS=[model]
    )
    assert column(ranking["OUTPUT"], "rmse")[0] == pytest.approx(made["RMSE"])
    with pytest.raises(QgsProcessingException, match="has no field 'a'"):
        run("validate", **layers, FIELD="a", MODEL=model)


def test_cokriging_and_indicator_kriging_can_be_validated(run, tmp_path):
    joint = {**LOGZINC, "MODEL": model_file(tmp_path, "cokriging")}
    both = run("validate", **joint, SECONDARY=MEUSE, SECONDARY_FIELD="logcopper")
    # Copper was measured only where zinc was, so the map gains nothing from it.
    assert both["RMSE"] == pytest.approx(run("validate", **joint)["RMSE"], rel=0.02)
    assert "adds nothing" in both.warnings
    made = run(
        "validate",
        INPUT=MEUSE,
        FIELD="zinc",
        THRESHOLD=500,
        MODEL=model_file(tmp_path, "indicator"),
    )
    observed = column(made["OUTPUT"], "observed")
    assert observed.sum() == (meuse()["zinc"] > 500).sum()
    assert made["RMSE"] < 0.8 * observed.std()
