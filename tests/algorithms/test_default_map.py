"""What a layer and a field alone give: the scale, the average, the bounds and one story."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from pepita.core import read_model
from support.every_algorithm import refusal
from support.fields import scattered
from support.meuse_layers import COARSE
from support.reference import MEUSE, MEUSE_AREA, ROOT
from support.running import column, make_layer, read_band

ZINC = {"INPUT": MEUSE, "FIELD": "zinc"}
TEMPORARY = "TEMPORARY_OUTPUT"
OTHERS = {
    "krige": COARSE,
    "krigefeatures": {"TARGETS": MEUSE_AREA},
    "validate": {"REPORT": None},
    "simulate": {**COARSE, "REALIZATIONS": 3},
}


def case(name):
    rows = np.loadtxt(ROOT / "tests" / "cases" / f"{name}.csv", delimiter=",", skiprows=1)
    return {
        "INPUT": make_layer(rows[:, :2], "EPSG:31983", z=rows[:, 2]),
        "FIELD": "z",
        "CELL_SIZE": 40,
    }


def main_result(name, made):
    if name in ("krigefeatures", "validate"):
        return column(made["OUTPUT"], "pred")
    return read_band(made["PREDICTION" if name == "krige" else "OUTPUT"])


@pytest.mark.parametrize("name", OTHERS)
def test_fit_save_and_use_gives_what_the_algorithm_gives_alone(run, name):
    fitted = run("fit", **ZINC, TRANSFORM=3, REPORT=None)["OUTPUT_MODEL"]
    alone, again = (
        run(name, **ZINC, **OTHERS[name]),
        run(name, **ZINC, **OTHERS[name], MODEL=fitted),
    )
    np.testing.assert_array_equal(main_result(name, alone), main_result(name, again))
    assert "modelled on the log scale" in alone.log and "floor of zero" in alone.log
    assert again.warnings == ""
    saved = json.loads(Path(fitted).read_text("utf-8"))
    assert (saved["lambda"], saved["minimum"], "members" in saved) == (0, 0, False)


@pytest.mark.parametrize(
    ("given", "boxcox"),
    [
        ({"FAMILY": 1}, None),
        ({"FAMILY": 1, "TRANSFORM": 3}, 0),
        ({"MEAN": 470}, None),
        ({"MEAN": 470, "TRANSFORM": 3}, None),
        ({"TRANSFORM": 0}, None),
    ],
    ids=str,
)
def test_a_script_that_names_a_family_or_a_mean_keeps_its_meaning(run, given, boxcox):
    made = run("krige", **ZINC, **COARSE, **given, OUTPUT_MODEL=TEMPORARY)
    assert read_model(made["OUTPUT_MODEL"]).boxcox == boxcox


@pytest.mark.parametrize("name", ["fit", "compare", "variogram", "variogrammap", "dependence"])
def test_where_units_depend_on_it_the_scale_is_automatic_only_for_people(run, provider, name):
    parameter = provider.algorithm(name).parameterDefinition("TRANSFORM")
    assert (parameter.defaultValue(), parameter.defaultValueForGui()) == (0, 3)
    quick = {**ZINC, "REPORT": None, "REPLICATES": 9, "FAMILIES": [1], "METHODS": [2]}
    assert "on the data's own scale" in run(name, **quick).log
    assert "on the log scale, ln(z)" in run(name, **quick, TRANSFORM=3).log


@pytest.mark.parametrize("transform", [0, 3])
def test_a_skewed_concentration_never_maps_below_zero(run, transform):
    made = run("krige", **case("skewed_non_negative"), TRANSFORM=transform, LOWER=TEMPORARY)
    lowest = read_band(made["PREDICTION"]).min()
    # Without a transform the kriged value is clipped, since moving it up would inflate the total.
    assert lowest > 0 if transform else lowest == 0
    assert read_band(made["LOWER"]).min() >= 0


@pytest.mark.parametrize("name", ["krige", "krigefeatures", "simulate"])
def test_a_users_model_that_goes_below_zero_names_the_option(run, name):
    given = {**case("skewed_non_negative"), "FAMILY": 3, "REALIZATIONS": 3}
    given["TARGETS"] = make_layer(
        np.mgrid[512000:513000:40, 7512000:7513000:40].reshape(2, -1).T, "EPSG:31983"
    )
    free, floored = run(name, **given), run(name, **given, MINIMUM=0)
    assert main_result(name, free).min() < 0 <= main_result(name, floored).min()
    assert "set Minimum (MINIMUM) to 0" in free.warnings and "below zero" not in floored.warnings


def test_bounded_maps_limits_probabilities_and_realisations_agree(run):
    given = {**case("percentages_near_100"), "THRESHOLD": 95, "EXCEEDANCE": TEMPORARY}
    assert "set Maximum (MAXIMUM) to 100" in run("krige", **given).warnings
    made = run("krige", **given, MAXIMUM=100, LEVEL=90, LOWER=TEMPORARY, UPPER=TEMPORARY)
    assert "above 100" not in made.warnings
    drawn = run(
        "simulate",
        **given,
        MAXIMUM=100,
        REALIZATIONS=600,
        AVERAGE=TEMPORARY,
        QUANTILES=TEMPORARY,
        PROBABILITIES="0;0.05;0.95;1",
    )
    least, lower, upper, most = (read_band(drawn["QUANTILES"], band) for band in (1, 2, 3, 4))
    assert (least.min(), most.max(), read_band(made["UPPER"]).max()) == (0, 100, 100)
    for own, other, tolerance in (
        ("PREDICTION", read_band(drawn["AVERAGE"]), 0.5),
        ("LOWER", lower, 1.2),
        ("UPPER", upper, 1.2),
    ):
        assert np.abs(read_band(made[own]) - other).mean() < tolerance, own
    # Near the ceiling, realisations are raised to keep the map's mean, so more of them pass 95.
    excess = read_band(drawn["EXCEEDANCE"]) - read_band(made["EXCEEDANCE"])
    is_free = read_band(made["UPPER"]) < 100
    assert np.abs(excess[is_free]).mean() < 0.015 and excess[~is_free].mean() > 0


@pytest.mark.parametrize("name", [*OTHERS, "cokrige", "indicator"])
def test_bounds_that_contradict_each_other_or_the_samples_are_named(run, name):
    given = {**ZINC, **COARSE, **OTHERS.get(name, {}), "FAMILY": 2, "THRESHOLDS": "500"}
    given |= {"SECONDARY": MEUSE, "SECONDARY_FIELD": "elev"} if name == "cokrige" else {}
    assert "must be below the maximum" in refusal(run, name, **given, MINIMUM=5, MAXIMUM=5)
    assert "Every sample lies outside" in refusal(run, name, **given, MAXIMUM=100)
    assert "1800: 1 (features 53)" in run(name, **given, MAXIMUM=1800).warnings


def test_a_trend_that_runs_away_is_named_as_the_cause(run):
    given = {**ZINC, "TRANSFORM": 1, "TREND": 2, "CELL_SIZE": 60}
    assert "The trend is extrapolated outside the samples" in run("krige", **given).warnings
    assert "extrapolated" not in run("krige", **given, HULL=True).warnings
    assert read_band(run("krige", **given, MAXIMUM=3000)["PREDICTION"]).max() <= 3000


def test_the_fit_report_marks_the_choice(run):
    text = Path(run("fit", **ZINC, TRANSFORM=3, REPORT=TEMPORARY)["REPORT"]).read_text("utf-8")
    text = re.sub(r'src="[^"]*"', "", text)
    assert text.count('class="chosen"') == 1 and "models behind the map" not in text
    assert "Partial sill of ln(zinc)" in text and "95% interval" in text


def test_a_named_family_can_be_averaged_with_intervals_in_the_report(run):
    made = run("fit", **ZINC, TRANSFORM=1, FAMILY=2, METHOD=7, REPORT=TEMPORARY)
    model = read_model(made["OUTPUT_MODEL"])
    assert [m.structures[0].family for m in model.members] == ["exponential"] * 3
    assert "95% interval" in Path(made["REPORT"]).read_text("utf-8")


def test_compare_marks_the_model_that_krige_would_use(run):
    default = run("fit", **ZINC, TRANSFORM=3, REPORT=None)
    made = run("compare", **ZINC, TRANSFORM=3, REPORT=TEMPORARY)
    table = made["OUTPUT"]
    assert column(table, "default").tolist() == [0] * 15 + [1]
    nugget, sill, reach = (column(table, name)[-1] for name in ("nugget", "sill", "range"))
    assert (nugget, sill - nugget, reach) == pytest.approx(
        (default["NUGGET"], default["PSILL"], default["RANGE"])
    )
    assert column(table, "rmse")[-1] == pytest.approx(run("validate", **ZINC)["RMSE"])
    assert set(column(table, "scale")) == {"ln(z)"} and "Chosen: " in made.log
    assert Path(made["REPORT"]).read_text("utf-8").count("The default of Krige") == 1


def test_compare_ranks_the_default_once_if_it_is_asked_for(run):
    made = run("compare", **ZINC, FAMILIES=[0, 11], METHODS=[0], REPORT=None)
    assert column(made["OUTPUT"], "default").tolist() == [1, 0]


def test_the_numbers_in_the_log_give_the_same_map_in_a_new_file(run, tmp_path):
    given = {**ZINC, "CELL_SIZE": 100}
    made = run("krige", **given, LOCAL_VARIANCE=False)
    [line] = re.findall(r"^Model: (.*)$", made.log, re.MULTILINE)
    family = re.search(r"\+ (\w+)", line)[1].lower()
    numbers = dict(re.findall(r"(nugget|sill|range|azimuth|ratio) ([\d.]+\d)", line))
    numbers = {name: float(text) for name, text in numbers.items()}
    typed = {"format": "pepita-model", "version": 1, "lambda": 0, "nugget": numbers.pop("nugget")}
    typed["structures"] = [{"family": family, "psill": numbers.pop("sill"), **numbers}]
    (tmp_path / "typed.json").write_text(json.dumps(typed))
    again = run("krige", **given, MODEL=tmp_path / "typed.json")
    for name, tolerance in (("PREDICTION", 0.002), ("VARIANCE", 0.005)):
        np.testing.assert_allclose(read_band(again[name]), read_band(made[name]), rtol=tolerance)


def test_local_variance_changes_the_variance_alone_and_can_be_turned_off(run):
    xy = scattered(200, 0).xy
    z = np.sin(xy[:, 1] / 150) + np.random.default_rng(0).normal(0, 0.02 + xy[:, 0] / 1000)
    given = {"INPUT": make_layer(xy, z=z), "FIELD": "z", "CELL_SIZE": 50}
    local = run("krige", **given, OUTPUT_MODEL=TEMPORARY, REPORT=TEMPORARY)
    classical = run("krige", **given, LOCAL_VARIANCE=False)
    from_file = run("krige", **given, MODEL=local["OUTPUT_MODEL"], LOCAL_VARIANCE=False)
    np.testing.assert_array_equal(*(read_band(m["PREDICTION"]) for m in (local, classical)))
    np.testing.assert_array_equal(*(read_band(m["VARIANCE"]) for m in (from_file, classical)))
    ratios = read_band(local["VARIANCE"]) / read_band(classical["VARIANCE"])
    assert np.nanmean(ratios[:, :4]) < 0.4 and np.nanmean(ratios[:, -4:]) > 1.5
    assert "Local variance" in local.log and "Local variance" not in classical.log
    report = Path(local["REPORT"]).read_text("utf-8")
    assert "The roughest fifth" in report and "The variance is local" in report


def test_without_evidence_of_dependence_there_is_no_class(run):
    xy = scattered(60, 0).xy
    layer = make_layer(xy, z=np.random.default_rng(3).normal(size=60))
    made = run("dependence", INPUT=layer, FIELD="z", FAMILY=1, REPLICATES=199, REPORT=TEMPORARY)
    text = Path(made["REPORT"]).read_text("utf-8")
    assert made["P_VALUE"] > 0.05 and "get no class" in made.log
    assert not re.search(r">(weak|moderate|strong)<", text)
    found = run("dependence", **ZINC, FAMILY=1, REPLICATES=99, REPORT=TEMPORARY)
    assert ">strong<" in Path(found["REPORT"]).read_text("utf-8")
