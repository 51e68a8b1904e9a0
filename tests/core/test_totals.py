"""A map's mean is the samples', whatever their skewness. benchmarks/totals.py has more cases."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import gamma

from pepita import core
from support.skewed import CELLS as SQUARES
from support.skewed import lognormal
from support.totals import CASES, CELLS, XY, ratio

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [case for case in CASES if case.deviation == 1 and case.zeros not in (0.1, 0.3, 0.5)],
    ids=lambda case: f"{case.values}, {case.how}",
)
def test_the_total_is_kept(case):
    assert np.sqrt(np.mean([(ratio(case, seed) - 1) ** 2 for seed in range(3)])) < case.allowed


def test_a_simulation_that_piles_up_on_its_floor_says_so():
    samples = core.prepare_samples(*XY.T, np.maximum(np.sin(XY[:, 0] * XY[:, 1]) - 0.6, 0))
    model = core.Model(0.01, [core.Structure("exponential", 0.005, 300)], minimum=0)
    with pytest.warns(core.PepitaWarning, match="moved onto the minimum"):
        list(core.simulate(samples, model, CELLS, realisations=2))


def skewed_survey(seed, marginal):
    truth, rows = lognormal(1, seed)
    values = marginal(np.log(truth))
    return core.prepare_samples(*SQUARES.centres()[rows].T, values[rows])


@pytest.mark.parametrize("seed", range(3))
def test_a_log_that_would_inflate_the_total_is_turned_down(seed):
    samples = skewed_survey(seed, lambda scores: gamma.ppf(ndtr(scores), 0.4))

    def total(transform):
        return core.krige(samples, core.fit_model(samples, boxcox=transform), SQUARES).pred.mean()

    assert total(0.0) > 1.5 * total(None)
    assert total("auto") == pytest.approx(total(None), rel=0.1)


@pytest.mark.parametrize("maximum", [None, 12])
def test_clipped_realisations_average_to_the_map(maximum):
    samples = skewed_survey(0, lambda scores: np.minimum(np.exp(1.5 * scores), 12))
    sill = samples.values.var()
    model = core.Model(
        sill / 4, [core.Structure("exponential", sill, 400)], minimum=0, maximum=maximum
    )
    targets = SQUARES.centres()[::23] + 9
    made = core.krige(samples, model, targets)
    fields = np.array(list(core.simulate(samples, model, targets, realisations=4000)))
    standard_errors = np.maximum(fields.std(axis=0), 0.1) / 4000**0.5
    assert np.abs((fields.mean(axis=0) - made.pred) / standard_errors).max() < 4.5
    assert fields.min() >= 0 and fields.mean() == pytest.approx(made.pred.mean(), rel=0.02)


def test_the_local_variance_leaves_the_realisations_the_maps_total():
    samples = skewed_survey(0, lambda scores: np.exp(1.5 * scores))
    window = core.VarianceWindow("space", 12, 0.5)
    structures = [core.Structure("exponential", 0.8, 400)]
    model = core.Model(0.2, structures, boxcox=0.0, local_variance=[window])
    targets = SQUARES.centres()[::3] + 9
    made = core.krige(samples, model, targets)
    assert np.exp(made.centre + made.spread / 2).mean() > 1.2 * made.pred.mean()
    fields = np.array(list(core.simulate(samples, model, targets, realisations=400)))
    assert fields.mean() == pytest.approx(made.pred.mean(), rel=0.07)
