"""Strata in the toolbox, and the warning on a mask's unsampled field."""

import numpy as np
import pytest
from shapely.geometry import box

from support.every_algorithm import TAKING_SAMPLES, TEMPORARY, numbers_of, refusal, settings
from support.fields import BASE, field_at
from support.running import column, make_layer

CRS, WEST, SOUTH = "EPSG:31982", 500_000, 7_000_000
_rng = np.random.default_rng(3)
XY = np.array([WEST, SOUTH]) + _rng.uniform(0, 2000, (60, 2)).round(1)
Z = 5 + field_at(BASE, XY, _rng) + 8 * (XY[:, 0] > WEST + 1000)


def strips(*ends, **columns):
    polygons = [box(WEST + a, SOUTH, WEST + b, SOUTH + 2000).wkt for a, b in ends]
    return make_layer(polygons, CRS, "Polygon", **columns)


def samples():
    return make_layer(XY, CRS, z=Z, w=Z[::-1])


def test_whatever_takes_barriers_takes_strata(provider):
    for algorithm in provider.algorithms():
        names = {p.name() for p in algorithm.parameterDefinitions()}
        assert ("BARRIERS" in names) == ({"STRATA", "STRATA_FIELD"} <= names)


@pytest.mark.parametrize("name", TAKING_SAMPLES)
def test_strata_change_every_result_and_are_logged(run, provider, name):
    if provider.algorithm(name).parameterDefinition("STRATA") is None:
        assert provider.algorithm(name).parameterDefinition("BARRIERS") is None
        return
    given = settings(name, samples(), targets=make_layer(XY[:5] + 30, CRS), second=samples())
    made, plain = run(name, **given, STRATA=strips((0, 1000), (1000, 2000))), run(name, **given)
    assert "Strata with samples: 2" in made.log and "trat" not in made.warnings
    assert not np.array_equal(numbers_of(name, made), numbers_of(name, plain), equal_nan=True)


def test_polygons_with_one_name_are_one_stratum(run):
    targets = make_layer(
        np.array([[499.0, 900], [501, 900], [1001, 900]]) + np.array([WEST, SOUTH]), CRS
    )
    strata = strips(
        (0, 500), (500, 1000), (1000, 2000), (2000, 2500), field=["a", "a ", "b", "<c>"]
    )
    given = {"INPUT": samples(), "FIELD": "z", "TARGETS": targets, "OUTPUT": TEMPORARY}
    made = run("krigefeatures", **given, STRATA=strata, STRATA_FIELD="field")
    west, same, east = column(made["OUTPUT"], "pred")
    assert abs(west - same) < 0.1 and east > same + 4
    assert "Strata with samples: 2" in made.log and "Strata with no sample: '<c>'" in made.warnings


def test_a_wrong_field_of_names_is_refused(run):
    given = {"INPUT": samples(), "FIELD": "z", "STRATA": strips((0, 2000), field=["a"])}
    assert "has no field 'nome'" in refusal(run, "krige", **given, STRATA_FIELD="nome")


@pytest.mark.parametrize("third", [(2000, 4000), (9000, 10_000)], ids=["next door", "far"])
def test_a_masks_field_with_no_sample_is_named(run, third):
    given = {"INPUT": samples(), "FIELD": "z", "CELL_SIZE": 200}
    made = run("krige", **given, MASK=strips((0, 1000), (1000, 2000), third))
    assert "no sample in or near them: 1 (features 3)" in made.warnings


def test_a_small_polygon_among_the_samples_is_not(run):
    mask = strips((0, 1000), (1000, 1011), (1011, 2000))
    assert not ((XY[:, 0] > WEST + 1000) & (XY[:, 0] < WEST + 1011)).any()
    made = run("krige", INPUT=samples(), FIELD="z", CELL_SIZE=200, MASK=mask)
    assert "no sample" not in made.warnings
