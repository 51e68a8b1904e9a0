"""One reading fits a whole column of times or depths, and an odd cell is reported."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pepita.core import PepitaError
from pepita.core.messages import Caution
from pepita.core.parsing.mixed_columns import of_one_type
from pepita.core.parsing.numbers import parse_column
from pepita.core.parsing.split_times import joined_time
from pepita.core.parsing.times import parse_times
from pepita.core.samples.bands import asked_levels
from pepita.core.samples.intervals import read_depths, read_times

MONTHS = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "pt": "jan fev mar abr mai jun jul ago set out nov dez",
    "es": "ENE FEB MAR ABR MAY JUN JUL AGO SEPT OCT NOV DIC",
    "in full": "enero febrero março abril mayo junho julio agosto setiembre outubro noviembre "
    "diciembre",
}
# How a day is written, and the order that says so.
SPELLINGS = {
    "{0:%Y-%m-%d}": "ymd",
    "{0:%d/%m/%Y}": "dmy",
    "{0:%m/%d/%Y}": "mdy",
    "{0:%d/%m/%y}": "dmy",
    "{0.month}/{0.day}/{0:%y}": "mdy",
    "{0:%y-%m-%d}": "ymd",
    "{0:%Y%m%d}": "ymd",
    "{0:%d%m%Y}": "dmy",
    "{0.day}{0:%m%Y}": "dmy",
    "{0:%m%d%Y}": "mdy",
    "{0:%Y%j}": "ymd",
    "{0.day} de {month} de {0.year}": "dmy",
    "{0:%d}-{month}-{0:%y}": "dmy",
    "{month} {0.day}, {0.year}": "mdy",
    "{serial}": "serial",
}
ODD_CELLS = ["0", "-9999", "31/04/24", "41/04/24", "30/02/2024", "20240431", "2019/20", "n/d", "Fe"]


def times(cells, order="auto", name="date"):
    return read_times(cells, np.arange(len(cells)), name, order)


def depths(tops, bottoms=None):
    return read_depths(tops, bottoms, np.arange(len(tops)), ("top", "bottom"))


def warnings_of(intervals):
    return " ".join(str(note) for note in intervals.notes if isinstance(note, Caution))


@st.composite
def columns_of_days(draw):
    """A column's cells, the days that they stand for, and their order."""
    first = draw(st.dates(date(1975, 1, 1), date(2040, 1, 1)))
    step = draw(st.sampled_from([1, 7, 30, 365]))
    days = [first + timedelta(step * number) for number in range(draw(st.integers(4, 9)))]
    spelling = draw(st.sampled_from(list(SPELLINGS)))
    months = draw(st.sampled_from(list(MONTHS.values()))).split()
    cells = [
        spelling.format(day, month=months[day.month - 1], serial=(day - date(1899, 12, 30)).days)
        for day in days
    ]
    return cells, [day.isoformat() for day in days], SPELLINGS[spelling]


@settings(max_examples=300)
@given(columns_of_days())
def test_days_are_read_rightly_or_the_user_is_asked(column):
    cells, days, order = column
    assert times(cells, order).names == days
    try:
        read = times(cells)
    except PepitaError as error:
        assert "could be" in str(error)
    else:
        assert read.names == days or "may be the date" in warnings_of(read)


@settings(max_examples=500)
@given(columns_of_days(), st.sampled_from(ODD_CELLS), st.integers(0, 4), st.booleans())
def test_an_odd_cell_is_reported_and_changes_no_other(column, odd, position, order_is_given):
    cells, days, order = column
    try:
        read = times(
            [*cells[:position], odd, *cells[position:]], order if order_is_given else "auto"
        )
    except PepitaError as error:
        assert f"1, such as '{odd}' (" in str(error) or "could be" in str(error)
    else:
        others = np.delete(np.arange(len(read)), position)
        assume("may be the date" not in warnings_of(read))
        assert read[others].names == days
        # With the year first, these two are dates like the others.
        assert order == "ymd" and odd in ("31/04/24", "41/04/24")


@settings(max_examples=200)
@given(st.lists(st.text("0123456789/-.,: Thjanmar", max_size=14), min_size=1, max_size=4))
def test_any_cells_are_read_or_refused_in_words(cells):
    for read in (times, depths):
        try:
            intervals = read(cells)
        except PepitaError:
            continue
        is_blank = np.array([not cell.strip() or cell.strip() == "nan" for cell in cells])
        assert (np.isfinite(intervals.top) | is_blank).all() or warnings_of(intervals)


