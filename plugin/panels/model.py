"""The model's parameters, their locks, and the buttons that fit the rest."""

from __future__ import annotations

import math
from typing import NamedTuple

from qgis.PyQt.QtCore import QSignalBlocker, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QGroupBox, QTabBar, QToolButton, QWidget

from ...algorithms.figures.canvas import Names
from ...algorithms.framework.text import RESOURCES, tr
from ...core.automatic.request import MOST_STRUCTURES
from ...core.fitting.profiles import PARAMETER_LABELS
from ...core.fitting.specification import METHODS
from ...core.messages import phrase
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.model.structure import Structure
from ..study.editing import parameter_value
from ..study.editor import Editor
from ..study.state import NUGGET, VARIANCE_PARAMETERS, ParameterKey
from ..widgets.controls import STRETCH, ChoiceBox, caption, push_button, row, tool_button
from ..widgets.number_box import NumberBox


class _BoxLimits(NamedTuple):
    """What a parameter's box accepts. Without a step, its arrows follow the value's size."""

    low: float
    high: float
    step: float | None = None


_BOX_LIMITS = {
    "nugget": _BoxLimits(0, math.inf),
    "psill": _BoxLimits(0, math.inf),
    "range": _BoxLimits(0, math.inf),
    "kappa": _BoxLimits(0.01, 50, step=0.1),
    "p": _BoxLimits(0.1, 50, step=0.5),
    "azimuth": _BoxLimits(-360, 360, step=5),
    "ratio": _BoxLimits(0, 1, step=0.05),
}
# The full names differ only at their ends, which the box would cut off.
_SHORT_METHOD_LABELS = {
    "ols": phrase("Least squares (OLS)"),
    "pairs": phrase("Least squares (N)"),
    "cressie": phrase("Least squares (Cressie)"),
    "pairs_over_lag2": phrase("Least squares (N/h²)"),
    "ml": phrase("Likelihood (ML)"),
    "reml": phrase("Likelihood (REML)"),
    "bayes": phrase("Bayesian average"),
    "cloud": phrase("Least squares (cloud)"),
}
_CAPTION_COLUMN, _CONTROL_COLUMN, _LOCK_COLUMN = range(3)
# The title is cut to this many pixels, because a long name would widen the column.
_WIDEST_TITLE = 240


