"""Formulas that are kept by name in the user's QGIS profile, and the example that is shipped."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from qgis.core import QgsApplication

from ...core.messages import Message, PepitaError, phrase
from ..framework.job import Job
from ..framework.text import tr

EXAMPLE_NAME = phrase("Liming by base saturation (example)")
EXAMPLE_NOTE = Message(
    "The example raises the base saturation V (%) to 70% in the top 20 cm, with CTC (at pH 7) in "
    "cmolc/dm³ and a lime whose PRNT is 80%. It follows Raij et al. (1996), Boletim Técnico 100, "
    "IAC. Copy it, and put in your own crop's target and your own lime's PRNT."
)


@dataclass(frozen=True)
class SavedFormula:
    """A formula with the units that it was written for. An empty unit is unknown."""

    formula: str
    unit: str = ""
    """That of its result."""
    map_units: Mapping[str, str] = field(default_factory=dict)
    """That of each map, by its name in the formula."""


# Lime in t/ha is (target - V) CTC / PRNT.
EXAMPLE = SavedFormula("(70 - V) * CTC / 80 * 1000", "kg/ha", {"V": "%", "CTC": "cmolc/dm³"})


def formulas_file() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "pepita", "formulas.json")


def formula_names() -> list[str]:
    """The names that the form offers. A file that cannot be read is reported when it is used."""
    try:
        return [*sorted(_users_formulas()), tr(EXAMPLE_NAME)]
    except PepitaError:
        return [tr(EXAMPLE_NAME)]


def saved_formula(name: str) -> SavedFormula:
    """The formula of this name. The example answers to its English one in any language."""
    formulas = _users_formulas()
    if name in formulas:
        return formulas[name]
    if name in (EXAMPLE_NAME, tr(EXAMPLE_NAME)):
        return EXAMPLE
    raise PepitaError(
        "'{value}' is not known. Use one of: {options}.", value=name, options=formula_names()
    )


def save_formula(job: Job, name: str, formula: SavedFormula) -> None:
    """Keeps the formula, if the run ends well. It replaces one of the same name."""
    formulas = _users_formulas()
    earlier = formulas.get(name)
    formulas[name] = formula
    entries = {name: asdict(saved) for name, saved in formulas.items()}
    job.staging.write_text(formulas_file(), json.dumps(entries, indent=2, ensure_ascii=False))
    job.tell(
        Message("The formula is saved as '{name}', in '{path}'.", name=name, path=formulas_file())
    )
    if earlier is not None and earlier.formula != formula.formula:
        job.tell(Message("It replaces: {formula}", formula=earlier.formula))


def _users_formulas() -> dict[str, SavedFormula]:
    path = formulas_file()
    try:
        entries = json.loads(path.read_text("utf-8-sig")) if path.exists() else {}
        return {
            name: SavedFormula(
                str(entry["formula"]),
                str(entry.get("unit", "")),
                {key: str(unit) for key, unit in entry.get("map_units", {}).items()},
            )
            for name, entry in entries.items()
        }
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise PepitaError(
            "The saved formulas in '{path}' cannot be read ({reason}). Correct or remove it.",
            path=str(path),
            reason=str(error),
        ) from error
