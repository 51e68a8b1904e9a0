"""Tables with a column for each layer or time, or with a time in parts, from file to map."""

import sys
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from pepita.algorithms.io.read.field_values import plain_cell
from support.every_algorithm import refusal
from support.running import column, make_layer, read_band

CASES = Path(__file__).parents[1] / "cases"
PLACES = np.random.default_rng(0).uniform(0, 1000, (12, 2)).round()


def imported(run, path):
    return run("importtable", FILE=path, CRS="EPSG:31983")


def stacked(run, case):
    return run("stackcolumns", INPUT=imported(run, CASES / f"{case}.csv")["OUTPUT"])


def band_means(made):
    """The mean of each band of the prediction, by the band's name."""
    path = made["PREDICTION"]
    dataset = gdal.Open(path)
    return {
        dataset.GetRasterBand(band).GetDescription(): np.nanmean(read_band(path, band))
        for band in range(1, dataset.RasterCount + 1)
    }


def in_depth(run, rows, field, **more):
    return run("krigedepths", INPUT=rows, FIELD=field, DEPTH_FIELD="level", CELL_SIZE=100, **more)


def in_time(run, rows, field, time="level", **more):
    return run("krigetimes", INPUT=rows, FIELD=field, TIME_FIELD=time, CELL_SIZE=100, **more)


def test_nitrogen_is_no_month(run):
    rows = stacked(run, "nitrogen_by_layer")
    assert "'N_0-20' → 0-20, 'N_20-40' → 20-40, 'N_40-60' → 40-60" in rows.log
    assert "Copied to every row: 'x', 'y'." in rows.log and not rows.warnings
    means = band_means(in_depth(run, rows["OUTPUT"], "N", DEPTHS="20-40"))
    assert means == {"20-40": pytest.approx(35, abs=1)}
    wrong_unit = {"INPUT": rows["OUTPUT"], "FIELD": "N", "DEPTH_FIELD": "level"}
    assert "have no unit" in refusal(run, "krigedepths", **wrong_unit, DEPTHS="0-0,3 m")
    assert "taken to be in cm" in in_depth(run, rows["OUTPUT"], "N", DEPTHS="0-30 cm").warnings


def test_numbered_months(run):
    rows = stacked(run, "months_numbered")["OUTPUT"]
    assert column(rows, "level").tolist() == [str(month) for month in range(1, 13)] * 24


def test_named_months_come_in_the_calendars_order(run):
    rows = stacked(run, "months_named")["OUTPUT"]
    means = band_means(in_time(run, rows, "value"))
    assert " ".join(means) == "Jan Fev Mar Abr Mai Jun Jul Ago Set Out Nov Dez"
    sampled = column(rows, "value").reshape(-1, 12).mean(axis=0)
    np.testing.assert_allclose(list(means.values()), sampled, atol=3)


def test_a_unit_after_the_layer(run):
    rows = stacked(run, "unit_after_the_layer")["OUTPUT"]
    assert column(rows, "level").tolist() == ["0-20", "20-40"] * 24
    assert column(rows, "Argila (%)")[:2].tolist() == [41.6, 46.7]


def test_seasons_are_a_year_apart(run):
    made = in_time(run, stacked(run, "seasons")["OUTPUT"], "value")
    assert list(band_means(made)) == ["2009-10", "2010-11", "2011-12", "2012-13", "2013-14"]
    assert "2009-10 was read as the season that starts in 2009" in made.log


def test_layers_run_together(run):
    rows = stacked(run, "layers_run_together")["OUTPUT"]
    means = band_means(in_depth(run, rows, "Arg", DEPTHS="20-40; 40-60"))
    assert means == pytest.approx({"20-40": 41, "40-60": 51}, abs=1.5)


def test_a_year_and_a_month_as_one_number(run):
    points = imported(run, CASES / "year_and_month_as_one_number.csv")["OUTPUT"]
    made = in_time(run, points, "level", "month", TIMES="202112 .. 2022-01")
    assert list(band_means(made)) == ["2021-12-01", "2022-01-01"]


