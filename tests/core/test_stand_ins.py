"""A barrier that separates nothing changes little, whatever the family."""

from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString

from pepita import core
from pepita.core import Model, Structure
from pepita.core.model.families import FAMILIES
from pepita.core.model.file import model_from_json, model_to_json

pytestmark = [
    pytest.mark.parametrize("family", [name for name in FAMILIES if FAMILIES[name].stand_in]),
    pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning"),
]
# Both lie east of all the samples. Paths go round the first, and the second cuts the ground in two.
FAULT = LineString([(1100, 300), (1100, 700)])
ENDLESS_FAULT = LineString([(1100, -9000), (1100, 9000)])
XY, TARGETS = np.random.default_rng(0).uniform(0, 1000, (2, 100, 2))


def model_of(family):
    return Model(0.02, [Structure(family, 1, 800)])


def samples_beside(barriers, family):
    values = next(core.simulate(None, model_of(family), XY, seed=0))
    return core.prepare_samples(*XY.T, values, barriers=barriers)


def test_a_stand_in_starts_as_its_family_does(family):
    structure = Structure(family, 1, 1)
    gamma = 1 - structure.rho(np.array([1e-4]))
    assert 1 - structure.rho(np.array([1e-4]), unfolded=True) == pytest.approx(gamma, rel=1e-3)


@pytest.mark.parametrize("fitted", [False, True])
def test_a_fault_outside_the_samples_changes_little(family, fitted):
    maps = []
    for barriers in (None, FAULT):
        samples = samples_beside(barriers, family)
        model = model_of(family)
        if fitted:
            model = core.fit_model(samples, family=family, method="reml").model
        maps.append(core.krige(samples, model, TARGETS))
    plain, faulted = maps
    assert samples.frame.is_unfolded
    assert 0.97 < faulted.var.mean() / plain.var.mean() < 1.1
    assert np.mean((faulted.pred - plain.pred) ** 2) < 0.05 * plain.var.mean()


def test_a_fault_that_bends_no_path_needs_no_stand_in(family):
    samples = samples_beside(ENDLESS_FAULT, family)
    plain = core.krige(samples_beside(None, family), model_of(family), TARGETS)
    faulted = core.krige(samples, model_of(family), TARGETS)
    assert samples.frame.paths is not None
    np.testing.assert_allclose([faulted.pred, faulted.var], [plain.pred, plain.var], atol=1e-7)
    assert "stands in" not in str(core.Predictor(samples, model_of(family)).notes)


def test_a_file_keeps_the_stand_in_that_it_was_fitted_with(family):
    model = core.Model(0.1, [core.Structure(family, 1, 900)], barriers=50)
    early = model_from_json(model_to_json(model).replace('"version": 4', '"version": 3'))
    assert early.early_stand_ins and not model_from_json(model_to_json(model)).early_stand_ins
    assert '"version": 3' in model_to_json(early)
    later = replace(early, local_variance=[core.VarianceWindow("space", 12, 2)])
    assert model_from_json(model_to_json(later)) == later
