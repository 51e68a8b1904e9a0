from dataclasses import replace

import numpy as np
import pytest

from pepita.core.kriging.predictor import Predictor
from pepita.core.kriging.solvers.search import Search
from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from pepita.core.samples.preparation import prepare_samples
from support.fields import meuse_samples, plain_krige

SEARCHES = pytest.mark.parametrize("neighbours", [0, 16])
XY = np.random.default_rng(1).uniform(0, 1000, (150, 2))
TARGETS = np.random.default_rng(2).uniform(100, 900, (400, 2))


def gaussian(reach):
    return Model(0, [Structure("gaussian", 0.6, reach)])


def smooth(xy):
    return np.sin(xy[:, 0] / 300) + np.cos(xy[:, 1] / 400)


@SEARCHES
def test_a_smooth_surface_is_still_recovered(neighbours):
    predictor = Predictor(prepare_samples(*XY.T, smooth(XY)), gaussian(1500), Search(neighbours))
    made = predictor.predict(TARGETS)
    assert predictor.model.nugget <= 1e-6
    np.testing.assert_allclose(made.pred, smooth(TARGETS), atol=2e-3)
    assert made.var.min() >= 0


@SEARCHES
@pytest.mark.parametrize("reach", [500, 900, 5000])
def test_rough_data_give_no_wild_values(neighbours, reach):
    samples = meuse_samples()
    predictor = Predictor(samples, gaussian(reach), Search(neighbours))
    shifts = np.random.default_rng(0).uniform(-80, 80, (10, 1, 2))
    made = predictor.predict((samples.xy + shifts).reshape(-1, 2))
    low, high = samples.values.min(), samples.values.max()
    assert np.abs(made.pred - (low + high) / 2).max() < 1.5 * (high - low)
    assert made.var.min() > 0
    [note] = predictor.notes
    assert (note.values["old"], note.values["new"]) == (0, predictor.model.nugget)


def test_the_result_is_plain_kriging_with_the_nugget_that_was_named():
    samples = meuse_samples()
    predictor, targets = Predictor(samples, gaussian(900)), samples.xy[:5] + 20
    named = replace(gaussian(900), nugget=predictor.notes[0].values["new"])
    expected = [plain_krige(named, samples.xy, samples.values, target) for target in targets]
    made = predictor.predict(targets)
    np.testing.assert_allclose(np.c_[made.pred, made.var], expected, rtol=1e-6)


@pytest.mark.parametrize(
    "model",
    [
        replace(gaussian(900), nugget=0.1),
        Model(0, [Structure("spherical", 0.6, 900)]),
        gaussian(60),
    ],
)
def test_a_sound_model_is_left_alone(model):
    predictor = Predictor(meuse_samples(), model)
    assert predictor.model == model and not predictor.notes


@pytest.mark.parametrize("neighbours", [0, 16])
def test_repeats_under_a_model_without_nugget_act_as_their_mean(neighbours):
    xy, values = np.r_[XY[:15], XY[:1]], np.r_[smooth(XY[:15]), 3]
    model = Model(0, [Structure("exponential", 1, 500)])
    kept = Predictor(prepare_samples(*xy.T, values, duplicates="keep"), model, Search(neighbours))
    averaged = Predictor(prepare_samples(*xy.T, values), model)
    np.testing.assert_allclose(
        kept.predict(TARGETS).pred, averaged.predict(TARGETS).pred, atol=1e-6
    )
    assert "nugget was raised" in str(kept.notes[0])
