"""With many samples, a second structure is used where it helps, and never where it harms."""

from functools import cache

import numpy as np
import pytest

from pepita import core
from pepita.core import Grid, Model, Structure
from pepita.core.fitting.held_out import HeldOut
from support.fields import field_at

TWO = Model(0.02, [Structure("exponential", 1, 6), Structure("gaussian", 4, 70)])
ONE = Model(0.02, [Structure("exponential", 4, 40)])
pytestmark = pytest.mark.slow


@cache
def scene(truth):
    xy = Grid.covering((0, 0, 120, 90), 1).centres()
    values = next(core.simulate(None, truth, xy, seed=1))
    hidden = np.hypot(*((xy % (40, 45)) - (20, 22)).T) < 12
    return core.prepare_samples(*xy[~hidden].T, values[~hidden]), xy[hidden], values[hidden]


def rmse(truth, model):
    samples, xy, values = scene(truth)
    return np.sqrt(np.mean((core.krige(samples, model, xy).pred - values) ** 2))


def test_the_automatic_model_takes_two_structures_only_when_there_are_two():
    two, one = (core.fit_model(scene(truth)[0]).model for truth in (TWO, ONE))
    assert (len(two.structures), len(one.structures)) == (2, 1)
    assert rmse(TWO, two) < 1.05 * rmse(TWO, TWO)


def test_two_structures_by_reml_are_no_worse_than_one_and_stay_in_reach():
    samples = scene(TWO)[0]
    one, two = (core.fit_model(samples, family="exponential", structures=n) for n in (1, 2))
    assert two.loglik > one.loglik and two.model.range < 3.01 * samples.diameter
    assert rmse(TWO, two.model) < rmse(TWO, one.model)


def test_a_structure_that_harms_the_gaps_gets_no_sill(monkeypatch):
    def errors(self, model, progress):
        return np.linspace(1, 2, 50) * len(model.structures)

    monkeypatch.setattr(HeldOut, "errors", errors)
    samples = scene(TWO)[0].take(np.arange(1200))
    with pytest.warns(core.PepitaWarning) as said:
        model = core.fit_model(samples, family="exponential", structures=2).model
    assert model.structures[1].psill == 0
    assert any("predicted worse across gaps" in str(note.message) for note in said)


def test_one_sample_less_hardly_moves_a_fit_to_a_subset():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1000, (2200, 2))
    values = field_at(core.Model(0.4, [core.Structure("exponential", 1, 300)]), xy, rng)
    ranges = []
    for first in range(3):
        samples = core.prepare_samples(*xy[first:].T, values[first:])
        ranges.append(core.fit_model(samples).model.range)
    assert np.ptp(ranges) < 0.02 * ranges[0]
