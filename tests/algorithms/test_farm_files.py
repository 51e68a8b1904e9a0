"""Logs, tables and rasters as farms and statistical offices hand them over."""

import csv
from pathlib import Path

import numpy as np
import pytest

from pepita import core
from pepita.core.parsing.times import parse_times
from support import farm
from support.every_algorithm import refusal
from support.running import column, make_layer, open_layer
from support.tables import imported

CASES, UTM = Path(__file__).parents[1] / "cases", "EPSG:31983"
pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


def table(path):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return lambda name, kind=float: np.array([kind(row[name]) for row in rows])


def said(result):
    return " ".join(map(str, result.notes))


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("sections", [(1, 2, 3, 4), (1, 2, 3), (2, 3)])
def test_a_headers_sections_are_one_reading(timed, sections):
    own = table(CASES / "header_sections.csv")
    rows = np.isin(own("section"), sections)
    x, y, values, second = (own(name)[rows] for name in ("x", "y", "yield", "second"))
    made = core.clean(x, y, values, times=second if timed else None, pass_start=3)
    first = np.unique(second, return_inverse=True)[1] % 60 < 3
    assert ((made.reason == "start") == first).all() and made.kept[~first].mean() > 0.98


def test_a_grid_with_a_date_for_each_row_is_no_header():
    x, y = np.mgrid[:8, :60].reshape(2, -1)[:, np.argsort(np.tile(np.arange(60), 8))] * 10.0
    values = 5 + np.random.default_rng(0).normal(0, 0.1, len(x))
    assert "section" not in said(core.clean(x, y, values, times=y))


def test_passes_in_pairs_are_kept_unless_one_yields_less():
    own = table(CASES / "passes_in_pairs.csv")
    x, y, values = map(own, ("x", "y", "yield"))
    assert core.clean(x, y, values).kept.mean() > 0.98
    second = np.arange(len(x)) // 70 == 2
    made = core.clean(x, y, np.where(second, 0.3, 1) * values)
    # Right after the turn, the pass beside it is not yet an earlier one.
    assert not made.kept[second].any() and (made.reason[second][15:] == "overlap").all()


def test_rows_out_of_order_are_named_and_kept():
    own = table(CASES / "rows_out_of_order.csv")
    log = [own(name) for name in ("x", "y", "yield")]
    made = core.clean(*log)
    assert made.kept.mean() > 0.98 and "out of order" in said(made) and "time field" in said(made)
    assert (~core.clean(*log, times=own("id")).kept).sum() <= 1


def test_a_filter_that_would_take_a_quarter_is_held_back():
    along = np.cumsum(np.where(np.arange(200) % 10 < 4, 0.2, 2.0))
    x = np.repeat(np.arange(8) * 9.0, 200)
    y = np.concatenate([along if n % 2 else along[-1] - along for n in range(8)])
    values = np.random.default_rng(0).normal(8, 0.2, len(x))
    made = core.clean(x, y, values)
    assert "stop" not in made.counts and "'stop' would remove 40%" in said(made)
    assert core.clean(x, y, values, stop=31).counts["stop"] > 600


@pytest.mark.reference
@pytest.mark.parametrize(
    ("name", "field", "words"),
    [("sections", "VRYIELDVOL", "20 passes"), ("shuffled", "yld_vl_d", "out of order")],
)
def test_real_logs_that_hide_their_track(name, field, words):
    path = farm.FOLDER / f"{name}_monitor.csv"
    if not path.exists():
        pytest.skip("the reference data are missing")
    own = table(path)
    clock = parse_times(own("IsoTime" if name == "sections" else "time", str).tolist(), "time")
    for times in (None, clock):
        made = core.clean(
            own("longitude"), own("latitude"), own(field), times=times, crs="EPSG:4326"
        )
        assert made.kept.mean() > 0.85 and words in said(made) and own(field)[made.kept].min() > 0


