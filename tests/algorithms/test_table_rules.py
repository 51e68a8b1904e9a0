"""The import's two rules: nothing goes unsaid, and an odd cell never changes the others."""

import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qgis.core import QgsProcessingException

from pepita.algorithms.io.read.field_values import parse_numbers
from pepita.core.messages import PepitaError
from support.running import make_layer
from support.tables import imported, workbook

ROWS = 12
EXAMPLES = settings(
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
HEADINGS = st.sampled_from(
    [
        *("", "P", "p", "N", "S", "E", "Mg", "m", "fid", "geom", "total", "min", "H", "2019", "#"),
        *("Argila 0-20 (%)", "0-20 cm", "Ca; Mg", "jan/24", "pH água", "=A1", "温度", "a,b"),
    ]
)
# Ways to write a pair of coordinates: the headings, and a row's cells from a number under 50.
COORDINATES = [
    ("x|y", "5121{:02}.5|75123{:02}.5"),
    ("x|y", "512.1{:02},5|7.512.3{:02},5"),
    ("x|y", "1{:02} m|2{:02} m"),
    ("E|N", "5121{:02} m E|75123{:02} m S"),
    ("lon|lat", "-47,6{:02}|-22,7{:02}"),
    ("lon|lat", "-47.1{:02}1|-22.1{:02}1"),
    ("x|y", "47°36'{:02}\"W|22°45'{:02}\"S"),
    ("lon|E/W|lat|N/S", "47.1{:02}1|W|22.1{:02}1|S"),
    ("lon|E/W|lat|N/S", "04736.{:02}1|W|2245.{:02}1|S"),
    ("lon|E/W|lat|N/S", "00015.{:02}1|W|5130.{:02}1|N"),
    ("lon_deg|lon_min|lat_deg|lat_min", "-47|36.{:02}1|-22|45.{:02}1"),
]
RESULTS = ["{}", "0.{:02}", "0,{:02}", "1.2{:02}", "1,2{:02}", "1.2{:02},5", "{} mg/kg", "{},5%"]
ODD_CELLS = st.sampled_from(
    [
        *("", "?", "-", "n.d.", "NA", "<0,10", "<0.10", "ND<10", "7.7 J", "#DIV/0!", "5 g", "007"),
        *(
            "0,5",
            "0.5",
            "12",
            "1.234",
            "1,234",
            "-9999",
            "2245.6",
            "22 45",
            "12°",
            "5 S",
            "512116 E",
        ),
    ]
)


@pytest.fixture
def load(run, tmp_path):
    """Imports rows of cells, as a text file or as a workbook."""

    def load(rows, as_workbook=False, **parameters):
        path = tmp_path / ("table.xlsx" if as_workbook else "table.txt")
        text = "\n".join("\t".join(map(str, row)) for row in rows)
        path.write_bytes(workbook(Data=rows) if as_workbook else text.encode())
        return imported(run, path, **parameters)

    return load


def rows_named(warnings):
    """The numbers in the warnings' lists, with their ranges spelled out."""
    lists = " ".join(re.findall(r": ((?:\d+(?:-\d+)?(?:, )?)+)[.)]", warnings))
    ranges = re.findall(r"(\d+)(?:-(\d+))?", lists)
    ranges += re.findall(r"Row (\d+)() was taken as the header", warnings)
    return {number for low, high in ranges for number in range(int(low), int(high or low) + 1)}


def analysed(cells):
    """The numbers that an analysis takes from an imported column."""
    return parse_numbers(cells, np.arange(len(cells)), "z", "half").values


@EXAMPLES
@given(
    st.lists(HEADINGS, min_size=1, max_size=4),
    st.lists(st.sampled_from(["sound"] * 4 + ["no place", "commented"]), min_size=5, max_size=9),
    st.sampled_from([0, 0, 1, 2]),
    st.sampled_from([None, "Total", "Média"]),
    st.booleans(),
)
def test_every_row_and_column_is_used_or_named(load, headings, kinds, above, total, as_workbook):
    def sample(number, kind):
        label = f"# A{number}" if kind == "commented" else f"A{number}"
        x = "?" if kind == "no place" else 500_000 + number
        results = [1000 * (column + 1) + number for column in range(len(headings))]
        return [label, x, 7_000_000 + number, *results]

    rows = [sample(number, kind) for number, kind in enumerate([*["sound"] * 4, *kinds])]
    rows.insert(above, ["name", "x", "y", *headings])
    if total:
        rows.append([total, *sample(99, "sound")[1:]])
    made = load(rows, as_workbook, CRS="EPSG:31983")

    imported_rows = [list(row) for row in zip(*made.columns.values())]
    for number, row in enumerate(rows, 1):
        if number != above + 1:
            assert (row in imported_rows) != (number in rows_named(made.warnings)), row
    [numbers_line] = re.findall("Columns of numbers: .*", made.log)
    assert numbers_line == f"Columns of numbers: {', '.join(list(made.columns)[1:])}."


@EXAMPLES
@given(
    st.lists(HEADINGS, min_size=1, max_size=4),
    st.lists(st.sampled_from(["A{}", "a 0{}", "B{}", ""]), min_size=3, max_size=8),
    st.booleans(),
    st.booleans(),
)
def test_so_is_every_row_of_a_table_with_keys(load, headings, keys, is_named, as_workbook):
    places = make_layer([(number, 0) for number in range(12)], key=[f"A{n}" for n in range(12)])
    rows = [
        [key.format(number), *(1000 * (column + 1) + number for column in range(len(headings)))]
        for number, key in enumerate([*["A{}"] * 7, *keys][:12])
    ]
    key_field = "name" if is_named else None
    made = load([["name", *headings], *rows], as_workbook, PLACES=places, KEY_FIELD=key_field)
    imported_rows = [list(row) for row in zip(*made.columns.values())]
    for number, row in enumerate(rows, 2):
        assert (row in imported_rows) != (number in rows_named(made.warnings)), row
    assert [x for x, _ in made.points] == [row[1] - 1000 for row in imported_rows]


@EXAMPLES
@given(st.sampled_from(COORDINATES), st.integers(0, ROWS - 1), st.integers(1, 4), ODD_CELLS)
def test_an_odd_coordinate_moves_no_other_point(load, form, odd_row, odd_column, odd_cell):
    headings, cells = form
    header = ["id", *headings.split("|")]
    rows = [[number, *cells.format(number, 40 - number).split("|")] for number in range(ROWS)]
    clean = load([header, *rows])
    assert len(clean.points) == ROWS
    rows[odd_row][min(odd_column, len(header) - 1)] = odd_cell
    try:
        made = load([header, *rows])
    except QgsProcessingException as refusal:
        assert f"rows: {odd_row + 2})" in str(refusal) or odd_cell in str(refusal)
        return
    points = dict(zip(made.columns["id"], made.points))
    if points.pop(odd_row, None) is None:
        assert odd_row + 2 in rows_named(made.warnings)
    assert points == {row: point for row, point in enumerate(clean.points) if row != odd_row}
    assert made.crs == clean.crs


@settings(EXAMPLES, max_examples=100)
@given(
    st.lists(st.sampled_from(RESULTS), min_size=2, max_size=2),
    st.integers(0, ROWS - 1),
    ODD_CELLS,
    st.booleans(),
)
def test_an_odd_result_changes_no_other_number(load, forms, odd_row, odd_cell, as_workbook):
    def numbers_of(rows):
        made = load([["x", "y", "a", "b"], *rows], as_workbook, CRS="EPSG:31983")
        return np.column_stack([analysed(made.columns[name]) for name in "ab"]), made

    rows = [[500 + n, 700 + n, *(form.format(n + 1) for form in forms)] for n in range(ROWS)]
    try:
        clean, _ = numbers_of(rows)
    except QgsProcessingException as refusal:
        assert "could mean" in str(refusal)
        return
    rows[odd_row][2] = odd_cell
    try:
        numbers, made = numbers_of(rows)
    except (QgsProcessingException, PepitaError) as refusal:
        assert "could mean" in str(refusal)
        return
    if odd_cell and np.isnan(numbers[odd_row, 0]):
        assert odd_cell in made.log
    # A lone 0.5 among 1.201 and 1.202 speaks against the other column's commas, so it warns.
    if "If it means" in made.warnings:
        assert forms[0] in ("1.2{:02}", "1,2{:02}")
        return
    numbers[odd_row, 0] = clean[odd_row, 0]
    np.testing.assert_array_equal(numbers, clean)


@EXAMPLES
@given(
    st.lists(st.integers(1, 10**5).map(lambda number: number / 1000), min_size=3, max_size=8),
    st.sampled_from(["<0,10", "<0.10", "< 5", "n.d.", "ND<10", "1.0 U", "7,7 J", "<0,05 mg/L"]),
)
def test_a_sheets_true_numbers_keep_their_values_among_texts(load, numbers, text):
    rows = [[500 + row, 700.5, cell] for row, cell in enumerate([*numbers, text])]
    *cells, last_cell = load([["x", "y", "z"], *rows], as_workbook=True).columns["z"]
    assert last_cell == text
    read = parse_numbers([*cells, last_cell], np.arange(len(rows)), "z", "half")
    assert read.values[:-1].tolist() == numbers
    assert "mixes" not in str(read.notes)


def test_a_row_without_its_hemisphere_is_named(load):
    made = load([["lat", "lon"], ["22°45'S", "47°W"], ["22°46'", "47°W"], ["22°47'S", "47°W"]])
    assert "'lat' has no hemisphere were taken as north or east: 3" in made.warnings


def test_a_doubt_about_thousands_is_told(load):
    made = load([["x", "y", "a"], ["500,5", "700.5", "1.234"], ["501,5", "701.5", "1.301"]])
    assert made.columns["a"] == [1.234, 1.301]
    assert "If it means 1234" in made.warnings


def test_a_joined_header_is_shown(load):
    made = load([["x", "y", "Argila", ""], ["", "", "0-20", "20-40"], [1, 2, 3, 4], [5, 6, 7, 8]])
    assert "They gave the names: x, y, Argila 0-20, Argila 20-40." in made.log


def test_names_that_all_start_with_a_hash_are_no_comments(load):
    assert load([["id", "x", "y"], ["# 1", 5, 6], ["# 2", 7, 8]]).points == [(5, 6), (7, 8)]
