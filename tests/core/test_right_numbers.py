"""Results that are easy to get plausibly wrong, each against theory or a plain twin."""

from dataclasses import replace

import numpy as np
import pytest

from pepita import core
from pepita.core import Grid, Model, PepitaWarning, Predictor, Search, Sills, Structure
from pepita.core.dependence.indexes import dependence_indexes
from pepita.core.kriging.kriger import MEASUREMENT
from pepita.core.simulation.realisations import Summary
from support.fields import plain_errors, scattered, simulated

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
MODEL = Model(0.3, [Structure("exponential", 1, 400)])
JOINT = replace(MODEL, secondary=Sills(0.3, (1,)), cross=Sills(0.27, (0.9,)))


def two_variables(count=80, more=0, seed=0):
    """The second is measured at all the first's places, and at `more` others."""
    second, rng = simulated(MODEL, count + more, seed), np.random.default_rng(seed)
    rows = np.sort(rng.permutation(count + more)[:count])
    values = second.values[rows] + rng.normal(0, 0.2, count)
    return core.prepare_samples(*second.xy[rows].T, values), second


@pytest.mark.parametrize("search", [Search(0), Search(12)])
@pytest.mark.parametrize("scheme", ["loo", "kfold"])
def test_cokriging_is_validated_without_the_second_variable_at_that_place(search, scheme):
    first, second = two_variables(40, 15)
    made = core.validate(first, JOINT, secondary=second, search=search, scheme=scheme, folds=4)
    for fold in np.unique(made.fold)[:6]:
        held = made.fold == fold
        others = second.take(np.flatnonzero(~np.isin(second.xy[:, 0], first.xy[held, 0])))
        plain = Predictor(first.take(np.flatnonzero(~held)), JOINT, search, secondary=others)
        twin = plain.predict(first.xy[held], support=MEASUREMENT)
        np.testing.assert_allclose([made.pred[held], made.var[held]], [twin.pred, twin.var])


@pytest.mark.parametrize(
    ("more", "verdict"), [(0, "adds nothing"), (700, "With the model as given")]
)
def test_it_says_what_the_second_variable_gains_under_a_typed_model(more, verdict):
    first, second = two_variables(more=more)
    assert verdict in str(core.validate(first, JOINT, secondary=second).notes[-1])


def test_rounded_coordinates_are_still_shared_places():
    first, second = two_variables()
    fits = [
        core.fit_coregionalisation(first, core.prepare_samples(*xy.T, second.values), MODEL)
        for xy in (second.xy, second.xy.round(2), second.xy.round(1))
    ]
    assert [fit.cross.nugget for fit in fits] == pytest.approx([fits[0].cross.nugget] * 3, rel=0.05)


@pytest.mark.parametrize("boxcox", [None, 0.0])
def test_test_samples_on_training_places_are_named_and_get_no_z_score(boxcox):
    samples, fresh = scattered(60, 0), scattered(30, 1)
    xy, values = (
        np.vstack([samples.xy[:5], fresh.xy]),
        np.r_[samples.values[:5] + 0.1, fresh.values],
    )
    model = Model(0, [Structure("exponential", 1, 400)], boxcox=boxcox)
    with pytest.warns(PepitaWarning, match="at the place of a sample that predicts them: 5"):
        made = core.validate(samples, model, test=core.prepare_samples(*xy.T, values))
    assert made.scores.ser == pytest.approx(core.validate(samples, model, test=fresh).scores.ser)


@pytest.mark.parametrize(
    "model",
    [
        Model(0.01, [Structure("wave", 1, 120)]),
        Model(0, [Structure("gaussian", 1, 200)]),
        Model(0, [Structure("gaussian", 1, 300, None, 30, 0.5, 6)]),
        Model(0, [Structure("stable", 1, 200, 2)]),
        Model(0, [Structure("matern", 1, 250, 4)]),
        Model(0, [Structure("matern", 1, 250, 1.5)]),
        Model(0, [Structure("cubic", 1, 300)]),
    ],
    ids=lambda model: str(model.label),
)
def test_many_smooth_places_are_simulated_with_krigings_variance(model):
    samples, grid = simulated(model, 120, 0), Grid.covering((0, 0, 1000, 1000), 18)
    fields = np.array(list(core.simulate(samples, model, grid, realisations=300)))
    ratios = fields.var(axis=0, ddof=1) / core.krige(samples, model, grid).var
    assert ratios.mean() == pytest.approx(1, abs=0.04) and ratios.max() < 1.45


