"""A formula over maps. QGIS's parser reads it, and its tree is worked out on whole arrays.

QGIS's own evaluation would take a condition that has no value for false, and would skip such a
value in `max`. A cell could then get a dose of zero unseen. Here it gets none.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial, reduce
from typing import TYPE_CHECKING, Callable

import numpy as np
from qgis.core import (
    QgsExpression,
    QgsExpressionNodeBinaryOperator,
    QgsExpressionNodeColumnRef,
    QgsExpressionNodeCondition,
    QgsExpressionNodeFunction,
    QgsExpressionNodeInOperator,
    QgsExpressionNodeLiteral,
    QgsExpressionNodeUnaryOperator,
)

from ...core.messages import PepitaError
from ...core.parsing.numbers import check_unmistakable, tidy

if TYPE_CHECKING:
    from qgis.core import QgsExpressionNode

Maps = Mapping[str, np.ndarray]
Calculation = Callable[[Maps], np.ndarray]
Operation = Callable[..., np.ndarray]

# Quoted names, texts and comments, whose digits are no numbers.
_NOT_ARITHMETIC = re.compile(r""""[^"]*"|'[^']*'|--.*|/\*(?s:.*?)\*/""")
_DIGITS = re.compile(r"(?<![\w.])[0-9]+(?:[.,][0-9]+)*")


def _choose(condition: np.ndarray, if_true: np.ndarray, if_false: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, if_false))


def _round(values: np.ndarray, places: np.ndarray | float = 0.0) -> np.ndarray:
    """Rounds halves away from zero, as QGIS does."""
    scale = 10.0**places
    return np.sign(values) * np.floor(np.abs(values) * scale + 0.5) / scale


def _is_among(values: np.ndarray, *options: np.ndarray) -> np.ndarray:
    return reduce(np.logical_or, [values == option for option in options])


# By QGIS's own spelling of each. A truth is 1 or 0.
_OPERATORS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": lambda left, right: np.floor(left / right),
    "%": np.fmod,
    "^": np.power,
    "=": np.equal,
    "<>": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "AND": np.logical_and,
    "OR": np.logical_or,
}
_UNARY_OPERATORS: dict[str, Operation] = {"-": np.negative, "NOT": np.logical_not}
_FUNCTIONS: dict[str, Operation] = {
    "abs": np.abs,
    "ceil": np.ceil,
    "clamp": lambda low, values, high: np.where(values <= low, low, np.minimum(values, high)),
    "exp": np.exp,
    "floor": np.floor,
    "if": _choose,
    "ln": np.log,
    "log10": np.log10,
    "max": lambda *arguments: reduce(np.maximum, arguments),
    "min": lambda *arguments: reduce(np.minimum, arguments),
    "round": _round,
    "sqrt": np.sqrt,
}


class Formula:
    """A formula that has been read and checked.

    >>> Formula("max(70 - V, 0) / 10", "Formula").of({"V": np.array([50, 80, np.nan])}).tolist()
    [2.0, 0.0, nan]
    """

    def __init__(self, text: str, label: str) -> None:
        """`label` is what messages call the formula."""
        text = tidy(text)
        _check_numbers(text, label)
        expression = QgsExpression(text)
        if expression.hasParserError() or expression.rootNode() is None:
            raise PepitaError(
                "The formula cannot be read ({reason}). Use decimal points, * to multiply, and "
                "double quotes around a name with spaces.",
                reason=" ".join(expression.parserErrorString().split()),
            )
        self.names: list[str] = []
        """The maps that it uses, as it spells them."""
        self._calculation = self._compile(expression.rootNode())

    def of(self, maps: Maps) -> np.ndarray:
        """Each cell's result, or NaN where it has none. `maps` has an array for each of `names`."""
        with np.errstate(all="ignore"):
            return self._calculation(maps)

    def _compile(self, node: QgsExpressionNode) -> Calculation:
        if isinstance(node, QgsExpressionNodeLiteral) and isinstance(node.value(), (int, float)):
            constant = np.array(float(node.value()))
            return lambda maps: constant
        if isinstance(node, QgsExpressionNodeColumnRef):
            name = node.name()
            if name not in self.names:
                self.names.append(name)
            return lambda maps: maps[name]
        if isinstance(node, QgsExpressionNodeCondition):
            return self._compile_cases(node)
        operation, operands = _operation_of(node)
        return partial(_apply, operation, [self._compile(operand) for operand in operands])

    def _compile_cases(self, node: QgsExpressionNodeCondition) -> Calculation:
        """CASE as nested choices, from the last. With no ELSE, the other cells have no result."""
        cases = [
            [self._compile(case.whenExp()), self._compile(case.thenExp())]
            for case in node.conditions()
        ]
        calculation = _no_result if node.elseExp() is None else self._compile(node.elseExp())
        for case in reversed(cases):
            calculation = partial(_apply, _choose, [*case, calculation])
        return calculation


def _no_result(maps: Maps) -> np.ndarray:
    return np.array(np.nan)


def _apply(operation: Operation, operands: list[Calculation], maps: Maps) -> np.ndarray:
    """The operation's result, or NaN where that is not finite or an operand has no value."""
    arguments = [operand(maps) for operand in operands]
    values = np.asarray(operation(*arguments), float)
    has_result = np.isfinite(values)
    # A choice does not need the branch that it leaves aside.
    if operation is not _choose:
        for argument in arguments:
            has_result = has_result & np.isfinite(argument)
    return np.where(has_result, values, np.nan)


def _operation_of(node: QgsExpressionNode) -> tuple[Operation, list[QgsExpressionNode]]:
    """What a node does, and to which others. Anything but arithmetic is refused."""
    if isinstance(node, QgsExpressionNodeUnaryOperator):
        return _UNARY_OPERATORS[node.text()], [node.operand()]
    if isinstance(node, QgsExpressionNodeBinaryOperator) and node.text() in _OPERATORS:
        if node.text() == "^" and isinstance(node.opLeft(), QgsExpressionNodeUnaryOperator):
            raise PepitaError(
                "QGIS reads -x^2 as (-x)^2, which is seldom meant. Write -(x^2) or x^2."
            )
        return _OPERATORS[node.text()], [node.opLeft(), node.opRight()]
    if isinstance(node, QgsExpressionNodeInOperator):
        operands = [node.node(), *node.list().list()]
        if node.isNotIn():
            return lambda *arguments: ~_is_among(*arguments), operands
        return _is_among, operands
    if isinstance(node, QgsExpressionNodeFunction) and node.args() and node.args().count():
        name = QgsExpression.Functions()[node.fnIndex()].name()
        if name in _FUNCTIONS:
            return _FUNCTIONS[name], node.args().list()
    raise PepitaError(
        "The formula cannot use {text}. It takes numbers, maps' names, arithmetic, comparisons, "
        "CASE, IN, and the functions {functions}.",
        text=node.dump(),
        functions=list(_FUNCTIONS),
    )


def _check_numbers(text: str, label: str) -> None:
    """Refuses numbers that someone who writes decimal commas may mean in another way."""
    for digits in _DIGITS.findall(_NOT_ARITHMETIC.sub(" ", text)):
        if "," in digits:
            raise PepitaError(
                "In the formula, {text} could be one number or two. Use decimal points and no "
                "thousands separators, and put a space after a comma between two numbers.",
                text=digits,
            )
        check_unmistakable(digits, label)
