"""A variable that is the sum of two fields, with a dense reading of each and of one unrelated."""

import numpy as np

from pepita import core


def made_up(seed, few=60, many=500, ranges=(300, 300, 60), family="spherical"):
    """Samples by name, in very different units; and 400 other places with the first's values."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (many + 400, 2))
    models = [core.Model(0, [core.Structure(family, 1, own)]) for own in ranges]
    a, b, c = (next(core.simulate(None, m, xy, seed=3 * seed + at)) for at, m in enumerate(models))
    noise = rng.normal(0, 0.1, (4, len(xy)))
    fields = {"z": a + b + noise[0], "a": 1e3 * (a + noise[1]), "b": -0.01 * (b + noise[2])}
    fields["useless"] = c + 3 * noise[3]
    counts = {name: few if name == "z" else many for name in fields}
    samples = {
        name: core.prepare_samples(*xy[: counts[name]].T, own[: counts[name]], name=name)
        for name, own in fields.items()
    }
    return samples, xy[many:], fields["z"][many:]


def pure_noise(like, count, seed):
    """So many variables of independent noise, at the places of some samples."""
    noise = np.random.default_rng([seed, count]).normal(size=(count, len(like)))
    return [core.prepare_samples(*like.xy.T, own, name=f"n{at}") for at, own in enumerate(noise)]


def rmse_with(names, samples, xy, truth):
    others, model = (
        [samples[name] for name in names],
        core.fit_model(samples["z"], method="reml").model,
    )
    model = core.fit_coregionalisation(samples["z"], others, model) if others else model
    made = core.krige(samples["z"], model, xy, secondary=others)
    return float(np.sqrt(np.mean((made.pred - truth) ** 2)))
