"""The verbs that are the core's own functions, with their cautions as warnings."""

from __future__ import annotations

from ..automatic import gain
from ..cleaning import cleaning
from ..decisions import classes, doses, planning, zoning
from ..fitting import coregionalisation
from ..kriging import mean as means
from ..model import file
from ..samples import preparation, rates
from ..validation import interpolators
from .telling import with_warnings

prepare_samples = with_warnings(preparation.prepare_samples)
fit_coregionalisation = with_warnings(coregionalisation.fit_coregionalisation)
read_model = with_warnings(file.read_model)
estimate_mean = with_warnings(means.estimate_mean)
compare_interpolators = with_warnings(interpolators.compare_interpolators)
assess_covariates = with_warnings(gain.assess_covariates)
prepare_rates = with_warnings(rates.prepare_rates)
clean = with_warnings(cleaning.clean)
classify = with_warnings(classes.classify)
prescribe = with_warnings(doses.prescribe)
find_zones = with_warnings(zoning.find_zones)
plan_samples = with_warnings(planning.plan_samples)
