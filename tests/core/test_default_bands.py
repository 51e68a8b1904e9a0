"""The bands that a map in depth gets when none are asked for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pepita.core.samples.bands import are_elevations, bands_of, profile_ends, usual_levels
from pepita.core.samples.intervals import Intervals
from pepita.core.samples.levels import Levels


def boreholes(seed, datum=0.0, relief=0.0, thickness=10.0, jitter=0.3, rows=5, points=False):
    """Twelve profiles of uneven horizons, which start at `datum`, give or take the `relief`."""
    random = np.random.default_rng(seed)
    steps = thickness * (1 + random.uniform(-jitter, jitter, (12, rows)))
    starts = datum + random.uniform(0, relief, (12, 1))
    edges = (starts + np.c_[np.zeros(12), steps.cumsum(axis=1)]).round(3)
    bottom = edges[:, 1:].ravel()
    top = bottom if points else edges[:, :-1].ravel()
    return Intervals("depth", top, bottom), np.arange(12).repeat(rows)


@settings(max_examples=400)
@given(
    seed=st.integers(0, 10**6),
    datum=st.sampled_from([0, 0, 0.3, 7, 98, 707.7, 4200, -3, -60, -2500]),
    relief=st.sampled_from([0, 0.5, 5, 40, 900]),
    thickness=st.sampled_from([0.02, 0.3, 1, 2.4, 19.6, 33]),
    jitter=st.sampled_from([0, 0.05, 0.6]),
    rows=st.integers(1, 30),
    points=st.booleans(),
)
def test_default_bands_lie_among_the_samples_and_raise_no_warning(**survey):
    sampled, profile = boreholes(**survey)
    usual = usual_levels(sampled, profile)
    assert not bands_of({}, Levels((sampled,)), Levels((usual,)), {}).notes
    assert len(usual) and len(set(usual.names)) == len(usual)
    assert sampled.top.min() <= usual.top.min() and usual.bottom.max() <= sampled.bottom.max()
    assert (usual.top <= usual.bottom).all() and (usual.bottom[:-1] <= usual.top[1:]).all()


@settings(max_examples=100)
@given(
    seed=st.integers(0, 10**6),
    datum=st.sampled_from([98, 707.7, 4200, -2500]),
    relief=st.sampled_from([1, 5, 40]),
    rows=st.integers(3, 10),
)
def test_elevations_get_several_layers_that_hold_every_sample(**survey):
    sampled, profile = boreholes(**survey, thickness=1.5)
    usual = usual_levels(sampled, profile)
    holds = (usual.top[:, None] <= sampled.middles) & (sampled.middles <= usual.bottom[:, None])
    assert 3 <= len(usual) <= 20
    assert holds.any(axis=0).all() and holds.any(axis=1).all()


def test_no_band_lies_between_boreholes_on_a_hill_and_those_in_the_valley():
    valley, profile = boreholes(0, datum=100, relief=3, thickness=2)
    rise = np.where(profile < 6, 0, 300)
    usual = usual_levels(valley.at(valley.top + rise, valley.bottom + rise), profile)
    assert not ((usual.top > 120) & (usual.bottom < 395)).any() and len(usual) > 8


def test_rounding_takes_no_horizon_below_the_deepest_sample():
    top = np.c_[np.zeros(12), np.linspace(20, 30, 12)].ravel()
    bottom = np.c_[np.linspace(20, 30, 12), np.linspace(97.6, 98, 12)].ravel()
    usual = usual_levels(Intervals("depth", top, bottom), np.arange(12).repeat(2))
    assert usual.names == ["0-25", "25-98"]


@pytest.mark.parametrize(
    ("survey", "expected"),
    [
        ({}, False),
        ({"datum": -3}, False),
        ({"datum": 30, "rows": 2, "points": True, "thickness": 20}, False),
        ({"datum": 5, "relief": 60, "rows": 1, "points": True}, False),
        ({"datum": 700, "relief": 300, "thickness": 2}, True),
        ({"datum": -50}, True),
    ],
)
def test_elevations_are_told_from_depths(survey, expected):
    assert are_elevations(*boreholes(0, **survey)) is expected


def test_a_profiles_ends_do_not_depend_on_the_order_of_its_rows():
    sampled = Intervals("depth", np.array([20.0, 5, 0, 1]), np.array([40.0, 9, 20, 5]))
    starts, ends = profile_ends(sampled, np.array([7, 2, 7, 2]))
    assert (starts.tolist(), ends.tolist()) == ([1, 0], [9, 40])
