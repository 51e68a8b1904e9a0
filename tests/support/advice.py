"""Finds the settings and the steps that each text for users names, and who can be shown it."""

import ast
import re
from functools import cache
from typing import NamedTuple

from pepita.algorithms.provider import ALGORITHMS
from support.reference import ROOT

# The words by which advice names each setting, besides its own name in capitals.
SETTINGS = {
    "TREND": r"(linear|simpler|constant|with a) trend|a linear one",
    "COVARIATES": r"or a covariate|under Covariates|fewer covariates|those covariates",
    "CLASS_COVARIATES": r"Class covariates",
    "TRANSFORM": r"(automatic|log|another|no|that) transform|normal scores|no log",
    "FAMILY": r"(another|rougher|the) family|automatic model",
    "MODEL": r"[Gg]ive a model file|model file empty",
    "METHOD": r"by likelihood",
    "NUGGET": r"parameters fixed|nugget be estimated",
    "ANISOTROPY": r"anisotropy to none",
    "RATIO": r"ratio 0|Give a ratio",
    "ESTIMATOR": r"estimator",
    "LAGS": r"(more|fewer) lags",
    "MAX_LAG": r"maximum lag|largest lag|longer ones|Use a (larger|smaller) one",
    "BANDWIDTH": r"bandwidth",
    "MINIMUM": r"Minimum",
    "MAXIMUM": r"Maximum|set a maximum",
    "MASK": r"\bmask\b|field's boundary",
    "HULL": r"the hull\b",
    "EXTENT": r"\bextent\b",
    "CELL_SIZE": r"cell size|(larger|smaller) cells",
    "NEIGHBOURS": r"(?<!minimum )number of neighbours|fewer neighbours",
    "RADIUS": r"\bradius\b",
    "MIN_NEIGHBOURS": r"minimum number of neighbours|Lower the minimum",
    "MEAN": r"known mean",
    "KNOWN_TREND": r"known trend",
    "BELOW_LIMIT": r"Below a detection limit",
    "DATE_ORDER": r"[Oo]rder of (day and month|dates)",
    "DECIMAL": r"choose the decimal mark",
    "TIME_FIELD": r"time field",
    "DEPTH_FIELD": r"depths too|their fields too",
    "STRATA": r"give them$",
    "BARRIERS": r"same shore",
    "WIDTH": r"implement's width|a width",
    "MIN_AREA": r"smallest area",
    "STEP": r"(smaller|larger|, the|and the) step",
    "RATES": r"fewer rates|one rate for|one for each class",
    "FORMULA": r"Check the formula|in a formula",
    "SCHEME": r"spatial blocks|hold out whole",
    "PLACES": r"Places from",
}
# The words by which advice names another step.
STEPS = {
    "clean": r"Clean a yield log",
    "explore": r"Explore samples",
    "dependence": r"dependence test",
    "indicator": r"indicator kriging",
    "validate": r"run Validate",
    "importtable": r"Import a table",
    "krigedepths": r"Krige in depth",
    "krigetimes": r"Krige in time",
}
_VERBS = (
    "add|ask|change|check|choose|compare|convert|give|hold|keep|leave|let|look|lower|open|raise|read"
    "|run|say|set|simulate|then|take|tick|try|turn|type|use|widen|fit|map|sample"
)
# A clause that tells the user what to do opens a sentence, or follows a colon or a condition.
_INSTRUCTION = re.compile(rf"(?:^|[.:;,] )(?:but |or |and )?(?:{_VERBS})\b[^.]*", re.IGNORECASE)
_KINDS = {"Message", "Detail", "Caution", "PepitaError", "WriteError", "Remedy", "tr"}


class Text(NamedTuple):
    path: object
    template: str
    needs: frozenset
    step: str

    def named(self, vocabulary):
        """The keys of `SETTINGS` or `STEPS` that its instructions name."""
        instructions = " ".join(_INSTRUCTION.findall(self.template))
        return {key for key, words in vocabulary.items() if re.search(words, instructions)}


def texts():
    """Every message of the core and of the algorithms."""
    for package in ("core", "algorithms"):
        for path in sorted((ROOT / package).rglob("*.py")):
            for call in filter(_is_message, ast.walk(_tree(path))):
                given = {k.arg: getattr(k.value, "value", "") for k in call.keywords}
                if call.func.id != "Remedy":
                    given = {}
                needs = frozenset(given.get("needs", "").split())
                yield Text(path, call.args[0].value, needs, given.get("step", ""))


def _is_message(node):
    is_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") in _KINDS
    return is_call and isinstance(node.args[0], ast.Constant)


@cache
def _tree(path):
    return ast.parse(path.read_text("utf-8"))


def _imports(path):
    for node in ast.walk(_tree(path)):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for target in (module, *(module / alias.name for alias in node.names)):
                if target.with_suffix(".py").is_file():
                    yield target.with_suffix(".py")


@cache
def modules_of(key):
    """The files that an algorithm imports, directly or not. It can say nothing from any other."""
    found = set()
    pending = [ROOT / "algorithms" / ALGORITHMS[key].folder / f"{key}.py"]
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            pending += _imports(path)
    return found
