"""Geostatistics on plain arrays. The names in `__all__` are public; all else is private.

They are imported on first use, so that the plugin can load, and say what to install, in a QGIS
that lacks scipy.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .along.verbs import krige_depths, krige_times
    from .dependence.indexes import dependence_indexes
    from .geometry.grid import Grid
    from .kriging.solvers.search import Search
    from .messages import PepitaError, PepitaWarning
    from .model.along import Along, AlongTerm
    from .model.file import write_model
    from .model.model import Member, Model, Sills
    from .model.structure import Structure
    from .progress import Cancelled
    from .variogram.lags import CentredLags
    from .verbs import (
        Predictor,
        assess_covariates,
        assess_dependence,
        classify,
        clean,
        compare_interpolators,
        estimate_mean,
        estimate_variogram,
        find_zones,
        fit_coregionalisation,
        fit_model,
        krige,
        plan_samples,
        prepare_rates,
        prepare_samples,
        read_model,
        simulate,
        survey,
        validate,
    )

__all__ = [
    "Along",
    "AlongTerm",
    "Cancelled",
    "CentredLags",
    "Grid",
    "Member",
    "Model",
    "PepitaError",
    "PepitaWarning",
    "Predictor",
    "Search",
    "Sills",
    "Structure",
    "assess_covariates",
    "assess_dependence",
    "classify",
    "clean",
    "compare_interpolators",
    "dependence_indexes",
    "estimate_mean",
    "estimate_variogram",
    "find_zones",
    "fit_coregionalisation",
    "fit_model",
    "krige",
    "krige_depths",
    "krige_times",
    "plan_samples",
    "prepare_rates",
    "prepare_samples",
    "read_model",
    "simulate",
    "survey",
    "validate",
    "write_model",
]
_MODULES = (
    "verbs",
    "model.model",
    "model.file",
    "dependence.indexes",
    "progress",
    "variogram.lags",
    "model.along",
    "along.verbs",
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
