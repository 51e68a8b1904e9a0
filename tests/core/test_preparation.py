import numpy as np
import pytest

from pepita.core.messages import PepitaError
from pepita.core.samples.preparation import prepare_samples
from support.reference import meuse

X, Y, Z = np.random.default_rng(0).uniform(0, 1000, (3, 20))


def notes_of(*arrays, **more):
    return " ".join(map(str, prepare_samples(*arrays, **more).notes))


def test_real_clean_data_raise_no_warning():
    data = meuse()
    assert not notes_of(data["x"], data["y"], data["zinc"], crs="EPSG:28992")


def test_each_unusable_row_is_counted_once():
    x, values = [np.nan, 1, 2, 3, 4], np.ma.array([np.nan, 5, 6, 7, 8], mask=[0, 1, 0, 0, 0])
    samples = prepare_samples(x, Y[:5], values, covariates=[1, 1, np.inf, 2, 3])
    assert samples.values.tolist() == [7, 8]
    assert [note.values["ids"] for note in samples.notes] == [[0], [1], [2]]


def test_averaging_merges_values_and_covariates_and_remembers_the_rows():
    samples = prepare_samples([0, 9, 0, 1e-9], [0] * 4, [1, 5, 2, 6], covariates=[3, 1, 6, 0])
    assert samples.values.tolist() == [3, 5] and samples.covariates.tolist() == [[3], [1]]
    assert sorted(samples.input_ids(np.array([0]))) == [0, 2, 3]


def test_samples_a_centimetre_apart_stay_apart():
    assert len(prepare_samples(np.r_[X, X[0] + 0.01], np.r_[Y, Y[0]], np.r_[Z, 1])) == 21


def test_a_code_among_like_values_is_a_value():
    assert not notes_of(X, Y, np.r_[Z[1:], 999])
    assert "999 looks like a no-data code" in notes_of(X, Y, np.r_[Z[1:] / 100, 999])


def test_two_farms_are_not_strays():
    assert not notes_of(X + 50_000 * (np.arange(20) < 5), Y, Z)
    assert "all the others: 1 (features 0)" in notes_of(X + 50_000 * (np.arange(20) < 1), Y, Z)


def test_a_place_outside_a_given_frame_is_no_location():
    frame = prepare_samples(X / 1e4, Y / 1e4, Z, crs="EPSG:4326").frame
    samples = prepare_samples([0, 0.1, 5e5], [0, 0.1, 7e6], [1, 2, 3], crs=frame)
    assert len(samples) == 2 and "no location (features 2)" in str(samples.notes[0])


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        (([], [], []), "The input is empty"),
        ((X, Y[1:], Z), "equally long"),
        (([0], [0], ["n/d"]), "must be numbers"),
        ((np.r_[X[1:], 1e308], Y, Z), "too large to compute with"),
    ],
)
def test_refusals(arrays, words):
    with pytest.raises(PepitaError, match=words):
        prepare_samples(*arrays)
