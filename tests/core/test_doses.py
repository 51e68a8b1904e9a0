"""Doses into a prescription: rounding, limits, each field by itself, and the total's account."""

import numpy as np
import pytest
from scipy.ndimage import distance_transform_edt, gaussian_filter, label
from shapely.geometry import box

from pepita import core
from pepita.core.cleaning import outliers
from pepita.core.decisions.patches import _patches
from pepita.core.decisions.rate_units import iso_integers, iso_unit
from pepita.core.decisions.widening import _nearer_than
from pepita.core.parsing.numbers import parse_doses

LEFT, TOP = 512_000, 7_512_400
GRID = core.Grid(LEFT, TOP, 10, 10, rows=30, columns=60, crs="EPSG:31983")
WEST = box(LEFT, TOP - 300, LEFT + 300, TOP)
EAST = box(LEFT + 300, TOP - 300, LEFT + 600, TOP)
pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


def smooth_doses(seed=0):
    pattern = gaussian_filter(np.random.default_rng(seed).normal(size=GRID.shape), 4)
    return 1500 + 1000 * pattern / pattern.std()


def said(made):
    return "\n".join(map(str, made.notes))


def test_each_step_has_the_total_that_plain_arithmetic_gives():
    doses = smooth_doses()
    made = core.prescribe(doses, GRID, step=500, minimum=300, maximum=2200)
    wanted = np.maximum(doses, 0)
    rounded = np.round(wanted / 500) * 500
    limited = np.clip(rounded, 300, 2200)
    np.testing.assert_array_equal(made.doses, limited)
    expected = [0.01 * values.sum() for values in (wanted, rounded, limited)]
    assert [step.total for step in made.totals] == pytest.approx(expected)
    assert made.total == pytest.approx(expected[-1])


def test_a_few_doses_stay_and_many_get_a_round_step():
    few = np.resize([0, 135.5, 270], GRID.shape)
    assert core.prescribe(few, GRID).rates.tolist() == [0, 135.5, 270]
    assert set(np.diff(core.prescribe(smooth_doses(), GRID).rates)) == {500}
    assert 0.3 in core.prescribe(smooth_doses() / 1000, GRID, step=0.1).rates
    with pytest.raises(core.PepitaError, match="Use a larger step"):
        core.prescribe(smooth_doses(), GRID, step=1)


def test_a_field_is_drawn_as_if_it_were_alone():
    options = {"step": 500, "width": 20, "min_area": 0.1}
    farm = core.prescribe(smooth_doses(), GRID, mask={"west": WEST, "east": EAST}, **options)
    other_doses = smooth_doses()
    other_doses[:, 30:] = 0
    alone = core.prescribe(other_doses, GRID, mask={"west": WEST}, **options)
    assert farm.fields[0].total == pytest.approx(alone.total, rel=1e-9)
    assert [field.hectares.sum() for field in farm.fields] == pytest.approx([9, 9])
    assert farm.totals[-1].total == pytest.approx(sum(field.total for field in farm.fields))
    for field, columns in zip(farm.fields, (np.s_[:30], np.s_[30:])):
        wanted = 0.01 * np.maximum(smooth_doses()[:, columns], 0).sum()
        assert field.total == pytest.approx(wanted, rel=0.04)


def test_fields_that_are_unmapped_narrow_or_overlapping_are_named():
    fields = {
        "west": WEST,
        "far": box(LEFT + 5000, TOP, LEFT + 5300, TOP + 300),
        "strip": box(LEFT + 400, TOP - 300, LEFT + 412, TOP),
        "again": box(LEFT + 100, TOP - 200, LEFT + 350, TOP),
    }
    made = core.prescribe(smooth_doses(), GRID, step=1000, width=24, mask=fields)
    assert [field.name for field in made.fields] == ["west", "strip", "again"]
    for words in ("left out: far.", "own width: strip.", "twice: west + again."):
        assert words in said(made)


def test_a_far_part_of_one_boundary_is_not_filled_unsaid():
    far = box(LEFT + 900, TOP - 60, LEFT + 960, TOP)
    made = core.classify(smooth_doses(), GRID, rates=[1, 2], mask=WEST.union(far))
    assert "no value at all in the map: 1 (0.36 ha)" in said(made)


