"""Maps of skewed values: their median, and their logarithmic legend."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsRasterLayer
from qgis.PyQt.QtGui import QColor

from pepita.algorithms.display.colour_scales import PALETTES, ColourScale
from pepita.algorithms.display.styles import Ramp
from pepita.algorithms.figures.canvas import coloured
from pepita.algorithms.parameters.samples import TRANSFORMS
from support.every_algorithm import make_raster
from support.running import make_layer, read_band

TEMPORARY = "TEMPORARY_OUTPUT"
# From 13 to 78,000, with a median of 1,000.
PLUME = np.geomspace(13, 78_000, 400).reshape(20, 20)


@pytest.mark.parametrize("algorithm", ["krige", "cokrige", "krigedepths", "krigetimes"])
def test_under_a_log_the_median_is_the_geometric_middle_of_the_limits(run, algorithm):
    random = np.random.default_rng(0)
    has_levels = algorithm in ("krigedepths", "krigetimes")
    xy = random.uniform(1000, 1100, (60, 2))
    if has_levels:
        xy = xy[:20].repeat(3, axis=0)
    log_z = 3 + 2 * np.sin(xy[:, 0] / 20) + random.normal(0, 0.5, 60)
    other = log_z + random.normal(0, 0.5, 60)
    layer = make_layer(xy, z=np.exp(log_z), other=other, level=np.tile([1.0, 2, 3], 20))
    further = {
        "cokrige": {"SECONDARY": layer, "SECONDARY_FIELD": "other"},
        "krigedepths": {"DEPTH_FIELD": "level"},
        "krigetimes": {"TIME_FIELD": "level"},
    }.get(algorithm, {})
    outputs = dict.fromkeys(["MEDIAN", "LOWER", "UPPER"], TEMPORARY)
    log = list(TRANSFORMS).index("log")
    made = run(algorithm, INPUT=layer, FIELD="z", TRANSFORM=log, CELL_SIZE=10, **further, **outputs)
    median, lower, upper = (read_band(made[name]) for name in outputs)
    np.testing.assert_allclose(median, np.sqrt(lower * upper), rtol=1e-9)
    assert (median < read_band(made["PREDICTION"])).all()


def test_a_plume_gets_round_values_in_equal_ratios():
    scale = ColourScale.of("value", PLUME)
    assert scale.legend == (10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
    assert scale.labels[0] == "10" and ColourScale.of("value", PLUME**2).labels[-1] == "1e+10"
    np.testing.assert_allclose(scale.positions([10, 1000, 100_000]), [0, 0.5, 1])


@pytest.mark.parametrize("zero", [0, 1e-13, -1e-13])
def test_zeros_take_the_lowest_colour_and_leave_the_scale_alone(zero):
    scale = ColourScale.of("value", np.r_[np.full(2000, zero), PLUME.ravel(), np.nan])
    assert scale.legend == ColourScale.of("value", PLUME).legend and scale.labels[0] == "≤ 10"
    colours = coloured(np.array([zero, 10, np.nan]), scale)
    assert (colours[0] == colours[1]).all() and colours[:, 3].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("palette", "values"),
    [
        ("value", np.linspace(0, 100, 50)),
        ("value", np.geomspace(113, 1839, 50)),
        ("value", np.r_[np.zeros(90), np.linspace(0, 1, 10)]),
        ("value", PLUME - 50),
        ("value", np.zeros(9)),
        ("value", np.full(9, np.nan)),
        ("probability", PLUME / PLUME.max()),
    ],
)
def test_other_maps_keep_an_even_legend(palette, values):
    assert not ColourScale.of(palette, values).is_logarithmic


@given(st.floats(-25, 25), st.floats(1.5, 12), st.floats(0, 0.9))
def test_any_logarithmic_legend_is_short_and_round_and_takes_in_the_map(mean, deviation, zeros):
    random = np.random.default_rng(0)
    values = random.lognormal(mean, deviation, 2000) * (random.uniform(size=2000) >= zeros)
    scale = ColourScale.of("value", values)
    assert scale.is_logarithmic and 3 <= len(scale.legend) <= 10
    assert all(float(f"{value:.1g}") == value for value in scale.legend)
    assert values.max() <= scale.high and scale.is_open_below == (values.min() < scale.low)


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_qgis_draws_the_colours_of_the_figures(qgis_app, tmp_path, unit):
    values = np.r_[np.zeros((1, 20)), PLUME] * unit
    layer = QgsRasterLayer(str(make_raster(tmp_path / "a.tif", values, 0, 21, 1, "EPSG:28992")))
    scale = ColourScale.of("value", values)
    Ramp(scale).apply(layer)
    block = layer.renderer().block(1, layer.extent(), 20, 21)
    drawn = [QColor(block.color(*cell)).getRgb()[:3] for cell in np.ndindex(values.shape)]
    assert QColor(*drawn[0]).name() == PALETTES["value"][0]
    # QGIS blends linearly between two entries of the legend.
    assert np.abs(drawn - 255 * coloured(values.ravel(), scale)[:, :3]).max() < 16
    assert [label for label, _ in layer.renderer().legendSymbologyItems()] == scale.labels


def test_a_logarithmic_bar_runs_from_exactly_0_to_exactly_1():
    # Otherwise matplotlib refuses to draw it.
    rng = np.random.default_rng(0)
    for middle, spread in zip(rng.uniform(-12, 12, 300), rng.uniform(1.5, 4, 300)):
        scale = ColourScale.of("value", rng.lognormal(middle, spread, 200))
        first, *_, last = scale.positions(scale.stops)
        assert (first, last) == (0, 1), scale
