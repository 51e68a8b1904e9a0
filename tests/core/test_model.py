import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from pepita.core import Model, PepitaError, Sills, Structure
from pepita.core.geometry.sites import Sites
from pepita.core.model.families import FAMILIES
from pepita.core.model.matern import matern, matern_reach
from pepita.core.model.random_function import covariance_of
from support.fields import KAPPAS

# Each family's correlation at half its range, worked out from its formula.
AT_HALF = {
    "spherical": 0.3125,
    "exponential": math.exp(-1.5),
    "gaussian": math.exp(-0.75),
    "stable": math.exp(-3 * 0.5**1.4),
    "circular": 2 / 3 - 3**0.5 / (2 * math.pi),
    "cubic": 0.240234375,
    "pentaspherical": 0.20703125,
    "wave": 2 / math.pi,
    "power": 1 - 0.5**1.3,
}


@pytest.mark.parametrize("family", AT_HALF)
def test_formulas(family):
    model = Model(0.5, [Structure(family, 2, 80, KAPPAS.get(family))])
    assert model.gamma([0, 40]) == pytest.approx([0, 0.5 + 2 * (1 - AT_HALF[family])])
    if FAMILIES[family].compact:
        assert model.gamma([80, 500]).tolist() == [2.5, 2.5]


@pytest.mark.parametrize("family", ["exponential", "gaussian", "stable", "matern"])
@pytest.mark.parametrize("p", [1, 3, 9])
def test_p_says_how_much_of_the_sill_is_reached_at_the_range(family, p):
    model = Model(0, [Structure(family, 1, 80, KAPPAS.get(family), p=p)])
    assert model.gamma(80) == pytest.approx(1 - math.exp(-p), rel=1e-9)


def test_scales_are_those_of_gstat_and_geor():
    assert Structure("matern", 1, 949.8062772024605, 1.5).scale == pytest.approx(200, rel=1e-12)
    assert Structure("exponential", 1, 900).scale == 300
    assert Structure("gaussian", 1, 900, p=9).scale == 300
    assert Structure("wave", 1, math.pi).scale == 1


@pytest.mark.parametrize("kappa", [0.05, 0.3, 0.5, 1, 1.5, 2.5, 3.7, 20])
def test_matern_equals_the_bessel_function(kappa):
    u = np.geomspace(1e-9, 400, 5000)
    exact = 2 ** (1 - kappa) / special.gamma(kappa) * u**kappa * special.kv(kappa, u)
    np.testing.assert_allclose(
        matern(u / matern_reach(3, kappa), 3, kappa), exact, rtol=0, atol=1e-11
    )
    assert matern(np.zeros(1), 3, kappa) == 1


def test_geometric_and_zonal_anisotropy():
    plain = Model(0, [Structure("spherical", 1, 100)])
    anisotropic = Model(0, [Structure("spherical", 1, 100, azimuth=210, ratio=0.25)])
    zonal = Model(0, [Structure("spherical", 1, 100, azimuth=30, ratio=0)])
    assert anisotropic.gamma([40, 10], [30, 120]) == pytest.approx(plain.gamma([40, 40]))
    assert zonal.gamma([999, 40], [30, 120]) == pytest.approx(plain.gamma([0, 40]), abs=1e-12)


@pytest.mark.parametrize("family", FAMILIES)
@given(
    seed=st.integers(0, 1000),
    reach=st.floats(0.02, 5),
    azimuth=st.floats(0, 180),
    ratio=st.sampled_from([0, 0.1, 0.6, 1]),
    share=st.floats(0.02, 0.99),
)
def test_every_family_is_positive_semi_definite(family, seed, reach, azimuth, ratio, share):
    shape = FAMILIES[family].kappa
    kappa = shape and share * shape.search[1]
    sites = Sites.at(np.random.default_rng(seed).uniform(0, 1, (60, 2)))
    model = Model(0, [Structure(family, 1, reach, kappa, azimuth, ratio)])
    values = np.linalg.eigvalsh(covariance_of(model, sites.radius).matrix(sites), "L")
    assert values[0] > -1e-10 * values[-1]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Structure("linear", 1, 1), "'linear' is not known"),
        (lambda: Structure("spherical", -1, 1), "'psill' must be zero or more"),
        (lambda: Structure("spherical", 1, math.nan), "'range' must be above zero"),
        (lambda: Structure("spherical", 1, 1, ratio=2), "'ratio' must be between 0 and 1"),
        (lambda: Structure("matern", 1, 1), "needs a kappa"),
        (lambda: Structure("power", 1, 1, 2), "'kappa' must be below 2"),
        (lambda: Model(0), "no variance"),
        (lambda: Model(1, secondary=Sills(1, ()), cross=Sills(1.1, ())), "'cross' must be between"),
    ],
)
def test_impossible_models_are_refused_by_name(make, cause):
    with pytest.raises(PepitaError, match=cause):
        make()
