"""Kriging in depth and in time, against gstat, a plain twin and the truth."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pepita import core
from pepita.core import Along, AlongTerm, Grid, Model, PepitaError, PepitaWarning, Search, Structure
from pepita.core.geometry.sites import Separations, Sites
from pepita.core.model.families import FAMILIES
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.model.layers import OverLayers
from support import reference
from support.along import IN_DEPTH, IN_TIME, blanked, exponential, profiles, series, twin

pytestmark = pytest.mark.filterwarnings("ignore:(Results beyond|There are only)")
PLACES = np.random.default_rng(5).uniform(0, 1000, (150, 2))


def at(level, bottom=None, places=PLACES):
    return np.column_stack([places, np.full((len(places), 2), [level, bottom or level])])


def in_time(rows, values, model=IN_TIME, **more):
    return core.krige_times(*rows.T[:2], values, rows[:, 2], model=model, **more)


def in_depth(rows, values, model=IN_DEPTH, **more):
    return core.krige_depths(*rows.T[:2], values, *rows.T[2:], model=model, **more)


def both(made):
    return np.array([made.pred, made.var])


def of_terms(nugget, structures, *terms):
    return Model(nugget, structures, along=Along("time", terms))


# gstat's exponential range is a third of the practical one, and its nugget in space is the site's.
AS_IN_GSTAT = {
    "ellipsoid": of_terms(
        0.1, [], AlongTerm(1, Structure("spherical", 1, 600, None, 40, 0.5), range_along=6)
    ),
    "separable": of_terms(
        0,
        [],
        AlongTerm(1.2, exponential(900), exponential(9)),
        AlongTerm(0.3, along=exponential(9), same_site=True),
    ),
    "product_sum": of_terms(
        0,
        [Structure("spherical", 0.5, 700)],
        AlongTerm(0.1, same_site=True),
        AlongTerm(0.4, along=exponential(6)),
        AlongTerm(0.4, Structure("spherical", 1, 700), exponential(6)),
        AlongTerm(0.08, along=exponential(6), same_site=True),
    ),
    "sum_metric": of_terms(
        0.1,
        [exponential(600, 0.3)],
        AlongTerm(0.05, same_site=True),
        AlongTerm(0.2, along=Structure("spherical", 1, 6)),
        AlongTerm(0.6, exponential(750), range_along=7.5),
    ),
}


@pytest.mark.reference
@pytest.mark.parametrize("case", AS_IN_GSTAT)
@pytest.mark.parametrize("of", ["depth", "time"])
def test_gstat_in_three_dimensions_and_by_krigest(case, of):
    table = np.genfromtxt(
        reference.path("along.csv"), None, delimiter=",", names=True, encoding=None
    )
    own = table[np.isin(table["case"], ["samples", case])]
    wanted, model = own["case"] == case, AS_IN_GSTAT[case]
    model = model_from_json(model_to_json(replace(model, along=replace(model.along, of=of))))
    verb = core.krige_depths if of == "depth" else core.krige_times
    made = verb(own["x"], own["y"], np.where(wanted, np.nan, own["z"]), own["t"], model=model)
    expected = [own["z"][wanted], own["var"][wanted]]
    np.testing.assert_allclose(both(made)[:, wanted], expected, rtol=0, atol=1e-8)


def test_series_equal_the_twin():
    rows, values = series(20, 12)
    given, gaps = blanked(values)
    made, known = in_time(rows, given), (rows[~gaps], values[~gaps])
    np.testing.assert_allclose(both(made)[:, gaps], twin(IN_TIME, *known, rows[gaps]), atol=1e-8)
    assert np.isnan(both(made)[:, ~gaps]).all()
    # Many places take the separable short cut, and a few do not. The last is a station's.
    for places in (PLACES, np.r_[PLACES[:3], rows[:1, :2]]):
        maps = both(made.map(places, [2.5, 7.25]))
        for band, time in enumerate([2.5, 7.25]):
            expected = twin(IN_TIME, *known, at(time, places=places))
            np.testing.assert_allclose(maps[:, band], expected, atol=1e-8)


@pytest.mark.parametrize("offset", [10, None])
def test_layers_equal_the_twin(offset):
    """The twin's error falls as the square of its points, so two counts give its limit."""
    model = IN_DEPTH if offset else replace(IN_TIME, along=replace(IN_TIME.along, of="depth"))
    rows, values = profiles(12, equal=True)
    rows[:4, 2:] = [[0, 10], [10, 40], [40, 40], [50, 90]]
    rows[:, 2:] /= 1 if offset else 10
    made = in_depth(rows, values, model)
    for top, bottom in np.array([(0, 20), (0, 100), (20, 20), (40, 70)]) / (1 if offset else 10):
        targets = at(top, bottom, PLACES[:40])
        coarse, fine = (twin(model, rows, values, targets, count) for count in (300, 600))
        found = both(made.map(PLACES[:40], [(top, bottom)]))[:, 0]
        np.testing.assert_allclose(found, fine + (fine - coarse) / 3, rtol=0, atol=1e-8)


