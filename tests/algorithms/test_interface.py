"""Scripts and saved models depend on these ids, names and positions. Add to them; change none."""

import pytest
from qgis.core import QgsProcessingParameterDefinition

import pepita.core

SAMPLES = "INPUT FIELD DUPLICATES BELOW_LIMIT"
PATHS = f"{SAMPLES} WITHIN BARRIERS STRATA STRATA_FIELD"
LAGS = "ESTIMATOR MAX_LAG LAGS LAG_EDGES LAG_STEP LAG_TOLERANCE"
MEAN = "TREND COVARIATES CLASS_COVARIATES ALL_BANDS DRIFT TRANSFORM LAMBDA"
MODEL = "MODEL FAMILY LOCAL_VARIANCE"
SEARCH = "NEIGHBOURS RADIUS MIN_NEIGHBOURS SECTORS MEAN SUPPORT BLOCK_POINTS MINIMUM MAXIMUM"
KNOWN = "ERROR_FIELD KNOWN_TREND"
GRID = "EXTENT CELL_SIZE TARGET_CRS TEMPLATE MASK HULL OUTLINE UNIT"
KRIGE = f"{PATHS} {MEAN} {MODEL} {SEARCH} {GRID} LEVEL THRESHOLD {KNOWN}"
MAPS = (
    "PREDICTION VARIANCE STDERR MEDIAN LOWER UPPER EXCEEDANCE TREND_SURFACE OUTPUT_MODEL REPORT "
    "GAIN IMPORTANCE"
)
LEVEL_FIELDS = "DEPTH_FIELD BOTTOM_FIELD TIME_FIELD DATE_ORDER"
LEVELS = f"{LEVEL_FIELDS} DEPTHS TIMES"
SECONDARY = "SECONDARY SECONDARY_FIELD SECONDARY_FIELDS"
# Each algorithm's inputs, and its outputs.
INTERFACE = {
    "importtable": (
        "FILE X_FIELD Y_FIELD CRS PLACES PLACES_KEY KEY_FIELD DECIMAL ENCODING SHEET",
        "OUTPUT",
    ),
    "stackcolumns": ("INPUT FIELDS", "OUTPUT"),
    "krigedepths": (f"{KRIGE} DEPTH_FIELD BOTTOM_FIELD DEPTHS SECTION VERTICAL", f"{MAPS} OUTPUT"),
    "krigetimes": (f"{KRIGE} {LEVELS}", f"{MAPS} OUTPUT"),
    "explore": (f"{SAMPLES} {LAGS}", "REPORT OUTPUT DECLUSTERED_MEAN"),
    "variogram": (
        f"{PATHS} {LAGS} {MEAN} ERROR_FIELD AZIMUTHS TOLERANCE BANDWIDTH",
        "OUTPUT CLOUD REPORT",
    ),
    "variogrammap": (f"{PATHS} {MEAN} MAX_LAG LAGS", "OUTPUT REPORT"),
    "fit": (
        f"LOCAL_VARIANCE {PATHS} {LAGS} {MEAN} FAMILY METHOD ANISOTROPY STRUCTURES P PROFILES "
        "NUGGET PSILL RANGE KAPPA AZIMUTH RATIO ERROR_FIELD",
        "OUTPUT_MODEL REPORT NUGGET PSILL RANGE LOGLIK AIC MEAN COEFFICIENTS GAIN IMPORTANCE",
    ),
    "compare": (
        f"{PATHS} {LAGS} {MEAN} LOCAL_VARIANCE FAMILIES METHODS MODELS TEST TEST_FIELD ERROR_FIELD",
        "OUTPUT INTERPOLATORS OUTPUT_MODEL REPORT",
    ),
    "dependence": (
        f"{PATHS} {LAGS} {MEAN} MODEL FAMILY TEST_KIND REPLICATES SEED Q",
        "REPORT P_VALUE ADE RD IDE1 IDE2 IDE3 CORRECTED_RANGE",
    ),
    "validate": (
        f"{PATHS} {MEAN} {MODEL} {SEARCH} SCHEME FOLDS SEED TEST TEST_FIELD "
        f"{SECONDARY} {LEVEL_FIELDS} THRESHOLD {KNOWN}",
        "OUTPUT REPORT ME MAE RMSE ER SER COVERAGE CRPS GAIN IMPORTANCE",
    ),
    "krige": (KRIGE, MAPS),
    "krigefeatures": (
        f"{PATHS} {MEAN} {MODEL} {SEARCH} {KNOWN} {LEVELS} {SECONDARY} TARGETS",
        "OUTPUT",
    ),
    "totals": (
        f"{PATHS} {MEAN} {MODEL} {KNOWN} {LEVELS} {SECONDARY} AREAS GROUP FACTOR THRESHOLD LEVEL "
        "UNIT TOTAL_UNIT NEIGHBOURS RADIUS MIN_NEIGHBOURS SECTORS MEAN MINIMUM MAXIMUM",
        "OUTPUT SUMMARY REPORT TOTAL TOTAL_LOWER TOTAL_UPPER AREA_ABOVE AREA_LOWER AREA_UPPER",
    ),
    "indicator": (f"{PATHS} MODEL FAMILY {SEARCH} {GRID} {LEVELS} THRESHOLDS", "OUTPUT"),
    "cokrige": (
        f"{PATHS} {SECONDARY} {MEAN} {MODEL} {SEARCH} {GRID} {LEVELS} ERROR_FIELD LEVEL THRESHOLD",
        "PREDICTION VARIANCE STDERR MEDIAN LOWER UPPER EXCEEDANCE OUTPUT_MODEL REPORT",
    ),
    "simulate": (
        f"{PATHS} {MEAN} {MODEL} {GRID} {KNOWN} {LEVELS} {SECONDARY} REALIZATIONS SEED THRESHOLD "
        "NEIGHBOURS MEAN MINIMUM MAXIMUM PROBABILITIES",
        "OUTPUT AVERAGE QUANTILES IQR EXCEEDANCE",
    ),
    "krigerates": (
        f"INPUT FIELD POPULATION PER {MODEL} {GRID} REALIZATIONS PROBABILITIES SEED NEIGHBOURS "
        "WITHIN BARRIERS STRATA STRATA_FIELD",
        "OUTPUT PREDICTION VARIANCE QUANTILES IQR OUTPUT_MODEL REPORT",
    ),
    "survey": (
        f"INPUT FIELDS GROUP DUPLICATES BELOW_LIMIT {MEAN} {MODEL} MODELS MOST_MAPS ANISOTROPY "
        f"METHOD ESTIMATOR KEEP_EARLIER {SEARCH} {GRID} WITHIN BARRIERS STRATA STRATA_FIELD",
        "OUTPUT FOLDER REPORT",
    ),
    "clean": (
        "INPUT FIELD TIME_FIELD MINIMUM MAXIMUM MASK EDGE DELAY OUTLIERS LOCAL_OUTLIERS "
        "PASS_START PASS_END TURN STOP SPEED_CHANGE OVERLAP SWATH",
        "OUTPUT REMOVED REPORT KEPT DROPPED DELAY",
    ),
    "classify": (
        "RASTER BREAKS CLASSES LABELS RATES MIN_AREA TARGET_CRS UNIT WIDTH MASK NAME_FIELD "
        "PRODUCT PRICE TERMINAL",
        "OUTPUT SUMMARY FOLDER REPORT TOTAL",
    ),
    "prescribe": (
        "RASTERS FORMULA SAVED_FORMULA SAVE_AS STEP MINIMUM MAXIMUM UNIT WIDTH MASK NAME_FIELD "
        "MIN_AREA PRODUCT PRICE TERMINAL",
        "OUTPUT DOSE SUMMARY FOLDER REPORT TOTAL",
    ),
    "zones": (
        "RASTERS ZONES MIN_AREA FUZZINESS SEED RATES UNIT WIDTH MASK NAME_FIELD PRODUCT PRICE "
        "TERMINAL",
        "OUTPUT ZONE_RASTER SUMMARY FOLDER REPORT COUNT TOTAL",
    ),
    "plansamples": (
        "AREA COUNT TARGET_ERROR INPUT FIELD MODEL CLOSE_SHARE TREND TRANSFORM SEED BELOW_LIMIT "
        "HECTARES PATTERN ZONE_FIELD WITHIN BARRIERS STRATA STRATA_FIELD ERROR_FIELD",
        "OUTPUT REPORT VARIANCE_BEFORE VARIANCE_AFTER",
    ),
}
EXAMPLES = {"fit_validate_krige", "log_to_prescription"}
REQUIRED = {
    "RASTER",
    "RASTERS",
    "AREA",
    "AREAS",
    "INPUT",
    "FIELD",
    "FIELDS",
    "FILE",
    "POPULATION",
    "DEPTH_FIELD",
    "TIME_FIELD",
    "TARGETS",
    "THRESHOLDS",
    "SECONDARY",
    "SECONDARY_FIELD",
}
FAMILIES = (
    "automatic spherical exponential gaussian matérn stable circular cubic pentaspherical wave "
    "power nugget"
)
METHODS = "automatic ordinary pairs cressie lag (ml) (reml) bayesian cloud"
# A word from each option's label, in order.
ENUMS = {
    "DUPLICATES": "average keep stop",
    "BELOW_LIMIT": "leave half",
    "DATE_ORDER": "automatic day, month, year,",
    "PATTERN": "spread grid",
    "DRIFT": "automatic linear",
    "ESTIMATOR": "matheron hawkins median pairwise new-1 new-2 haslett genton",
    "TREND": "constant linear quadratic",
    "TRANSFORM": "none logarithm box-cox automatic scores",
    "FAMILY": FAMILIES,
    "FAMILIES": FAMILIES,
    "METHOD": METHODS,
    "METHODS": METHODS,
    "ANISOTROPY": "automatic none geometric",
    "PROFILES": "automatic always never",
    "SUPPORT": "point signal block",
    "TEST_KIND": "permutation simulation",
    "SCHEME": "leave k-fold blocks",
}


@pytest.mark.parametrize("name", INTERFACE)
def test_names_positions_and_defaults(provider, name):
    algorithm, (inputs, outputs) = provider.algorithm(name), INTERFACE[name]
    parameters = [p for p in algorithm.parameterDefinitions() if not p.isDestination()]
    assert {p.name() for p in parameters} == set(inputs.split())
    assert {o.name() for o in algorithm.outputDefinitions()} == set(outputs.split())
    for parameter in parameters:
        optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        assert optional or parameter.defaultValue() is not None or parameter.name() in REQUIRED
        if parameter.name() in ENUMS:
            words, labels = ENUMS[parameter.name()].split(), parameter.options()
            assert [word in label.lower() for word, label in zip(words, labels)] == [True] * len(
                words
            )


def test_the_provider_has_no_other_algorithm(provider):
    assert {algorithm.name() for algorithm in provider.algorithms()} == {*INTERFACE, *EXAMPLES}


def test_every_public_name_of_the_core_exists_and_is_documented():
    assert all(getattr(pepita.core, name).__doc__ for name in pepita.core.__all__)
    with pytest.raises(AttributeError):
        _ = pepita.core.Request
