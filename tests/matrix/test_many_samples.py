"""Past 1,000 samples the features go tile by tile, and must stay near the twin's one system."""

from functools import cache

import numpy as np
import pytest
from shapely.geometry import box

from pepita.core import Grid
from support.surveys import Survey
from support.twin import kriged
from support.ways import GRID, Verbs

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")

# With the places that make about 1,500 rows.
SURVEYS = {
    ("depth", "barriers"): 500,
    ("time", "covariates"): 380,
    ("depth", "time"): 130,
    ("time", "known errors"): 380,
    ("depth", "several variables"): 280,
    ("several variables", "known errors"): 900,
    ("several variables", "barriers"): 900,
    ("strata",): 1500,
    ("strata", "depth"): 500,
    ("covariates", "barriers", "depth", "time", "several variables", "known errors"): 70,
}
survey_of = cache(Survey)


@pytest.fixture(params=SURVEYS, ids=" + ".join)
def way(request, tmp_path):
    return Verbs(survey_of(request.param, SURVEYS[request.param]), tmp_path)


@pytest.fixture
def model(way, tmp_path):
    return way.survey.write_model(tmp_path / "true.json")


def assert_near(pred, var, estimates, variances):
    assert np.sqrt(np.mean((pred - estimates) ** 2 / variances)) < 0.1
    np.testing.assert_allclose(var, variances, rtol=0.1)


def test_map(way, model):
    survey, bands = way.survey, way.survey.targets(GRID.centres())
    estimates, errors = kriged(survey.file, survey.wall, survey.rows, sum(bands[1:], bands[0]))
    pred, var = way.map(model)
    assert_near(pred.ravel(), var.ravel(), estimates, errors.diagonal())


def test_polygon(way, model):
    survey, bounds = way.survey, (400, 300, 700, 500)
    targets = survey.targets(Grid.covering(bounds, 10).centres())[-1]
    estimates, errors = kriged(survey.file, survey.wall, survey.rows, targets, "block")
    pred, var = way.polygon(model, box(*bounds))
    assert_near(pred[-1], var[-1], estimates.mean(), errors.mean())