def test_a_thick_layer_is_the_mean_of_its_parts():
    made = in_depth(*profiles(30))
    parts = np.array([made.map(PLACES, own).pred[0] for own in ("0-13", "13-50", "0-50")])
    np.testing.assert_allclose((13 * parts[0] + 37 * parts[1]) / 50, parts[2], atol=1e-8)


@given(
    st.sampled_from([name for name, family in FAMILIES.items() if family.has_sill]),
    st.floats(0.05, 50),
    st.booleans(),
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 40)), min_size=2, max_size=12),
)
def test_any_family_over_any_layers_is_a_covariance(family, reach, logarithmic, layers):
    top, bottom = np.cumsum(layers, axis=1).T / 25
    sites = Sites((0 * top, 0 * top)).with_block("depth", (top, bottom))
    own = OverLayers(
        Structure(family, 1, reach, 1.5 if FAMILIES[family].kappa else None), "depth", logarithmic
    )
    matrix = own.at(Separations(sites, sites[:, None]))
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-9)
    np.testing.assert_allclose(matrix.diagonal(), own.diagonal(sites), atol=1e-9)
    assert np.linalg.eigvalsh(matrix).min() > -1e-6 and matrix.max() < 1 + 1e-6


def test_the_general_integrals_equal_the_closed_form():
    rows = profiles(10)[0]
    rows[::3, 3] = rows[::3, 2]
    sites = Sites.at(rows[:, :2]).with_block("depth", tuple(np.log(rows.T[2:] + 10)))
    for reach in (0.3, 3, 30):
        twins = exponential(reach), Structure("stable", 1, reach, 1)
        closed, general = (
            OverLayers(own, "depth", True).at(Separations(sites, sites[:, None])) for own in twins
        )
        np.testing.assert_allclose(closed, general, rtol=0, atol=1e-9)


def test_stations_that_read_at_their_own_times_are_validated_step_by_step():
    rows, values = series(20, 12)
    rows[:, 2] += np.random.default_rng(0).uniform(0, 0.2, len(rows))
    made = in_time(rows, values).validate()
    assert made.rmse(made.gaps, made.alone[1])[0] > 150


