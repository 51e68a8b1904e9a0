"""The main figure, the same on screen and in a file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...algorithms.figures.canvas import GREY, RED, Names
from ...algorithms.figures.variograms import draw_envelope, draw_parameters, draw_variograms
from ...algorithms.framework.text import tr
from ...core.dependence.replicates import Envelope
from ...core.model.model import Model
from ...core.variogram.empirical import Variogram
from ..study.study import Study


@dataclass(frozen=True)
class VariogramFigure:
    variograms: list[Variogram]
    names: Names
    model: Model | None
    counts: bool
    envelope: Envelope | None
    of_model: bool

    @classmethod
    def of(cls, study: Study) -> VariogramFigure | None:
        found, model, options = study.products.get("variograms"), study.model, study.options
        if not found or study.samples is None:
            return None
        if model is not None and (model.trend, model.transform) != (
            found[0].trend,
            found[0].transform,
        ):
            model = None
        names, envelope = Names.of(study.samples), study.products.get("envelope")
        return cls(found, names, model, options.counts, envelope, options.envelope == "model")

    def scale(self, variogram: Variogram) -> float:
        """From a variogram's gamma to the axis: beside others, the unitless one is rescaled."""
        mixed = len({each.estimator for each in self.variograms}) > 1
        return variogram.to_data_units if mixed else 1.0

    @property
    def model_scale(self) -> float:
        """From the model's sills to the axis."""
        return self.scale(self.variograms[0]) / self.variograms[0].to_data_units

    def for_a_file(self, axes: Any) -> None:
        """With the model's numbers, which on screen stand beside the plot."""
        self(axes)
        if self.model is not None:
            draw_parameters(axes, self.model, self.names.unit)

    def __call__(self, axes: Any) -> list[Any]:
        """Returns the model's lines."""
        curves = draw_variograms(axes, self.variograms, self.names, self.model, self.counts)
        if self.envelope is not None:
            band, scale = self.envelope, self.scale(self.variograms[0])
            band = replace(band, lower=band.lower * scale, upper=band.upper * scale)
            if self.of_model:
                draw_envelope(axes, band, tr("95% under the model"), RED)
            else:
                draw_envelope(axes, band, tr("95% without dependence"), GREY)
        return curves
