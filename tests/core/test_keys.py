"""Matching a table's rows to places by a key."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pepita.core.messages import PepitaError
from pepita.core.parsing.keys import guess_key_names, match_keys, plain_key

NUMBERS = list(range(1, 21))
NAMES = [f"P{number:02}" for number in NUMBERS]


@pytest.mark.parametrize(
    "spellings",
    [
        (12, 12.0, "12", "012", " 12 ", "12.0", "12,00", "１２"),
        ("MW-01", "mw - 1", "Mw\u2011001"),
        ("Poço 3", "POÇO03", "Poc\u0327o\u00a03"),
        (0, "00", 0.0),
        (1e15, "1000000000000000"),
    ],
)
def test_spellings_of_one_key(spellings):
    assert len(set(map(plain_key, spellings))) == 1


@pytest.mark.parametrize(
    "keys",
    [
        ("1.05", "1.5"),
        ("1.10", "1.1"),
        ("10", "1"),
        ("T1 12", "T11 2"),
        ("12.000", "12"),
        ("0", ""),
    ],
)
def test_keys_that_only_look_alike(keys):
    assert plain_key(keys[0]) != plain_key(keys[1])


@given(
    st.lists(st.integers(0, 30), unique=True),
    st.lists(st.tuples(st.integers(0, 30), st.sampled_from(["P{}", "p {:03}", " P{:02} "]))),
)
def test_each_key_is_matched_or_named(planned, sampled):
    match = match_keys(
        [form.format(number) for number, form in sampled],
        [f"P{number}" for number in planned],
        planned,
    )
    numbers = [number for number, _ in sampled]
    assert match.place_of_row == [planned.index(n) if n in planned else None for n in numbers]
    assert sorted(int(key[1:]) for key in match.keys_without_place) == sorted(
        {*numbers} - {*planned}
    )
    assert sorted(int(key[1:]) for key in match.keys_without_row) == sorted({*planned} - {*numbers})


def test_blank_keys_never_match():
    assert match_keys(["", None], [None, " "], ["here", "there"]) == ([None, None], [], [])


def test_a_key_with_two_places_is_refused_if_a_row_needs_it():
    keys = ["1", "01", "2", "2"]
    places = ["here", "there", "yonder", "yonder"]
    assert match_keys(["2"], keys, places).place_of_row == [2]
    with pytest.raises(PepitaError, match="more than one place: 1"):
        match_keys(["1"], keys, places)


def test_the_guess_passes_over_results_and_groups():
    columns = {"repeat": [1, 2] * 10, "pH": [4, 5, 6, 7] * 5, "zone": [*"AB"] * 10, "id": NUMBERS}
    fields = {"zone": [*"BA"] * 10, "number": NUMBERS}
    assert guess_key_names(columns, fields) == ("id", "number")


def test_a_few_names_are_found_in_a_long_list_but_a_few_numbers_are_not():
    assert guess_key_names({"well": NAMES[:3]}, {"name": NAMES}) == ("well", "name")
    with pytest.raises(PepitaError, match="Choose the key column"):
        guess_key_names({"clay": NUMBERS[:3]}, {"number": NUMBERS})


def test_two_pairs_are_one_reading_only_if_they_agree():
    fields = {"number": NUMBERS, "name": NAMES}
    assert guess_key_names({"n": NUMBERS, "sample": NAMES}, fields) == ("n", "number")
    with pytest.raises(PepitaError, match="'n' with 'number', 'sample' with 'name'"):
        guess_key_names({"n": NUMBERS, "sample": NAMES[::-1]}, fields)
