"""Depths, dates and columns' names, as people write them."""

from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pepita import core
from pepita.core import PepitaError
from pepita.core.parsing.headings import find_headings, read_headings
from pepita.core.samples.bands import asked_levels, usual_levels
from pepita.core.samples.intervals import read_depths, read_times


def times(cells, order="auto"):
    return read_times(cells, np.arange(len(cells)), "when", order)


def depths(tops, bottoms=None, names=("top", "bottom")):
    return read_depths(tops, bottoms, np.arange(len(tops)), names)


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["2005-03-01", "2005/3/2", "2005.03.04"], "2005-03-01; 2005-03-02; 2005-03-04"),
        (["01/03/2005", "13/03/2005"], "2005-03-01; 2005-03-13"),
        (["03/01/2005", "03/13/2005"], "2005-03-01; 2005-03-13"),
        (["01/01/2005", "01/01/2006"], "2005-01-01; 2006-01-01"),
        (["31.12.98", "01.02.99"], "1998-12-31; 1999-02-01"),
        (
            ["1 Mar 2005", "March 2, 2005", "3 de fevereiro de 2005"],
            "2005-03-01; 2005-03-02; 2005-02-03",
        ),
        (["2005-03", "04/2005", "mai/2005"], "2005-03-01; 2005-04-01; 2005-05-01"),
        ([20050331, 20050401.0, "20050402"], "2005-03-31; 2005-04-01; 2005-04-02"),
        (["2005-03-01T06:30:00", "2005-03-01 6:30 PM"], "2005-03-01 06:30; 2005-03-01 18:30"),
        (["2005-03-01T22:00-03:00", "2005-03-02T00:00Z"], "2005-03-02 01:00; 2005-03-02 00:00"),
        (
            [date(2005, 3, 1), datetime(2005, 3, 1, 0, 0, 5)],
            "2005-03-01 00:00; 2005-03-01 00:00:05",
        ),
        ([2019, "2020", "2020,5", -3], "2019; 2020; 2020.5; -3"),
    ],
)
def test_spellings_of_times(cells, names):
    assert "; ".join(times(cells).names) == names


@given(
    st.lists(st.dates(date(1900, 1, 1), date(2100, 1, 1)), min_size=1, max_size=6), st.booleans()
)
def test_a_date_is_read_rightly_or_not_at_all(dates, month_first):
    cells = [own.strftime("%m/%d/%Y" if month_first else "%d/%m/%Y") for own in dates]
    wanted = [own.isoformat() for own in dates]
    assert times(cells, "mdy" if month_first else "dmy").names == wanted
    if all(own.day <= 12 for own in dates) and any(own.day != own.month for own in dates):
        with pytest.raises(PepitaError, match="could be"):
            times(cells)
    else:
        assert times(cells).names == wanted


@pytest.mark.parametrize(
    "cells",
    [
        ["2005-03-01", "soon"],
        ["2005-03-01", "2005-02-30"],
        ["13/01/2005", "01/13/2005"],
        ["2005-03-01", "2006"],
        ["2005-03-01 25:00"],
        ["08:00", "09:00"],
        ["2011/12", "2012/13", "2013/15"],
        ["Jan", "Fev", "Fe"],
    ],
)
def test_times_that_cannot_be_read(cells):
    with pytest.raises(PepitaError, match="cannot be read"):
        times(cells)


def test_a_year_of_two_digits_may_come_first():
    with pytest.raises(PepitaError, match="could be"):
        times(["05-03-01", "05-03-13"])


def test_blank_cells_have_no_level():
    assert np.isnan(times(["2005-03-01", None, " "]).top[1:]).all()
    assert np.isnan(depths([0, 10, None], [10, None, 30]).top[1:]).all()


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ([["0-20 cm", "20 – 40cm", "40_60"]], "0-20 cm; 20-40 cm; 40-60 cm"),
        ([["0 a 0,2 m", "0,2 to 0,4 M"]], "0-0.2 m; 0.2-0.4 m"),
        ([["0-7 cm", "0.07-0.3 m"]], "0-7 cm; 7-30 cm"),
        ([[-5, "-2-0", "10"]], "-5; -2-0; 10"),
        ([[0, 20], [20, "40"], ("top_cm", "bottom")], "0-20 cm; 20-40 cm"),
        ([[0, 20], [0.2, 0.4], ("top (cm)", "base (m)")], "0-20 cm; 20-40 cm"),
    ],
)
def test_spellings_of_depths(given, names):
    assert "; ".join(depths(*given).names) == names


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([[0, 40], [20, 20]], r"bottom is above their top: 1, such as 40 to 20 \(features 1\)"),
        ([["20-0"]], "bottom is above"),
        ([["0-20", "Bt"]], "'Bt'"),
        ([["0-20", "2025-10-20"]], "'2025-10-20'"),
        ([["0-20"], [20]], "whole layers"),
        ([["0-20 cm", "0.2-0.4 m", "40-60"]], "several units"),
    ],
)
def test_depths_that_cannot_be(given, words):
    with pytest.raises(PepitaError, match=words):
        depths(*given)