def test_limits_survive_beside_numbers(run):
    numbers = np.linspace(1.234, 2.334, 12).round(3).tolist()
    texts = ["<0,10", *(f"0,{digits}" for digits in range(21, 32))]
    wide = make_layer(PLACES, **{"B 0-20": numbers, "B 20-40": texts})
    rows = run("stackcolumns", INPUT=wide)["OUTPUT"]
    assert column(rows, "B")[:2].tolist() == ["1,2340", "<0,10"]
    made = in_depth(run, rows, "B", BELOW_LIMIT=1)
    assert "mixes decimal" not in made.log and "below a detection limit: 1 of 24" in made.log
    assert band_means(made) == pytest.approx({"0-20": 1.78, "20-40": 0.24}, abs=0.1)


def test_every_column_is_stacked_or_named(run):
    names = ["Co_0-20", "Co_20-40", "CO_0-10", "CO_10-20", "CO_2O-4O", "P_0-20", "plot"]
    wide = make_layer(PLACES[:1], **{name: [value] for value, name in enumerate(names)})
    made = run("stackcolumns", INPUT=wide)
    assert made["OUTPUT"].fields().names() == [*names[4:], "level", "Co", "CO_2"]
    assert all(f"'{name}'" in made.log for name in names)
    assert "fit the others: 'CO_2O-4O', 'P_0-20'." in made.warnings


def write_table(path, header, rows):
    lines = [f"x,y,{header}", *(f"{x},{y},{row}" for x, y in PLACES for row in rows(x))]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def test_a_time_in_parts_is_joined_and_a_part_is_warned_of(run, tmp_path):
    parts = ["2023,12,31,18", "2024,1,1,6", "2024,1,2,6"]
    path = write_table(
        tmp_path / "parts.csv",
        "Ano,Mês,Dia,Hora,t",
        lambda x: [f"{part},{x % 7 + x * step % 3}" for step, part in enumerate(parts)],
    )
    points = imported(run, path)
    assert "'date_time' was added. It joins Ano, Mês, Dia, Hora" in points.log
    made = in_time(run, points["OUTPUT"], "t", "date_time")
    assert list(band_means(made)) == ["2023-12-31 18:00", "2024-01-01 06:00", "2024-01-02 06:00"]
    assert "only a part" not in made.warnings
    by_day = in_time(run, points["OUTPUT"], "t", "Dia")
    assert "'Dia' is only a part of the time: 'Ano', 'Mês', 'Hora' went" in by_day.warnings


@pytest.mark.parametrize(
    ("header", "months"),
    [("ano,mes", ["2023,2", "2023,3"]), ("Data", ["01/02/2023", "01/03/2023"])],
)
def test_a_column_for_each_day_of_the_month(run, tmp_path, header, months):
    days = ",".join(f"Chuva{day:02}" for day in range(1, 32))
    rows = [months[0] + ",1" * 29 + ",,", months[1] + ",2" * 31]
    path = write_table(tmp_path / "rain.csv", f"{header},{days}", lambda x: rows)
    made = run("stackcolumns", INPUT=imported(run, path)["OUTPUT"])
    dates = column(made["OUTPUT"], "date").tolist()
    assert len(dates) == 12 * 60 and dates[27] == "2023-02-28" and dates[29] == "2023-03-01"
    assert "make no date: 12" in made.warnings and "got no row: 24" in made.log


def test_a_column_for_each_month_of_a_year(run):
    wide = make_layer(PLACES[:1], Año=[2024], ENE=[1], FEB=[2], MAR=[3])
    rows = run("stackcolumns", INPUT=wide)["OUTPUT"]
    assert column(rows, "year_month").tolist() == ["2024-01", "2024-02", "2024-03"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows takes no zone by this name")
def test_a_midnight_that_summer_time_skips(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "America/Sao_Paulo")
        time.tzset()
        text = plain_cell(QDateTime(QDate(2017, 10, 15), QTime(0, 0)))
    time.tzset()
    assert text.replace("T", " ") == "2017-10-15 00:00:00"
    assert not plain_cell(QDateTime())
