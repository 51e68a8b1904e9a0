"""Many variables at once: each as it would be alone, with statistics that others agree on."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pepita import core
from pepita.core.samples.preparation import prepare_samples
from pepita.core.surveying.description import description_of
from pepita.core.surveying.groups import grouped
from pepita.core.variogram.lags import Lags
from pepita.core.variogram.surface import variogram_map

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
RNG = np.random.default_rng(4)
X, Y = RNG.uniform(0, 500, (2, 90))
SMOOTH = np.sin(X / 70) + np.cos(Y / 90) + RNG.normal(0, 0.2, 90)
GRID = core.Grid.covering((0, 0, 500, 500), 50)


def test_each_variable_and_group_is_as_it_would_be_alone():
    values = {"a": SMOOTH, "b": np.where(np.arange(90) % 11, np.exp(SMOOTH), np.nan)}
    depth = np.resize(["20-40", "0-20"], 90)
    findings = core.survey(X, Y, values, groups=depth, grid=GRID)
    assert [(f.variable, f.group) for f in findings] == [
        (v, g) for v in "ab" for g in ("0-20", "20-40")
    ]
    for finding in findings:
        own = depth == finding.group
        samples = core.prepare_samples(
            X[own], Y[own], values[finding.variable][own], name=finding.variable
        )
        model, row = core.fit_model(samples, boxcox="auto").model, finding.row()
        checked = core.validate(samples, model)
        line = stats.linregress(checked.pred, checked.observed)
        assert finding.model == model and row["status"] == "ok"
        np.testing.assert_array_equal(
            finding.prediction.pred, core.krige(samples, model, GRID).pred
        )
        assert row["p_value"] == core.assess_dependence(samples, boxcox=model.transform).p_value
        assert row["rd"] == pytest.approx(100 * model.nugget / model.sill)
        found = [row[name] for name in ("rmse", "intercept", "slope", "r2")]
        assert found == pytest.approx(
            [checked.scores.rmse, line.intercept, line.slope, line.rvalue**2]
        )


def test_what_cannot_be_done_says_why_and_stops_nothing():
    values = {"flat": np.ones(90), "empty": np.full(90, np.nan), "text": ["x"] * 90, "fine": SMOOTH}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        flat, empty, text, fine = (f.row() for f in core.survey(X, Y, values, family="spherical"))
    assert "no variation" in flat["status"] and (flat["n"], flat["sd"], flat["sill"]) == (
        90,
        0,
        None,
    )
    assert "no usable sample" in empty["status"] and "must be numbers" in text["status"]
    assert fine["status"] == "ok" and fine["family"] == "spherical"
    assert any(str(each.message).startswith("flat: Every sample") for each in caught)
    with pytest.raises(core.PepitaError, match="equally long"):
        core.survey(X, Y, {"short": SMOOTH[1:]})
    with pytest.raises(core.Cancelled):
        core.survey(X, Y, values, progress=lambda done: done < 0.8)


def test_noise_gets_no_class_and_a_given_model_is_kept():
    model = core.Model(0.2, (core.Structure("spherical", 0.8, 300),))
    values = {"noise": np.random.default_rng(1).normal(size=90), "a": SMOOTH}
    noise, kept = (f.row() for f in core.survey(X, Y, values, models=dict.fromkeys(values, model)))
    assert noise["p_value"] > 0.05 and noise["rd_class"] is noise["ide3_class"] is None
    assert (kept["range"], kept["rd_class"], kept["ide3_class"]) == (300, "strong", "strong")


def test_shapiro_and_wilks_own_example():
    weights = np.array([148, 154, 158, 160, 161, 162, 166, 170, 182, 195, 236.0])
    for values in (weights, weights + 1e9):
        found = description_of(values)
        assert found.shapiro_w == pytest.approx(0.79, abs=0.005) and 0.005 < found.shapiro_p < 0.01
    assert np.isnan(description_of(np.arange(5001.0)).shapiro_p)


@given(st.lists(st.integers(-50, 1000), min_size=4, max_size=40, unique=True))
def test_the_description_matches_scipy(numbers):
    values = np.array(numbers, float)
    found, theirs = description_of(values), stats.describe(values)
    own = found.mean, found.sd**2, found.skewness, found.kurtosis
    assert own == pytest.approx(theirs[2:], abs=1e-9)
    assert np.isnan(found.cv) if min(numbers) < 0 else found.cv == 100 * found.sd / found.mean


@pytest.mark.parametrize(
    "ordered",
    [
        [-5, -1.5, 2, 10],
        ["0-5", "5-10", "10-20", "100-200"],
        ["31/12/2024", "02/01/2025", "01/02/2025"],
        ["farm 2", "Farm 10", None],
    ],
)
def test_groups_come_in_the_order_that_people_count(ordered):
    rows, notes = grouped(ordered[::-1] * 3)
    assert list(rows) == ["" if label is None else str(label) for label in ordered]
    assert sorted(np.concatenate(list(rows.values()))) == list(range(3 * len(ordered)))
    assert bool(notes) == (None in ordered)


def test_doubtful_groups_are_named():
    assert "'A', 'a '" in str(grouped(["A", "a "] * 3)[1][0])
    with pytest.raises(core.PepitaError, match="90 different values"):
        grouped(SMOOTH)


@pytest.mark.parametrize("steps", [(5, 5), (5, 12)])
@pytest.mark.parametrize("lags", [15, 40])
def test_a_grids_variogram_map_is_drawn_without_holes(steps, lags):
    x, y = np.mgrid[:10, :10].reshape(2, -1) * np.array(steps)[:, None]
    samples = prepare_samples(x, y, np.random.default_rng(0).normal(size=100))
    surface = variogram_map(samples, Lags.of(samples, 30, lags))
    known, filled = np.isfinite(surface.gamma), surface.filled()
    rows, columns = np.nonzero(known)
    inside = slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)
    assert not known[inside].all() and np.isfinite(filled[inside]).all()
    np.testing.assert_array_equal(filled[known], surface.gamma[known])


def test_a_real_gap_in_the_variogram_map_stays():
    x, y = np.random.default_rng(0).uniform(0, 10, (2, 200)) + np.resize([0, 100], 200) * [[1], [0]]
    samples = prepare_samples(x, y, x % 3)
    assert np.isnan(variogram_map(samples, Lags.of(samples, 120, 24)).filled()[24, 34])
