"""Every public name explains each of its parameters, and has an example that runs."""

import doctest
import inspect
import re
from operator import attrgetter

import pytest

from pepita import core

SIGNALS = ["Cancelled", "PepitaWarning"]
# The verbs make these, so their constructors are no part of the interface.
RESULTS = ["Fit", "Prediction", "Samples", "Totals", "Validation", "Variogram"]
METHODS = [
    *(f"Grid.{name}" for name in ("covering", "centres", "tiles")),
    *(
        f"Predictor.{n}"
        for n in ("predict", "predict_mean", "leave_one_out", "simulate", "on", "tiles")
    ),
    "Model.gamma",
]
NAMES = [name for name in core.__all__ if name not in SIGNALS] + METHODS


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_explains_attributes_that_it_has(name):
    public = getattr(core, name)
    section = inspect.getdoc(public).partition("Attributes\n----------\n")[2].partition("\n\n")[0]
    entries = re.findall(r"^([\w, ]+) : .+\n    \S", section, re.MULTILINE)
    names = ", ".join(entries).split(", ")
    assert len(names) > 3 and set(names) <= {*dir(public), *public.__dataclass_fields__}


@pytest.mark.parametrize("name", [name for name in NAMES if name not in RESULTS])
def test_each_parameter_has_its_entry_in_order(name):
    public = attrgetter(name)(core)
    parameters = [key for key in inspect.signature(public).parameters if key != "self"]
    section = inspect.getdoc(public).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    entries = re.findall(r"^([\w, ]+) : .+\n    \S", section, re.MULTILINE)
    assert [name for entry in entries for name in entry.split(", ")] == parameters


@pytest.mark.filterwarnings("error::pepita.core.PepitaWarning")
@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs_as_pasted_and_prints_what_it_shows(name):
    text = inspect.getdoc(attrgetter(name)(core)).partition("Examples\n--------\n")[2]
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert any(line.want for line in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_no_function_hides_its_options():
    functions = filter(inspect.isfunction, (getattr(core, name) for name in core.__all__))
    kinds = {p.kind.name for f in functions for p in inspect.signature(f).parameters.values()}
    assert kinds == {"POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY"}
