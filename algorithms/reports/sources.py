"""What to cite for each estimator, index, test and method. The works are in `works.json`."""

from __future__ import annotations

import json
from functools import cache
from typing import NamedTuple

from ...core.fitting.specification import METHODS
from ...core.messages import phrase
from ...core.variogram.estimators import ESTIMATORS
from ..framework.text import RESOURCES, tr


class Work(NamedTuple):
    """A paper or a book that can be cited."""

    authors: str
    """The authors, written as "Surname, initials; Surname, initials"."""
    year: str
    """The year, with a letter where the same authors have two works in it."""
    title: str
    place: str
    """Where it was published: the journal with its volume and pages, or the publisher."""
    doi: str = ""

    @property
    def citation(self) -> str:
        """The short form for a sentence, such as "Cressie and Hawkins, 1980"."""
        surnames = [author.partition(",")[0] for author in self.authors.split("; ")]
        cited = surnames[0]
        if len(surnames) == 2:
            cited = tr("{first} and {second}", first=surnames[0], second=surnames[1])
        if len(surnames) > 2 or self.authors.endswith("et al."):
            cited += " et al."
        return f"{cited}, {self.year}"

    @property
    def entry(self) -> str:
        """The full form, for a list of references."""
        return f"{self.authors} ({self.year}). {self.title}. {self.place}."

    @property
    def address(self) -> str:
        """The URL of its DOI, or '' if it has none."""
        return f"https://doi.org/{self.doi}" if self.doi else ""


class Topic(NamedTuple):
    """Something that a report may have to give a source for."""

    label: str
    work_keys: str
    """The keys of its works in `works`, parted by spaces. A sentence cites the first."""


@cache
def works() -> dict[str, Work]:
    """Every work that Pepita cites, by its key."""
    entries = json.loads((RESOURCES / "works.json").read_text("utf-8"))
    return {key: Work(**entry) for key, entry in entries.items()}


_WORK_BY_ESTIMATOR = {
    "matheron": "matheron",
    "cressie_hawkins": "cressie1980",
    "median": "cressie1993",
    "pairwise": "isaaks",
    "new1": "li",
    "new2": "li",
    "haslett": "haslett",
    "genton": "genton",
}
_WORK_BY_METHOD = {
    "ols": "cressie1993",
    "pairs": "cressie1993",
    "cressie": "cressie1985",
    "pairs_over_lag2": "pebesma",
    "ml": "mardia",
    "reml": "patterson",
    "bayes": "diggle",
    "cloud": "diggle",
}
# The topics by their keys, under the headings of the manual's page of sources.
GROUPS = {
    phrase("Variogram"): {
        **{
            key: Topic(estimator.label, _WORK_BY_ESTIMATOR[key])
            for key, estimator in ESTIMATORS.items()
        },
        "pairs_cloud": Topic(phrase("The cloud and the robust cloud"), "cressie1993"),
        "surface": Topic(phrase("Variogram map"), "isaaks"),
        "centred": Topic(phrase("Centred lags"), "deutsch"),
    },
    phrase("Model"): {
        "families": Topic(phrase("Model families and anisotropy"), "chiles"),
        **{key: Topic(METHODS[key], work) for key, work in _WORK_BY_METHOD.items()},
        "vecchia": Topic(phrase("The likelihood of many samples"), "vecchia"),
        "aic": Topic(phrase("Akaike's criterion (AIC)"), "akaike"),
        "profiles": Topic(phrase("Profile likelihoods"), "diggle"),
        "gls": Topic(phrase("The mean by generalised least squares"), "cressie1993"),
        "boxcox": Topic(phrase("Box-Cox"), "box"),
        "scores": Topic(phrase("Normal scores"), "deutsch"),
    },
    phrase("Indexes and tests"): {
        "rd": Topic(phrase("The relative nugget, RD"), "cambardella"),
        "ide1": Topic(phrase("The index IDE1"), "biondi"),
        "ade": Topic(phrase("ADE, IDE2 and the corrected range"), "seidel_test seidel_index"),
        "ide3": Topic(phrase("The index IDE3 and its classes"), "seidel_classes seidel_index"),
        "integral": Topic(phrase("Integral scales"), "chiles"),
        "dependence": Topic(phrase("The tests of spatial dependence"), "seidel_test"),
        "envelope": Topic(phrase("Envelopes"), "diggle"),
        "shapiro": Topic(phrase("The Shapiro-Wilk test"), "shapiro"),
        "jarque": Topic(phrase("The Jarque-Bera test"), "jarque"),
        "declustering": Topic(phrase("Declustered mean"), "isaaks"),
    },
    phrase("Validation"): {
        "loo": Topic(phrase("Leave-one-out validation"), "dubrule"),
        "blocks": Topic(phrase("Spatial blocks"), "roberts"),
        "crps": Topic(phrase("Continuous ranked probability score (CRPS)"), "gneiting"),
        "idw": Topic(phrase("Inverse distance"), "shepard"),
        "spline": Topic(phrase("Thin-plate spline"), "duchon"),
    },
    phrase("Maps"): {
        "kriging": Topic(phrase("Kriging of all kinds, and known errors"), "matheron chiles"),
        "indicator": Topic(phrase("Indicator kriging"), "journel"),
        "cokriging": Topic(phrase("Cokriging"), "chiles"),
        "censored": Topic(phrase("Censored values"), "minka"),
        "barriers": Topic(phrase("Distances around barriers"), "loland"),
        "depth_and_time": Topic(phrase("Kriging in depth and in time"), "deiaco"),
        "poisson": Topic(phrase("Poisson kriging"), "goovaerts"),
        "simulation": Topic(phrase("Simulation"), "chiles dietrich"),
    },
    phrase("Decisions"): {
        "totals": Topic(phrase("Totals and areas"), "chiles"),
        "cleaning": Topic(phrase("The filters of a yield log"), "sudduth"),
        "fuzzy": Topic(phrase("Fuzzy c-means"), "bezdek"),
        "zones": Topic(phrase("FPI and NCE"), "odeh"),
        "coverage": Topic(phrase("Even coverage by k-means"), "walvoort"),
        "design": Topic(phrase("Plans that lower the kriging variance"), "brus"),
    },
}
TOPICS = {key: topic for group in GROUPS.values() for key, topic in group.items()}


def works_on(topic: str) -> list[Work]:
    """The works on a topic, which is a key of `TOPICS`."""
    return [works()[key] for key in TOPICS[topic].work_keys.split()]


class Bibliography:
    """The works that one report has cited, each with what it was used for."""

    def __init__(self) -> None:
        self._purposes: dict[Work, list[str]] = {}

    def cite(self, topic: str) -> str:
        """Lists a topic's first work, and returns its citation for a sentence."""
        work = works_on(topic)[0]
        self._purposes.setdefault(work, [])
        return work.citation

    def use(self, *topics: str) -> None:
        """Lists all the works on these topics, each with the name of the topic that it is for."""
        for topic in topics:
            purpose = tr(TOPICS[topic].label)
            for work in works_on(topic):
                purposes = self._purposes.setdefault(work, [])
                if purpose not in purposes:
                    purposes.append(purpose)

    @property
    def entries(self) -> list[tuple[Work, list[str]]]:
        """The works in order of their authors, each with its purposes."""
        return [(work, list(self._purposes[work])) for work in sorted(self._purposes)]
