"""The models and settings behind each column of meuse_kriging.csv."""

from dataclasses import replace

from pepita.core.model.model import Model, Sills
from pepita.core.model.structure import Structure
from support.fields import BASE

MODELS = {
    "ordinary": BASE,
    "simple": BASE,
    "nearest16": BASE,
    "radius300": BASE,
    "block": BASE,
    "linear": replace(BASE, trend="linear"),
    "drift": Model(0.05, [Structure("exponential", 0.15, 900)]),
    "anisotropic": Model(0.05, [Structure("spherical", 0.59, 1200, azimuth=40, ratio=0.4)]),
    "nested": Model(
        0.04,
        [
            Structure("exponential", 0.45, 1500, azimuth=40, ratio=0.4),
            Structure("gaussian", 0.2, 300),
        ],
    ),
    "matern": Model(0.08, [Structure("matern", 0.6, 949.8062772024605, kappa=1.5)]),
    "power": Model(0.02, [Structure("power", 0.004, 1, kappa=0.75)]),
    "indicator": Model(0.07, [Structure("spherical", 0.16, 700)]),
    "cokriging": replace(BASE, secondary=Sills(0.06, (0.22,)), cross=Sills(0.04, (0.33,))),
}
