from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from pepita.core import Model, PepitaError, Search, Structure, krige, prepare_samples, validate
from support.fields import BASE, meuse_samples, simulated
from support.meuse_cases import MODELS
from support.reference import table


@pytest.mark.reference
@pytest.mark.parametrize(("prefix", "search"), [("", None), ("nearest16_", Search(16))])
def test_leave_one_out_matches_gstat(prefix, search):
    result = validate(meuse_samples(), BASE, search=search)
    expected = table("meuse_loo")[result.samples.ids]
    np.testing.assert_allclose(result.pred, expected[f"{prefix}pred"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(result.var, expected[f"{prefix}var"], rtol=0, atol=1e-8)


@pytest.mark.parametrize("scheme", ["loo", "kfold", "blocks"])
@pytest.mark.parametrize("search", [None, Search(12, sectors=4)])
@pytest.mark.parametrize("kind", ["simple", "linear", "drift", "power", "cokriging", "boxcox"])
def test_every_scheme_equals_kriging_without_the_fold(kind, search, scheme):
    samples = meuse_samples(
        "zinc" if kind == "boxcox" else "logzinc", "sqrtdist" if kind == "drift" else None
    )
    model = MODELS.get(kind) or replace(BASE, boxcox=0.2)
    options = {"search": search, "mean": 5.9 if kind == "simple" else None}
    options["secondary"] = meuse_samples("logcopper") if kind == "cokriging" else None
    result = validate(samples, model, scheme=scheme, folds=5, **options)
    for fold in (1, 4):
        held = result.fold == fold
        made = krige(
            samples.take(~held),
            model,
            samples.xy[held],
            covariates=samples.covariates[held],
            **{**options, "secondary": options["secondary"] and options["secondary"].take(~held)},
        )
        np.testing.assert_allclose(
            [result.pred[held], result.var[held]], [made.pred, made.var], rtol=1e-8
        )


def test_statistics_and_baselines_equal_their_definitions():
    samples = meuse_samples()
    result = validate(samples, BASE)
    error, sd = samples.values - result.pred, np.sqrt(result.var)
    grid = np.linspace(2, 10, 40_001)[:, None]
    gaps = stats.norm.cdf(grid, result.pred, sd) - (grid >= samples.values)
    assert vars(result.scores) == pytest.approx(
        {
            "me": error.mean(),
            "mae": np.abs(error).mean(),
            "rmse": np.sqrt(np.mean(error**2)),
            "r2": 1 - np.mean(error**2) / samples.values.var(),
            "er": np.mean(error / sd),
            "ser": np.std(error / sd, ddof=1),
            "coverage": np.mean(np.abs(error / sd) <= 1.959964),
            "crps": np.mean(np.sum(gaps**2, axis=0) * 2e-4),
            "count": 155,
        },
        rel=1e-4,
    )
    distances = cdist(samples.xy, samples.xy)
    near = np.argsort(distances)[:, 1:17]
    weights = np.take_along_axis(distances, near, 1) ** -2
    np.testing.assert_allclose(
        result.inverse_distance, np.average(samples.values[near], 1, weights)
    )
    np.testing.assert_allclose(result.local_mean, samples.values[near].mean(axis=1))


def test_the_true_model_is_calibrated_on_test_samples():
    model = Model(0.2, [Structure("exponential", 1, 300)])
    is_test, scores = np.arange(1000) % 4 > 0, []
    # Errors within one field are correlated, so their mean settles only over several.
    for seed in range(5):
        everything = simulated(model, 1000, seed)
        result = validate(everything.take(~is_test), model, test=everything.take(is_test))
        assert result.scores.rmse < result.errors_of(result.inverse_distance).rmse
        scores.append((result.scores.er, result.scores.ser, result.scores.coverage))
    er, ser, coverage = np.mean(scores, axis=0)
    assert (er, ser) == pytest.approx((0, 1), abs=0.08)
    assert coverage == pytest.approx(0.95, abs=0.02)


def test_a_test_sample_at_a_samples_place_is_a_new_measurement():
    samples = meuse_samples()
    result = validate(samples, BASE, test=prepare_samples(*samples.xy.T, samples.values + 0.1))
    assert (result.var > BASE.nugget).all()


def test_folds_are_seeded_even_and_blocks_are_compact():
    samples = meuse_samples()
    first, again, other = (validate(samples, BASE, scheme="kfold", seed=n).fold for n in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
    assert set(np.bincount(first)[1:]) == {15, 16}
    blocks, nearest = (
        validate(samples, BASE, scheme="blocks").fold,
        samples.tree.query(samples.xy, 2)[1][:, 1],
    )
    assert set(blocks) == set(range(1, 11))
    assert np.mean(blocks == blocks[nearest]) > 0.6 > 0.2 > np.mean(first == first[nearest])


def test_impossible_validations_are_named():
    with pytest.raises(PepitaError, match="between 2 and 155, not 200"):
        validate(meuse_samples(), BASE, scheme="kfold", folds=200)
    with pytest.raises(PepitaError, match="Widen the radius"):
        validate(meuse_samples(), BASE, search=Search(radius=1))
