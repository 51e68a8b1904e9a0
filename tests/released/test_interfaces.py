"""Nothing that a release offered is missing. Add to the interface; take nothing from it."""

import copy
import re

import pytest
from promises import algorithm_interfaces, core_interface

from support.releases import RELEASES, recorded

# Attributes that had no underscore, but that no release's manual offered.
WITHDRAWN = {
    "Predictor": [
        "ceiling",
        "checked_covariates",
        "covariance",
        "distribution",
        "level",
        "observations",
        "place_means",
        "placed",
        "sites_at",
        "solver",
        "targets",
        "trend",
    ]
}
# Defaults that were changed on purpose: (algorithm, parameter) and the new value.
NEW_DEFAULTS = {
    (f"pepita:{name}", "TRANSFORM"): 3
    for name in ("krige", "krigefeatures", "simulate", "validate")
}
# Options that were reworded in place: the released label, and today's.
RELABELLED = {}
# What `**options` took up to 0.2.0, where the record of the options of `fit_model` does not say.
OPTIONS = {
    "fit_model": {},
    "survey": {"boxcox": "auto"},
    "clean": {
        **dict.fromkeys(("minimum", "maximum", "edge", "delay", "pass_start", "pass_end", "swath")),
        "outliers": 3.5,
        "local_outliers": 3.0,
        "turn": 30,
        "stop": 30,
        "speed_change": 25,
        "overlap": 40,
    },
}


def algorithm_breaks(old, new):
    for name, entries in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        for key, entry in entries.items():
            now = new[name].get(key)
            if now is None:
                yield f"{name} lost {key}"
            elif key == "outputs":
                yield from (f"{name} lost the output {o}" for o in entry if now.get(o) != entry[o])
            else:
                entry = {**entry, "default": NEW_DEFAULTS.get((name, key), entry["default"])}
                yield from (f"{name} {key}: {what}" for what in parameter_breaks(entry, now))
        added = set(new[name]) - set(entries)
        yield from (f"{name} now requires {key}" for key in added if new[name][key]["required"])


def parameter_breaks(old, new):
    yield from (key for key in ("type", "default") if old[key] != new[key])
    if new["required"] and not old["required"]:
        yield "required"
    options = [RELABELLED.get(label, label) for label in old.get("options", [])]
    if new.get("options", [])[: len(options)] != options:
        yield "options"
    (low, high), (new_low, new_high) = (entry.get("limits", (0, 0)) for entry in (old, new))
    if new_low > low or new_high < high:
        yield "limits"


def core_breaks(old, new):
    for name, entries in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        for key, arguments in entries.items():
            if key in WITHDRAWN.get(name, ()):
                continue
            if key not in new[name]:
                yield f"{name} lost {key}"
            elif not accepts(new[name][key], arguments):
                yield f"{name} changed {key}"


def accepts(new, old):
    """Whether every call that suited the old arguments means the same with the new."""
    if new is None or old is None:
        return new == old
    positional = [argument for argument in old if argument[1].startswith("positional")]
    added = [argument for argument in new if argument not in old]
    # Options that were taken by name are spelled out: see the test of `OPTIONS`.
    old = [argument for argument in old if argument[:2] != ["options", "var_keyword"]]
    return (
        new[: len(positional)] == positional
        and all(argument in new for argument in old)
        and all(default or kind.startswith("var") for _, kind, default in added)
    )


@pytest.mark.parametrize("release", RELEASES)
def test_algorithms_keep_their_parameters_outputs_and_positions(provider, release):
    old = recorded(release, "algorithms.json")
    assert list(algorithm_breaks(old, algorithm_interfaces(provider))) == []


@pytest.mark.parametrize("release", RELEASES)
def test_every_parameter_added_since_is_optional(provider, release):
    """A default is not enough: the model builder calls a saved model invalid without the value."""
    for name, old in recorded(release, "algorithms.json").items():
        parameters = provider.algorithm(name.partition(":")[2]).parameterDefinitions()
        added = (p for p in parameters if p.name() not in old)
        assert [p.name() for p in added if not p.flags() & p.Flag.FlagOptional] == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_core_keeps_its_names_arguments_and_attributes(release):
    assert list(core_breaks(recorded(release, "core.json"), core_interface())) == []


@pytest.mark.parametrize("name", OPTIONS)
def test_options_that_were_taken_by_name_keep_their_defaults(name):
    fitting = recorded("0.2.0-45c2086", "core.json")["fit_model options"]["()"]
    released = {} if name == "clean" else {key: default for key, _, default in fitting}
    released |= {key: repr(default) for key, default in OPTIONS[name].items()}
    now = {key: default for key, _, default in core_interface()[name]["()"]}
    assert {key: now.get(key) for key in released} == released


@pytest.mark.parametrize("release", RELEASES)
def test_no_example_used_what_was_withdrawn(release):
    examples = "".join(p.read_text("utf-8") for p in (RELEASES[release] / "manual").iterdir())
    without_imports = re.sub(r"from \S+ import", "", examples)
    used = set(re.findall(r"\.(\w+)", without_imports))
    assert "predict" in used
    assert used & {name for names in WITHDRAWN.values() for name in names} == set()


@pytest.mark.parametrize(
    "damage",
    [
        lambda krige: krige.pop("HULL"),
        lambda krige: krige["outputs"].pop("LOWER"),
        lambda krige: krige["FAMILY"]["options"].insert(1, "Linear"),
        lambda krige: krige["LEVEL"].update(default=0.9),
        lambda krige: krige["MASK"].update(required=True),
        lambda krige: krige["SECTORS"].update(limits=[0, 8]),
        lambda krige: krige.update(NEW={"required": True}),
    ],
)
def test_a_broken_algorithm_is_noticed(provider, damage):
    new = algorithm_interfaces(provider)
    damage(new["pepita:krige"])
    assert len(list(algorithm_breaks(recorded("0.1.0-9c21aa5", "algorithms.json"), new))) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda core: core.pop("simulate"),
        lambda core: core["prediction"].pop("stderr"),
        lambda core: core["Structure"]["()"].reverse(),
        lambda core: core["krige"]["()"].pop(),
        lambda core: core["krige"]["()"].append(["new", "keyword_only", ""]),
    ],
)
def test_a_broken_core_is_noticed(damage):
    old = recorded("0.1.0-9c21aa5", "core.json")
    new = copy.deepcopy(old)
    damage(new)
    assert len(list(core_breaks(old, new))) == 1
