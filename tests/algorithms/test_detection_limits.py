"""Results such as <0,05 are censored values for people, and are left out for old scripts."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pepita.core.parsing.limits import read_results
from support.every_algorithm import TAKING_SAMPLES, TEMPORARY, numbers_of, refusal, settings
from support.fields import BASE, field_at
from support.running import column, make_layer

CRS, CORNER = "EPSG:31982", np.array([500_000, 7_000_000])
_rng = np.random.default_rng(3)
XY = CORNER + _rng.uniform(0, 2000, (40, 2)).round(1)
Z = (5 + field_at(BASE, XY, _rng)).round(2)


def sheets(count):
    """The lowest `count` as a laboratory writes them, and its twin with half the limit typed in."""
    limit = np.sort(Z)[count]
    texts = [f"{'<' * int(z < limit)}{max(z, limit):.2f}".replace(".", ",") for z in Z]
    return [make_layer(XY, CRS, z=z, w=Z[::-1]) for z in (texts, np.where(limit > Z, limit / 2, Z))]


@pytest.mark.parametrize("name", TAKING_SAMPLES)
def test_half_the_limit_gives_the_result_of_the_typed_twin(run, name):
    common = {"targets": make_layer(XY[:5] + 30, CRS), "second": sheets(3)[1]}
    made, twin = (run(name, **settings(name, own, **common), BELOW_LIMIT=1) for own in sheets(3))
    np.testing.assert_allclose(numbers_of(name, made), numbers_of(name, twin), rtol=1e-6)
    assert "below a detection limit: 3 of 40" in made.log and "limit" not in made.warnings


def test_many_get_a_warning_and_so_does_leaving_them_out(run, provider):
    given = {"INPUT": sheets(12)[0], "FIELD": "z", "OUTPUT": TEMPORARY}
    halved, omitted = run("validate", **given, BELOW_LIMIT=1), run("validate", **given)
    assert "12 of 40" in halved.warnings and "With so many" in halved.warnings
    assert "12 of 40" in omitted.warnings and "makes the map too high" in omitted.warnings
    assert [len(column(own["OUTPUT"], "pred")) for own in (halved, omitted)] == [40, 28]
    assert provider.algorithm("krige").parameterDefinition("BELOW_LIMIT").defaultValueForGui() == 2


@pytest.mark.parametrize("choice", [0, 1, 2])
def test_a_field_that_is_all_below_its_limits_is_refused(run, choice):
    layer = make_layer(XY, CRS, z=["<0,5", "<0,2"] * 20)
    assert "Every result" in refusal(run, "krige", INPUT=layer, FIELD="z", BELOW_LIMIT=choice)


@pytest.mark.parametrize(
    ("cell", "side", "number"),
    [
        *(
            (cell, "<", "0,05")
            for cell in ("<0,05", " < 0,05", "≤0,05", "<0,05 mg/L", "<LQ (0,05)")
        ),
        *((cell, "<", "10") for cell in ("ND<10", "n.d. < 10", "ND (<10)", "ND(10)", "<10 (ND)")),
        *((cell, "<", "10") for cell in ("BDL <10", "<LD 10", "LT 10", "menor que 10", "<=10")),
        *((cell, "<", "1.0") for cell in ("1.0 U", "1.0U", "<1.0 U", "1.0 UJ", "1.0 (U)")),
        *((cell, ">", "2400") for cell in (">2400", "≥ 2400", "maior que 2400", "> 2400 mg/L")),
        *((cell, "", "7.7") for cell in ("7.7 J", "7.7J", "7.7 J+", "7.7 B", "7.7 (J)")),
        ("<=1e-3", "<", "1e-3"),
        ("<\u00a01.000,5", "<", "1.000,5"),
        ("<,5", "<", ",5"),
    ],
)
def test_a_laboratorys_spellings_are_read(cell, side, number):
    results = read_results([cell, "3", 4.5])
    assert results.cells == [number, "3", 4.5]
    assert (results.below[0], results.above[0]) == (side == "<", side == ">")


def test_what_gives_no_limit_stays_as_it_was_written():
    cells = ["<LQ", "ND", "<", "<0", "<0,00", "<-1", "<1 a", "<<1", "1<2", "12B", "7 R", None, 0.5]
    results = read_results(cells)
    assert results.cells == cells and not (results.below | results.above).any()


def test_a_limit_in_another_unit_than_the_columns_is_not_read():
    results = read_results(["3 mg/L", "4 mg/L", "<50 µg/L"])
    assert results.cells[2] == "<50 µg/L" and not results.below.any()


@given(st.text("<>=≤ ()NDUJLQ,.0123-+/mgL", max_size=12))
def test_one_odd_cell_changes_no_other(cell):
    results = read_results(["<1", "2,5", "7 J", ">9", cell])
    assert results.cells[:4] == ["1", "2,5", "7", "9"]
    assert (results.below[:4].tolist(), results.above[3]) == ([True, False, False, False], True)


@pytest.mark.parametrize("name", TAKING_SAMPLES)
def test_a_few_censored_results_give_nearly_what_the_whole_values_give(run, name):
    common = {"targets": make_layer(XY[:5] + 30, CRS), "second": sheets(0)[1]}
    made, whole = (
        run(name, **settings(name, sheets(count)[0], **common), BELOW_LIMIT=2) for count in (3, 0)
    )
    assert "used as censored values" in made.log and "limit" not in made.warnings
    numbers, expected = (np.array(numbers_of(name, each), float) for each in (made, whole))
    assert np.nanmedian(np.abs(numbers - expected)) <= 0.2 * np.nanmean(np.abs(expected))


@pytest.mark.parametrize("choice", [0, 1, 2])
def test_wells_that_read_nd_are_never_filled_above_their_limit(run, choice):
    wells = Path(__file__).parents[1] / "cases" / "wells_with_nd.csv"
    layer = run("importtable", FILE=str(wells), CRS="EPSG:31983", OUTPUT=TEMPORARY)["OUTPUT"]
    given = {"INPUT": layer, "FIELD": "benzene", "TIME_FIELD": "date", "CELL_SIZE": 50}
    made = run("krigetimes", **given, BELOW_LIMIT=choice, OUTPUT=TEMPORARY)
    filled = column(made["OUTPUT"], "pred")
    assert "below a detection limit: 32 of" in made.log and "not numbers" not in made.log
    assert np.isfinite(filled).sum() == (0 if choice == 1 else 32) and not (filled >= 5).any()


def test_a_bare_nd_is_reported_with_the_way_to_give_its_limit(run):
    layer = make_layer(XY, CRS, z=["ND", *map(str, Z[1:])])
    made = run("validate", INPUT=layer, FIELD="z", BELOW_LIMIT=2, OUTPUT=TEMPORARY)
    assert "'ND'" in made.warnings and "as <0.05" in made.warnings


def test_an_imported_limit_keeps_its_unit_off_and_the_files_decimal_mark(run, tmp_path):
    rows = ["<1,000 ppm", "3 ppm", "2 ppm", "5 ppm", "4 ppm"]
    lines = [f"{x:.1f};{y:.1f};{z}".replace(".", ",") for (x, y), z in zip(XY, rows)]
    (tmp_path / "a.csv").write_text("\n".join(["x;y;cd", *lines]))
    layer = run("importtable", FILE=str(tmp_path / "a.csv"), CRS=CRS, OUTPUT=TEMPORARY)["OUTPUT"]
    made = run("validate", INPUT=layer, FIELD="cd", BELOW_LIMIT=1, OUTPUT=TEMPORARY)
    assert sorted(column(made["OUTPUT"], "observed")) == [0.5, 2, 3, 4, 5]


def test_a_survey_says_so_in_its_methods(run, tmp_path):
    outputs = {"FOLDER": str(tmp_path / "s"), "REPORT": str(tmp_path / "s.html")}
    given = {"INPUT": sheets(3)[0], "FIELDS": ["z", "w"], "CELL_SIZE": 200, "OUTPUT": TEMPORARY}
    made = run("survey", **given, BELOW_LIMIT=1, **outputs)
    assert column(made["OUTPUT"], "n").tolist() == [40, 40]
    assert "Results of z below a detection limit" in (tmp_path / "s.html").read_text("utf-8")


def test_a_tables_minimum_is_the_limit(run, tmp_path):
    layer = make_layer(XY, CRS, z=["<1"] * 5 + [f"{value:.0f}" for value in np.exp(Z[5:])])
    given = {"INPUT": layer, "BELOW_LIMIT": 2}
    run("explore", **given, FIELD="z", REPORT=str(tmp_path / "e.html"))
    outputs = {"FOLDER": str(tmp_path / "s"), "REPORT": str(tmp_path / "s.html")}
    run("survey", **given, FIELDS=["z"], CELL_SIZE=200, OUTPUT=TEMPORARY, **outputs)
    explored, surveyed = ((tmp_path / name).read_text("utf-8") for name in ("e.html", "s.html"))
    assert "&lt;1<" in explored and "&lt;1<" in surveyed and "treated as censored" in surveyed
    [workbook] = (tmp_path / "s").glob("*.xlsx")
    assert "&lt;1<" in zipfile.ZipFile(workbook).read("xl/sharedStrings.xml").decode()
