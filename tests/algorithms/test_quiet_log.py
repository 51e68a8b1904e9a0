"""A plain run says what it did in a few words, and leaves the reasons to the report."""

import re

import numpy as np
import pytest

from pepita import core
from pepita.algorithms import sample_path
from support.every_algorithm import TEMPORARY
from support.logs import simulated_log
from support.running import make_layer


def words_of(outcome):
    """Pepita's own words. Processing adds a line of the results."""
    return re.sub(r"\nResults: \{.*", "", outcome.shown).split()


def number_after(words, text):
    return float(re.search(rf"{words} ([\d.]+\d)", text)[1])


@pytest.mark.parametrize("field", ["zinc", "elev"])
def test_a_plain_run_logs_its_samples_grid_model_and_error(run, language, field):
    made = run("krige", INPUT=sample_path(), FIELD=field, OUTLINE=True, REPORT=TEMPORARY)
    samples, grid, model, error = made.shown.splitlines()[:4]
    assert len(words_of(made)) <= 70 and not made.warnings
    assert "155" in samples and grid.endswith(" m.") and re.search(r"\d m\b", model)
    assert "RMSE" in error


def test_the_logged_error_is_that_of_validate_and_of_the_report(run, tmp_path):
    given = {"INPUT": sample_path(), "FIELD": "zinc", "TRANSFORM": 3}
    made = run("krige", **given, CELL_SIZE=100, UNIT="ppm", REPORT=tmp_path / "r.html")
    rmse = f"{run('validate', **given)['RMSE']:.4g} ppm"
    page = (tmp_path / "r.html").read_text("utf-8")
    assert f"RMSE {rmse}" in made.shown and f"off by {rmse}" in page
    assert "Chosen automatically" in page and "Chosen automatically" not in made.shown


def test_many_samples_get_nearly_the_same_error_without_a_report(run):
    xy = np.random.default_rng(0).uniform(0, 1000, (1300, 2))
    values = next(core.simulate(None, core.Model(0.1, [core.Structure("spherical", 1, 200)]), xy))
    given = {"INPUT": make_layer(xy, z=values), "FIELD": "z", "CELL_SIZE": 100}
    quick, full = (run("krige", **given, **more).shown for more in ({}, {"REPORT": TEMPORARY}))
    assert number_after("RMSE", quick) == pytest.approx(number_after("RMSE", full), rel=0.02)


def test_a_log_gets_the_error_between_its_passes(run):
    log = simulated_log(length=150, passes=16)
    made = run("krige", INPUT=make_layer(log.xy, z=log.values), FIELD="z", CELL_SIZE=20)
    assert "Between the lines: RMSE" in made.shown and "Leave one out" not in made.shown


def test_every_range_of_a_model_has_its_unit():
    in_space, in_time = core.Structure("spherical", 1, 300), core.Structure("exponential", 1, 5)
    along = core.AxisModel("time", [core.AxisTerm(1, in_space, in_time)], unit="days")
    text = str(core.Model(0.1, [in_space], unit="ft", along=along).describe())
    assert re.findall(r"range (\d+ \w+)", text) == ["300 ft", "300 ft", "5 days"]
