"""The scales that kriging works on: Box-Cox, with the logarithm at lambda = 0, and normal scores.

With `x = value + shift`, Box-Cox is taken less its value at a `pivot`:

    forward = (x^lambda - pivot^lambda) / lambda
            = expm1(lambda log(x / pivot)) pivot^lambda / lambda
    x       = pivot exp(log1p(forward lambda / pivot^lambda) / lambda)

The second form keeps its digits for any size of x and for a lambda near zero.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Union

import numpy as np

from ..checks import check_option
from ..messages import Message, PepitaError
from .normal_scores import NormalScores

BoxCox = Union[float, str, NormalScores, "Transform", None]
"""The released argument `boxcox`, which `Transform.read` reads."""
LAMBDA_BOUNDS = (-2.0, 3.0)
"""Where an estimated lambda is looked for. Beyond, a few extreme values would rule the scale."""
# A given lambda may go farther, up to this size. The message that refuses more names it too.
_LARGEST_LAMBDA = 10
# The top is taken to be at least this many times the pivot, so that the slope between is not 0 / 0.
_LEAST_TOP_RATIO = 1 + 1e-6
# The words that `boxcox` may be, and the kind of transform that each asks for.
_KIND_OF_WORD = {"auto": "auto", "estimate": "boxcox", "scores": "scores"}


@dataclass(frozen=True)
class Transform:
    """What sills are measured on: the values, `((z + shift)^lambda - 1) / lambda`, or scores.

    `forward` leaves out Box-Cox's value at `pivot`. No variogram or likelihood sees that constant,
    and it would swallow the digits of values near 1e-9 or 1e7.

    With a negative lambda the inverse has a pole, and so no mean. The samples say nothing of the
    curve above `top`, the largest of them, so from there it goes on straight, at its mean slope
    between `pivot` and `top`.
    """

    kind: str = "none"
    """One of "none", "boxcox", "scores", or "auto": the best of none, the root and the log."""
    power: float | None = None
    """Box-Cox's lambda. Like the table, it may be left for the samples to settle."""
    shift: float = 0.0
    """What is added to the values before Box-Cox."""
    table: NormalScores | None = None
    pivot: float = 1.0
    """The shifted value that goes to zero: the samples' geometric mean, or 1 for the log."""
    top: float = math.inf
    """The value above which the curve is straight. It is finite only for a negative lambda."""

    @classmethod
    def read(cls, boxcox: BoxCox, shift: float = 0.0) -> Transform:
        """The transform that a user asks for: by None, a lambda, a word or a table."""
        if boxcox is None:
            return cls()
        if isinstance(boxcox, Transform):
            return boxcox
        if isinstance(boxcox, str):
            check_option(boxcox, _KIND_OF_WORD)
            return cls(_KIND_OF_WORD[boxcox])
        if isinstance(boxcox, NormalScores):
            return cls("scores", table=boxcox)
        if not abs(boxcox) <= _LARGEST_LAMBDA:
            raise PepitaError("Lambda must lie between -10 and 10, not {value}.", value=boxcox)
        return cls("boxcox", power=boxcox, shift=shift)

    @property
    def boxcox(self) -> Any:
        """The argument from which `read` makes this transform.

        It is None, a lambda or a table, or a word while the transform is not `settled`.
        """
        if self.settled:
            return self.table or self.power
        return next(word for word, kind in _KIND_OF_WORD.items() if kind == self.kind)

    @property
    def settled(self) -> bool:
        """Whether nothing is left to be chosen or estimated from the samples."""
        return self.is_identity or self.power is not None or self.table is not None

    @property
    def is_identity(self) -> bool:
        return self.kind == "none"

    @property
    def of_scores(self) -> bool:
        """Whether it is the normal-score transform."""
        return self.kind == "scores"

    @property
    def free_lambda(self) -> bool:
        """Whether it is Box-Cox with a lambda that is still to be estimated."""
        return self.kind == "boxcox" and self.power is None

    def formula(self, field: str = "z") -> Message:
        """The transform of a field of this name, as users read it: "ln(z + 1)"."""
        if self.is_identity:
            return Message("{text}", text=field)
        if self.of_scores:
            return Message("score({value})", value=field)
        value = Message("{first} + {rest}", first=field, rest=self.shift) if self.shift else field
        if self.power == 0:
            return Message("ln({value})", value=value)
        # Box-Cox at 0.5 is twice the root, less a constant that no sill sees.
        if self.power == 0.5:
            return Message("2√({value})", value=value)
        return Message("Box-Cox({value}; λ = {power})", value=value, power=self.power)

    @property
    def label(self) -> Message:
        """The scale's name, to follow "on" in a sentence."""
        if self.is_identity:
            return Message("the data's own scale")
        if self.of_scores:
            return Message("the scale of normal scores")
        if self.power == 0:
            return Message("the log scale, {formula}", formula=self.formula())
        if self.power == 0.5:
            return Message("the square-root scale, {formula}", formula=self.formula())
        return Message("the scale {formula}", formula=self.formula())

    @property
    def offset(self) -> float:
        """What `forward` lacks of the textbook transform: `(pivot^lambda - 1) / lambda`."""
        if not self.power:
            return 0.0
        return math.expm1(self.power * math.log(self.pivot)) / self.power

    @property
    def transformed_top(self) -> np.ndarray:
        """`top` on the kriging scale, as a scalar."""
        return self.forward(np.array(self.top))

    def forward(self, values: np.ndarray) -> np.ndarray:
        """The values on the kriging scale. One below the domain counts as at its lower end."""
        if self.power is None:
            return values if self.table is None else self.table.forward(values)
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(np.minimum(values, self.top) + self.shift, 0) / self.pivot)
        if self.power == 0:
            return logs
        curved = np.expm1(self.power * logs) * (self.pivot**self.power / self.power)
        if math.isinf(self.top):
            return curved
        return curved + np.maximum(values - self.top, 0) * self._slope_above_top

    def inverse(self, values: np.ndarray) -> np.ndarray:
        """The values in the data's units.

        Past the end of the transform's range, they are `-shift` (lambda > 0) or infinite.
        """
        if self.power is None:
            return values if self.table is None else self.table.inverse(values)
        above_top: np.ndarray | float = 0.0
        if math.isfinite(self.top):
            transformed_top = self.transformed_top
            above_top = np.maximum(values - transformed_top, 0) / self._slope_above_top
            values = np.minimum(values, transformed_top)
        with np.errstate(divide="ignore", over="ignore"):
            if self.power == 0:
                return np.exp(values) - self.shift
            # This is `(x / pivot)^lambda - 1`.
            relative = np.maximum(values * (self.power / self.pivot**self.power), -1.0)
            return self.pivot * np.exp(np.log1p(relative) / self.power) - self.shift + above_top

    def passing(self, value: float) -> np.ndarray:
        """The threshold on the kriging scale above which this value is exceeded."""
        if self.table is not None:
            return self.table.forward(value, upper=True)
        return self.forward(np.array(float(value)))

    def slope(self, values: np.ndarray) -> np.ndarray:
        """The derivative of `forward` at values in the data's units, up to `top`."""
        if self.power is None:
            return np.ones(len(values)) if self.table is None else self.table.slope(values)
        return (values + self.shift) ** (self.power - 1)

    def log_jacobian(self, values: np.ndarray) -> float:
        """The sum of the slopes' logs, which brings a log-likelihood to the data's units."""
        if self.power is None:
            return float(np.log(self.slope(values)).sum())
        return (self.power - 1) * float(np.log(values + self.shift).sum())

    @property
    def _slope_above_top(self) -> float:
        """The mean slope of `forward` between `pivot` and `top`."""
        power = self.power or 1
        ratio = max((self.top + self.shift) / self.pivot, _LEAST_TOP_RATIO)
        return self.pivot ** (power - 1) * (ratio**power - 1) / (power * (ratio - 1))


PLAIN = Transform.read(None)
"""No transform."""
AUTOMATIC = Transform.read("auto")
"""Asks for the best of no transform, the square root and the log."""
ESTIMATED = Transform.read("estimate")
"""Asks for Box-Cox, with lambda estimated from the samples."""