class ModelPanel(QGroupBox):
    """Shows the nugget and one structure at a time, each parameter in a box beside its lock."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(tr("Model"))
        study = editor.study
        self.editor = editor
        self.study = study
        self.boxes: dict[str, NumberBox] = {}
        self.locks: dict[str, QToolButton] = {}
        self._widgets_by_row: dict[str, list[QWidget]] = {}
        """The widgets that are shown and enabled together, by the name of what they set."""
        self._grid = QGridLayout(self)

        self.structures = QTabBar()
        self.structures.setExpanding(False)
        self.structures.setDrawBase(False)
        self.structures.currentChanged.connect(lambda index: study.set_options(structure=index))
        self.add = tool_button("/symbologyAdd.svg", tr("Add a structure"), editor.add_structure)
        self.remove = tool_button(
            "/symbologyRemove.svg", tr("Remove this structure"), editor.remove_structure
        )
        family_labels = {key: family.label for key, family in FAMILIES.items()}
        self.family = ChoiceBox(family_labels, editor.set_family)
        self.anisotropic = QCheckBox(tr("Anisotropic"))
        self.anisotropic.clicked.connect(editor.set_anisotropic)

        method_labels = {key: _SHORT_METHOD_LABELS.get(key, full) for key, full in METHODS.items()}
        self.method = ChoiceBox(method_labels, lambda key: study.set_options(method=key))
        for position, full_label in enumerate(METHODS.values()):
            self.method.setItemData(position, tr(full_label), Qt.ItemDataRole.ToolTipRole)
        self.fit = push_button(
            tr("Refit"), study.fit, tip=tr("Estimates every parameter that is not locked.")
        )
        self.choose = push_button(
            tr("Choose for me"),
            study.choose_automatically,
            tip=tr("Weighs several families, with and without anisotropy, and chooses one model."),
        )

        self._lay_out()
        self.boxes["p"].setToolTip(tr("At the range, 1 − exp(−p) of the partial sill is reached."))
        self.boxes["ratio"].setToolTip(tr("The minor range over the major one. 0 is zonal."))
        study.changed.connect(self._on_study_changed)

    def _lay_out(self) -> None:
        """Fills the grid from the top, and makes the parameters' boxes and locks on the way."""
        grid = self._grid
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(_CONTROL_COLUMN, 1)
        self._add_parameter_row("nugget")

        # Qt's last two arguments are the numbers of rows and of columns that are spanned.
        structures_row = grid.rowCount()
        grid.addWidget(caption(tr("Structure"), self.structures), structures_row, _CAPTION_COLUMN)
        tabs_and_buttons = row(self.structures, STRETCH, self.add, self.remove)
        grid.addLayout(tabs_and_buttons, structures_row, _CONTROL_COLUMN, 1, 2)

        self._add_row("family", tr("Family"), self.family, column_span=2)
        for name in ("psill", "range", "kappa", "p"):
            self._add_parameter_row(name)
        grid.addWidget(self.anisotropic, grid.rowCount(), _CONTROL_COLUMN, 1, 2)
        self._widgets_by_row["anisotropic"] = [self.anisotropic]
        for name in ("azimuth", "ratio"):
            self._add_parameter_row(name)
        self._add_row("method", tr("Method"), self.method, column_span=2)
        grid.addLayout(row(self.fit, self.choose), grid.rowCount(), _CAPTION_COLUMN, 1, 3)

    def _add_row(self, name: str, text: str, control: QWidget, column_span: int) -> int:
        """Adds a control with its caption, and gives the number of their row."""
        grid_row = int(self._grid.rowCount())
        label = caption(text, control)
        self._grid.addWidget(label, grid_row, _CAPTION_COLUMN)
        self._grid.addWidget(control, grid_row, _CONTROL_COLUMN, 1, column_span)
        self._widgets_by_row[name] = [label, control]
        return grid_row

    def _add_parameter_row(self, name: str) -> None:
        text = "p" if name == "p" else tr(PARAMETER_LABELS[name])
        box = NumberBox(*_BOX_LIMITS[name])
        box.edited.connect(lambda value: self.editor.set_value(self._key_of(name), value))
        self.boxes[name] = box
        text_with_unit = f"{text} (°)" if name == "azimuth" else text
        grid_row = self._add_row(name, text_with_unit, box, column_span=1)
        # No fit changes p, so it needs no lock.
        if name != "p":
            self._add_lock(name, text, grid_row)

    def _add_lock(self, name: str, text: str, grid_row: int) -> None:
        lock = tool_button("", tr("{name}, held fixed", name=text), on_click=lambda: None)
        icon = QIcon(str(RESOURCES / "unlocked.svg"))
        icon.addFile(str(RESOURCES / "locked.svg"), state=QIcon.State.On)
        lock.setIcon(icon)
        lock.setCheckable(True)
        lock.clicked.connect(lambda locked: self.editor.set_locked(self._key_of(name), locked))
        self._grid.addWidget(lock, grid_row, _LOCK_COLUMN, Qt.AlignmentFlag.AlignRight)
        self.locks[name] = lock
        self._widgets_by_row[name].append(lock)

    def _key_of(self, name: str) -> ParameterKey:
        """The parameter that the box of this name stands for at present."""
        return NUGGET if name == "nugget" else (self.editor.structure_index, name)

    def _on_study_changed(self, topic: str) -> None:
        if topic not in ("model", "options", "samples"):
            return
        model = self.study.model
        index = self.editor.structure_index
        structure = model.structures[index] if model is not None and index >= 0 else None
        self._show_values(model, structure)
        # A drag changes nothing but the numbers.
        if self.study.dragging and topic == "model":
            return
        self._show_title(model)
        for name, lock in self.locks.items():
            lock.setChecked(self._key_of(name) in self.study.draft.locks)
        self._show_structure_tabs(model, index)
        self._enable_controls(model)
        self.method.setToolTip(tr(METHODS[self.study.options.method]))
        self.method.show_key(self.study.options.method)
        if model is not None:
            for name in VARIANCE_PARAMETERS:
                self.boxes[name].typical_value = model.nugget + model.psill
        if structure is not None:
            self.family.show_key(structure.family)
            self.anisotropic.setChecked(structure.ratio != 1)
            self.locks["range"].setEnabled(FAMILIES[structure.family].has_sill)
        rows_in_use = _rows_in_use(model, structure)
        for name, widgets in self._widgets_by_row.items():
            for widget in widgets:
                widget.setVisible(name in rows_in_use)

    def _show_values(self, model: Model | None, structure: Structure | None) -> None:
        for name, box in self.boxes.items():
            if model is not None and (structure is not None or name == "nugget"):
                box.set_value(parameter_value(model, self._key_of(name)))
            else:
                box.set_value(None)

    def _show_title(self, model: Model | None) -> None:
        """Names the variable on its transform's scale, as in "Model of ln(zinc)"."""
        samples = self.study.samples
        variable = Names.of(samples).variable(model.transform) if model and samples else ""
        title = tr("Model")
        if variable:
            title = tr("{name} of {variable}", name=title, variable=variable)
        title = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, _WIDEST_TITLE)
        # A single ampersand would become a shortcut.
        self.setTitle(title.replace("&", "&&"))

    def _show_structure_tabs(self, model: Model | None, current_index: int) -> None:
        tabs = self.structures
        structure_count = 0 if model is None else len(model.structures)
        with QSignalBlocker(tabs):
            while tabs.count() > structure_count:
                tabs.removeTab(tabs.count() - 1)
            while tabs.count() < structure_count:
                tabs.addTab(str(tabs.count() + 1))
            tabs.setCurrentIndex(current_index)

    def _enable_controls(self, model: Model | None) -> None:
        for name, widgets in self._widgets_by_row.items():
            for widget in widgets:
                widget.setEnabled(model is not None or name == "method")
        self.add.setEnabled(model is not None and len(model.structures) < MOST_STRUCTURES)
        self.remove.setEnabled(model is not None and len(model.structures) > 0)
        has_samples = self.study.samples is not None
        self.fit.setEnabled(has_samples)
        self.choose.setEnabled(has_samples)


def _rows_in_use(model: Model | None, structure: Structure | None) -> set[str]:
    """The rows that a structure's family and anisotropy use. With no model, the usual ones."""
    rows = {"nugget", "method"}
    if model is None or structure is not None:
        rows |= {"family", "psill", "range", "anisotropic"}
    if structure is not None:
        family = FAMILIES[structure.family]
        if family.kappa:
            rows.add("kappa")
        if family.uses_p:
            rows.add("p")
        if structure.ratio != 1:
            rows |= {"azimuth", "ratio"}
    return rows
