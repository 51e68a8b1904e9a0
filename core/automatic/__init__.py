"""The automatic model: its transform, and one variogram that stands for a Bayesian average.

`request.py` holds a user's options, and is the way in. With the automatic family it goes through

1. `transform_choice.py`, for the scale to krige on;
2. `passes.py` and `covariates.py`, for any further terms of the covariance;
3. `hypotheses.py`, which gives each family, with and without anisotropy, its probability;
4. `one_model.py`, for the model that maps as their average would, by `map_cost.py`, and follows
   the experimental variogram, by `nearest_curve.py`;
5. `local_variance.py`, for how the variance follows calm and rough ground.

`choice.py` joins steps 2 to 4. Steps 1 to 3 weigh specifications by their posteriors: see
`posterior.py`, with `plane_priors.py` and `laplace.py`. The Bayesian method keeps the average
itself, as a few `members.py`, and `bayes.py` makes one within a named family. Samples in depth or
time take another path, from `by_terms.py`.
"""
