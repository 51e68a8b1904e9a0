"""Finds what works on Qt5 and fails on Qt6, since no QGIS 4 is at hand to run the suite on."""

import ast
import enum
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("core", "algorithms", "plugin")
BINDINGS = re.compile(r"(PyQt[56]|PySide[26]|sip)(\..*)?|.*backend_qt5.*|qgis\.PyQt\.Qt(\..*)?")
RESOURCES = re.compile(r"(.*\.)?(\w+_rc|resources)")
REMOVED = {
    *("exec_", "print_", "qApp", "qRegisterResourceData", "qInitResources"),
    *("QRegExp", "QRegExpValidator", "QDesktopWidget", "QTextCodec", "QMatrix", "QDirModel"),
    *("QSound", "QGLWidget", "QtWebKit", "QtWebKitWidgets", "QWebView", "QgsWebView"),
    *("MidButton", "BackgroundColorRole", "TextColorRole", "ItemIsTristate", "SystemLocaleDate"),
    *("AdjustToMinimumContentsLength", "HighQualityAntialiasing", "AA_EnableHighDpiScaling"),
    *("setTabStopWidth", "setAutoCompletion", "setResizeMode", "toTime_t", "fromTime_t"),
    *("setMargin", "setCodec", "byteCount", "globalPos"),
}


def is_enum(kind):
    return isinstance(kind, enum.EnumMeta) or type(kind).__name__ == "enumtype"


def resolve(node, names):
    """The object of the real bindings that a dotted name stands for, or None."""
    if isinstance(node, ast.Name):
        return names.get(node.id)
    if isinstance(node, ast.Attribute) and (owner := resolve(node.value, names)) is not None:
        return getattr(owner, node.attr, None)
    return None


def imported(node):
    """Each full name that an import statement brings in, with its alias."""
    if isinstance(node, ast.Import):
        return [(alias.name, alias) for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        return [(f"{node.module or ''}.{alias.name}", alias) for alias in node.names]
    return []


def load(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        module, _, member = name.rpartition(".")
        return getattr(load(module), member, None) if module else None


def bound_names(tree):
    """Names that stand for Qt or QGIS: imports, their aliases and their subclasses."""
    names = {}
    for node in ast.walk(tree):
        for name, alias in imported(node):
            if name.partition(".")[0] == "qgis":
                names[alias.asname or alias.name] = load(name)
                names["qgis"] = load("qgis")
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and node.bases:
            names[node.name] = resolve(node.bases[0], names)
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name):
                names[target.id] = resolve(node.value, names)
    return names


def faults(node, names, variants_allowed):
    words = {getattr(node, "attr", None), getattr(node, "id", None)}
    for name, _ in imported(node):
        words.update(name.split("."))
        if BINDINGS.fullmatch(name):
            yield f"{name} ties the code to one Qt: import from qgis.PyQt's modules"
        if RESOURCES.fullmatch(name) or RESOURCES.fullmatch(name.rpartition(".")[0]):
            yield f"{name} is a compiled resource: load files by path"
    if isinstance(node, ast.Constant) and str(node.value).startswith(":/plugins/"):
        yield f"{node.value} is a compiled resource: load files by path"
    for word in sorted(words & REMOVED):
        yield f"{word} is gone from Qt6"
    if "QVariant" in words and not variants_allowed:
        yield "QVariant belongs in algorithms/framework/versions.py"
    if isinstance(node, ast.Attribute):
        owner, kind = resolve(node.value, names), type(resolve(node, names))
        if is_enum(kind) and not is_enum(owner) and getattr(owner, "__name__", "") != "QVariant":
            yield f"{ast.unparse(node)} is unscoped: it is a member of {kind.__name__}"


def problems(source, variants_allowed=False):
    tree = ast.parse(source)
    names = bound_names(tree)
    return [
        f"{node.lineno}: {fault}"
        for node in ast.walk(tree)
        for fault in faults(node, names, variants_allowed)
    ]


@pytest.mark.parametrize("package", PACKAGES)
def test_the_source_is_ready_for_qt6(package):
    paths = sorted((ROOT / package).rglob("*.py"))
    found = [
        f"{path.relative_to(ROOT)}:{problem}"
        for path in paths
        for problem in problems(
            path.read_text("utf-8"), path == ROOT / "algorithms/framework/versions.py"
        )
    ]
    assert paths
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("from PyQt5.QtCore import Qt", "one Qt"),
        ("import PyQt6", "one Qt"),
        ("from matplotlib.backends.backend_qt5agg import FigureCanvas", "one Qt"),
        ("dialog.exec_()", "exec_ is gone"),
        ("from qgis.PyQt.QtCore import QRegExp", "QRegExp is gone"),
        ("from . import resources_rc", "compiled resource"),
        ("from .resources import *", "compiled resource"),
        ("QIcon(':/plugins/pepita/icon.svg')", "compiled resource"),
        ("QgsField('a', QVariant.Double)", "versions.py"),
        ("from qgis.PyQt.QtCore import Qt\nQt.AlignLeft", "Qt.AlignLeft is unscoped"),
        ("from qgis.PyQt import QtWidgets as W\nW.QDialog.Accepted", "unscoped"),
        ("import qgis.core\nqgis.core.QgsWkbTypes.Point", "unscoped"),
        ("from qgis.core import Qgis\nQgis.Warning", "unscoped"),
        ("from qgis.core import QgsProcessing\nP = QgsProcessing\nP.TypeVectorPoint", "unscoped"),
        ("from qgis.PyQt.QtWidgets import QDialog\nclass D(QDialog): ...\nD.Accepted", "unscoped"),
    ],
)
def test_the_checker_catches(source, complaint):
    (problem,) = problems(source)
    assert complaint in problem


def test_the_checker_accepts_portable_code():
    source = """
from qgis.core import Qgis, QgsProcessing, QgsWkbTypes
from qgis.PyQt.QtCore import Qt
Qt.AlignmentFlag.AlignLeft, QgsWkbTypes.Type.Point, Qgis.MessageLevel.Warning
QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.TEMPORARY_OUTPUT, Qgis.QGIS_VERSION_INT
dialog.exec()
"""
    assert problems(source) == []
