"""One reading fits a whole set of columns' names, and none of them goes unsaid."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pepita.core import PepitaError
from pepita.core.parsing.headings import Heading, doubtful_names, find_headings, read_headings

VARIABLES = ["N", "S", "Fe", "Se", "Ag", "OC", "Mg", "NO3", "PM10", "PM2.5", "P2O5", "pH", "Argila"]
LEVELS = [
    "0-20;20-40;40-60",
    "0-5 cm;5-15 cm;15-30 cm",
    "10-20;20-30",
    "0,0-0,2 m;0,2-0,4 m",
    "0 a 10 cm;10 a 30 cm",
    "2019;2020;2021",
    "2019/20;2020/21",
    "2009-10;2010-11;2011-12;2012-13",
    "Jan;Fev;Mar;Abr;Mai;Jun;Jul;Ago;Set;Out;Nov;Dez",
    "enero;febrero;marzo;abril",
    "Oct;Nov;Dec",
    "nov/23;dez/23;jan/24",
    "2024-03-30;2024-03-31;2024-04-01",
    "30/03/2024;31/03/2024;01/04/2024",
    "1;2;3;4;5;6;7;8;9;10;11;12",
]
# A name, and what is left of it without its level.
FORMS = {
    "{variable}_{level}": "{variable}",
    "{variable} {level}": "{variable}",
    "{variable} ({level})": "{variable}",
    "{level} {variable}": "{variable}",
    "{variable} {level} (%)": "{variable} (%)",
    "{variable} {level} (mg/dm3)": "{variable} (mg/dm3)",
}
OTHER_COLUMNS = ["id", "x", "y", "Fe", "K2O", "NO2", "P1", "P2", "Total", "max"]
ODD_LEVELS = ["2024-02-30", "40-20", "2O-4O", "média", "Fex", ">60"]


@st.composite
def tables(draw):
    """Each name's variable and level, and the form of the names."""
    variables = draw(st.lists(st.sampled_from(VARIABLES), min_size=1, max_size=3, unique=True))
    levels = draw(st.sampled_from(LEVELS)).split(";")
    form = draw(st.sampled_from(list(FORMS)))
    headings = {
        form.format(variable=variable, level=level): Heading(
            FORMS[form].format(variable=variable), level
        )
        for variable in variables
        for level in levels
    }
    return headings, form.replace("{variable}", variables[0])


@settings(max_examples=300)
@given(tables(), st.lists(st.sampled_from(OTHER_COLUMNS), unique=True))
def test_every_heading_is_understood(table, others):
    headings, _ = table
    assert find_headings([*others, *headings]) == headings
    assert read_headings(list(headings)) == list(headings.values())


@settings(max_examples=300)
@given(tables(), st.sampled_from(ODD_LEVELS))
def test_an_odd_heading_is_named_and_changes_no_other(table, odd_level):
    headings, form = table
    first, *others = headings
    odd = form.format(level=odd_level)
    names = [first, odd, *others]
    assert find_headings(names) == headings
    assert doubtful_names(names, headings) == [odd]
    with pytest.raises(PepitaError) as refusal:
        read_headings(names)
    assert refusal.value.values["names"] == [odd]


@settings(max_examples=300)
@given(st.lists(st.text("0129_-/., ()Ncmjanº²", max_size=10), max_size=5, unique=True))
def test_no_two_names_are_merged(names):
    try:
        headings = find_headings(names)
    except PepitaError as error:
        assert "same depth or date" in str(error)
    else:
        assert len(set(headings.values())) == len(headings)
        assert set(doubtful_names(names, headings)).isdisjoint(headings)


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ("Dia1;Dia2;Dia3;NO2;NO3", "Dia|1;Dia|2;Dia|3"),
        ("PM10_2019;PM10_2020", "PM10|2019;PM10|2020"),
        ("PM10_2019;PM10_2020;PM1_2019;PM1_2020", "PM10|2019;PM10|2020;PM1|2019;PM1|2020"),
        ("PM2_5_2019;PM2_5_2020", "PM2_5|2019;PM2_5|2020"),
        ("rain1_2019;rain2_2019;rain3_2019", "rain|1-2019;rain|2-2019;rain|3-2019"),
        ("NO3_10_20;NO3_20_30", "NO3|10-20;NO3|20-30"),
        ("NO3_1;NO3_10;NO3_20", "NO3|1;NO3|10;NO3|20"),
        ("B 0 20 (%);B 20 40 (%)", "B (%)|0-20;B (%)|20-40"),
        ("Plot 1 10 cm;Plot 1 20 cm", "Plot 1|10 cm;Plot 1|20 cm"),
        ("a_1_1;a_1_2;a_2_1;a_2_2", "a_1|1;a_1|2;a_2|1;a_2|2"),
        ("Mar_0_20;Mar_20_40", "Mar|0-20;Mar|20-40"),
        ("Set 10-20;Set 20-30", "Set|10-20;Set|20-30"),
        ("Mar_01_24;Mar_02_24", "|Mar 01-24;|Mar 02-24"),
        ("Arg_0020;Arg_2040;Arg_60100", "Arg|0-20;Arg|20-40;Arg|60-100"),
        ("z_010;z_020", "z|010;z|020"),
        ("prod_2030;prod_2040", "prod|2030;prod|2040"),
        ("chuva 2019 (mm);chuva 2020 (mm)", "chuva (mm)|2019;chuva (mm)|2020"),
        ("T 10 (cm);T 20 (cm)", "T|10 cm;T|20 cm"),
        ("PrecJan;PrecFeb;PrecMar", "Prec|Jan;Prec|Feb;Prec|Mar"),
        ("bdod_0-5cm_mean;bdod_5-15cm_mean", "bdod_mean|0-5cm;bdod_mean|5-15cm"),
        ("a_01;a_02;b_1;b_2", "a|01;a|02;b|01;b|02"),
        ("X01.03.2005;X01.04.2005", "X|01.03.2005;X|01.04.2005"),
        ("2024-03-01 06:00;2024-03-01 12:00", "|2024-03-01 06:00;|2024-03-01 12:00"),
        ("flow_set;flow_out;N;S;Fe;Se;Ag;OC", ""),
    ],
)
def test_spellings(names, found):
    assert ";".join(map("|".join, find_headings(names.split(";")).values())) == found


def test_depths_and_years_are_not_mixed():
    names = ["id", "clay_0-20", "clay_20-40", "yield_2019", "yield_2020", "P_0-20", "K2O"]
    headings = find_headings(names)
    assert list(headings) == names[1:3] and doubtful_names(names, headings) == names[3:6]


def test_a_second_series_is_stacked_or_named():
    days = [f"Dia{day}" for day in range(1, 10)]
    assert len(find_headings([*days, "obs_1", "obs_2"])) == 11
    names = [*days, "yield_2019", "yield_2020"]
    assert doubtful_names(names, find_headings(names)) == days
