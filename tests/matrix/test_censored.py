"""Censored results with every other feature, in every job, by both public ways.

The twin finds their equivalents by its own method, and kriges those as it does known errors.
"""

from functools import cache, partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import box

from pepita import core
from pepita.core.model.strata import level_sills
from pepita.core.transforms.transform import PLAIN
from support.censored_twin import equivalent_rows
from support.running import make_layer
from support.surveys import FEATURES, Survey, date_of
from support.twin import Twin, equal, kriged
from support.ways import GRID, REALISATIONS, Toolbox, Verbs

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")

SETS = [(), *((feature,) for feature in FEATURES), ("covariates", "depth", "time")]
# In standard errors: how near the two ways of settling the equivalents come.
SETTLED = 0.02


@cache
def survey_of(features):
    """About a third of the results are below one of two limits, and a few are above another."""
    survey = Survey(features)
    rows = survey.rows
    is_primary = rows.variable == 0
    # Limits are above zero, and some of the other values are not.
    values = rows.value + (0.5 - np.quantile(rows.value[is_primary], 0.4)) * is_primary
    limit = np.where(np.arange(len(rows)) % 3, 0.5, 0.8)
    highest = np.quantile(values[is_primary], 0.95).round(2)
    is_below = is_primary & (values < limit) & (np.arange(len(rows)) % 7 > 0)
    is_above = is_primary & (values > highest)
    assert values[is_primary & ~is_below].min() < 0
    rows = rows.with_values(np.where(is_below, limit, np.where(is_above, highest, values)))
    survey.primary, survey.below, survey.above = (a[is_primary] for a in (rows, is_below, is_above))
    if "strata" in features:
        # The sill of the levels depends on the values that censored results are given at first.
        way = verbs(survey, None)
        survey.file["strata"] = list(level_sills(way.samples, PLAIN))
    lower, upper = np.where(is_above, highest, -np.inf), np.where(is_below, limit, np.inf)
    survey.rows = equivalent_rows(Twin(survey.file, survey.wall), rows, lower, upper)
    return survey


@pytest.fixture(params=SETS, ids=lambda features: " + ".join(features) or "plain")
def survey(request):
    return survey_of(request.param)


def verbs(survey, folder):
    way = Verbs(survey, folder)
    with pytest.MonkeyPatch.context() as patch:
        marked = partial(core.prepare_samples, below=survey.below, above=survey.above)
        patch.setattr(core, "prepare_samples", marked)
        assert way.samples.censored
    return way


@pytest.fixture(params=["verbs", "toolbox"])
def way(request, survey, tmp_path):
    if request.param == "verbs":
        return verbs(survey, tmp_path)
    way, rows = Toolbox(survey, tmp_path, request.getfixturevalue("run")), survey.primary
    signs = np.where(survey.below, "<", np.where(survey.above, ">", ""))
    texts = [f"{sign}{value:.12f}" for sign, value in zip(signs, rows.value)]
    levels = {"top": rows.top, "bottom": rows.bottom, "day": list(map(date_of, rows.time))}
    censored = {"INPUT": make_layer(rows.xy, "", z=texts, error=rows.error, **levels)}
    way.given |= censored | {"BELOW_LIMIT": 2}
    return way


@pytest.fixture
def model(survey, tmp_path):
    return survey.write_model(tmp_path / "true.json")


def test_map(survey, way, model):
    pred, var = way.map(model)
    for band, targets in enumerate(survey.targets(GRID.centres())):
        estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets)
        deviations = np.sqrt(errors.diagonal())
        assert np.abs((pred[band] - estimates) / deviations).max() < SETTLED
        assert_allclose(np.sqrt(var[band]), deviations, rtol=SETTLED)


def test_polygon(survey, way, model):
    bounds = 400, 300, 700, 500
    pred, var = way.polygon(model, box(*bounds))
    targets = survey.targets(core.Grid.covering(bounds, 10).centres())[-1]
    estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets, "block")
    assert pred[-1] == pytest.approx(estimates.mean(), abs=0.05 * errors.mean() ** 0.5)
    assert var[-1] ** 0.5 == pytest.approx(errors.mean() ** 0.5, rel=SETTLED)


def test_totals(survey, way, model):
    mean, var, _ = way.totals(model, [box(400, 300, 550, 500), box(550, 300, 700, 500)])
    targets = survey.targets(core.Grid.covering((400, 300, 700, 500), 10).centres())[0]
    estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets, "block")
    assert mean[0] == pytest.approx(estimates.mean(), abs=0.07 * errors.mean() ** 0.5)
    assert var[0] == pytest.approx(errors.mean(), rel=0.07)


def test_validate(survey, way, model):
    rows, _, (pred, var) = way.validate(model, "loo")
    censored = np.flatnonzero(survey.below[rows])
    for position in (0, len(rows) - 1, *censored[:2]):
        held = survey.primary[rows[[position]]]
        gone = equal(survey.rows, held, "x", "y", "top", "time").any(axis=1)
        [estimate], [[variance]] = kriged(survey.file, survey.wall, survey.rows[~gone], held)
        assert pred[position] == pytest.approx(estimate, abs=SETTLED * variance**0.5)
        assert var[position] == pytest.approx(variance, rel=SETTLED)


def test_simulate(survey, tmp_path, model):
    fields, bands = verbs(survey, tmp_path).simulate(model), survey.targets(GRID.centres())
    targets = sum(bands[1:], bands[0])
    estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets, "field")
    deviations = np.sqrt(errors.diagonal())
    assert np.abs((fields.mean(axis=0) - estimates) / deviations).max() < 5 / REALISATIONS**0.5
    assert_allclose(fields.std(axis=0), deviations, rtol=5 / (2 * REALISATIONS) ** 0.5)


def test_a_fit_maps_nearly_as_the_true_model_does(survey, tmp_path, model):
    way = verbs(survey, tmp_path)
    way.fit(fitted := tmp_path / "fitted.json")
    (pred, _), (true_pred, true_var) = way.map(fitted), way.map(model)
    assert np.sqrt(np.mean((pred - true_pred) ** 2 / true_var)) < 0.7
