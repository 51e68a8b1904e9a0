"""Where a prescription's doses come from: a typed or a saved formula over maps, or one map."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsExpression, QgsProcessing, QgsProcessingParameterMultipleLayers

from ...core.decisions.rate_units import known_unit
from ...core.messages import Caution, Message, PepitaError
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.covariates import Covariate
from .formula import Formula
from .kinds import Definition, advanced, explained, text
from .saved_formulas import (
    EXAMPLE,
    EXAMPLE_NOTE,
    SavedFormula,
    formula_names,
    save_formula,
    saved_formula,
)
from .units import unit_of_values

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer


def formula_parameters() -> Iterator[Definition]:
    yield explained(
        QgsProcessingParameterMultipleLayers(
            "RASTERS", tr("Maps"), QgsProcessing.SourceType.TypeRaster
        ),
        tr("They may differ in grid and CRS. The doses take the cells of the first that is used."),
    )
    yield text(
        "FORMULA",
        tr("Formula"),
        tr(
            "Such as (70 - V) * CTC / 80 * 1000. A map goes by the name of its layer, its file or "
            "its kriged field. Empty: the first map is the dose."
        ),
    )
    saved = text("SAVED_FORMULA", tr("Saved formula"), tr("Used in place of a typed formula."))
    saved.setMetadata({"widget_wrapper": {"value_hints": formula_names()}})
    yield saved
    yield advanced(
        text(
            "SAVE_AS",
            tr("Save the formula as"),
            tr("A name. The formula and its units are then offered in every project."),
        )
    )


@dataclass(frozen=True)
class DoseSource:
    """A run's formula, with the rasters that it needs."""

    text: str
    """The formula as it was written. It is empty if a map is the dose."""
    formula: Formula
    rasters: Mapping[str, QgsRasterLayer]
    """By their names in the formula, in the order of the form."""
    unit: str

    @classmethod
    def of(cls, job: Job) -> DoseSource:
        """Reads and checks the formula, and saves it if that was asked for."""
        layers = job.read("LayerList", "RASTERS")
        if not layers:
            raise PepitaError("Choose at least one raster.")
        written = _chosen_formula(job)
        if not written.formula:
            return cls._of_map(job, layers)
        formula = Formula(written.formula, job.label("FORMULA"))
        job.tell(Message("Formula: {formula}", formula=written.formula))
        positions = {name: _position_of(name, layers) for name in formula.names}
        in_order = sorted(positions, key=positions.__getitem__)
        rasters = {name: layers[positions[name]] for name in in_order}
        map_units = {name: Covariate.of(raster).described()[1] for name, raster in rasters.items()}
        job.tell(*_notes_on_units(map_units, written.map_units))
        unit = _agreed_unit(unit_of_values(job), written.unit)
        if name := " ".join(job.text("SAVE_AS").split()):
            stated_units = {key: stated for key, stated in map_units.items() if stated}
            known_units = {**written.map_units, **stated_units}
            save_formula(job, name, SavedFormula(written.formula, unit, known_units))
        # A formula that names no map gives one dose to all of the first.
        return cls(written.formula, formula, rasters or {layers[0].name(): layers[0]}, unit)

    @classmethod
    def _of_map(cls, job: Job, layers: Sequence[QgsRasterLayer]) -> DoseSource:
        if job.text("SAVE_AS").strip():
            raise PepitaError("There is no formula to save. Type one.")
        name = layers[0].name()
        if len(layers) > 1:
            job.tell(Caution("With no formula, '{name}' alone is the dose.", name=name))
        _, map_unit = Covariate.of(layers[0]).described()
        unit = _agreed_unit(unit_of_values(job), map_unit)
        return cls("", Formula("dose", ""), {name: layers[0]}, unit)

    def doses(self, maps: Mapping[str, np.ndarray]) -> np.ndarray:
        """Each cell's dose, from the `rasters` on one grid. A cell in none of them has none."""
        if not self.text:
            return next(iter(maps.values()))
        is_mapped = np.any([np.isfinite(values) for values in maps.values()], axis=0)
        return np.where(is_mapped, self.formula.of(maps), np.nan)


def _chosen_formula(job: Job) -> SavedFormula:
    typed = job.text("FORMULA").strip()
    name = job.text("SAVED_FORMULA").strip()
    if not name:
        return SavedFormula(typed)
    if typed:
        raise PepitaError("Type a formula or choose a saved one, but not both.")
    saved = saved_formula(name)
    if saved is EXAMPLE:
        job.tell(EXAMPLE_NOTE)
    return saved


def _position_of(name: str, layers: Sequence[QgsRasterLayer]) -> int:
    """Which layer a formula's name means. Capitals count only where they tell two apart."""
    names_by_kind = [
        [layer.name() for layer in layers],
        [Path(layer.source()).stem for layer in layers],
        [Covariate.of(layer).described()[0] for layer in layers],
    ]
    for spelling in (str, str.casefold):
        for names in names_by_kind:
            matches = [at for at, known in enumerate(names) if spelling(known) == spelling(name)]
            if len({layers[position].source() for position in matches}) > 1:
                raise PepitaError(
                    "In the formula, '{name}' could mean any of: {layers}. Rename their layers.",
                    name=name,
                    layers=[layers[position].name() for position in matches],
                )
            if matches:
                return matches[0]
    known_names = dict.fromkeys(known for names in zip(*names_by_kind) for known in names)
    raise PepitaError(
        "The formula has '{name}', which is none of the maps. Their names are: {names}.",
        name=name,
        names=[
            known if known.isidentifier() else QgsExpression.quotedColumnRef(known)
            for known in known_names
        ],
    )


def _agreed_unit(typed: str, own: str) -> str:
    """The typed unit, or else the doses' own. Two that differ are refused, and not converted."""
    if not typed or not own:
        return typed or own
    # A unit's first word is that of the product, as in "kg N/ha" or "t ha-1".
    own_unit, typed_unit = (known_unit(re.split("[/ .·*]", unit)[0]) for unit in (own, typed))
    if own_unit is not None and own_unit != typed_unit:
        raise PepitaError(
            "The doses are in {own}, and the unit that was typed is {typed}. Leave it empty, or "
            "convert them in a formula.",
            own=own,
            typed=typed,
        )
    return typed


def _notes_on_units(units: Mapping[str, str], expected: Mapping[str, str]) -> list[Message]:
    """Warns of maps in another unit than a saved formula was written for."""
    return [
        Caution(
            "The formula was written for '{name}' in {expected}, and that map is in {unit}. Check "
            "that they are the same.",
            name=name,
            expected=expected[name],
            unit=unit,
        )
        for name, unit in units.items()
        if unit and expected.get(name) and _plain(unit) != _plain(expected[name])
    ]


def _plain(unit: str) -> str:
    """A unit without what differs between its spellings, such as cmolc/dm³ and cmolc dm-3."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", unit).lower())