@pytest.mark.parametrize(
    ("name", "crs", "first"),
    [
        ("nmea_degrees_and_minutes", "", (-47.61157, -22.75966)),
        ("hemisphere_beside_x_and_y", "EPSG:4326", (-47.61157, -22.75966)),
        ("hemisphere_beside_x_and_y", "", (-47.61157, -22.75966)),
        ("degrees_with_three_decimals", "", (-47.612, -22.761)),
    ],
)
def test_degrees_as_receivers_write_them(run, name, crs, first):
    made = imported(run, CASES / f"{name}.csv", CRS=crs)
    assert made.points[0] == pytest.approx(first, abs=1e-6) and made.crs == "EPSG:4326"


def test_the_hemisphere_may_come_first(run, tmp_path):
    (tmp_path / "t.csv").write_text("NS,lat,EW,lon\nS,22.5,W,47.5\nS,22.6,W,47.6\n")
    assert imported(run, tmp_path / "t.csv").points[0] == (-47.5, -22.5)


def test_metres_under_the_name_of_degrees_are_not_minutes(run, tmp_path):
    rows = "".join(f"{1000.5 + 17 * n},{2000.5 + 13 * n},{n}\n" for n in range(12))
    (tmp_path / "t.csv").write_text(f"lon,lat,z\n{rows}")
    assert imported(run, tmp_path / "t.csv").points[0] == (1000.5, 2000.5)


def test_a_position_of_zero_zero_is_none_unless_the_field_starts_there(run):
    made = imported(run, CASES / "rows_at_zero_zero.csv")
    assert (0, 0) not in made.points and "left out: 4 of" in made.warnings
    own = table(CASES / "rows_at_zero_zero.csv")
    layer = make_layer(np.c_[own("lon"), own("lat")], "EPSG:4326", z=own("rain"))
    assert "4 of" in run("validate", INPUT=layer, FIELD="z").warnings
    x, y = np.mgrid[:5, :5].reshape(2, -1)
    assert len(core.prepare_samples(x, y, x + y)) == 25


def test_zone_codes_are_classes(run):
    made = run("classify", RASTER=CASES / "three_zones.tif", RATES="80; 120; 160")
    assert made["TOTAL"] == pytest.approx(1216)
    np.testing.assert_allclose(column(made["OUTPUT"], "hectares"), [7.2, 3.2, 1.6])
    assert len(column(run("classify", RASTER=CASES / "three_zones.tif")["OUTPUT"], "label")) == 3


@pytest.mark.parametrize("name", ["classify", "zones"])
def test_what_a_clip_leaves_around_a_field(run, name):
    def made(file):
        path = str(CASES / file)
        return run(name, RASTER=path, RASTERS=[path], RATES="300; 200; 100")

    assert "look like no-data" in made("zeros_outside_the_clip.tif").warnings
    assert column(made("float_with_alpha.tif")["OUTPUT"], "hectares").sum() == pytest.approx(6)


def test_rates_that_may_be_thousands_get_both_readings(run):
    given = {"RASTER": CASES / "saturation.tif"}
    assert "could mean 60 or 60000" in refusal(run, "classify", **given, RATES="60.000; 70.000")
    assert not run("classify", **given, RATES="0.125; 60.5").warnings


def test_counts_as_official_statistics_print_them(run, tmp_path):
    fields = {"FIELD": "casos", "POPULATION": "habitantes"}
    layer = imported(run, CASES / "population_with_thousands.csv", CRS=UTM)["OUTPUT"]
    assert "whole numbers" in refusal(run, "krigerates", INPUT=layer, **fields)
    layer = imported(run, CASES / "population_with_thousands.csv", CRS=UTM, DECIMAL=2)["OUTPUT"]
    rates = column(run("krigerates", INPUT=layer, **fields)["OUTPUT"], "rate")
    assert rates.max() == pytest.approx(25.03, abs=0.01)
    layer = imported(run, CASES / "dash_for_zero_cases.csv", CRS=UTM)["OUTPUT"]
    made = run("krigerates", INPUT=layer, **fields)
    rates = column(made["OUTPUT"], "rate")
    assert ((rates == 0).sum(), np.isnan(rates).sum()) == (7, 1) and "zero cases" in made.log


def test_a_boundary_with_its_labels_point(run):
    made = run("plansamples", AREA=CASES / "boundary_with_label_point.kml", COUNT=12)
    assert open_layer(made["OUTPUT"]).featureCount() == 12
