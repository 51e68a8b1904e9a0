"""The automatic model: its transform, and a Bayesian average of variograms.

`request.py` holds a user's options, and is the way in. With the automatic family it goes through

1. `transform_choice.py`, for the scale to krige on;
2. `passes.py` and `covariates.py`, for any further terms of the covariance;
3. `hypotheses.py`, which gives each family, with and without anisotropy, its probability;
4. `members.py`, for the few models that the map averages;
5. `reportable.py` and `reported.py`, for the one model that is reported.

`choice.py` joins steps 2 to 5. Steps 1 to 3 weigh specifications by their posteriors: see
`posterior.py`, with `plane_priors.py` and `laplace.py`. `bayes.py` averages within one named
family. Samples in depth or time take another path, from `by_terms.py`.
"""
