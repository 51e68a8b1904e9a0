"""A map's mean is the samples', whatever their skewness. benchmarks/totals.py has more cases."""

import numpy as np
import pytest

from pepita import core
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