@pytest.mark.parametrize(
    ("cells", "order", "names"),
    [
        ([30032024, 1042024], "auto", "2024-03-30; 2024-04-01"),
        ([1022024, 1032024], "dmy", "2024-02-01; 2024-03-01"),
        ([1022024, 1032024], "mdy", "2024-01-02; 2024-01-03"),
        ([300324, 10424], "dmy", "2024-03-30; 2024-04-01"),
        ([202112, 202201.0], "auto", "2021-12-01; 2022-01-01"),
        ([201011, 201012], "dmy", "2010-11-01; 2010-12-01"),
        ([122021, 12022], "auto", "2021-12-01; 2022-01-01"),
        ([202112, 202201], "numbers", "202112; 202201"),
        ([2024033023, 2024033100], "auto", "2024-03-30 23:00; 2024-03-31 00:00"),
        (["20240330 06:00", "20240330 18h"], "auto", "2024-03-30 06:00; 2024-03-30 18:00"),
        ([45381, "45381,3333333"], "auto", "2024-03-30 00:00; 2024-03-30 08:00"),
        (["jan/24", "fev/24", "dic-23"], "auto", "2024-01-01; 2024-02-01; 2023-12-01"),
        ([42005, 42006], "dmy", "2015-01-01; 2015-01-02"),
        (["jan/23", "jan/24"], "dmy", "2023-01-01; 2024-01-01"),
        (["1º de março de 2005", "March 2nd, 2005"], "auto", "2005-03-01; 2005-03-02"),
        (["13/03/2005 6:30 p. m.", "14/03/2005"], "auto", "2005-03-13 18:30; 2005-03-14 00:00"),
        (["2010-11", "2011-12"], "ymd", "2010-11-01; 2011-12-01"),
        ([0, 3600, 200001, 250000], "auto", "0; 3600; 200001; 250000"),
    ],
)
def test_spellings(cells, order, names):
    assert "; ".join(times(cells, order).names) == names


@pytest.mark.parametrize(
    ("cells", "order", "values"),
    [
        (["2010-11", "2011-12", "2012-13"], "auto", [2010, 2011, 2012]),
        (["2010/11", "2011/12"], "seasons", [2010, 2011]),
        (["1999/2000", "00/01"], "auto", [1999, 2000]),
        (["Abr", "Ago", "Dez", "Fev", "Jan"], "auto", [4, 8, 12, 2, 1]),
    ],
)
def test_seasons_and_months_are_numbers_that_keep_their_names(cells, order, values):
    read = times(cells * 2, order)
    assert read.top.tolist() == values * 2 and read.names == cells * 2
    assert not warnings_of(read)
    assert asked_levels(cells[1], read, "Times").top.tolist() == [values[1]]


APRIL = [f"{day:02}/04/24" for day in range(1, 32)]


@pytest.mark.parametrize(
    ("cells", "order", "words"),
    [
        (APRIL, "auto", "01/04/24 could be 2001-04-24 or 2024-04-01"),
        (APRIL, "dmy", "1, such as '31/04/24'"),
        ([20240330, 0, 20240401], "auto", "1, such as '0'"),
        ([20240330, 2024033, 20240401], "auto", "1, such as '2024033'"),
        ([2019, 2020, 2021, "2021-03-01"], "auto", "1, such as '2021-03-01'"),
        ([1022024, 1032024], "auto", "could be 2024-02-01 or 2024-01-02"),
        (["2010/11", "2011/12"], "auto", "2010-11-01 or the season that starts in 2010"),
        (["Jan-01", "Jan-15", "Feb-01"], "auto", "a day or a year"),
    ],
)
def test_refusals(cells, order, words):
    with pytest.raises(PepitaError, match=words):
        times(cells, order)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([45381, 45382], "45381 may be the date 2024-03-30"),
        ([240330, 240331, 240401], "240330 may be the date 2024-03-30"),
        (["01/02/2005", "01/03/2005", "13/01/2005"], "only one cell, 13/01/2005"),
        (["Nov", "Dez", "Jan", "Fev"], "Fev was put before Nov"),
        ([2019, 2020, 2021, 0], "'0' is very far"),
        (["2024-04-01", "2024-04-02", "2024-04-03", "2042-04-04"], "'2042-04-04' is very far"),
    ],
)
def test_doubts_are_warned_of(cells, words):
    assert words in warnings_of(times(cells, name="when"))


@pytest.mark.parametrize(
    "code", ["9999-12-31", "9999-12-31 23:59-03:00", "0001-01-01", "30/12/1899"]
)
def test_a_code_for_no_date_is_blank(code):
    read = times(["2024-03-30", code])
    assert np.isnan(read.top).tolist() == [False, True] and f"'{code}'" in warnings_of(read)


@pytest.mark.parametrize(
    ("asked", "names"),
    [
        ("45381", ["2024-03-30"]),
        ("202404", ["2024-04-01"]),
        ("2011-12", ["2011-12-01"]),
        ("abr/24", ["2024-04-01"]),
        ("2024-03-31 .. 9999-12-31", ["2024-04-01"]),
        ("9999-12-31", ["9999-12-31"]),
    ],
)
def test_times_that_are_typed_for_dates(asked, names):
    chosen = asked_levels(asked, times(["2024-03-30", "2024-04-01"]), "Times")
    assert chosen.names == names and chosen.periods[0][1] > datetime(2000, 1, 1)


@pytest.mark.parametrize("typed", [",", ", ,", "..", ";"])
def test_a_list_of_nothing_is_refused(typed):
    for sampled in (times([2019, 2020]), times(["2024-03-30"]), depths(["0-20"])):
        with pytest.raises(PepitaError, match="'Bands'"):
            asked_levels(typed, sampled, "Bands")


