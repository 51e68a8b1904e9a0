"""Imports go one way, are relative, and stay within the libraries that QGIS installers ship."""

import ast
import sys
from functools import cache
from graphlib import TopologicalSorter

import pytest

from support.reference import ROOT

NUMERIC = {"numpy", "scipy", "pyproj", "shapely"}
ALLOWED = {
    "core": {"core", *NUMERIC},
    "algorithms": {"core", "algorithms", "qgis", "osgeo", "matplotlib", "mpl_toolkits", *NUMERIC},
    "plugin": {"core", "algorithms", "plugin", "qgis", "processing", "matplotlib", *NUMERIC},
}


def imported_by(path):
    """Top-level names: a library, or for a relative import the package of Pepita it reaches."""
    folders = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (_absolute(alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield _absolute(node.module)
        elif isinstance(node, ast.ImportFrom):
            yield [*folders[: len(folders) + 1 - node.level], *(node.module or "").split(".")][0]
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "require":
            yield from (_absolute(a.value) for a in node.args if isinstance(a, ast.Constant))


def _absolute(module):
    name = module.partition(".")[0]
    return f"absolute {name}" if name in ALLOWED else name


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_go_one_way(package):
    found = {
        (name, path.name) for path in (ROOT / package).rglob("*.py") for name in imported_by(path)
    }
    assert any(name == "core" for name, _ in found)
    assert {
        pair for pair in found if pair[0] not in ALLOWED[package] | sys.stdlib_module_names
    } == set()


# Each may import only those before it.
CORE = [
    *(
        "aliases",
        "messages",
        "packages",
        "quantities",
        "checks",
        "refusals",
        "blas_threads",
        "progress",
        "executors",
        "linalg",
        "parsing",
        "geometry",
        "transforms",
    ),
    *("samples", "variogram", "model", "simulation", "kriging", "validation"),
    *("fitting", "automatic", "dependence", "surveying", "cleaning", "decisions"),
    *("verbs", "__init__"),
]


@cache
def modules():
    """Each one's relative imports, also those inside functions or only for type checking."""
    paths = (path for package in ALLOWED for path in (ROOT / package).rglob("*.py"))
    sources = {path.relative_to(ROOT).with_suffix("").parts: path for path in paths}
    found = {name: set() for name in sources}
    for name, path in sources.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = (*name[: -node.level], *filter(None, (node.module or "").split(".")))
                found[name] |= {target, *((*target, a.name) for a in node.names)} & set(sources)
    return found


def test_no_modules_import_each_other():
    assert len(list(TopologicalSorter(modules()).static_order())) > 300


def test_the_core_goes_from_samples_to_a_map():
    pairs = [(name, other) for name, own in modules().items() if name[0] == "core" for other in own]
    assert len(pairs) > 500
    assert [(a, b) for a, b in pairs if CORE.index(b[1]) > CORE.index(a[1])] == []
