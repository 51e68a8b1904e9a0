import json
import random
from dataclasses import replace

import numpy as np
import pytest

from pepita.core.messages import PepitaError
from pepita.core.model.families import FAMILIES
from pepita.core.model.file import model_from_json, model_to_json, read_model, write_model
from pepita.core.model.matching import in_unit, matched
from pepita.core.model.model import Member, Model
from pepita.core.model.structure import Structure
from support.damage import damaged
from support.fields import BASE, KAPPAS, meuse_samples
from support.meuse_cases import MODELS
from support.releases import files, short_name

AVERAGE = replace(
    BASE,
    boxcox=0.0,
    unit="m",
    members=[Member(0.7, 0.06, MODELS["nested"].structures), Member(0.3, 0.6)],
    fitted={"method": "bayes"},
)
NEWER = {
    "average": AVERAGE,
    "shifted": replace(BASE, boxcox=0.5, shift=0.25),
    "floor": replace(BASE, minimum=0.0),
    "ceiling": replace(BASE, maximum=100.0),
}
EVERY_KIND = {
    **NEWER,
    **{
        family: Model(0.1, [Structure(family, 1 / 3, 1e3 / 7, KAPPAS.get(family), p=9)])
        for family in FAMILIES
    },
    **{name: MODELS[name] for name in ("nested", "cokriging", "linear")},
    "nugget": Model(2.5),
    "zonal": Model(0, [*BASE.structures, Structure("cubic", 1, 50, azimuth=120, ratio=0)]),
    "log": replace(BASE, boxcox=0.0),
    "recorded": replace(
        BASE, boxcox=-0.5, unit="ftUS", field="Cálcio", covariates=("MDE",), fitted={"aic": 1.5}
    ),
    "numpy": Model(np.float32(0.5), [Structure("wave", np.float64(2), np.int64(30))]),
}
TEXT = """{"format": "pepita-model", "version": 1, "nugget": 0.05, "field": "cálcio",
 "structures": [{"family": "spherical", "psill": 0.59, "range": 897}]}"""


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_a_saved_model_comes_back_exactly(tmp_path, kind):
    write_model(EVERY_KIND[kind], tmp_path / "modelo ção.json")
    model = read_model(tmp_path / "modelo ção.json")
    assert model == EVERY_KIND[kind] and not model.notes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_typed_file_takes_the_defaults(encoding):
    model = model_from_json(TEXT.replace("\n", "\r\n").encode(encoding))
    assert model == replace(BASE, field="cálcio")


BROKEN = {
    "empty": (b"", "not valid JSON at line 1"),
    "cut short": (TEXT[:-9], "not valid JSON at line 2"),
    "decimal comma": (TEXT.replace("0.59", "0,59"), "decimal points"),
    "code page": (TEXT.encode("cp1252"), "not JSON text in UTF-8"),
    "oversized": (TEXT + " " * 1_000_000, "larger than 1 MB"),
    "too deep": ("[" * 200_000, "not JSON text"),
    "GeoJSON": ('{"type": "FeatureCollection"}', "not a Pepita model"),
    "newer": (TEXT.replace('"version": 1', '"version": 5'), "needs a newer Pepita"),
    "family": (TEXT.replace("spherical", "esférico"), "'esférico' is not known. Use one of"),
    "negative": (TEXT.replace("0.05", "-1"), "'nugget' must be zero or more, not -1"),
    "not a number": (TEXT.replace("897", "NaN"), "'range' cannot be NaN"),
    "null": (TEXT.replace("0.05", "null"), "'nugget' cannot be null"),
    "infinite": (TEXT.replace("897", "1e999"), "'range' cannot be Infinity"),
    "quoted": (TEXT.replace("897", '"897 m"'), "'range' cannot be \"897 m\""),
    "missing": (TEXT.replace("psill", "sill"), "'psill' is missing"),
    "twice": (TEXT.replace('"field"', '"nugget"'), "'nugget' is given twice"),
    "no kappa": (TEXT.replace("spherical", "matern"), "needs a kappa"),
    "no variance": (TEXT.replace("0.05", "0").replace("0.59", "0"), "has no variance"),
    "half a joint model": (TEXT[:-1] + ', "cross": {}}', "needs 'secondary' and 'cross'"),
    "impossible correlation": (
        model_to_json(MODELS["cokriging"]).replace("0.33", "0.9"),
        "'cross' must be between",
    ),
    "weightless": (model_to_json(AVERAGE).replace("0.7,", "0,"), "'weight' must be above zero"),
    "bounds": (
        model_to_json(NEWER["floor"]).replace('"minimum"', '"maximum": -1, "minimum"'),
        "must be below the maximum",
    ),
    "lone shift": (model_to_json(NEWER["floor"]).replace('"minimum": 0', '"shift": 1'), "'shift'"),
    "many structures": (
        json.dumps({**json.loads(TEXT), "structures": json.loads(TEXT)["structures"] * 21}),
        "more than 20 structures",
    ),
}


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_file_is_refused_by_cause(tmp_path, kind):
    content, words = BROKEN[kind]
    path = tmp_path / "broken.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(PepitaError) as caught:
        read_model(path)
    assert words in str(caught.value) and "broken.json" in str(caught.value)