@given(
    st.lists(st.integers(1, 12), min_size=2, max_size=5),
    st.sampled_from([-9999, -999, -99, 9999, "-9999", -32768.0]),
    st.booleans(),
)
def test_a_code_among_depths_is_blank_and_changes_no_other(thicknesses, code, is_the_top):
    edges = (5 * np.cumsum([0, *thicknesses])).tolist()
    odd_top, odd_bottom = (code, 20) if is_the_top else (0, code)
    read = depths([*edges[:-1], odd_top], [*edges[1:], odd_bottom])
    np.testing.assert_array_equal(
        [read.top, read.bottom], [[*edges[:-1], np.nan], [*edges[1:], np.nan]]
    )
    assert f"'{int(code)}' looks like a no-data code" in warnings_of(read)


@pytest.mark.parametrize(
    ("day", "odd"), [("2025-03-05", "2025-13-05"), ("25/03/2025", "03/25/2025")]
)
def test_an_odd_date_in_a_monitors_log_changes_no_other(day, odd):
    seconds = parse_times([f"{day} 08:00:00", f"{day} 08:00:02", f"{odd} 08:00:04"], "time")
    np.testing.assert_array_equal(np.diff(seconds), [2, np.nan])


def test_a_depth_like_a_code_among_its_kind_is_used():
    assert not depths([-50, -99, -120]).notes and not depths([200, 800, 999]).notes


def test_layers_that_are_run_together_are_quoted():
    assert "the layers 0-20, 20-40, 40-60" in warnings_of(depths([20, 2040, 4060]))
    assert not depths([10, 20, 50, 100, 1000]).notes and not depths([5, 15, 120, 250]).notes


@pytest.mark.parametrize("asked", ["0-0,3 m", "0-1 m", "0.1 m", "0-2 ft"])
def test_depths_in_a_larger_unit_than_the_samples_are_refused(asked):
    with pytest.raises(PepitaError, match="such as 20-40, have no unit"):
        asked_levels(asked, depths(["0-20", "20-40"]), "Depths")


def test_a_unit_that_the_samples_lack_is_taken_for_theirs():
    sampled = depths(["0-20", "20-40"])
    assert not asked_levels("0-40 cm", sampled, "Depths").notes
    asked = asked_levels("0-30 cm", sampled, "Depths")
    assert asked.names == ["0-30 cm"] and "taken to be in cm" in warnings_of(asked)


@given(
    st.lists(st.integers(-(10**7), 10**7), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from(".,"),
)
def test_numbers_beside_texts_keep_their_values(digits, decimals, mark):
    numbers = [number / 10**decimals for number in digits]
    limit = f"<0{mark}10"
    _, (written, texts) = of_one_type({"numbers": numbers, "texts": [limit, "12"]})
    read = parse_column([*written, limit[1:]], "P")
    assert texts == [limit, "12"] and read.values.tolist() == [*numbers, 0.1]
    assert not any(isinstance(note, Caution) for note in read.notes)


@pytest.mark.parametrize(
    ("columns", "texts"),
    [
        ({"Year": [2024], "Month": [3], "Day": [30], "Hour": [6]}, ["2024-03-30 06:00"]),
        ({"AÑO": [2024, 2024], "MES": ["ene", "Dic"]}, ["2024-01", "2024-12"]),
        ({"YEAR": [2024], "MO": [3], "DY": [30]}, ["2024-03-30"]),
        ({"YEAR": [2024, 2023], "DOY": [366, 366]}, ["2024-12-31", None]),
        ({"ano": [24, 24], "mês": [4, 4], "dia": [30, 31]}, ["2024-04-30", None]),
        ({"Data": ["2024/03/30"], "Hora UTC": ["0600 UTC"]}, ["2024/03/30 06:00"]),
        ({"dia": ["01/02/2024"], "hora": ["6:30:15"]}, ["01/02/2024 06:30:15"]),
        ({"date": [20240330], "hour": [6], "min": [5]}, ["20240330 06:05"]),
        (
            {"fecha": ["2024-03-30"] * 3, "hora": [15, 115, 2400]},
            ["2024-03-30 00:15", "2024-03-30 01:15", "2024-03-30 24:00"],
        ),
        ({"date": ["2024-03-30"], "hour": [6], "min": [5], "max": [9]}, ["2024-03-30 06:00"]),
    ],
)
def test_a_split_time_is_joined(columns, texts):
    assert joined_time(columns).texts == texts
    assert np.isfinite(times(texts, "dmy").top[0])


@pytest.mark.parametrize(
    "columns",
    [
        {"ano": [2024], "MO": [3]},
        {"year": [2024], "day": [3]},
        {"year": [2024], "month": [140.5]},
        {"date": ["2024-03-30"], "year": [2024], "month": [3]},
        {"date": ["2024-03-30 06:00"], "hour": [6]},
        {"data": [1.5], "time": [6]},
    ],
)
def test_columns_that_are_no_split_time(columns):
    assert joined_time(columns) is None
