"""The main figure, the same on screen and in a file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...algorithms.figures.canvas import GREY, RED, Names
from ...algorithms.figures.variograms import draw_envelope, draw_parameters, draw_variograms
from ...algorithms.framework.text import tr
from ...core.dependence.replicates import Envelope
from ...core.model.model import Model
from ...core.variogram.empirical import Variogram
from ..study.study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D


@dataclass(frozen=True)
class VariogramFigure:
    """A snapshot of all that the figure shows. Calling it with a set of axes draws it."""

    variograms: list[Variogram]
    names: Names
    model: Model | None
    shows_pair_counts: bool
    envelope: Envelope | None
    envelope_is_of_model: bool
    """Whether the envelope is of realisations of the model, and not of permutations."""

    @classmethod
    def of(cls, study: Study) -> VariogramFigure | None:
        """The study's figure as it stands, or None while it has no variograms."""
        variograms: list[Variogram] | None = study.products.get("variograms")
        if not variograms or study.samples is None:
            return None
        model = study.model
        if model is not None and not same_mean(model, variograms[0]):
            # The variograms that belong to this model are still being computed.
            model = None
        return cls(
            variograms,
            Names.of(study.samples),
            model,
            shows_pair_counts=study.options.counts,
            envelope=study.products.get("envelope"),
            envelope_is_of_model=study.options.envelope == "model",
        )

    def gamma_to_axis(self, variogram: Variogram) -> float:
        """The factor from a variogram's gamma to the vertical axis.

        It is 1 but for the unitless pairwise estimator, which is put in the data's units when it
        stands beside others.
        """
        estimators = {series.estimator for series in self.variograms}
        return variogram.to_data_units if len(estimators) > 1 else 1.0

    @property
    def sill_to_axis(self) -> float:
        """The factor from the model's sills, in the data's units, to the vertical axis."""
        main_variogram = self.variograms[0]
        return self.gamma_to_axis(main_variogram) / main_variogram.to_data_units

    def draw_for_file(self, axes: Axes) -> None:
        """Draws the figure with the model's numbers, which on screen stand beside the plot."""
        self(axes)
        if self.model is not None:
            draw_parameters(axes, self.model, self.names.unit)

    def __call__(self, axes: Axes) -> list[Line2D]:
        """Draws the figure, and gives the model's curves."""
        curves = draw_variograms(
            axes, self.variograms, self.names, self.model, self.shows_pair_counts
        )
        if self.envelope is not None:
            self._draw_envelope(axes, self.envelope)
        return curves

    def _draw_envelope(self, axes: Axes, envelope: Envelope) -> None:
        factor = self.gamma_to_axis(self.variograms[0])
        band = replace(envelope, lower=envelope.lower * factor, upper=envelope.upper * factor)
        if self.envelope_is_of_model:
            draw_envelope(axes, band, tr("95% under the model"), RED)
        else:
            draw_envelope(axes, band, tr("95% without dependence"), GREY)


def same_mean(first: Model | Variogram, second: Model | Variogram) -> bool:
    """Whether both have the same trend and transform, so that they belong on the same axes."""
    return (first.trend, first.transform) == (second.trend, second.transform)
