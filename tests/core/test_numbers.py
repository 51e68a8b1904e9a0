import doctest

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pepita.core.messages import Caution, PepitaError
from pepita.core.parsing import numbers
from pepita.core.parsing.numbers import parse_column, parse_list

FINITE = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([], []),
        ([1, 2.5, np.float32(0.5), np.int64(7), "3"], [1, 2.5, 0.5, 7, 3]),
        ([" 1.5 ", "\u00a02\u2009", "\t+3.", ".5"], [1.5, 2, 3, 0.5]),
        (["1 234", "12\u00a0345,6", "1\u202f234\u202f567"], [1234, 12345.6, 1234567]),
        (["\u22121.5", "2e\u22123", "1E+3", "1.5D+02"], [-1.5, 0.002, 1000, 150]),
        (["１２．５", "－３\u3000", "1２"], [12.5, -3, 12]),
        (["1,5e3", "-0,25"], [1500, -0.25]),
        (["1.234,5", "1.234", "1,234"], [1234.5, 1234, 1.234]),
        (["1,234.5", "1.234", "1,234"], [1234.5, 1.234, 1234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1,234", "0,123"], [1.234, 0.123]),
        (["1,234", "1234,567"], [1.234, 1234.567]),
        (["1.234", "5.678", "12"], [1.234, 5.678, 12]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    parsed = parse_column(cells, "zinc")
    assert parsed.values.tolist() == expected
    assert not parsed.unreadable.any()


@pytest.mark.parametrize(
    "text",
    [
        *("<0,5", "n/d", "12 mg", "5%", "-", "1_000", "nan", "inf", "Infinity", "1e999", "0x10"),
        *("١٢", "5²", "12 34", "1,23,4", "1.2.3", "01.02.2024", "1\n2", "1,234 567", "1D3"),
    ],
)
def test_other_text_is_never_a_number(text):
    parsed = parse_column([text, "1.234"], "zinc")
    np.testing.assert_array_equal(parsed.values, [np.nan, 1.234])
    assert parsed.unreadable.tolist() == [True, False]


def test_blanks_are_missing_but_not_unreadable():
    parsed = parse_column([None, "", " \u00a0", np.nan, np.inf], "zinc")
    assert np.isnan(parsed.values).all()
    assert not parsed.unreadable.any()


@pytest.mark.parametrize("others", [[], ["987"], ["5.678"], ["0,5", "0.5"], ["<0,5"], [2.5]])
def test_an_unsettled_comma_is_refused(others):
    with pytest.raises(PepitaError, match=r"'zinc', 1,234 could mean 1\.234 or 1234.*decimal mark"):
        parse_column(["1,234", *others], "zinc")


def test_one_comma_does_not_make_thousands_of_a_column():
    with pytest.raises(PepitaError, match=r"1\.234 could mean 1\.234 or 1234, because .* 1,25"):
        parse_column(["1.234", "1.301", "1,25"], "density")
    assert parse_column(["1.234", "1.301", "1.250,5"], "rain").values.tolist() == [
        1234,
        1301,
        1250.5,
    ]


def test_one_comma_among_points_is_read_and_reported():
    parsed = parse_column(["0.5", "0.7", "1.234", "0,6"], "Cd")
    assert parsed.values.tolist() == [0.5, 0.7, 1.234, 0.6]
    assert "decimal commas (0,6)" in str(parsed.notes[0])


@pytest.mark.parametrize(("decimal", "expected"), [(",", [1.234, 5678]), (".", [1234, 5.678])])
def test_a_given_mark_settles_it(decimal, expected):
    assert parse_column(["1,234", "5.678"], "zinc", decimal).values.tolist() == expected


def test_notes_say_how_the_column_was_read():
    assert parse_column(["0.5", "1.234"], "Cd").notes == ()
    commas, grouped = parse_column(["0,5", "1.234"], "Cd").notes
    assert str(commas) == "'Cd' was read with decimal commas."
    assert isinstance(grouped, Caution) and "1.234 was read as 1234" in str(grouped)
    mixed = parse_column(["0,5", "0.7"], "Cd")
    assert mixed.values.tolist() == [0.5, 0.7]
    assert "mixes decimal points (0.7) and decimal commas (0,5)" in str(mixed.notes[0])


@given(st.lists(FINITE), st.sampled_from(".,"))
def test_any_float_survives_either_mark(values, mark):
    cells = [repr(value).replace(".", mark) for value in [0.5, *values]]
    assert parse_column(cells, "v").values.tolist() == [0.5, *values]


@given(st.lists(st.integers(-(10**12), 10**12)), st.sampled_from([",.", ".,", " ,", "\u00a0."]))
def test_thousands_separators_change_nothing(cents, marks):
    cells = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
    assert parse_column(cells, "v").values.tolist() == [cent / 100 for cent in cents]


@settings(max_examples=500)
@given(st.text("015.,-+e;", min_size=1, max_size=5), st.sampled_from(".,"))
def test_the_quick_path_agrees_with_the_careful_one(text, mark):
    # A word in the block sends all of it down the careful path.
    quick, careful = (parse_column([text, *more], "v", mark) for more in ([], ["n/d"]))
    np.testing.assert_array_equal(quick.values[0], careful.values[0])


@given(st.lists(st.text("0123456789.,-e <", max_size=7)), st.sampled_from(".,"))
def test_each_cell_is_a_number_a_blank_or_unreadable(cells, mark):
    parsed = parse_column(cells, "v", mark)
    blank = np.array([not cell.strip() for cell in cells], int)
    assert (blank + np.isfinite(parsed.values) + parsed.unreadable == 1).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" ", []),
        ("45", [45]),
        ("0,45,90", [0, 45, 90]),
        ("0,45,90, 135,", [0, 45, 90, 135]),
        ("0; 22,5; 45;", [0, 22.5, 45]),
        ("0.5 1.5", [0.5, 1.5]),
        ("0.5,1.5", [0.5, 1.5]),
        ("0,5 1,5", [0.5, 1.5]),
        ("0,5, 1,5", [0.5, 1.5]),
        ("100, 200", [100, 200]),
        ("100 ,200", [100, 200]),
        ("100,200", [100, 200]),
        ("0,90", [0, 90]),
        ("45,135", [45, 135]),
        ("0,5", [0.5]),
        ("22,5", [22.5]),
        ("\u22121,-2", [-1, -2]),
        ("1,250; 2,5", [1.25, 2.5]),
    ],
)
def test_lists(text, expected):
    assert parse_list(text, "Azimuths") == expected


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("0, north, nan", "'north', 'nan'"),
        ("0; 100 200", "'100 200'"),
        ("1e999", "'1e999'"),
        ("2,5", "Type 2.5 for one, or 2; 5 for two"),
        ("1,000", "one number or two"),
        ("500; 1,000", "1.000 or 1000"),
    ],
)
def test_bad_lists_are_refused_by_token(text, complaint):
    with pytest.raises(PepitaError, match=f"'Azimuths'.*{complaint}"):
        parse_list(text, "Azimuths")


@given(st.lists(FINITE), st.sampled_from([",", ", ", ";", "; ", " "]))
def test_any_list_survives_any_separator(values, separator):
    assert parse_list(separator.join(map(repr, values)), "v") == values


def test_the_docstring_examples():
    assert tuple(doctest.testmod(numbers)) == (0, 3)
