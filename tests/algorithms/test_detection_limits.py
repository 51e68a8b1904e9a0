"""Results such as <0,05 count as half their limit for people, and are left out for old scripts."""

import numpy as np
import pytest

from pepita.core.parsing.limits import without_limit_signs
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
    assert provider.algorithm("krige").parameterDefinition("BELOW_LIMIT").defaultValueForGui() == 1


@pytest.mark.parametrize("choice", [0, 1])
def test_a_field_that_is_all_below_its_limits_is_refused(run, choice):
    layer = make_layer(XY, CRS, z=["<0,5", "<0,2"] * 20)
    assert "Every result" in refusal(run, "krige", INPUT=layer, FIELD="z", BELOW_LIMIT=choice)


def test_only_a_sign_before_a_number_above_zero_is_a_limit():
    limits = ["<0,05", " < 0.05", "≤1", "<=1e-3", "<\u00a01.000,5", "<,5"]
    others = ["<LQ", "<", "<0", "<0,00", "<-1", ">5", "<1 a", "<<1", "1<2", None, 0.5]
    assert without_limit_signs(limits)[1].all()
    assert without_limit_signs(others)[0] == others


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
