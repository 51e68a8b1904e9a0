"""What all the toolbox's forms have in common: the order of their rows, and their lengths' unit."""

from __future__ import annotations

from collections.abc import Mapping

from ..parameters.kinds import Definition
from .text import tr

_COVARIATES = ("COVARIATES", "CLASS_COVARIATES")
# Where these are shown, they follow the form's other plain parameters.
_MODEL_INPUTS = (*_COVARIATES, "MODEL")
# The advanced parameters, by subject. Those that only one form has need not be here, and go first.
_ADVANCED_BY_SUBJECT = {
    "mean": "TRANSFORM LAMBDA TREND COVARIATES CLASS_COVARIATES ALL_BANDS DRIFT",
    "model": "MODEL MODELS FAMILY METHOD ANISOTROPY LOCAL_VARIANCE",
    "fixed values": "STRUCTURES P NUGGET PSILL RANGE KAPPA AZIMUTH RATIO PROFILES",
    "simple kriging": "MEAN KNOWN_TREND",
    "lags": "ESTIMATOR MAX_LAG LAGS LAG_EDGES LAG_STEP LAG_TOLERANCE TOLERANCE BANDWIDTH",
    "results": "UNIT MINIMUM MAXIMUM THRESHOLD LEVEL REALIZATIONS PROBABILITIES",
    "support": "SUPPORT BLOCK_POINTS",
    "map": "OUTLINE HULL EXTENT TARGET_CRS TEMPLATE",
    "search": "NEIGHBOURS MIN_NEIGHBOURS RADIUS SECTORS",
    "samples": "DUPLICATES BELOW_LIMIT ERROR_FIELD",
    "barriers": "WITHIN BARRIERS STRATA STRATA_FIELD",
    "depth and time": "DEPTH_FIELD BOTTOM_FIELD DEPTHS VERTICAL TIME_FIELD TIMES DATE_ORDER",
    "further variables": "SECONDARY SECONDARY_FIELD SECONDARY_FIELDS",
    "product": "PRODUCT PRICE",
    "chance": "SEED",
}
_ADVANCED_ORDER = " ".join(_ADVANCED_BY_SUBJECT.values()).split()
# The parameters that are distances in the samples' frame.
_DISTANCES = "MAX_LAG LAG_EDGES LAG_STEP LAG_TOLERANCE BANDWIDTH RANGE RADIUS EDGE SWATH"


def lay_out(parameters: Mapping[str, Definition]) -> list[Definition]:
    """Finishes the parameters, and orders them: the plain, the advanced, and then the outputs."""
    for name in _DISTANCES.split():
        if name in parameters:
            label = parameters[name].description()
            parameters[name].setDescription(tr("{name} (m, or the projection's unit)", name=label))
    shows_model = "MODEL" in parameters and not _is_advanced(parameters["MODEL"])
    makes_map = "CELL_SIZE" in parameters
    if shows_model or makes_map:
        for name in _COVARIATES:
            if name in parameters:
                flags = parameters[name].flags()
                parameters[name].setFlags(flags & ~Definition.Flag.FlagAdvanced)
    return sorted(parameters.values(), key=_position)


def _is_advanced(parameter: Definition) -> bool:
    return bool(parameter.flags() & Definition.Flag.FlagAdvanced)


def _position(parameter: Definition) -> tuple[bool, bool, int]:
    """A key to sort by. Parameters with equal keys stay in the order of their declaration."""
    if parameter.isDestination():
        # A form never folds its outputs away, so the rare ones go last.
        return True, _is_advanced(parameter), 0
    order = _ADVANCED_ORDER if _is_advanced(parameter) else _MODEL_INPUTS
    rank = order.index(parameter.name()) if parameter.name() in order else -1
    return False, _is_advanced(parameter), rank