def test_cells_with_no_dose_are_counted_by_cause_and_field():
    saturation = np.full(GRID.shape, 50.0)
    capacity = np.full(GRID.shape, 8.0)
    saturation[3:5, 3:6] = np.nan
    capacity[10, 40:44] = 0
    with np.errstate(divide="ignore"):
        doses = saturation / capacity
    maps = {"V": saturation, "CTC": capacity}
    made = core.prescribe(doses, GRID, mask={"west": WEST, "east": EAST}, maps=maps)
    gap, failure = (str(note) for note in made.notes if "no dose" in str(note))
    assert "'V' has no value: 6 (0.06 ha)" in gap and gap.endswith("Fields: west.")
    assert "V = 50, CTC = 0: 4 (0.04 ha)" in failure and failure.endswith("Fields: east.")
    assert (made.doses == 6.25).all()
    assert np.isnan(core.prescribe(doses, GRID, maps=maps).doses).sum() == 10


def test_what_the_smallest_area_takes_from_a_total_is_a_warning():
    values = np.zeros(GRID.shape)
    values[::3, ::3] = values[:10, :10] = 1
    with pytest.warns(core.PepitaWarning, match=r"from 284 to 100 \(-64.8%\). That is a large"):
        made = core.classify(
            values, GRID, breaks=[0.5], rates=[0, 100], min_area=0.5, mask=WEST | EAST
        )
    assert [step.total for step in made.totals] == pytest.approx([284, 100])


def test_one_fields_loss_does_not_hide_in_the_farms_total():
    doses = np.full(GRID.shape, 1000.0)
    doses[:, :30] = 0
    doses[::3, :30:3] = 100
    made = core.prescribe(doses, GRID, min_area=0.5, mask={"west": WEST, "east": EAST})
    assert "west: Small patches joined: the total went from 100 to 0 (-100%)" in said(made)


def test_zones_account_for_their_smoothing():
    noisy = smooth_doses() + np.random.default_rng(1).normal(0, 700, GRID.shape)
    rough = core.find_zones([noisy], GRID, rates=[0, 50, 400], min_area=0)
    made = core.find_zones([noisy], GRID, rates=[0, 50, 400], min_area=1)
    assert [step.total for step in made.totals] == pytest.approx([rough.total, made.total])


@pytest.mark.parametrize(
    "typed",
    ["0; 500; 1.000; 1.500", "0,5; 1.000", "62.5; 1.500", "2,5; 1,250", "500 1 500", "0,500,1,000"],
)
def test_doses_that_could_be_a_thousand_times_more_are_refused(typed):
    with pytest.raises(core.PepitaError, match="could"):
        parse_doses(typed, "Rates")


@pytest.mark.parametrize("typed", ["300 200 100", "300,200,100", "0.125; 1000,5; 1.5000"])
def test_plain_doses_are_read(typed):
    assert len(parse_doses(typed, "Rates")) == 3


def test_isoxml_refuses_what_it_would_get_wrong():
    for unit in ("", "ton", "mg", "sc", "lb"):
        with pytest.raises(core.PepitaError, match="can convert"):
            iso_unit(unit)
    for rate, unit in ((3, "seeds"), (300, "m³")):
        with pytest.raises(core.PepitaError, match="cannot hold"):
            iso_integers(np.array([rate]), iso_unit(unit))


@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (3, 2), (40, 50)])
def test_patches_and_nearness_match_their_plain_twins(shape):
    rng = np.random.default_rng(0)
    classes = rng.integers(0, 4, shape).astype(np.uint8)
    expected = np.zeros(shape, int)
    for number in (1, 2, 3):
        components, _ = label(classes == number)
        expected += np.where(components, components + expected.max(), 0)
    patch, patch_classes = _patches(classes)
    np.testing.assert_array_equal(patch, expected)
    np.testing.assert_array_equal(patch_classes[patch], classes)

    cells = rng.random(shape) < 0.02
    cells[0, 0] = True
    for distance in (-0.2, 0.4, 1, 2.8, 5, 7.3):
        nearer = distance_transform_edt(~cells) < distance
        np.testing.assert_array_equal(_nearer_than(cells, distance), nearer)


def test_the_median_along_a_pass_leaves_out_the_reading_itself():
    values = np.random.default_rng(0).normal(size=60)
    reach = outliers._WINDOW_IN_PASS // 2
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(values, reach, "reflect"), 2 * reach + 1
    )
    expected = np.sort(np.delete(windows, reach, axis=1))[:, reach]
    np.testing.assert_array_equal(outliers._medians_around(values), expected)
