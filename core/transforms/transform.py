"""Box-Cox, with the logarithm as its case lambda = 0, and normal scores."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, Union

import numpy as np

from ..messages import Message, PepitaError, first_few
from ..samples.samples import Samples
from .normal_scores import NormalScores

Power = Union[float, NormalScores, None]
"""A transform that is settled: Box-Cox's lambda, a table of normal scores, or None for none."""
BoxCox = Union[Power, Literal["estimate", "auto", "scores"]]
"""What users ask for: one of those, "estimate" for the best lambda, "auto" for the best of no
transform, the square root and the log, or "scores" for the samples' own normal scores."""

LAMBDA_BOUNDS = (-2.0, 3.0)


@dataclass(frozen=True)
class Scale:
    """What sills are measured on: the values, Box-Cox of `z + shift`, or normal scores."""

    boxcox: Power = None
    shift: float = 0.0

    @property
    def of_scores(self) -> bool:
        return isinstance(self.boxcox, NormalScores)

    @property
    def power(self) -> float | None:
        """Lambda, if there is one."""
        return None if isinstance(self.boxcox, NormalScores) else self.boxcox

    def formula(self, field: str = "z") -> Message:
        if self.boxcox is None:
            return Message("{text}", text=field)
        if self.of_scores:
            return Message("score({value})", value=field)
        value = Message("{first} + {rest}", first=field, rest=self.shift) if self.shift else field
        if self.boxcox == 0:
            return Message("ln({value})", value=value)
        # Box-Cox at 0.5 is twice the root, less a constant that no sill sees.
        if self.boxcox == 0.5:
            return Message("2√({value})", value=value)
        return Message("Box-Cox({value}; λ = {power})", value=value, power=self.boxcox)

    @property
    def label(self) -> Message:
        if self.boxcox is None:
            return Message("the data's own scale")
        if self.of_scores:
            return Message("the scale of normal scores")
        if self.boxcox == 0:
            return Message("the log scale, {formula}", formula=self.formula())
        if self.boxcox == 0.5:
            return Message("the square-root scale, {formula}", formula=self.formula())
        return Message("the scale {formula}", formula=self.formula())


PLAIN = Scale()


@dataclass(frozen=True)
class Transform:
    """`((z + shift)^lambda - 1) / lambda`, less its value at `pivot`.

    No variogram or likelihood sees that constant. Leaving it out keeps the digits that the "- 1"
    would swallow for values near 1e-9 or 1e7.

    With a negative lambda the inverse has a pole, and so no mean. The samples say nothing of the
    curve above `top`, the largest of them, so from there it goes on straight, at its mean slope
    between `pivot` and `top`.
    """

    boxcox: float | None = None
    pivot: float = 1.0
    shift: float = 0.0
    top: float = math.inf

    @classmethod
    def of(cls, samples: Samples, scale: Scale) -> Transform:
        if scale.boxcox is None or isinstance(scale.boxcox, NormalScores):
            return cls.without_samples(scale)
        require_positive(samples, scale.shift)
        check_lambda(scale.boxcox)
        shifted = samples.values + scale.shift
        pivot = math.exp(np.log(shifted).mean()) if scale.boxcox else 1.0
        top = float(samples.values.max()) if scale.boxcox < 0 else math.inf
        return cls(scale.boxcox, pivot, scale.shift, top)

    @staticmethod
    def without_samples(scale: Scale) -> Transform:
        if isinstance(scale.boxcox, NormalScores):
            return ScoreTransform(table=scale.boxcox)
        return Transform(scale.boxcox, shift=scale.shift)

    @property
    def is_identity(self) -> bool:
        return self.boxcox is None

    @property
    def offset(self) -> float:
        """What `forward` lacks of the textbook transform."""
        return math.expm1(self.boxcox * math.log(self.pivot)) / self.boxcox if self.boxcox else 0.0

    def forward(self, values: Any) -> np.ndarray:
        """A value below the transform's domain counts as at its lower end."""
        if self.boxcox is None:
            return values
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(np.minimum(values, self.top) + self.shift, 0) / self.pivot)
        if self.boxcox == 0:
            return logs
        curved = np.expm1(self.boxcox * logs) * (self.pivot**self.boxcox / self.boxcox)
        if math.isinf(self.top):
            return curved
        return curved + np.maximum(values - self.top, 0) * self._last_slope

    def inverse(self, values: np.ndarray) -> np.ndarray:
        """Past the end of the transform's range, this is `-shift` (lambda > 0) or infinite."""
        if self.boxcox is None:
            return values
        straight = 0.0
        if math.isfinite(self.top):
            end = self.forward(self.top)
            straight = np.maximum(values - end, 0) / self._last_slope
            values = np.minimum(values, end)
        with np.errstate(divide="ignore", over="ignore"):
            if self.boxcox == 0:
                return np.exp(values) - self.shift
            base = np.maximum(values * (self.boxcox / self.pivot**self.boxcox), -1.0)
            return self.pivot * np.exp(np.log1p(base) / self.boxcox) - self.shift + straight

    def passing(self, value: float) -> np.ndarray:
        """Above this, on the kriging scale, the value is exceeded."""
        return self.forward(np.array(float(value)))

    def slope(self, values: np.ndarray) -> np.ndarray:
        return (
            np.ones(len(values))
            if self.boxcox is None
            else (values + self.shift) ** (self.boxcox - 1)
        )

    def log_jacobian(self, values: np.ndarray) -> float:
        if self.boxcox is None:
            return 0.0
        return (self.boxcox - 1) * float(np.log(values + self.shift).sum())

    @property
    def _last_slope(self) -> float:
        power, ratio = self.boxcox or 1, max((self.top + self.shift) / self.pivot, 1 + 1e-6)
        return self.pivot ** (power - 1) * (ratio**power - 1) / (power * (ratio - 1))


@dataclass(frozen=True)
class ScoreTransform(Transform):
    table: Any = None

    @property
    def is_identity(self) -> bool:
        return False

    def forward(self, values: Any) -> np.ndarray:
        return self.table.forward(values)

    def inverse(self, values: np.ndarray) -> np.ndarray:
        return self.table.inverse(values)

    def passing(self, value: float) -> np.ndarray:
        return self.table.forward(value, upper=True)

    def slope(self, values: np.ndarray) -> np.ndarray:
        return self.table.slope(values)

    def log_jacobian(self, values: np.ndarray) -> float:
        return float(np.log(self.slope(values)).sum())


def check_lambda(boxcox: float) -> None:
    if not abs(boxcox) <= 10:
        raise PepitaError("Lambda must lie between -10 and 10, not {value}.", value=boxcox)


def require_positive(samples: Samples, shift: float = 0.0) -> None:
    bad = np.sort(samples.ids[samples.values + shift <= 0]).tolist()
    if bad:
        raise PepitaError(
            "A log or Box-Cox transform needs values above zero, and {count} of {total} are "
            "zero or negative (features {ids}). Choose the automatic transform, which "
            "copes with zeros, or none.",
            count=len(bad),
            total=len(samples),
            ids=first_few(bad),
        )
