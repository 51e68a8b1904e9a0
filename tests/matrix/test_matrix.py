"""Every feature with every other, in every job, by both public ways.

A cell either agrees with a plain twin, or stands in the table of refusals and gives its reason.
"""

import json
import re
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException
from shapely.geometry import box

from pepita.core import Grid, PepitaError
from pepita.core.refusals import PLAN, refusal_of
from support.surveys import FEATURES, Survey
from support.twin import Rows, equal, kriged
from support.ways import GRID, REALISATIONS, Toolbox, Verbs

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")

SETS = [features for count in (0, 1, 2) for features in combinations(FEATURES, count)]
# All that go together, at once.
SETS.append(tuple(feature for feature in FEATURES if feature != "passes"))
WORKING = [features for features in SETS if refusal_of(features) is None]
REFUSED = [features for features in SETS if refusal_of(features) is not None]
# The twin's means over layers are exact to about this.
EXACT = {"rtol": 0, "atol": 1e-6}
survey_of = cache(Survey)


def for_each(sets):
    return pytest.mark.parametrize("features", sets, ids=lambda own: " + ".join(own) or "plain")


@pytest.fixture(params=["verbs", "toolbox"])
def way(request, features, tmp_path):
    if request.param == "verbs":
        return Verbs(survey_of(features), tmp_path)
    return Toolbox(survey_of(features), tmp_path, request.getfixturevalue("run"))


@pytest.fixture
def model(way, tmp_path):
    """The file of the model that the survey was drawn from."""
    return way.survey.write_model(tmp_path / "true.json")


def twin(survey, targets, support="point", known=None, file=None):
    known = survey.rows if known is None else known
    return kriged(file or survey.file, survey.wall, known, targets, support)


def twin_map(survey, file=None):
    results = [twin(survey, band, file=file) for band in survey.targets(GRID.centres())]
    return np.array([(estimates, errors.diagonal()) for estimates, errors in results]).swapaxes(
        0, 1
    )


@cache
def true_map(survey):
    return twin_map(survey)


def refuses_with(reason):
    return pytest.raises((PepitaError, QgsProcessingException), match=re.escape(reason))


@for_each(WORKING)
def test_map(way, model):
    assert_allclose(way.map(model), true_map(way.survey), **EXACT)


@for_each(WORKING)
def test_block(way, model):
    found, covariates = way.blocks(model)
    corners = np.array([[-25, -25], [-25, 25], [25, -25], [25, 25]])
    points = (GRID.centres()[:, None] + corners).reshape(-1, 2)
    for band, targets in enumerate(way.survey.targets(points, covariates)):
        estimates, errors = twin(way.survey, targets, "block")
        variances = errors.reshape(GRID.size, 4, GRID.size, 4).mean(axis=(1, 3)).diagonal()
        assert_allclose(found[:, band], [estimates.reshape(-1, 4).mean(axis=1), variances], **EXACT)


@for_each(WORKING)
def test_polygon(way, model):
    """The twin fills it with points of its own, so the two agree only as far as those do."""
    bounds = 400, 300, 700, 500
    pred, var = way.polygon(model, box(*bounds))
    for band, targets in enumerate(way.survey.targets(Grid.covering(bounds, 10).centres())):
        estimates, errors = twin(way.survey, targets, "block")
        assert pred[band] == pytest.approx(estimates.mean(), abs=0.02 * errors.mean() ** 0.5)
        assert var[band] == pytest.approx(errors.mean(), rel=0.02)


@for_each(WORKING)
def test_totals(way, model):
    """Two stands together are the one block that they fill."""
    mean, var, total = way.totals(model, [box(400, 300, 550, 500), box(550, 300, 700, 500)])
    points = Grid.covering((400, 300, 700, 500), 10).centres()
    for band, targets in enumerate(way.survey.targets(points)):
        estimates, errors = twin(way.survey, targets, "block")
        metres = (targets.bottom[0] - targets.top[0]) / 100 or 1
        assert mean[band] == pytest.approx(estimates.mean(), abs=0.05 * errors.mean() ** 0.5)
        assert var[band] == pytest.approx(errors.mean(), rel=0.05)
        assert total[band] == pytest.approx(6 * metres * mean[band])


