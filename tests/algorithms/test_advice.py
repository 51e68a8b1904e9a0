"""No advice names a setting that the form lacks, or the step that is being run."""

import pickle

import numpy as np
import pytest
from qgis.core import QgsApplication

from pepita.algorithms.provider import ALGORITHMS
from pepita.core.messages import Caution, Message, PepitaError, Remedy
from support import farm
from support.advice import SETTINGS, STEPS, modules_of, texts
from support.running import make_layer

# Texts that only one parameter can lead to, so that only the forms which have it can show them.
# Any other text that names a setting which some form lacks must be a `Remedy`.
LED_TO_BY = {
    "AZIMUTH": ["An azimuth was given"],
    "AZIMUTHS": ["No lag has enough pairs"],
    "BOTTOM_FIELD": ["The bottoms of layers"],
    "CELL_SIZE": ["The grid would have", "The mask lies outside", "The map lies wholly outside"],
    "COVARIATES": ["The covariate '{name}' has only", "The trend has {terms}"],
    "CLASS_COVARIATES": ["Classes of '{name}' at"],
    "DATE_ORDER": ["The model was fitted to times"],
    "ESTIMATOR": ["Gaussian simulations", "The variogram is zero", "The pairwise rel", "New-1"],
    "FORMULA": ["Use a smaller step", "No cell has a dose", "The doses run from", "Every dose is"],
    "KNOWN_TREND": ["Give a known mean or"],
    "LAMBDA": ["Lambda ended"],
    "MASK": ["Polygons of '{name}' with no sample"],
    "MAX_LAG": ["The last edge is", "The largest lag, {max_lag}, is far"],
    "MEAN": ["Simple kriging takes"],
    "MIN_NEIGHBOURS": ["At least {least} neighbours"],
    "MODEL": ["The model was fitted with distances", "The model was fitted within", "This needs a"],
    "NEIGHBOURS": ["Kriging with {count} samples at once"],
    "NUGGET": ["The likelihood cannot be computed"],
    "RADIUS": ["Places with too few samples", "No sample could be predicted"],
    "RATES": ["There are {count}", "Of {wanted} zones", "A terminal needs", "No rates were given"],
    "REALIZATIONS": [
        "A model without a sill has no level",
        "A simulation takes",
        "Without samples",
    ],
    "REPLICATES": ["A model without a sill has no indexes"],
    "SCHEME": ["The samples do not lie along lines"],
    "TRANSFORM": ["A log or Box-Cox transform needs"],
    "TREND": ["The trend explains the values", "The samples lie on one line or curve"],
}
# Texts that name a step which never says them: it reads no layer, or its samples have levels.
NOT_SAID_BY_THEIR_STEP = (
    "In '{name}', {text} could mean",
    "{facts} If they are different depths",
    "The layer '{name}' does not hold points",
    "The layer '{name}' has no fields",
    "'{name}' is only a part of the time",
)


@pytest.fixture
def forms(provider):
    registry = QgsApplication.processingRegistry()
    algorithms = {key: registry.algorithmById(f"pepita:{key}") for key in ALGORITHMS}
    return {
        key: {definition.name() for definition in algorithm.parameterDefinitions()}
        for key, algorithm in algorithms.items()
    }


def forms_that_can_show(text, forms):
    causes = {name for name, starts in LED_TO_BY.items() if text.template.startswith(tuple(starts))}
    needed = causes | text.needs
    return [key for key in forms if text.path in modules_of(key) and needed <= forms[key]]


def test_no_text_names_a_setting_that_its_form_lacks(forms):
    lacking = {
        (text.template, setting)
        for text in texts()
        for setting in text.named(SETTINGS)
        if any(setting not in forms[key] for key in forms_that_can_show(text, forms))
    }
    assert lacking == set()


def test_no_text_sends_the_user_to_the_step_that_is_running(forms):
    circular = {
        (text.template, step)
        for text in texts()
        for step in text.named(STEPS) - {text.step}
        if step in forms_that_can_show(text, forms)
        if not text.template.startswith(NOT_SAID_BY_THEIR_STEP)
    }
    assert circular == set()


def test_every_remedy_can_be_followed_somewhere(forms):
    remedies = [text for text in texts() if text.needs or text.step]
    assert len(remedies) > 30
    assert [text.template for text in remedies if not forms_that_can_show(text, forms)] == []
    assert {text.step for text in remedies} <= {"", *ALGORITHMS}


def test_the_lists_of_texts_are_up_to_date():
    templates = [text.template for text in texts()]
    starts = [*NOT_SAID_BY_THEIR_STEP, *(start for some in LED_TO_BY.values() for start in some)]
    assert [s for s in starts if not any(template.startswith(s) for template in templates)] == []


def test_a_form_keeps_the_remedies_that_it_can_follow():
    inner = Caution("Low.").advising(
        Remedy("Set {name}.", needs="MINIMUM", name="it"), Remedy("Explore.", step="explore")
    )
    outer = Message("{name}: {text}", name="pH", text=[inner])
    assert str(outer) == "pH: Low. Set it. Explore."
    assert str(outer.for_form(["MINIMUM"], ["explore"])) == "pH: Low. Set it."
    assert str(outer.for_form([], ["krige"])) == "pH: Low. Explore."
    assert isinstance(inner.for_form([]), Caution)


def test_an_error_keeps_its_remedy_on_the_way_back_from_a_worker():
    error = PepitaError("Too few: {count}.", count=2).advising(Remedy("Add some.", needs="INPUT"))
    assert str(pickle.loads(pickle.dumps(error))) == "Too few: 2. Add some."


def test_indicator_kriging_is_not_advised_to_itself(run):
    xy = np.random.default_rng(0).uniform(0, 1000, (80, 2))
    mostly_zero = np.maximum(xy[:, 0] - 700, 0)
    given = {"INPUT": make_layer(xy, z=mostly_zero), "FIELD": "z", "CELL_SIZE": 200, "FAMILY": 2}
    assert "indicator kriging" in run("krige", **given).warnings
    assert "values are zero" not in run("indicator", THRESHOLDS="0", **given).log


def test_two_warnings_with_one_remedy_give_it_once(run):
    xy = np.random.default_rng(0).uniform(0, 1000, (80, 2))
    slope = xy[:, 0] / 100 + np.sin(xy[:, 1] / 150) - 3
    said = run("krige", INPUT=make_layer(xy, z=slope), FIELD="z", CELL_SIZE=200).warnings
    assert "far beyond" in said and "strong trend" in said and said.count("Try a linear") == 1


@pytest.mark.reference
@pytest.mark.parametrize("name", farm.LOGS)
def test_a_cleaned_log_is_not_sent_to_be_cleaned(run, name):
    if not farm.FOLDER.exists():
        pytest.skip("the farm data are not there")
    x, y, values = farm.read_log(farm.FOLDER, name)
    log = make_layer(zip(x, y), crs="EPSG:4326", z=values)
    cleaned = run("clean", INPUT=log, FIELD="z")["OUTPUT"]
    assert "pepita:clean" not in run("fit", INPUT=cleaned, FIELD="z").log
