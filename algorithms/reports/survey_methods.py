"""A paper's paragraph on methods, written from what a survey really did."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Callable, NamedTuple, TypeVar

from qgis.core import Qgis

from ...core.fitting.fitter import TOO_FEW_TO_FIT
from ...core.fitting.specification import METHODS
from ...core.geometry.grid import Grid
from ...core.kriging.kriger import SUPPORTS
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ...core.surveying.findings import REPLICATES, Finding
from ...core.validation.schemes import QUICK_SAMPLES
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.lags import DEFAULT_LAGS
from ..framework.job import Job
from ..framework.text import number, plugin_version, render, tr
from ..io.crs import qgis_crs
from ..parameters.grid import cell_size_in_words
from .sources import Bibliography

_Key = TypeVar("_Key", bound=Hashable)


def methods_sentences(
    job: Job, findings: Sequence[Finding], grid: Grid, sources: Bibliography
) -> list[str]:
    """The paragraph on the findings that were mapped. The works that it cites go to `sources`."""
    variables = [
        _MappedVariable(finding, finding.samples, finding.model)
        for finding in findings
        if finding.samples is not None and finding.model is not None
    ]
    writer = _MethodsWriter(job, variables, grid, sources)
    return [
        *writer.data(),
        *writer.transforms(),
        *writer.variograms(),
        *writer.fitting(),
        *writer.dependence(),
        *writer.maps(),
        *writer.validation_and_software(),
    ]


@dataclass(frozen=True, eq=False)
class _MappedVariable:
    """A finding that got as far as a map, and so is known to have samples and a model."""

    finding: Finding
    samples: Samples
    model: Model

    @property
    def field(self) -> str:
        return self.finding.variable

    @property
    def covariance_covariates(self) -> tuple[str, ...]:
        """The names of the covariates that the model's covariance may use."""
        return self.samples.covariate_names[: len(self.model.scales)]

    @property
    def drift_covariates(self) -> tuple[str, ...]:
        """The names of the covariates that are an external drift."""
        return self.samples.covariate_names[len(self.model.scales) :]


class _WeighedFamilies(NamedTuple):
    """The families that an automatic fit chose among."""

    families: tuple[str, ...]
    with_anisotropy: bool


