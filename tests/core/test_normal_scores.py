"""Normal scores, and the declustering weights behind them."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pepita.core import (
    Grid,
    Model,
    PepitaError,
    Structure,
    fit_model,
    krige,
    prepare_samples,
    simulate,
    validate,
)
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.samples.declustering import declustering_weights
from pepita.core.samples.transformed import settled
from pepita.core.transforms.transform import Transform
from pepita.core.variogram.exploration import explore
from support.fields import field_at, meuse_samples

FIELD = Model(0.02, [Structure("spherical", 0.98, 150)])
GRID = Grid.covering((0, 0, 1000, 1000), 25)


def table_of(samples):
    return settled(samples, "constant", Transform("scores")).table


def two_modes(seed, count=300):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (count, 2))
    hidden = field_at(FIELD, xy, rng)
    return prepare_samples(*xy.T, 20 + 2 * hidden + 30 * (hidden > 0.3))


def test_weights_are_equal_on_a_grid_and_undo_a_cluster():
    xy = Grid.covering((0, 0, 1000, 1000), 100).centres()
    assert declustering_weights(prepare_samples(*xy.T, xy[:, 0])) == pytest.approx(
        np.full(100, 0.01), rel=0.25
    )
    xy = np.vstack([xy, np.random.default_rng(0).uniform(750, 950, (100, 2))])
    found = explore(prepare_samples(*xy.T, xy[:, 0]))
    assert found.mean > 650 and found.declustered_mean == pytest.approx(500, abs=10)


@given(st.integers(0, 999), st.sampled_from([0, 1, 6]), st.sampled_from([12, 60, 400]))
def test_values_come_back_and_keep_their_order(seed, decimals, count):
    rng = np.random.default_rng(seed)
    values = np.round(np.exp(rng.normal(0.5, 1, count)), decimals)
    table = table_of(prepare_samples(*rng.uniform(0, 99, (2, count)), values))
    scores, order = table.forward(values), np.argsort(values)
    assert table.inverse(scores) == pytest.approx(values, abs=1e-9)
    assert (np.sign(np.diff(scores[order])) == np.sign(np.diff(values[order]))).all()


def test_scores_are_standard_normal_under_the_weights():
    samples = meuse_samples("zinc")
    scores, weights = (
        table_of(samples).forward(samples.values),
        declustering_weights(samples),
    )
    assert [weights @ scores, weights @ scores**2] == pytest.approx([0, 1], abs=0.03)


def test_realisations_keep_two_modes_and_a_plain_simulation_does_not():
    samples, misfit = two_modes(0), {}
    for scale in ("scores", None):
        model = fit_model(samples, family="spherical", boxcox=scale).model
        cells = np.ravel(list(simulate(samples, model, GRID, realisations=10)))
        misfit[scale] = (
            np.mean((cells > 25) & (cells < 45)),
            stats.ks_2samp(cells, samples.values)[0],
        )
    assert misfit["scores"][0] < 0.01 and misfit["scores"][1] < 0.06 and misfit[None][0] > 0.3


def test_a_spike_of_zeros_comes_back_as_zeros():
    made = two_modes(1)
    samples = prepare_samples(*made.xy.T, np.maximum(made.values - 19.5, 0))
    model = fit_model(samples, boxcox="scores").model
    cells = np.ravel(list(simulate(samples, model, GRID, realisations=10)))
    assert cells.min() == 0 and np.mean(cells == 0) == pytest.approx(
        np.mean(samples.values == 0), abs=0.06
    )


def test_kriging_gives_the_mean_and_variance_in_the_datas_units():
    samples = two_modes(2, 150)
    table, targets = table_of(samples), np.vstack([GRID.centres()[::97], samples.xy[:2]])
    model = Model(FIELD.nugget, FIELD.structures, boxcox=table)
    made = krige(samples, model, targets, mean=0)
    scores = krige(
        prepare_samples(*samples.xy.T, table.forward(samples.values)), FIELD, targets, mean=0
    )
    normal = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    values = table.inverse(scores.pred[:, None] + scores.stderr[:, None] * normal)
    assert made.pred == pytest.approx(values.mean(axis=1), rel=1e-4)
    assert made.var == pytest.approx(values.var(axis=1), rel=5e-3, abs=1e-6)
    assert made.exceedance(35) == pytest.approx((values > 35).mean(axis=1), abs=1e-4)


def test_an_average_works_on_scores_and_survives_its_file():
    samples = meuse_samples("zinc")
    model = fit_model(samples, boxcox="scores", method="bayes").model
    text, scores = model_to_json(model), validate(samples, model).scores
    assert json.loads(text)["version"] == 2 and model_from_json(text) == model and model.members
    assert scores.rmse < 235 and abs(scores.me) < 20 and scores.coverage > 0.9
    blocks = krige(samples, model, Grid.covering(samples.bounds, 400), support="block")
    assert (blocks.pred > 100).all() and (blocks.var > 0).all()


@pytest.mark.parametrize(
    "change",
    [
        {"lambda": 0},
        {"normal_scores": {"values": [2, 1], "scores": [-1, 1]}},
        {"normal_scores": {"values": [1, 2, 3], "scores": [-1, 1]}},
        {"normal_scores": {"values": [], "scores": []}},
        {"normal_scores": {"values": [1, "two"], "scores": [-1, 1]}},
    ],
)
def test_a_damaged_table_is_refused(change):
    table = {"values": [1, 2], "scores": [-1, 1]}
    content = {"format": "pepita-model", "version": 2, "nugget": 1, "normal_scores": table}
    assert model_from_json(json.dumps(content)).transform.of_scores
    with pytest.raises(PepitaError):
        model_from_json(json.dumps(content | change))