def test_an_absent_file_is_named(tmp_path):
    with pytest.raises(PepitaError, match=r"absent\.json' cannot be used"):
        read_model(tmp_path / "absent.json")


def test_a_misspelt_key_is_named():
    [note] = model_from_json(TEXT.replace("nugget", "nuget")).notes
    assert "were ignored: nuget" in str(note)


@pytest.mark.parametrize(("unit", "metres"), [("km", 1000), ("feet", 0.3048), ("metres", 1)])
def test_ranges_are_converted_to_the_layers_unit(unit, metres):
    model = model_from_json(TEXT[:-1] + f', "unit": "{unit}"}}')
    assert in_unit(model, "m").range == pytest.approx(897 * metres)


def test_a_model_for_other_data_is_noticed():
    samples = replace(meuse_samples(), name="zinc")
    assert "fitted to 'pH'" in str(matched(replace(BASE, field="pH"), samples).notes[0])
    with pytest.raises(PepitaError, match="Give those covariates"):
        matched(replace(BASE, covariates=("dist",)), samples)
    with pytest.raises(PepitaError, match="'degree', which cannot be converted"):
        in_unit(replace(BASE, unit="degree"), "m")


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_version_2_is_written_only_where_it_is_needed(kind):
    assert json.loads(model_to_json(EVERY_KIND[kind]))["version"] == 1 + (kind in NEWER)


def test_the_top_of_an_average_is_one_model_in_version_1s_keys():
    model = model_from_json(json.dumps({**json.loads(model_to_json(AVERAGE)), "version": 1}))
    assert (model.nugget, model.structures, model.members) == (0.05, BASE.structures, ())
    assert "members, checksum" in str(model.notes[0])


@pytest.mark.parametrize("change", [{"nugget": 0.2}, {"trend": "linear"}, {"lambda": 0.5}])
def test_an_average_that_is_edited_becomes_that_single_model_and_says_so(change):
    model = model_from_json(json.dumps({**json.loads(model_to_json(AVERAGE)), **change}))
    assert (model.members, model.fitted) == ((), {})
    assert "used alone" in str(model.notes[0])
    assert replace(AVERAGE, nugget=0.2).members == ()


def test_members_outlive_a_rewrite_a_bound_and_a_change_of_unit():
    rewritten = model_to_json(AVERAGE).replace("0.59,", "0.590000000000001,")
    assert model_from_json(rewritten).members == AVERAGE.members
    assert replace(AVERAGE, maximum=9.0).members == AVERAGE.members
    converted = in_unit(AVERAGE, "km")
    assert [s.range for s in converted.members[0].structures] == pytest.approx([1.5, 0.3])


@pytest.mark.parametrize("path", files("models/*.json"), ids=short_name)
def test_a_damaged_file_is_refused_by_cause_or_can_be_shown_and_saved(path):
    luck, refused = random.Random(path.name), 0
    for _ in range(300):
        try:
            model = model_from_json(damaged(path.read_text("utf-8"), luck))
        except PepitaError as error:
            refused += bool(str(error).encode())
        else:
            assert all(str(each).encode() for each in (model.describe(), *model.notes))
            assert model_from_json(model_to_json(model).encode()).structures == model.structures
    assert 100 < refused < 300
