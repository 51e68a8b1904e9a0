"""A paper's paragraph on methods, written from what a survey really did."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Callable

from qgis.core import Qgis

from ...core.fitting.fitter import TOO_FEW_TO_FIT
from ...core.fitting.specification import METHODS
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.kriging.kriger import SUPPORTS
from ...core.model.families import FAMILIES
from ...core.samples.trend import TRENDS
from ...core.surveying.findings import REPLICATES
from ...core.validation.schemes import QUICK_SAMPLES
from ...core.variogram.lags import DEFAULT_LAGS
from ..framework.job import Job
from ..framework.text import number, plugin_version, render, tr
from ..io.crs import qgis_crs
from .sources import Bibliography


class Methods:
    """Of findings that all have their samples, model and map."""

    def __init__(
        self, job: Job, findings: Sequence[Any], grid: Grid, sources: Bibliography
    ) -> None:
        self._job, self._findings, self._grid = job, findings, grid
        self._cite = sources.cite
        steps = self._data(), self._scale(), self._fit(), self._dependence(), self._map()
        self.sentences = [sentence for step in (*steps, self._ending()) for sentence in step]

    def _by(self, key: Callable[[Any], Hashable]) -> Iterator[tuple[Any, str]]:
        """Each value of the key but None, with the variables that have it, in words."""
        parts: dict[Hashable, list[Any]] = {}
        for finding in self._findings:
            parts.setdefault(key(finding), []).append(finding)
        for value, own in parts.items():
            if value is not None:
                yield value, self._named(own)

    def _named(self, some: Sequence[Any]) -> str:
        if len(some) == len(self._findings) and len({each.variable for each in some}) > 1:
            return tr("all variables")
        others = {each.variable for each in self._findings if each not in some}
        names = (
            f"{f.variable} ({f.group or tr('no group')})" if f.variable in others else f.variable
            for f in some
        )
        return _listed(list(dict.fromkeys(names)))

    def _data(self) -> Iterator[str]:
        findings, counts = self._findings, [len(each.samples) for each in self._findings]
        yield tr(
            "The variables {names} were studied, from {count} samples each.",
            names=_listed(list(dict.fromkeys(each.variable for each in findings))),
            count=_span(counts),
        )
        if group := self._job.text("GROUP"):
            yield tr("Each value of '{name}' was analysed on its own.", name=group)
        if any(each.samples.merged for each in findings):
            yield tr("Samples at the same place were averaged.")
        for _, names in self._by(lambda f: bool(f.samples.halved) or None):
            yield tr(
                "Results of {names} below a detection limit were taken as half of it.", names=names
            )
        if any(each.samples.frame.centre for each in findings):
            yield tr("Distances were measured in metres, on an azimuthal equidistant projection.")
        if any(each.samples.frame.paths for each in findings):
            yield tr(
                "Distances were those of the shortest paths around barriers, embedded in a "
                "Euclidean space by multidimensional scaling ({source}).",
                source=self._cite("barriers"),
            )
        if any(each.row()["shapiro_p"] is not None for each in findings):
            yield tr(
                "Normality was assessed by the Shapiro-Wilk test ({source}).",
                source=self._cite("shapiro"),
            )

    def _scale(self) -> Iterator[str]:
        for _, names in self._by(lambda f: f.model.fitted.get("scale") == "chosen" or None):
            yield tr(
                "For {names}, a square root or a logarithm was taken only where it made the data "
                "clearly more likely and predicted better in cross-validation.",
                names=names,
            )
        kinds = {
            "log": tr("the logarithm"),
            "sqrt": tr("the square root, as 2√z"),
            "boxcox": tr("the power shown in Table 2"),
        }
        used = [
            tr("{kind}, for {names}", kind=kind, names=names)
            for kind, names in self._by(lambda f: kinds.get(f.row()["transform"]))
        ]
        if used:
            yield tr(
                "Box-Cox transforms ({source}) were applied: {kinds}. Predictions were brought "
                "back to the data's units with the bias corrected.",
                source=self._cite("boxcox"),
                kinds="; ".join(used),
            )
        scored = list(self._by(lambda f: f.model.transform.of_scores or None))
        for _, names in scored:
            yield tr(
                "For {names}, declustered normal scores were kriged ({source}), and predictions "
                "were brought back to the data's units.",
                names=names,
                source=self._cite("scores"),
            )
        if not used and not scored:
            yield tr("No variable was transformed.")
        for _, names in self._by(lambda f: bool(f.model.shift) or None):
            yield tr(
                "A constant (Table 2) was first added to {names}, because of zeros.", names=names
            )

    def _fit(self) -> Iterator[str]:
        yield tr(
            "Variograms were estimated by the classical estimator ({source}), in {count} lags up "
            "to half the largest distance between samples.",
            source=self._cite("matheron"),
            count=DEFAULT_LAGS,
        )
        yield tr("Each model is described by its nugget (C0), its sill (C0+C1) and its range.")
        for _, names in self._by(_has_residuals):
            yield tr(
                "For {names}, the variogram and its model are those of the residuals from the "
                "trend or the covariates.",
                names=names,
            )
        for _, names in self._by(lambda f: f.model.uses_covariates or None):
            yield tr(
                "For {names}, the covariates entered the covariance, as a linear and a Matérn "
                "term on their standardised values, each weighted by its probability of mattering.",
                names=names,
            )
        for _, names in self._by(
            lambda f: bool(f.model.scales and not f.model.uses_covariates) or None
        ):
            yield tr(
                "For {names}, the covariates explained too little, and were not used.", names=names
            )
        for how, names in self._by(_how_fitted):
            yield self._fit_sentence(how, names)
        for (families, anisotropy), names in self._by(_weighed):
            labels = _listed([tr(FAMILIES[name].label) for name in families])
            both = tr("{families}, with and without anisotropy", families=labels)
            yield tr(
                "For {names}, these families were weighed by their restricted likelihood: "
                "{families}.",
                names=names,
                families=both if anisotropy else labels,
            )
        for _, names in self._by(lambda f: f.model.fitted.get("likelihood") == "vecchia" or None):
            yield tr(
                "For {names}, the likelihood was approximated ({source}).",
                names=names,
                source=self._cite("vecchia"),
            )
        for _, names in self._by(lambda f: bool(f.model.passes) or None):
            yield tr(
                "For {names}, errors shared along each line were modelled as noise, and "
                "filtered out.",
                names=names,
            )
        for _, names in self._by(lambda f: f.model.line_factor > 1 or None):
            yield tr(
                "For {names}, readings along one line weighed less, as they share errors.",
                names=names,
            )

    def _fit_sentence(self, how: str, names: str) -> str:
        if how == "averaged":
            return tr(
                "For {names}, the maps average the plausible models ({source}), and Table 2 gives "
                "the one that lies nearest to the empirical variogram.",
                names=names,
                source=self._cite("bayes"),
            )
        if how == "central":
            return tr(
                "For {names}, the plausible models ({source}) were so alike that the maps use one "
                "of them. Table 2 gives the one that lies nearest to the empirical variogram.",
                names=names,
                source=self._cite("bayes"),
            )
        if how == "assumed":
            return tr(
                "For {names}, the samples were too few to estimate a variogram. The model was "
                "assumed, and only its sill was fitted.",
                names=names,
            )
        if how == "eye":
            return tr("For {names}, the model was set by hand.", names=names)
        method = tr(METHODS[how])
        method = method[0].lower() + method[1:]
        if how == "reml":
            method = f"{method} ({self._cite(how)})".replace(") (", "; ")
        return tr("For {names}, the method of fitting was: {method}.", names=names, method=method)

    def _dependence(self) -> Iterator[str]:
        if any(each.indexes for each in self._findings):
            yield tr(
                "Spatial dependence was classed by the relative nugget, RD ({first}), and by the "
                "index IDE3, or SDI ({second}).",
                first=self._cite("rd"),
                second=self._cite("ide3"),
            )
        if any(each.test for each in self._findings):
            yield tr(
                "Its presence was tested with {count} permutations of the values over the places, "
                "with the area of dependence of a fitted model as the statistic.",
                count=REPLICATES,
            )

    def _map(self) -> Iterator[str]:
        job, grid = self._job, self._grid
        for kind, names in self._by(self._kind_of_kriging):
            yield tr("Maps of {names} were made by {kind}.", names=names, kind=kind)
        searches = list(self._by(lambda f: render(f.search_note)))
        yield from (text if len(searches) == 1 else f"{names}: {text}" for text, names in searches)
        crs = qgis_crs(grid.crs)
        yield tr(
            "The grid has {columns} x {rows} cells of {size} {unit}, in {crs}.",
            columns=grid.columns,
            rows=grid.rows,
            size=grid.cell_width,
            unit=unit_of(grid.crs) or tr("map units"),
            crs=crs.description() or tr("local coordinates"),
        )
        support = job.choice("SUPPORT", SUPPORTS)
        if support == "block":
            yield tr("Each cell holds the mean over its area (block kriging).")
        elif support == "signal":
            yield tr("The nugget was filtered out as measurement error.")
        for low, names in self._by(lambda f: f.model.minimum):
            yield tr("Predictions of {names} could not fall below {value}.", names=names, value=low)
        for high, names in self._by(lambda f: f.model.maximum):
            yield tr("Predictions of {names} could not exceed {value}.", names=names, value=high)

    def _kind_of_kriging(self, finding: Any) -> str:
        covariates, trend = finding.samples.covariate_names, finding.model.trend
        if drift := covariates[len(finding.model.scales) :]:
            kind = tr("kriging with external drift ({names})", names=drift)
        elif self._job.given("MEAN"):
            kind = tr("simple kriging, with a mean of {value}", value=self._job.number("MEAN"))
        else:
            kind = tr("ordinary kriging") if trend == "constant" else tr("universal kriging")
        if finding.model.uses_covariates:
            own = covariates[: len(finding.model.scales)]
            kind = tr("{kind}, with covariates in the covariance ({names})", kind=kind, names=own)
        if trend == "constant":
            return kind
        return tr("{kind}, with a {trend} trend", kind=kind, trend=tr(TRENDS[trend]).lower())

    def _ending(self) -> Iterator[str]:
        scored = [each for each in self._findings if each.scores]
        if scored:
            yield tr(
                "The maps were checked by leave-one-out cross-validation with the model held "
                "fixed, and by the regression of observed on predicted values."
            )
        if any(len(each.samples) > QUICK_SAMPLES for each in scored):
            yield tr(
                "Where samples were more than {count}, that many were left out in turn.",
                count=QUICK_SAMPLES,
            )
        yield tr(
            "The analyses were made with Pepita {version} in QGIS {qgis}.",
            version=plugin_version(),
            qgis=Qgis.QGIS_VERSION.partition("-")[0],
        )


def _how_fitted(finding: Any) -> str:
    """From the model's own record, which a file may have in any shape."""
    record, members = finding.model.fitted, finding.model.members
    # Release 0.2.0 did not record that it had assumed a model.
    few = record.get("automatic") and not members and len(finding.samples) <= TOO_FEW_TO_FIT
    if record.get("assumed") or few:
        return "assumed"
    if members:
        return "averaged" if len(members) > 1 else "central"
    known = [name for name in METHODS if name not in ("auto", "bayes")]
    return str(record["method"]) if record.get("method") in known else "eye"


def _weighed(finding: Any) -> tuple[tuple[str, ...], bool] | None:
    record = finding.model.fitted
    named = record["families"] if isinstance(record.get("families"), list) else []
    families = tuple(name for name in FAMILIES if name in named)
    return (families, record.get("anisotropy") is True) if families else None


def _has_residuals(finding: Any) -> bool | None:
    model, drift = finding.model, finding.samples.covariate_names[len(finding.model.scales) :]
    return model.trend != "constant" or bool(drift or model.effect) or None


def _listed(names: Sequence[str]) -> str:
    if len(names) == 1:
        return names[0]
    return tr("{first} and {second}", first=", ".join(names[:-1]), second=names[-1])


def _span(counts: Sequence[int]) -> str:
    low, high = min(counts), max(counts)
    return number(low) if low == high else tr("{low} to {high}", low=low, high=high)
