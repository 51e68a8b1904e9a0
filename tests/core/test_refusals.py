"""The rows of the table of refusals that are about jobs. The matrix has those about features."""

import re
from functools import cache

import numpy as np
import pytest
from shapely.geometry import box

from pepita import core
from pepita.core.model.terms import Same
from pepita.core.refusals import (
    ERRORS,
    INDICATORS,
    NEW_TERMS,
    OTHER_FITS,
    PLAN,
    VARIOGRAM,
    refusal_of,
)

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


@cache
def samples_with(feature):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 100, (2, 20)).repeat(3, axis=1)
    levels = np.tile([1, 2, 3], 20)
    given = {"depth": {"depths": levels}, "time": {"times": levels}, ERRORS: {"errors": levels}}
    return core.prepare_samples(x, y, rng.normal(size=60), **given.get(feature, {}))


def refused(*features):
    return pytest.raises(core.PepitaError, match=re.escape(refusal_of(features).reason))


@pytest.mark.parametrize("axis", ["depth", "time"])
@pytest.mark.parametrize(
    "verb",
    [
        core.explore_samples,
        core.estimate_variogram,
        core.estimate_variogram_map,
        core.assess_dependence,
        core.rank_models,
        lambda samples: core.compare_interpolators(samples, []),
    ],
)
def test_tools_of_the_plane_refuse_levels(verb, axis):
    with refused(VARIOGRAM, axis):
        verb(samples_with(axis))


@pytest.mark.parametrize("feature", ["depth", "time", NEW_TERMS])
@pytest.mark.parametrize(
    "options", [{"method": "ols"}, {"structures": 2}, {"anisotropy": "geometric"}]
)
def test_further_terms_are_fitted_only_by_reml(feature, options):
    terms = [core.Term(Same("plot"), 1)] * (feature == NEW_TERMS)
    with refused(OTHER_FITS, feature):
        core.fit_model(samples_with(feature), family="spherical", terms=terms, **options)


def test_indicators_refuse_known_errors():
    with refused(INDICATORS, ERRORS):
        core.krige_indicators(samples_with(ERRORS), 0, [[1, 1]])


def test_a_plan_refuses_a_model_in_time_even_with_no_samples():
    with refused(PLAN, "time"):
        core.plan_samples(box(0, 0, 9, 9), count=5, model=core.fit_model(samples_with("time")))