@for_each(WORKING)
def test_validate(way, model, features):
    survey = way.survey
    for scheme in ("loo", "sites", "gaps")[: 3 if {"depth", "time"} & set(features) else 2]:
        rows, fold, found = way.validate(model, scheme)
        assert sorted(rows) == list(range(len(survey.primary)))
        for number in np.unique(fold)[:4]:
            held = survey.primary[rows[fold == number]]
            # The other variable is held back at those places and levels too.
            gone = equal(survey.rows, held, "x", "y", "top", "time").any(axis=1)
            estimates, errors = twin(survey, held, known=survey.rows[~gone])
            assert_allclose(found[:, fold == number], [estimates, errors.diagonal()], **EXACT)
            if scheme == "sites":
                assert not equal(survey.primary[rows[fold != number]], held, "x", "y").any()


@for_each(WORKING)
def test_simulate(way, model):
    """Within five standard errors, of all the cells' means and covariances in all the bands."""
    fields, bands = way.simulate(model), way.survey.targets(GRID.centres())
    estimates, errors = twin(way.survey, sum(bands[1:], bands[0]), "field")
    deviations = np.sqrt(errors.diagonal())
    assert np.abs((fields.mean(axis=0) - estimates) / deviations).max() < 5 / REALISATIONS**0.5
    misses = (np.cov(fields.T) - errors) / np.outer(deviations, deviations)
    assert np.abs(misses).max() < 5 * (2 / REALISATIONS) ** 0.5
    assert abs(misses.diagonal().mean()) < 0.08


@for_each(WORKING)
def test_plan(way, model, features):
    bounds, survey = (200, 200, 800, 700), way.survey
    if refusal := refusal_of((PLAN, *features)):
        with refuses_with(refusal.reason):
            way.plan(model, box(*bounds))
        return
    xy, variance = way.plan(model, box(*bounds))
    # A plan is for the first variable alone.
    file = {key: value for key, value in survey.file.items() if key not in ("secondary", "cross")}
    known = survey.primary + Rows.at(xy, xy[:, :0], line=100 + np.arange(len(xy)))
    [checks] = survey.targets(Grid.covering(bounds, 20).centres())
    assert variance == pytest.approx(
        twin(survey, checks, "point", known, file)[1].diagonal().mean(), rel=0.01
    )


@for_each(WORKING)
def test_save_and_load(way, model, tmp_path):
    way.resave(model, once := tmp_path / "once.json")
    way.resave(once, twice := tmp_path / "twice.json")
    assert once.read_bytes() == twice.read_bytes()
    saved = json.loads(once.read_bytes())
    assert_allclose(twin_map(way.survey, saved), true_map(way.survey), **EXACT)


@for_each(WORKING)
def test_fit(way, features, tmp_path):
    way.fit(path := tmp_path / "fitted.json")
    fitted, survey = json.loads(path.read_bytes()), way.survey
    keys = {"passes": "passes", "barriers": "barriers", "several variables": "secondary"}
    keys |= {"covariates": "covariates", "depth": "along", "time": "along", "strata": "strata"}
    assert set(keys.values()) & set(fitted) == {keys[name] for name in features if name in keys}
    # test_local_variance.py has a twin for that.
    fitted.pop("local_variance", None)
    path.write_text(json.dumps(fitted), "utf-8")
    pred, var = found = way.map(path)
    assert_allclose(found, twin_map(survey, fitted), **EXACT)
    # It predicts nearly as the true model does.
    true_pred, true_var = true_map(survey)
    assert np.mean((pred - true_pred) ** 2 / true_var) < 0.5
    assert 0.5 < var.mean() / true_var.mean() < 2


@for_each(REFUSED)
@pytest.mark.parametrize(
    "job", ["map", "blocks", "polygon", "totals", "validate", "simulate", "plan"]
)
def test_a_refusal_gives_its_reason_in_every_job(way, model, features, job):
    more = {"polygon": [box(0, 0, 9, 9)], "validate": ["loo"], "plan": [box(0, 0, 9, 9)]}
    more["totals"] = [[box(0, 0, 9, 9)]]
    with refuses_with(refusal_of(features).reason):
        getattr(way, job)(model, *more.get(job, []))


def test_only_passes_are_refused_beside_another_feature():
    assert [set(features) - {"passes"} for features in REFUSED] == [
        {"depth"},
        {"time"},
        {"several variables"},
    ]