@pytest.mark.parametrize(("stations", "steps"), [(40, 90), (560, 5), (130, 24)])
def test_windows_are_near_to_all_at_once(stations, steps):
    rows, values = series(stations, steps)
    given, gaps = blanked(values, 0.05)
    given[steps // 4 : steps], gaps[steps // 4 : steps] = np.nan, True
    tiled, exact = (in_time(rows, given, search=Search(count)) for count in (None, 0))
    pairs = [both(own)[:, gaps] for own in (tiled, exact)]
    for found, wanted in (pairs, [both(own.map(PLACES, [1, 3.5])) for own in (tiled, exact)]):
        assert np.sqrt(np.mean((found[0] - wanted[0]) ** 2 / wanted[1])) < 0.1
        assert (found[1] / wanted[1]).min() > 1 - 1e-9 and np.mean(found[1] / wanted[1]) < 1.02


def test_a_cell_does_not_depend_on_the_others_or_on_the_order_of_rows():
    rows, values = series(260, 5)
    made, order = in_time(rows, values), np.random.default_rng(0).permutation(len(rows))
    grid = Grid.covering((0, 0, 1000, 1000), 20)
    whole = both(made.map(grid, [1, 2])).reshape(2, 2, -1)[:, 1, ::97]
    for other in (pickle.loads(pickle.dumps(made)), in_time(rows[order], values[order])):
        np.testing.assert_allclose(
            both(other.map(grid.centres()[::97], [2]))[:, 0], whole, atol=1e-9
        )


@pytest.mark.parametrize("search", [None, Search(60)])
def test_places_that_are_each_sampled_once(search):
    rows, values = series(1200, 4)
    once = 4 * np.arange(1200) + np.arange(1200) % 4
    with pytest.warns(PepitaWarning, match="only one row"):
        made = in_time(rows[once], values[once], search=search).map(PLACES, [2])
    expected = twin(IN_TIME, rows[once], values[once], at(2))
    assert np.sqrt(np.mean((made.pred[0] - expected[0]) ** 2 / expected[1])) < 0.15


def test_an_hour_is_not_the_same_time_however_large_the_area():
    rows, values = series(20, 6)
    rows *= 10_000, 10_000, 1 / 24, 1 / 24
    made = in_time(rows, values).map(rows[:1, :2], [0, 0.5 / 24])
    assert (made.pred[0, 0], made.var[0, 0]) == (pytest.approx(values[0]), 0)
    assert made.var[1, 0] > IN_TIME.nugget


@pytest.mark.parametrize("kind", ["time", "depth"])
def test_the_automatic_model_fills_gaps_like_the_true_one(kind):
    (rows, values), verb = (series(40, 45), in_time) if kind == "time" else (profiles(90), in_depth)
    given, gaps = blanked(values)
    fitted, true = verb(rows, given, None, boxcox=None), verb(rows, given)
    errors = [(own.pred - values)[gaps] for own in (fitted, true)]
    assert np.mean(errors[0] ** 2) < 1.1 * np.mean(errors[1] ** 2)
    assert 0.7 < np.mean(errors[0] ** 2 / fitted.var[gaps]) < 1.4
    again = verb(rows, given, model_from_json(model_to_json(fitted.model)))
    assert again.model == fitted.model and fitted.model.minimum == 0
    np.testing.assert_array_equal(both(again), both(fitted))


def test_skewed_values_take_a_log_and_stay_within_bounds():
    rows, values = series(25, 12)
    made = in_time(rows, np.exp(values - 20), None, maximum=50)
    assert made.model.boxcox == 0
    low, high = made.map(PLACES).limits(0.999)
    assert low.min() >= 0 and high.max() <= 50


def test_only_covariates_that_help_are_kept():
    rows, values = series(60, 5)

    def height(own):
        return np.sin(own[:, 0] * 7.7)

    given, gaps = blanked(values + 2 * height(rows))
    known = {"covariates": np.c_[np.cos(rows[:, 1] * 3.3), height(rows)]}
    known["covariate_names"] = ["noise", "height"]
    of_noise, of_height = in_time(rows, given, None, boxcox=None, **known).model.scales
    assert of_height.weight > 0.75 > 0.25 > of_noise.weight
    made = in_time(rows, given, replace(IN_TIME, covariates=("height",)), **known)
    expected = twin(IN_TIME, rows[~gaps], given[~gaps], rows[gaps], drift=height)
    np.testing.assert_allclose(both(made)[:, gaps], expected, atol=1e-8)


def test_validation_holds_out_what_it_says():
    rows, values = series(30, 16)
    made = in_time(rows, values).validate()
    for own, whole_sites in ((made.sites, True), (made.gaps, False)):
        ids, out = own.samples.ids, own.fold == 1
        assert (np.ptp(own.fold.reshape(30, -1), axis=1) == 0).all() == whole_sites
        if whole_sites:
            kept = ~np.isin(rows[:, 0], rows[ids[out], 0])
            expected = twin(IN_TIME, rows[kept], values[kept], rows[ids[out]])
            np.testing.assert_allclose(both(own)[:, out], expected, atol=1e-8)
    (_, new, alone), (_, filled, _) = map(made.rmse, (made.sites, made.gaps), made.alone)
    assert 0.85 < new / alone < 1.1 and filled < 0.7 * alone


def test_the_variograms_are_those_of_the_pairs():
    rows, values = series(20, 8)
    samples = core.prepare_samples(*rows.T[:2], values, times=rows[:, 2])
    across, along = core.estimate_level_variograms(samples, IN_TIME).values()
    table, lags = values.reshape(20, 8), np.arange(1, 8)
    assert along.lags.tolist() == lags.tolist() and (along.pairs == 20 * (8 - lags)).all()
    gamma = [np.mean((table[:, lag:] - table[:, :-lag]) ** 2) / 2 for lag in lags]
    terms = IN_TIME.along.terms[:3]
    expected = 0.05 + sum(t.psill * (1 - np.exp(-3 * lags / t.along.range)) for t in terms)
    np.testing.assert_allclose([along.gamma, along.expected], [gamma, expected])
    assert (across.pairs % 8 == 0).all() and (np.diff(across.expected) > 0).all()


def test_a_model_in_centimetres_serves_depths_in_metres():
    rows, values = profiles(20, equal=True)
    model = replace(IN_DEPTH, along=replace(IN_DEPTH.along, unit="cm"))
    texts = [f"{top / 100:g}-{bottom / 100:g} m" for top, bottom in rows[:, 2:]]
    made = core.krige_depths(*rows.T[:2], values, texts, model=model)
    assert made.bands() == ["0-0.2 m", "0.2-0.4 m", "0.4-0.7 m", "0.7-1 m"]
    expected = both(in_depth(rows, values).map(PLACES, "10-30"))
    np.testing.assert_allclose(both(made.map(PLACES, "10-30 cm")), expected, atol=1e-9)


def test_only_rows_that_share_place_and_time_are_duplicates():
    rows, values = series(20, 4)
    with pytest.warns(PepitaWarning, match="^2 samples share.*also share their depth or time"):
        made = in_time(np.r_[rows, rows[:1]], np.r_[values, values[0] + 1])
    assert made.map(rows[:1, :2], [0]).pred.item() == pytest.approx(values[0] + 0.5)
    with pytest.warns(PepitaWarning, match="Krige in depth"):
        core.prepare_samples(*rows.T[:2], values)


def test_each_kind_of_model_keeps_to_its_own_verb():
    rows, values = series(20, 4)
    samples = core.prepare_samples(*rows[::4].T[:2], values[::4])
    for call in (
        lambda: core.krige(samples, IN_TIME, PLACES),
        lambda: core.validate(samples, IN_TIME),
    ):
        with pytest.raises(PepitaError, match="terms in depth or time"):
            call()
    for model in (IN_DEPTH, Model(1)):
        with pytest.raises(PepitaError, match='"of": "time"'):
            in_time(rows, values, model)
    ellipsoid = Model(0.1, along=Along("depth", AS_IN_GSTAT["ellipsoid"].along.terms))
    with pytest.raises(PepitaError, match="not for layers"):
        in_depth(*profiles(5), ellipsoid)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"of": "height"}, "height"),
        ({"log_offset": 0}, "log_offset"),
        ({"terms": [{"psill": 1}]}, "at least one"),
        ({"terms": [{"psill": -1, "same_site": True}]}, "psill"),
        ({"terms": [{"psill": 1, "same_site": 1}]}, "same_site"),
        ({"terms": [{"psill": 1, "same_site": True, "range_along": 3}]}, "goes with 'space'"),
        ({"terms": [{"psill": 1, "along": {"family": "power", "range": 1, "kappa": 1}}]}, "a sill"),
    ],
)
def test_an_impossible_model_file_is_refused(change, words):
    content = json.loads(model_to_json(IN_DEPTH))
    assert content["version"] == 3
    content["along"].update(change)
    with pytest.raises(PepitaError, match=words):
        model_from_json(json.dumps(content))
