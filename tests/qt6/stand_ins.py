"""A `qgis` package on PyQt6, with just enough of QGIS's classes to run Pepita's windows.

Qt is real, so this finds what differs between Qt5 and Qt6. It says nothing about QGIS 4 itself.
"""

import importlib
import sys
from enum import Enum
from types import ModuleType
from unittest.mock import MagicMock

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtGui import QAction, QIcon
from PyQt6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QWidget


def _ignore(*_arguments, **_options):
    """Stands for a method whose effect no window depends on."""


class _Lenient(type):
    """Gives a class any member that is asked of it, such as an enum."""

    def __getattr__(cls, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return MagicMock(name=name)


class _Inert(metaclass=_Lenient):
    """Any class of QGIS's that has no stand-in of its own."""

    def __init__(self, *arguments, **_options):
        self._arguments = arguments

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return MagicMock(name=name)


class _Parameter(_Inert):
    """A Processing parameter, whose texts the windows borrow."""

    def name(self):
        return self._arguments[0]

    def description(self):
        return self._arguments[1]

    def setHelp(self, text):
        self._help = text

    def help(self):
        return vars(self).get("_help", "")


class Qgis(_Inert):
    QGIS_VERSION_INT = 40000
    MessageLevel = Enum("MessageLevel", "Info Warning Critical Success")


class QgsApplication(_Inert):
    maxThreads = staticmethod(lambda: 1)
    getThemeIcon = staticmethod(lambda _name: QIcon())


class QgsMessageLog:
    @staticmethod
    def logMessage(text, *_tag):
        print(text, file=sys.stderr)


class QgsSettings:
    def value(self, _key, default=None, **_options):
        return default

    setValue = _ignore


class QgsProject(QObject):
    layersAdded = pyqtSignal(list)
    layersRemoved = pyqtSignal(list)
    layersWillBeRemoved = pyqtSignal(list)
    readProject = pyqtSignal()
    cleared = pyqtSignal()
    _instance = None

    @classmethod
    def instance(cls):
        cls._instance = cls._instance or cls()
        return cls._instance

    def mapLayers(self):
        return {}

    def layerTreeRoot(self):
        return MagicMock()

    def readListEntry(self, *_key):
        return [], False

    def readEntry(self, *_key):
        return "", False

    def transformContext(self):
        return MagicMock(coordinateOperations=dict)

    mapLayer = writeEntry = _ignore


class QgsMapLayerComboBox(QComboBox):
    layerChanged = pyqtSignal(object)
    setFilters = setAllowEmptyLayer = allowEmptyLayer = setLayer = currentLayer = _ignore


class QgsFieldComboBox(QComboBox):
    fieldChanged = pyqtSignal(str)
    setFilters = setAllowEmptyFieldName = setLayer = layer = setField = _ignore

    def currentField(self):
        return self.currentText()


class QgsCheckableComboBox(QComboBox):
    setDefaultText = deselectAllOptions = setCheckedItems = _ignore


class QgsProjectionSelectionWidget(QWidget):
    crsChanged = pyqtSignal(object)
    CrsOption = crs = MagicMock()
    setCrs = setOptionVisible = setNotSetText = _ignore


class QgsFileWidget(QWidget):
    fileChanged = pyqtSignal(str)
    StorageMode = MagicMock()
    setStorageMode = setFilter = setDefaultRoot = setFilePath = _ignore

    def __init__(self):
        super().__init__()
        self._line_edit = QLineEdit(self)

    def lineEdit(self):
        return self._line_edit

    def filePath(self):
        return ""


class QgsMessageBar(QWidget):
    def __init__(self):
        super().__init__()
        QHBoxLayout(self)

    def items(self):
        return self.findChildren(QLabel)

    def pushMessage(self, _title, text, level, _seconds):
        if level != Qgis.MessageLevel.Success:
            raise AssertionError(f"The dialog complains: {text}")
        self.layout().addWidget(QLabel(text))

    def popWidget(self, label):
        label.setParent(None)


class _Module(ModuleType):
    """A module with the stand-ins above, and an inert class for any other name."""

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        base = _Parameter if name.startswith("QgsProcessingParameter") else _Inert
        setattr(self, name, globals().get(name) or _Lenient(name, (base,), {}))
        return getattr(self, name)


def install():
    """Makes `qgis` and `osgeo` importable."""
    for name in ("qgis", "qgis.core", "qgis.gui", "qgis.PyQt", "osgeo"):
        sys.modules[name] = _Module(name)
    for name in ("sip", "QtCore", "QtGui", "QtWidgets", "QtTest", "QtXml"):
        module = importlib.import_module(f"PyQt6.{name}")
        sys.modules[f"qgis.PyQt.{name}"] = module
        setattr(sys.modules["qgis.PyQt"], name, module)
    # Qt6 moved this class to QtGui, and QGIS offers it in both places.
    sys.modules["qgis.PyQt.QtWidgets"].QAction = QAction
