"""Box-Cox, with the logarithm as its case lambda = 0, and normal scores."""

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
_KINDS = {"auto": "auto", "estimate": "boxcox", "scores": "scores"}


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
    """Or "boxcox", "scores", or "auto" for the best of none, the square root and the log."""
    power: float | None = None
    """Lambda. Like the table, it may be left for the samples to settle."""
    shift: float = 0.0
    table: NormalScores | None = None
    pivot: float = 1.0
    top: float = math.inf

    @classmethod
    def read(cls, boxcox: BoxCox, shift: float = 0.0) -> Transform:
        if isinstance(boxcox, Transform):
            return boxcox
        if isinstance(boxcox, str):
            check_option(boxcox, _KINDS)
            return cls(_KINDS[boxcox])
        if isinstance(boxcox, NormalScores):
            return cls("scores", table=boxcox)
        if boxcox is not None and not abs(boxcox) <= 10:
            raise PepitaError("Lambda must lie between -10 and 10, not {value}.", value=boxcox)
        return cls() if boxcox is None else cls("boxcox", boxcox, shift)

    @property
    def boxcox(self) -> Any:
        """The inverse of `read`."""
        if self.settled:
            return self.table or self.power
        return next(word for word, kind in _KINDS.items() if kind == self.kind)

    @property
    def settled(self) -> bool:
        return self.is_identity or self.power is not None or self.table is not None

    @property
    def is_identity(self) -> bool:
        return self.kind == "none"

    @property
    def of_scores(self) -> bool:
        return self.kind == "scores"

    @property
    def free_lambda(self) -> bool:
        return self.kind == "boxcox" and self.power is None

    def formula(self, field: str = "z") -> Message:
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
        """What `forward` lacks of the textbook transform."""
        return math.expm1(self.power * math.log(self.pivot)) / self.power if self.power else 0.0

    def forward(self, values: Any) -> np.ndarray:
        """A value below the transform's domain counts as at its lower end."""
        if self.power is None:
            return values if self.table is None else self.table.forward(values)
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(np.minimum(values, self.top) + self.shift, 0) / self.pivot)
        if self.power == 0:
            return logs
        curved = np.expm1(self.power * logs) * (self.pivot**self.power / self.power)
        if math.isinf(self.top):
            return curved
        return curved + np.maximum(values - self.top, 0) * self._last_slope

    def inverse(self, values: np.ndarray) -> np.ndarray:
        """Past the end of the transform's range, this is `-shift` (lambda > 0) or infinite."""
        if self.power is None:
            return values if self.table is None else self.table.inverse(values)
        straight = 0.0
        if math.isfinite(self.top):
            end = self.forward(self.top)
            straight = np.maximum(values - end, 0) / self._last_slope
            values = np.minimum(values, end)
        with np.errstate(divide="ignore", over="ignore"):
            if self.power == 0:
                return np.exp(values) - self.shift
            base = np.maximum(values * (self.power / self.pivot**self.power), -1.0)
            return self.pivot * np.exp(np.log1p(base) / self.power) - self.shift + straight

    def passing(self, value: float) -> np.ndarray:
        """Above this, on the kriging scale, the value is exceeded."""
        if self.table is not None:
            return self.table.forward(value, upper=True)
        return self.forward(np.array(float(value)))

    def slope(self, values: np.ndarray) -> np.ndarray:
        if self.power is None:
            return np.ones(len(values)) if self.table is None else self.table.slope(values)
        return (values + self.shift) ** (self.power - 1)

    def log_jacobian(self, values: np.ndarray) -> float:
        if self.power is None:
            return float(np.log(self.slope(values)).sum())
        return (self.power - 1) * float(np.log(values + self.shift).sum())

    @property
    def _last_slope(self) -> float:
        power, ratio = self.power or 1, max((self.top + self.shift) / self.pivot, 1 + 1e-6)
        return self.pivot ** (power - 1) * (ratio**power - 1) / (power * (ratio - 1))


PLAIN, AUTOMATIC, ESTIMATED = map(Transform.read, (None, "auto", "estimate"))