@pytest.mark.parametrize("count", [19, 50, 200])
def test_a_band_of_quantiles_holds_what_it_says(count):
    fields = np.random.default_rng(0).normal(size=(count + 1, 20_000))
    low, high = Summary(fields[1:]).quantiles([0.05, 0.95])
    assert ((low < fields[0]) & (fields[0] < high)).mean() == pytest.approx(0.9, abs=0.008)


@pytest.mark.parametrize("search", [Search(0), Search(20)])
@pytest.mark.parametrize("boxcox", [None, 0.0])
def test_the_mean_of_some_points_keeps_their_nugget(search, boxcox):
    samples = scattered(30, 0)
    predictor = Predictor(samples, replace(MODEL, boxcox=boxcox), search)

    def mean(xy):
        made = predictor.predict_mean(xy, np.full(len(xy), 1 / len(xy)), support="point")
        return [made.pred[0], made.var[0]]

    assert mean(samples.xy[:2]) == pytest.approx([samples.values[:2].mean(), 0], abs=1e-9)
    alone = predictor.predict([[300, 300]])
    assert mean(np.full((2, 2), 300.0)) == pytest.approx([alone.pred[0], alone.var[0]], rel=2e-3)
    mixed = [(alone.pred[0] + samples.values[0]) / 2, alone.var[0] / 4]
    assert mean(np.array([[300, 300], samples.xy[0]])) == pytest.approx(mixed, rel=2e-3)


def test_the_mean_of_unsampled_points_is_the_textbooks():
    samples, xy = scattered(30, 0), np.array([[100.0, 200], [150, 220], [800, 500]])
    estimates, errors = plain_errors(MODEL, samples.xy, samples.values, xy)
    made = Predictor(samples, MODEL).predict_mean(xy, np.full(3, 1 / 3), support="point")
    assert [made.pred[0], made.var[0]] == pytest.approx([estimates.mean(), errors.mean() + 0.1])


def test_95_percent_of_the_sill_has_the_class_of_p_3():
    models = (Model(1, [Structure("exponential", 3, 300, p=p)]) for p in (3, -np.log(0.05), 4))
    classes = [dependence_indexes(model, 1000)[0].ide3_class for model in models]
    assert classes == ["strong", "strong", None]


@pytest.mark.parametrize("boxcox", [None, 0.0])
def test_every_empty_block_is_counted(boxcox):
    model, grid = replace(MODEL, boxcox=boxcox), Grid.covering((0, 0, 1000, 1000), 40)
    made = core.krige(scattered(40, 0), model, grid, search=Search(radius=70), support="block")
    assert made.unreached == np.isnan(made.pred).sum() > 0


def notes_on(values, **more):
    xy = scattered(len(values), 0).xy
    return " ".join(map(str, core.prepare_samples(*xy.T, values, **more).notes))


@pytest.mark.parametrize("code", [999.9999, np.float32(9999.99), -99.9, 99.99, 8888, -777, 1e6])
def test_no_data_codes_of_any_spelling(code):
    values = np.random.default_rng(0).uniform(20, 40, 40)
    assert not notes_on(values) and not notes_on(np.r_[values, 99.9]) + notes_on(
        np.r_[values, 88.8]
    )
    assert f"{code:.7g} looks like a no-data code" in notes_on(np.r_[values, [code] * 3])


@pytest.mark.parametrize(("turn", "start"), [(360, 0), (360, -180), (2 * np.pi, 0)])
def test_directions_that_wrap_are_told_from_values_that_merely_span_a_turn(turn, start):
    field = scattered(80, 0).values - 5
    assert "sine and their cosine" in notes_on(start + (field * turn / 16) % turn)
    assert not notes_on(start + 0.999 * turn * (field - field.min()) / np.ptp(field))