class _MethodsWriter:
    """Yields the sentences on each stage of a survey. Variables treated alike share a sentence."""

    def __init__(
        self, job: Job, variables: Sequence[_MappedVariable], grid: Grid, sources: Bibliography
    ) -> None:
        self._job = job
        self._variables = variables
        self._grid = grid
        self._cite = sources.cite

    def _names_by(self, key_of: Callable[[_MappedVariable], _Key | None]) -> dict[_Key, str]:
        """Groups the variables by a key, and names each group. A key of None leaves one out."""
        groups: dict[_Key, list[_MappedVariable]] = {}
        for variable in self._variables:
            key = key_of(variable)
            if key is not None:
                groups.setdefault(key, []).append(variable)
        return {key: self._names_of(variables) for key, variables in groups.items()}

    def _names_where(self, condition: Callable[[_MappedVariable], object]) -> str:
        """Names the variables that meet a condition, or gives '' if none does."""
        variables = [variable for variable in self._variables if condition(variable)]
        return self._names_of(variables) if variables else ""

    def _names_of(self, variables: Sequence[_MappedVariable]) -> str:
        """Lists variables in words. A field's group is named unless all its groups are meant."""
        field_count = len({variable.field for variable in variables})
        if len(variables) == len(self._variables) and field_count > 1:
            return tr("all variables")
        fields_with_groups_left_out = {
            variable.field for variable in self._variables if variable not in variables
        }
        names = []
        for variable in variables:
            if variable.field in fields_with_groups_left_out:
                group = variable.finding.group or tr("no group")
                names.append(f"{variable.field} ({group})")
            else:
                names.append(variable.field)
        return _listed(list(dict.fromkeys(names)))

    def data(self) -> Iterator[str]:
        variables = self._variables
        fields = list(dict.fromkeys(variable.field for variable in variables))
        sample_counts = [len(variable.samples) for variable in variables]
        yield tr(
            "The variables {names} were studied, from {count} samples each.",
            names=_listed(fields),
            count=_span(sample_counts),
        )
        if group_field := self._job.text("GROUP"):
            yield tr("Each value of '{name}' was analysed on its own.", name=group_field)
        if any(variable.samples.merged for variable in variables):
            yield tr("Samples at the same place were averaged.")
        if names := self._names_where(lambda variable: variable.samples.halved):
            yield tr(
                "Results of {names} below a detection limit were taken as half of it.", names=names
            )
        if names := self._names_where(lambda variable: variable.samples.censored):
            yield tr(
                "Results of {names} beyond a limit were treated as censored, by expectation "
                "propagation ({source}). In the descriptive statistics, one below a limit counts "
                "as half of it.",
                names=names,
                source=self._cite("censored"),
            )
        if any(variable.samples.frame.centre for variable in variables):
            yield tr("Distances were measured in metres, on an azimuthal equidistant projection.")
        if any(variable.samples.frame.strata for variable in variables):
            yield tr(
                "The area was stratified: each stratum had a mean of its own and no correlation "
                "with the others, and all shared one variogram, of the pairs within strata."
            )
        if any(variable.samples.frame.way_round for variable in variables):
            yield tr(
                "Distances were those of the shortest paths around barriers, embedded in a "
                "Euclidean space by multidimensional scaling ({source}).",
                source=self._cite("barriers"),
            )
        if any(variable.finding.row()["shapiro_p"] is not None for variable in variables):
            yield tr(
                "Normality was assessed by the Shapiro-Wilk test ({source}).",
                source=self._cite("shapiro"),
            )
        if any(variable.finding.has_correlations for variable in variables):
            yield tr(
                "Pearson's and Spearman's correlations between the variables were computed from "
                "the samples that had both."
            )

    def transforms(self) -> Iterator[str]:
        if names := self._names_where(_transform_was_chosen):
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
        names_by_kind = self._names_by(
            lambda variable: kinds.get(variable.finding.row()["transform"])
        )
        box_cox_phrases = [
            tr("{kind}, for {names}", kind=kind, names=names)
            for kind, names in names_by_kind.items()
        ]
        if box_cox_phrases:
            yield tr(
                "Box-Cox transforms ({source}) were applied: {kinds}. Predictions were brought "
                "back to the data's units with the bias corrected.",
                source=self._cite("boxcox"),
                kinds="; ".join(box_cox_phrases),
            )
        with_normal_scores = self._names_where(lambda variable: variable.model.transform.of_scores)
        if with_normal_scores:
            yield tr(
                "For {names}, declustered normal scores were kriged ({source}), and predictions "
                "were brought back to the data's units.",
                names=with_normal_scores,
                source=self._cite("scores"),
            )
        if not box_cox_phrases and not with_normal_scores:
            yield tr("No variable was transformed.")
        if names := self._names_where(lambda variable: variable.model.shift):
            yield tr(
                "A constant (Table 2) was first added to {names}, because of zeros.", names=names
            )

    def variograms(self) -> Iterator[str]:
        estimator = self._job.choice("ESTIMATOR", ESTIMATORS)
        if estimator == "matheron":
            name = tr("the classical estimator")
        else:
            name = tr("the estimator '{name}'", name=tr(ESTIMATORS[estimator].label))
        yield tr(
            "Variograms were estimated by {estimator} ({source}), in {count} lags up to half the "
            "largest distance between samples.",
            estimator=name,
            source=self._cite(estimator),
            count=DEFAULT_LAGS,
        )
        if estimator == "pairwise":
            yield tr("They were rescaled to the level of the classical ones.")
        yield tr("Each model is described by its nugget (C0), its sill (C0+C1) and its range.")
        if names := self._names_where(_has_residuals):
            yield tr(
                "For {names}, the variogram and its model are those of the residuals from the "
                "trend or the covariates.",
                names=names,
            )
        if names := self._names_where(lambda variable: variable.model.uses_covariates):
            yield tr(
                "For {names}, the covariates entered the covariance, as a linear and a Matérn "
                "term on their standardised values, each weighted by its probability of mattering.",
                names=names,
            )
        if names := self._names_where(_has_unused_covariates):
            yield tr(
                "For {names}, the covariates explained too little, and were not used.", names=names
            )

    def fitting(self) -> Iterator[str]:
        for how, names in self._names_by(_how_fitted).items():
            yield self._fit_sentence(how, names)
        for weighed, names in self._names_by(_weighed_families).items():
            families = _listed([tr(FAMILIES[family].label) for family in weighed.families])
            if weighed.with_anisotropy:
                families = tr("{families}, with and without anisotropy", families=families)
            yield tr(
                "For {names}, the family was chosen by weighing these by their restricted "
                "likelihood: {families}.",
                names=names,
                families=families,
            )
        if names := self._names_where(_fitted_to_directions):
            yield tr(
                "For {names}, the anisotropic model was fitted to the variograms along 0°, 45°, "
                "90° and 135°.",
                names=names,
            )
        if names := self._names_where(_used_vecchia):
            yield tr(
                "For {names}, the likelihood was approximated ({source}).",
                names=names,
                source=self._cite("vecchia"),
            )
        if names := self._names_where(lambda variable: variable.model.passes):
            yield tr(
                "For {names}, errors shared along each line were modelled as noise, and "
                "filtered out.",
                names=names,
            )
        if names := self._names_where(lambda variable: variable.model.local_variance):
            yield tr(
                "For {names}, each kriging error was scaled by the leave-one-out errors of the "
                "samples nearby.",
                names=names,
            )
        if names := self._names_where(lambda variable: variable.model.line_factor > 1):
            yield tr(
                "For {names}, readings along one line weighed less, as they share errors.",
                names=names,
            )

    def _fit_sentence(self, how: str, names: str) -> str:
        """Says how the models of these variables came about. `how` is from `_how_fitted`."""
        if how == "auto":
            return tr(
                "For {names}, the models were weighed by their posterior probability ({source}). "
                "Of those that predict as their average does, the one nearest to the empirical "
                "variogram was taken. It is in Table 2, and made the map.",
                names=names,
                source=self._cite("bayes"),
            )
        if how == "averaged":
            return tr(
                "For {names}, the maps average the plausible models ({source}), and Table 2 gives "
                "one that stands for them.",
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
        # A name that already ends in brackets has the citation join them.
        method = f"{method} ({self._cite(how)})".replace(") (", "; ")
        return tr("For {names}, the method of fitting was: {method}.", names=names, method=method)

    def dependence(self) -> Iterator[str]:
        if any(variable.finding.indexes for variable in self._variables):
            yield tr(
                "Spatial dependence was classed by the relative nugget, RD ({first}), and by the "
                "index IDE3, or SDI ({second}).",
                first=self._cite("rd"),
                second=self._cite("ide3"),
            )
        if any(variable.finding.test for variable in self._variables):
            yield tr(
                "Its presence was tested with {count} permutations of the values over the places, "
                "with the area of dependence of a fitted model as the statistic.",
                count=REPLICATES,
            )

    def maps(self) -> Iterator[str]:
        grid = self._grid
        for kind, names in self._names_by(self._kind_of_kriging).items():
            yield tr("Maps of {names} were made by {kind}.", names=names, kind=kind)
        names_by_search = self._names_by(_search_sentence)
        for search, names in names_by_search.items():
            yield search if len(names_by_search) == 1 else f"{names}: {search}"
        crs = qgis_crs(grid.crs)
        yield tr(
            "The grid has {columns} x {rows} cells of {size}, in {crs}.",
            columns=grid.columns,
            rows=grid.rows,
            size=cell_size_in_words(grid),
            crs=crs.description() or tr("local coordinates"),
        )
        support = self._job.choice("SUPPORT", SUPPORTS)
        if support == "block":
            yield tr("Each cell holds the mean over its area (block kriging).")
        elif support == "signal":
            yield tr("The nugget was filtered out as measurement error.")
        for minimum, names in self._names_by(lambda variable: variable.model.minimum).items():
            yield tr(
                "Predictions of {names} could not fall below {value}.", names=names, value=minimum
            )
        for maximum, names in self._names_by(lambda variable: variable.model.maximum).items():
            yield tr("Predictions of {names} could not exceed {value}.", names=names, value=maximum)

    def _kind_of_kriging(self, variable: _MappedVariable) -> str:
        trend = variable.model.trend
        if variable.drift_covariates:
            kind = tr("kriging with external drift ({names})", names=variable.drift_covariates)
        elif self._job.given("MEAN"):
            kind = tr("simple kriging, with a mean of {value}", value=self._job.number("MEAN"))
        elif trend == "constant":
            kind = tr("ordinary kriging")
        else:
            kind = tr("universal kriging")
        if variable.model.uses_covariates:
            kind = tr(
                "{kind}, with covariates in the covariance ({names})",
                kind=kind,
                names=variable.covariance_covariates,
            )
        if trend == "constant":
            return kind
        return tr("{kind}, with a {trend} trend", kind=kind, trend=tr(TRENDS[trend]).lower())

    def validation_and_software(self) -> Iterator[str]:
        validated = [variable for variable in self._variables if variable.finding.scores]
        if validated:
            yield tr(
                "The maps were checked by leave-one-out cross-validation with the model held "
                "fixed, and by the regression of observed on predicted values."
            )
        if any(len(variable.samples) > QUICK_SAMPLES for variable in validated):
            yield tr(
                "Where samples were more than {count}, that many were left out in turn.",
                count=QUICK_SAMPLES,
            )
        yield tr(
            "The analyses were made with Pepita {version} in QGIS {qgis}.",
            version=plugin_version(),
            qgis=Qgis.QGIS_VERSION.partition("-")[0],
        )


def _how_fitted(variable: _MappedVariable) -> str:
    """How a model came about: "assumed", "averaged", "eye", or a key of `METHODS`."""
    # A model file may hold this record in any shape.
    record = variable.model.fitted
    members = variable.model.members
    # Release 0.2.0 did not record that it had assumed a model.
    assumed_without_record = (
        record.get("automatic") and not members and len(variable.samples) <= TOO_FEW_TO_FIT
    )
    if record.get("assumed") or assumed_without_record:
        return "assumed"
    if members:
        return "averaged"
    single_fit_methods = [method for method in METHODS if method != "bayes"]
    return str(record["method"]) if record.get("method") in single_fit_methods else "eye"


def _weighed_families(variable: _MappedVariable) -> _WeighedFamilies | None:
    """The families that the model's record says were weighed, or None if it names none."""
    record = variable.model.fitted
    recorded = record.get("families")
    if not isinstance(recorded, list):
        return None
    families = tuple(family for family in FAMILIES if family in recorded)
    if not families:
        return None
    return _WeighedFamilies(families, with_anisotropy=record.get("anisotropy") is True)


def _has_residuals(variable: _MappedVariable) -> bool:
    """Whether the variogram is that of residuals, from a trend or from covariates."""
    model = variable.model
    return model.trend != "constant" or bool(variable.drift_covariates or model.effect)


def _has_unused_covariates(variable: _MappedVariable) -> bool:
    return bool(variable.model.scales) and not variable.model.uses_covariates


def _transform_was_chosen(variable: _MappedVariable) -> bool:
    """Whether the transform, or the lack of one, was chosen automatically."""
    return variable.model.fitted.get("scale") == "chosen"


def _fitted_to_directions(variable: _MappedVariable) -> bool:
    record = variable.model.fitted
    is_by_lags = "lags" in record and record.get("method") != "cloud"
    return is_by_lags and variable.model.anisotropic


def _used_vecchia(variable: _MappedVariable) -> bool:
    return variable.model.fitted.get("likelihood") == "vecchia"


def _search_sentence(variable: _MappedVariable) -> str | None:
    note = variable.finding.search_note
    return None if note is None else render(note)


def _listed(names: Sequence[str]) -> str:
    """Joins names as in "a, b and c"."""
    if len(names) == 1:
        return names[0]
    return tr("{first} and {second}", first=", ".join(names[:-1]), second=names[-1])


def _span(counts: Sequence[int]) -> str:
    """The lowest and the highest count, as in "150 to 155", or one if they are equal."""
    low = min(counts)
    high = max(counts)
    return number(low) if low == high else tr("{low} to {high}", low=low, high=high)
