"""The model's parameters, their locks, and the buttons that fit the rest."""

from __future__ import annotations

import math
from functools import partial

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
from ..study.editing import value_of
from ..study.editor import Editor
from ..study.state import NUGGET, Key
from ..widgets.controls import Choice, button, caption, row, tool
from ..widgets.number_box import NumberBox

# The limits and the step of each box.
_BOXES = {
    "nugget": (0, math.inf, None),
    "psill": (0, math.inf, None),
    "range": (0, math.inf, None),
    "kappa": (0.01, 50, 0.1),
    "p": (0.1, 50, 0.5),
    "azimuth": (-360, 360, 5),
    "ratio": (0, 1, 0.05),
}
# The full names differ only at their ends, which the box would cut off.
_SHORT_METHODS = {
    "ols": phrase("Least squares (OLS)"),
    "pairs": phrase("Least squares (N)"),
    "cressie": phrase("Least squares (Cressie)"),
    "pairs_over_lag2": phrase("Least squares (N/h²)"),
    "ml": phrase("Likelihood (ML)"),
    "reml": phrase("Likelihood (REML)"),
    "bayes": phrase("Bayesian average"),
    "cloud": phrase("Least squares (cloud)"),
}


class ModelPanel(QGroupBox):
    def __init__(self, editor: Editor) -> None:
        super().__init__(tr("Model"))
        self.editor, self.study = editor, editor.study
        study = self.study
        self.boxes: dict[str, NumberBox] = {}
        self.locks: dict[str, QToolButton] = {}
        self._rows: dict[str, list[QWidget]] = {}
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        self.structures = QTabBar()
        self.structures.setExpanding(False)
        self.structures.setDrawBase(False)
        self.structures.currentChanged.connect(lambda index: study.set_options(structure=index))
        self.add = tool("/symbologyAdd.svg", tr("Add a structure"), editor.add_structure)
        self.remove = tool(
            "/symbologyRemove.svg", tr("Remove this structure"), editor.remove_structure
        )
        self.family = Choice({key: f.label for key, f in FAMILIES.items()}, editor.set_family)
        self.anisotropic = QCheckBox(tr("Anisotropic"))
        self.anisotropic.clicked.connect(editor.set_anisotropic)
        labels = {key: _SHORT_METHODS.get(key, label) for key, label in METHODS.items()}
        self.method = Choice(labels, lambda key: study.set_options(method=key))
        for position, label in enumerate(METHODS.values()):
            self.method.setItemData(position, tr(label), Qt.ItemDataRole.ToolTipRole)
        self.fit = button(
            tr("Refit"), study.fit, tr("Estimates every parameter that is not locked.")
        )
        self.choose = button(
            tr("Choose for me"),
            partial(study.fit, True),
            tr(
                "Weighs several families, with and without anisotropy, and averages those that fit."
            ),
        )
        self._add_parameter("nugget")
        grid.addWidget(caption(tr("Structure"), self.structures), 2, 0)
        grid.addLayout(row(self.structures, None, self.add, self.remove), 2, 1, 1, 2)
        self._add_row("family", tr("Family"), self.family)
        for name in ("psill", "range", "kappa", "p"):
            self._add_parameter(name)
        grid.addWidget(self.anisotropic, grid.rowCount(), 1, 1, 2)
        self._rows["anisotropic"] = [self.anisotropic]
        for name in ("azimuth", "ratio"):
            self._add_parameter(name)
        self._add_row("method", tr("Method"), self.method)
        grid.addLayout(row(self.fit, self.choose), grid.rowCount(), 0, 1, 3)
        self.boxes["p"].setToolTip(tr("At the range, 1 − exp(−p) of the partial sill is reached."))
        self.boxes["ratio"].setToolTip(tr("The minor range over the major one. 0 is zonal."))
        study.changed.connect(self._sync)

    def _key(self, name: str) -> Key:
        return NUGGET if name == "nugget" else (self.editor.index, name)

    def _add_row(self, name: str, text: str, control: QWidget, span: int = 2) -> int:
        line, label = self._grid.rowCount(), caption(text, control)
        self._grid.addWidget(label, line, 0)
        self._grid.addWidget(control, line, 1, 1, span)
        self._rows[name] = [label, control]
        return int(line)

    def _add_parameter(self, name: str) -> None:
        text = "p" if name == "p" else tr(PARAMETER_LABELS[name])
        box = self.boxes[name] = NumberBox(*_BOXES[name])
        box.edited.connect(lambda value: self.editor.set_value(self._key(name), value))
        line = self._add_row(name, f"{text} (°)" if name == "azimuth" else text, box, 1)
        if name == "p":
            return
        lock = self.locks[name] = tool("", tr("{name}, held fixed", name=text), lambda: None)
        icon = QIcon(str(RESOURCES / "unlocked.svg"))
        icon.addFile(str(RESOURCES / "locked.svg"), state=QIcon.State.On)
        lock.setIcon(icon)
        lock.setCheckable(True)
        lock.clicked.connect(lambda on: self.editor.set_locked(self._key(name), on))
        self._grid.addWidget(lock, line, 2, Qt.AlignmentFlag.AlignRight)
        self._rows[name].append(lock)

    def _sync(self, topic: str) -> None:
        if topic not in ("model", "options", "samples"):
            return
        model, index = self.study.model, self.editor.index
        for name, box in self.boxes.items():
            key = self._key(name)
            box.set_value(value_of(model, key) if model and (index >= 0 or key == NUGGET) else None)
        if self.study.dragging and topic == "model":
            return
        samples = self.study.samples
        variable = model and samples and Names.of(samples).variable(model.transform)
        title = (
            tr("{name} of {variable}", name=tr("Model"), variable=variable)
            if variable
            else tr("Model")
        )
        # An ampersand would become a shortcut, and a long name would widen the column.
        self.setTitle(
            self.fontMetrics()
            .elidedText(title, Qt.TextElideMode.ElideMiddle, 240)
            .replace("&", "&&")
        )
        for name, lock in self.locks.items():
            lock.setChecked(self._key(name) in self.study.draft.locks)
        count = len(model.structures) if model else 0
        with QSignalBlocker(self.structures):
            while self.structures.count() > count:
                self.structures.removeTab(self.structures.count() - 1)
            while self.structures.count() < count:
                self.structures.addTab(str(self.structures.count() + 1))
            self.structures.setCurrentIndex(index)
        for name, parts in self._rows.items():
            for part in parts:
                part.setEnabled(model is not None or name == "method")
        self.add.setEnabled(model is not None and count < MOST_STRUCTURES)
        self.remove.setEnabled(count > 0)
        self.method.setToolTip(tr(METHODS[self.study.options.method]))
        self.method.show_key(self.study.options.method)
        self.fit.setEnabled(self.study.samples is not None)
        self.choose.setEnabled(self.study.samples is not None)
        self._show_rows(model, index)

    def _show_rows(self, model: Model | None, index: int) -> None:
        """Only what this family and anisotropy use."""
        shown = {"nugget", "method"}
        if model is None or index >= 0:
            shown |= {"family", "psill", "range", "anisotropic"}
        if model is not None:
            self.boxes["nugget"].typical = self.boxes["psill"].typical = model.nugget + model.psill
        if model is not None and index >= 0:
            structure = model.structures[index]
            family = FAMILIES[structure.family]
            self.family.show_key(structure.family)
            self.anisotropic.setChecked(structure.ratio != 1)
            self.locks["range"].setEnabled(family.has_sill)
            shown |= {"kappa"} if family.kappa else set()
            shown |= {"p"} if family.uses_p else set()
            shown |= {"azimuth", "ratio"} if structure.ratio != 1 else set()
        for name, parts in self._rows.items():
            for part in parts:
                part.setVisible(name in shown)
