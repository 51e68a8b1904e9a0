"""Imports the packages that an installer may have left out or broken, and says what to do then."""

from __future__ import annotations

import importlib
import os
import sys
import threading
from types import ModuleType

from .messages import Message, PepitaError

# The packages that installers know by another name than Python does.
_INSTALLED_AS = {"osgeo": "gdal", "mpl_toolkits": "matplotlib"}
# In characters, of a package's own error. A longer one would bury the remedy.
_LONGEST_REASON = 300
# The first error of each module that is broken. A second attempt may fail for another reason.
_import_errors: dict[str, str] = {}
# Two threads that import parts of one package at once can each find the other's half made.
_IMPORTING = threading.RLock()


def require(module: str) -> ModuleType:
    """Imports a module of another package. If that fails, the error gives the cause and remedy."""
    package = module.partition(".")[0]
    name = _INSTALLED_AS.get(package, package)
    if module not in _import_errors:
        try:
            with _IMPORTING:
                importlib.import_module(package)
                return importlib.import_module(module)
        # A binary that was built for another numpy or system raises all kinds.
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and error.name == package:
                raise PepitaError(
                    "This needs the Python package {name}, which is missing. {remedy}",
                    name=name,
                    remedy=_how_to_install(name),
                ) from error
            _import_errors[module] = _root_cause(error)
    raise PepitaError(
        "This needs {module}, of the Python package {name}, which is installed but does not load "
        "({reason}). {remedy}",
        module=module,
        name=name,
        reason=_import_errors[module],
        remedy=_how_to_repair(name),
    )


def _root_cause(error: BaseException) -> str:
    """The error that started a failed import, on one line. Packages wrap it in pages of advice."""
    while True:
        wrapped = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
        # A module that was not found may be only a first try, which the package got over.
        if wrapped is None or (isinstance(wrapped, ModuleNotFoundError) and not error.__cause__):
            break
        error = wrapped
    text = " ".join(f"{type(error).__name__}: {error}".split())
    if len(text) <= _LONGEST_REASON:
        return text
    # A linker's error starts with a long path, and ends with what it lacks.
    half = _LONGEST_REASON // 2
    return f"{text[:half]} ... {text[-half:]}"


def _installer() -> str:
    """What installed this Python: "conda", "flatpak", or else the value of `sys.platform`."""
    if os.path.isdir(os.path.join(sys.prefix, "conda-meta")):
        return "conda"
    return "flatpak" if "FLATPAK_ID" in os.environ else sys.platform


def _how_to_install(name: str) -> Message:
    installer = _installer()
    if installer == "darwin":
        return Message("Update QGIS, whose installer for the Mac brings it.")
    if installer == "win32":
        return Message(
            "Tick python3-{name} in the OSGeo4W Setup, or update QGIS. Then restart QGIS.",
            name=name,
        )
    commands = {
        "conda": f"conda install -c conda-forge {name}",
        "flatpak": f"flatpak run --command=pip3 org.qgis.qgis install --user {name}",
    }
    if installer in commands:
        return Message("Run this, and restart QGIS: {command}", command=commands[installer])
    return Message(
        "Install it with the system's package manager, and restart QGIS. On Debian or Ubuntu: "
        "sudo apt install python3-{name}",
        name=name,
    )


def _how_to_repair(name: str) -> Message:
    installer = _installer()
    if installer == "darwin":
        return Message("Update QGIS, whose installer for the Mac replaces it.")
    if installer == "win32":
        return Message(
            "If you added numpy or {name} with pip, remove that copy. Otherwise update QGIS, or "
            "reinstall python3-{name} in the OSGeo4W Setup. Then restart QGIS.",
            name=name,
        )
    commands = {
        "conda": f"conda install -c conda-forge --force-reinstall {name}",
        "flatpak": f"flatpak run --command=pip3 org.qgis.qgis install --user --upgrade {name}",
    }
    if installer in commands:
        return Message("Run this, and restart QGIS: {command}", command=commands[installer])
    return Message(
        "If you added numpy or {name} with pip, remove that copy. Otherwise reinstall it, and "
        "restart QGIS. On Debian or Ubuntu: sudo apt install --reinstall python3-{name}",
        name=name,
    )