def test_the_usual_layers():
    station = np.arange(60) // 3
    shared = depths(["0-20", "20-40", "40-60"] * 19 + ["0-5", "5-40", "60-90"])
    assert usual_levels(shared, station).names == ["0-20", "20-40", "40-60"]
    edges = np.array([0, 25, 55, 100]) + np.arange(-10, 10)[:, None] * [0, 1, 1, 1]
    horizons = depths(edges[:, :-1].ravel().tolist(), edges[:, 1:].ravel().tolist())
    assert usual_levels(horizons, station).names == ["0-25", "25-55", "55-100"]
    assert usual_levels(depths(edges[:, 1:].ravel().tolist()), station).names == ["25", "55", "100"]


DATES, YEARS = times(["01/03/2005", "08/03/2005", "15/03/2005"]), times([2019, 2020, 2022])
LAYERS = depths(["0-20 cm"])


@pytest.mark.parametrize(
    ("asked", "sampled", "names"),
    [
        ("20-40; 0-20;", LAYERS, "0-20 cm; 20-40 cm"),
        ("0-20, 20-40", LAYERS, "0-20 cm; 20-40 cm"),
        ("0-20 cm, 20-40 cm", LAYERS, "0-20 cm; 20-40 cm"),
        ("10, 30", LAYERS, "10 cm; 30 cm"),
        ("0-0,3 m; 12,5 cm", LAYERS, "0-30 cm; 12.5 cm"),
        ("2005-03-09; 02/03/2005", DATES, "2005-03-02; 2005-03-09"),
        ("2005-03-02 .. 2005-04-01", DATES, "2005-03-08; 2005-03-15"),
        ("March 2, 2005", DATES, "2005-03-02"),
        ("2021 2019", YEARS, "2019; 2021"),
        ("2020..2030", YEARS, "2020; 2022"),
    ],
)
def test_typed_lists(asked, sampled, names):
    assert "; ".join(asked_levels(asked, sampled, "Bands").names) == names


@pytest.mark.parametrize(
    ("asked", "sampled"),
    [
        ("40-20", LAYERS),
        ("top", LAYERS),
        (";", LAYERS),
        ("5", DATES),
        ("2020-01-01", YEARS),
        ("1..2", YEARS),
    ],
)
def test_typed_lists_that_cannot_be_read(asked, sampled):
    with pytest.raises(PepitaError, match="'Bands' cannot be read"):
        asked_levels(asked, sampled, "Bands")


def test_each_time_lasts_until_the_next():
    assert [(a.year, b.year) for a, b in YEARS.periods] == [
        (2019, 2020),
        (2020, 2022),
        (2022, 2024),
    ]
    assert DATES.periods[-1] == (datetime(2005, 3, 15), datetime(2005, 3, 22))
    assert times([1, 2]).periods == depths([1600, 1700]).periods == []


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ("clay_0_20cm;clay_20_40cm;pH 0-20;pH 20-40", "clay 0-20cm;clay 20-40cm;pH 0-20;pH 20-40"),
        ("P0_20;P20_40", "P 0-20;P 20-40"),
        ("pm10_2019;pm10_2020", "pm10 2019;pm10 2020"),
        ("pm10_2005_03_01;pm10_2005_03_02", "pm10 2005-03-01;pm10 2005-03-02"),
        ("X2005.03.01;X2005.03.02", "X 2005.03.01;X 2005.03.02"),
        ("01/03/2005;02/03/2005", " 01/03/2005; 02/03/2005"),
        ("Argila (0-20 cm);Argila (20-40 cm)", "Argila 0-20 cm;Argila 20-40 cm"),
        ("rain jan 2020;rain feb 2020", "rain jan 2020;rain feb 2020"),
        ("d10;d20", "d 10;d 20"),
    ],
)
def test_columns_names(names, found):
    assert ";".join(map(" ".join, read_headings(names.split(";")))) == found
    assert list(find_headings(["id", "x", "P1", "P2", "pm25", *names.split(";")])) == names.split(
        ";"
    )


def test_a_depth_written_as_minus_zero_is_named_zero():
    depths = read_depths([-0.0], None, np.arange(1), ("depth", ""))
    assert not np.signbit(depths.top[0]) and not np.signbit(depths.bottom[0])


def test_a_model_fitted_to_plain_numbers_warns_on_dates():
    rng = np.random.default_rng(0)
    (x, y), values = rng.uniform(0, 100, (2, 8)).repeat(3, axis=1), rng.normal(size=24)
    model = core.fit_model(core.prepare_samples(x, y, values, times=[1, 2, 3] * 8)).model
    months = core.prepare_samples(x, y, values, times=["202111", "202112", "202201"] * 8)
    assert "read as plain numbers" in " ".join(map(str, core.Predictor(months, model).notes))
