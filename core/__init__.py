"""Geostatistics on plain arrays. The names in `__all__` are public; all else is private.

They are imported on first use, so that the plugin can load, and say what to install, in a QGIS
that lacks scipy.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .decisions.totals.results import Totals
    from .dependence.indexes import dependence_indexes
    from .fitting.fitter import Fit
    from .geometry.grid import Grid
    from .kriging.prediction import Prediction
    from .kriging.predictor import Predictor
    from .kriging.solvers.search import Search
    from .messages import PepitaError, PepitaWarning
    from .model.axes import Along, AlongTerm, AxisModel, AxisTerm
    from .model.file import write_model
    from .model.kinds import register_correlation
    from .model.model import Member, Model, Sills
    from .model.structure import Structure
    from .model.terms import Correlation, Parameter, Term
    from .model.variance_window import VarianceWindow
    from .progress import Cancelled
    from .samples.samples import Samples
    from .validation.scores import Validation
    from .variogram.empirical import Variogram
    from .variogram.lags import CentredLags
    from .verbs.depth_and_time import krige_depths, krige_times
    from .verbs.evidence import assess_dependence, validate
    from .verbs.fitting import fit_model, rank_models
    from .verbs.kriging import fill_gaps, krige, krige_indicators, krige_polygons
    from .verbs.section import krige_section
    from .verbs.simulation import simulate
    from .verbs.surveying import survey
    from .verbs.totals import totals
    from .verbs.variography import (
        estimate_level_variograms,
        estimate_variogram,
        estimate_variogram_map,
        explore_samples,
    )
    from .verbs.wrapped import (
        assess_covariates,
        classify,
        clean,
        compare_interpolators,
        estimate_mean,
        find_zones,
        fit_coregionalisation,
        plan_samples,
        prepare_rates,
        prepare_samples,
        prescribe,
        read_model,
    )

__all__ = [
    "Along",
    "AlongTerm",
    "AxisModel",
    "AxisTerm",
    "Cancelled",
    "CentredLags",
    "Correlation",
    "Fit",
    "Grid",
    "Member",
    "Model",
    "Parameter",
    "PepitaError",
    "PepitaWarning",
    "Prediction",
    "Predictor",
    "Samples",
    "Search",
    "Sills",
    "Structure",
    "Term",
    "Totals",
    "Validation",
    "VarianceWindow",
    "Variogram",
    "assess_covariates",
    "assess_dependence",
    "classify",
    "clean",
    "compare_interpolators",
    "dependence_indexes",
    "estimate_level_variograms",
    "estimate_mean",
    "estimate_variogram",
    "estimate_variogram_map",
    "explore_samples",
    "fill_gaps",
    "find_zones",
    "fit_coregionalisation",
    "fit_model",
    "krige",
    "krige_depths",
    "krige_indicators",
    "krige_polygons",
    "krige_section",
    "krige_times",
    "plan_samples",
    "prepare_rates",
    "prepare_samples",
    "prescribe",
    "rank_models",
    "read_model",
    "register_correlation",
    "simulate",
    "survey",
    "totals",
    "validate",
    "write_model",
]

# A name is taken from the first of these that has it, so the verbs come before what they wrap.
_MODULES = (
    "verbs.wrapped",
    "verbs.kriging",
    "verbs.fitting",
    "verbs.variography",
    "verbs.evidence",
    "verbs.simulation",
    "verbs.section",
    "verbs.surveying",
    "verbs.depth_and_time",
    "verbs.totals",
    "dependence.indexes",
    "model.model",
    "model.file",
    "model.axes",
    "model.kinds",
    "model.terms",
    "model.variance_window",
    "progress",
    "variogram.lags",
    "messages",
)


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        names = vars(importlib.import_module(f".{module}", __name__))
        if name in names:
            return names[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
