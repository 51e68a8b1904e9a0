"""The local variance with every other feature, in every job, by both public ways.

Estimates are the twin's, and errors are the twin's times the local twin's scales.
"""

import json
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import box

from pepita.core import Grid
from support.local_twin import magnitudes, scale_in_space, scale_in_time
from support.surveys import FEATURES, Survey
from support.twin import Twin, equal, kriged
from support.ways import GRID, REALISATIONS, Toolbox, Verbs

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")

SETS = [(), *((feature,) for feature in FEATURES), ("covariates", "depth", "time")]
IN_SPACE = {"of": "space", "size": 12, "prior": 2}
IN_TIME = {"of": "time", "size": 1.5, "prior": 2}
# How closely the fine lattice of these tests follows the twin's formula.
LATTICE = 0.02


@cache
def survey_of(features):
    """Four times as rough in the east as in the west, and rougher on the later dates."""
    survey = Survey(features)
    rows = survey.rows
    survey.rows = rows.with_values(rows.value * 4 ** (rows.x / 1000) * (1 + rows.time / 4))
    survey.primary, survey.secondary = (survey.rows[rows.variable == v] for v in (0, 1))
    survey.take_level_sills()
    survey.file["local_variance"] = [IN_SPACE, IN_TIME] if "time" in features else [IN_SPACE]
    return survey


@pytest.fixture(params=SETS, ids=lambda features: " + ".join(features) or "plain")
def survey(request):
    return survey_of(request.param)


@pytest.fixture(autouse=True)
def without_short_cuts(monkeypatch):
    """The twin has no thinning, blocks or lattice, so here all is one block, on a fine lattice."""
    monkeypatch.setattr("pepita.core.kriging.z_scores._ONE_BLOCK_UP_TO", 600)
    monkeypatch.setattr("pepita.core.kriging.local_scale._STEPS_IN_REACH", 20)
    monkeypatch.setattr("pepita.core.kriging.local_scale._FEWEST_LOOKUPS", 500_000)
    monkeypatch.setattr("pepita.core.kriging.z_scores._rows_to_score", lambda s: np.arange(len(s)))


@pytest.fixture(params=["verbs", "toolbox"])
def way(request, survey, tmp_path):
    if request.param == "verbs":
        return Verbs(survey, tmp_path)
    return Toolbox(survey, tmp_path, request.getfixturevalue("run"))


@pytest.fixture
def model(survey, tmp_path):
    return survey.write_model(tmp_path / "true.json")


def scales(survey, targets, left_out=None):
    """Each level has z-scores of its own, from the other stations."""
    rows, twin = survey.primary, Twin(survey.file, survey.wall)
    matrix, sizes = twin.matrix(rows), np.full(len(rows), np.nan)
    for level in {*zip(rows.top, rows.time)}:
        kept = (rows.top == level[0]) & (rows.time == level[1]) & (np.arange(len(rows)) != left_out)
        sizes[kept] = magnitudes(matrix[np.ix_(kept, kept)], rows.value[kept])
    alone = left_out is not None
    found = np.array([scale_in_space(rows.xy, sizes, xy, IN_SPACE, alone) for xy in targets.xy])
    if "time" in survey.features:
        found *= [scale_in_time(rows.time, sizes, day, IN_TIME) for day in targets.time]
    return found


def twin(survey, targets, support):
    estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets, support)
    scale = scales(survey, targets)
    return estimates, errors * np.outer(scale, scale)


def test_map(survey, way, model):
    pred, var = way.map(model)
    for band, targets in enumerate(survey.targets(GRID.centres())):
        estimates, errors = twin(survey, targets, "point")
        assert_allclose(pred[band], estimates, atol=1e-5)
        assert_allclose(np.sqrt(var[band]), np.sqrt(errors.diagonal()), rtol=LATTICE)
        assert np.abs(scales(survey, targets) - 1).max() > 5 * LATTICE


def test_block(survey, way, model):
    (pred, var), covariates = way.blocks(model)
    corners = np.array([[-25, -25], [-25, 25], [25, -25], [25, 25]])
    points = (GRID.centres()[:, None] + corners).reshape(-1, 2)
    for band, targets in enumerate(survey.targets(points, covariates)):
        estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets, "block")
        variances = errors.reshape(GRID.size, 4, GRID.size, 4).mean(axis=(1, 3)).diagonal()
        # A cell has the mean of its points' scales.
        variances = variances * scales(survey, targets).reshape(-1, 4).mean(axis=1) ** 2
        assert_allclose(pred[band], estimates.reshape(-1, 4).mean(axis=1), atol=1e-5)
        assert_allclose(np.sqrt(var[band]), np.sqrt(variances), rtol=LATTICE)


def test_polygon(survey, way, model):
    bounds = 400, 300, 700, 500
    pred, var = way.polygon(model, box(*bounds))
    estimates, errors = twin(
        survey, survey.targets(Grid.covering(bounds, 10).centres())[-1], "block"
    )
    assert pred[-1] == pytest.approx(estimates.mean(), abs=0.03 * errors.mean() ** 0.5)
    assert var[-1] ** 0.5 == pytest.approx(errors.mean() ** 0.5, rel=LATTICE)


def test_validate(survey, way, model):
    rows, _, (pred, var) = way.validate(model, "loo")
    for position in (0, len(rows) // 2, len(rows) - 1):
        held = survey.primary[rows[[position]]]
        gone = equal(survey.rows, held, "x", "y", "top", "time").any(axis=1)
        [estimate], [[variance]] = kriged(survey.file, survey.wall, survey.rows[~gone], held)
        [scale] = scales(survey, held, left_out=rows[position])
        expected = (variance - held.error[0]) * scale**2 + held.error[0]
        assert (pred[position], var[position]) == pytest.approx((estimate, expected), rel=1e-4)


def test_simulate(survey, tmp_path, model):
    fields, bands = Verbs(survey, tmp_path).simulate(model), survey.targets(GRID.centres())
    estimates, errors = twin(survey, sum(bands[1:], bands[0]), "field")
    deviations = np.sqrt(errors.diagonal())
    assert np.abs((fields.mean(axis=0) - estimates) / deviations).max() < 5 / REALISATIONS**0.5
    assert_allclose(fields.std(axis=0), deviations, rtol=5 / (2 * REALISATIONS) ** 0.5)


def test_save_and_load(survey, way, model, tmp_path):
    way.resave(model, again := tmp_path / "again.json")
    assert json.loads(again.read_bytes())["local_variance"] == survey.file["local_variance"]


def test_a_plan_has_the_classical_variance(tmp_path):
    survey, area = survey_of(()), box(200, 200, 800, 700)
    classical = {key: value for key, value in survey.file.items() if key != "local_variance"}
    (tmp_path / "classical.json").write_text(json.dumps(classical))
    files = survey.write_model(tmp_path / "local.json"), tmp_path / "classical.json"
    (xy, variance), expected = (Verbs(survey, tmp_path).plan(file, area) for file in files)
    assert (xy.tolist(), variance) == (expected[0].tolist(), expected[1])
