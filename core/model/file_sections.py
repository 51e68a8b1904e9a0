"""Writes and reads the nested objects of a model file, such as its members and its axes.

`default_p` is the file's own p, for every structure that has none.
"""

from __future__ import annotations

from typing import Any, Union

from ..geometry.layout import SPACE
from ..messages import PepitaError
from ..samples.covariates import CovariateScale
from ..transforms.normal_scores import NormalScores
from ..transforms.transform import Transform
from .axes import AxisModel, AxisTerm
from .effect import Effect
from .file_entries import Entries, factor_structure_entry, read_structure, structure_entry
from .model import Member, PassErrors
from .sills import Sills, sills_as_tuple
from .structure import Structure
from .variance_window import VarianceWindow

_ObjectOrList = Union[dict[str, Any], list[dict[str, Any]], None]


def member_entry(member: Member) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "weight": member.weight,
        "nugget": member.nugget,
        "structures": [structure_entry(structure) for structure in member.structures],
    }
    if member.effect:
        entry["effect"] = vars(member.effect)
    return entry


def scale_entry(scale: CovariateScale) -> dict[str, Any]:
    entry = {"values": scale.values, "scores": scale.scores, "weight": scale.weight}
    if scale.doubt:
        entry["doubt"] = scale.doubt
    return entry


def sills_entry(sills: Sills | tuple[Sills, ...] | None) -> _ObjectOrList:
    """The entry of `secondary` or of `cross`."""
    return _object_or_list([vars(variable_sills) for variable_sills in sills_as_tuple(sills)])


def transforms_entry(transforms: tuple[Transform, ...]) -> list[dict[str, Any]] | None:
    """The entry of `secondary_transforms`."""
    return [{"lambda": each.power, "shift": each.shift} for each in transforms] or None


def normal_scores_entry(boxcox: float | NormalScores | None) -> dict[str, Any] | None:
    """The table of normal scores, or None for any other transform."""
    if not isinstance(boxcox, NormalScores):
        return None
    return {"values": boxcox.values, "scores": boxcox.scores}


def axes_entry(axes: tuple[AxisModel, ...]) -> _ObjectOrList:
    """The entry of `along`."""
    return _object_or_list([_axis_entry(axis) for axis in axes])


def _axis_entry(axis: AxisModel) -> dict[str, Any]:
    entry = {key: value for key, value in vars(axis).items() if value and key != "terms"}
    entry["terms"] = [_axis_term_entry(term) for term in axis.terms]
    return entry


def _axis_term_entry(term: AxisTerm) -> dict[str, Any]:
    entry: dict[str, Any] = {"psill": term.psill}
    if term.space:
        entry["space"] = factor_structure_entry(term.space)
    if term.along:
        entry["along"] = factor_structure_entry(term.along)
    if term.same_site:
        entry["same_site"] = term.same_site
    if term.range_along:
        entry["range_along"] = term.range_along
    return entry


def _object_or_list(entries: list[dict[str, Any]]) -> _ObjectOrList:
    """The entries as a list only if there are several, since earlier versions allow no list."""
    if not entries:
        return None
    return entries[0] if len(entries) == 1 else entries


def read_structures(parent: Entries, default_p: float) -> tuple[Structure, ...]:
    """Takes the structures of the model, or those of a member."""
    contents = parent.take_short_list("structures")
    return tuple(
        read_structure(parent.child(content, "structures"), default_p) for content in contents
    )


def read_sills(parent: Entries, name: str, allow_list: bool) -> tuple[Sills, ...]:
    """Takes `secondary` or `cross`, whichever the `name` says."""
    sills = []
    for content in parent.take_objects(name, allow_list):
        entries = parent.child(content, name)
        psills = entries.numbers("psills", default=[])
        sills.append(Sills(entries.number("nugget", default=0.0), psills))
        entries.finish()
    return tuple(sills)


def read_transforms(parent: Entries) -> tuple[Transform, ...]:
    """Takes `secondary_transforms`."""
    transforms = []
    for content in parent.take("secondary_transforms", list, default=[]):
        entries = parent.child(content, "secondary_transforms")
        power = entries.optional_number("lambda")
        transforms.append(Transform.read(power, entries.number("shift", default=0.0)))
        entries.finish()
    return tuple(transforms)


def read_member(entries: Entries, default_p: float) -> Member:
    member = Member(
        weight=entries.number("weight"),
        nugget=entries.number("nugget", default=0.0),
        structures=read_structures(entries, default_p),
        effect=read_effect(entries),
    )
    entries.finish()
    return member


def read_normal_scores(entries: Entries) -> NormalScores:
    values = entries.numbers("values")
    scores = entries.numbers("scores")
    entries.finish()
    return NormalScores(values, scores)


def read_passes(parent: Entries) -> PassErrors | None:
    """Takes the errors of passes, if the model has any."""
    entries = parent.take_object("passes")
    if entries is None:
        return None
    passes = PassErrors(
        share=entries.number("share"),
        range=entries.number("range"),
        lasting=entries.number("lasting", default=0.0),
    )
    entries.finish()
    return passes


def read_scales(parent: Entries, covariate_count: int) -> tuple[CovariateScale, ...]:
    """Takes the scales of the covariates that are in the covariance."""
    contents = parent.take("scales", list, default=[])
    if len(contents) > covariate_count:
        raise PepitaError('It has more "scales" than "covariates".')
    scales = []
    for content in contents:
        entries = parent.child(content, "scales")
        values = entries.numbers("values")
        scores = entries.numbers("scores")
        weight = entries.number("weight")
        doubt = entries.number("doubt", default=0.0)
        entries.finish()
        scales.append(CovariateScale(values, scores, weight, doubt))
    return tuple(scales)


def read_local_variance(parent: Entries) -> tuple[VarianceWindow, ...]:
    """Takes the windows of the local variance, if the model has any."""
    windows = []
    for content in parent.take_objects("local_variance", allow_list=True):
        entries = parent.child(content, "local_variance")
        of = entries.take("of", str, default=SPACE)
        windows.append(VarianceWindow(of, entries.number("size"), entries.number("prior")))
        entries.finish()
    return tuple(windows)


def read_effect(parent: Entries) -> Effect | None:
    """Takes the covariates' effect of the model or of a member, if it has one."""
    entries = parent.take_object("effect")
    if entries is None:
        return None
    effect = Effect(entries.number("linear"), entries.number("smooth"), entries.number("range"))
    entries.finish()
    return effect


def read_axes(parent: Entries, default_p: float, allow_list: bool) -> tuple[AxisModel, ...]:
    """Takes the axes of a model in depth or time, from the key `along`."""
    contents = parent.take_objects("along", allow_list)
    return tuple(_read_axis(parent.child(content, "along"), default_p) for content in contents)


def _read_axis(entries: Entries, default_p: float) -> AxisModel:
    contents = entries.take_short_list("terms")
    axis = AxisModel(
        of=entries.take("of", str),
        terms=[_read_axis_term(entries.child(content, "terms"), default_p) for content in contents],
        log_offset=entries.optional_number("log_offset"),
        slope=entries.take("slope", bool, default=False),
        unit=entries.take("unit", str, default=""),
    )
    entries.finish()
    return axis


def _read_axis_term(entries: Entries, default_p: float) -> AxisTerm:
    def read_factor(name: str) -> Structure | None:
        factor_entries = entries.take_object(name)
        if factor_entries is None:
            return None
        return read_structure(factor_entries, default_p, is_factor=True)

    term = AxisTerm(
        space=read_factor("space"),
        along=read_factor("along"),
        same_site=entries.take("same_site", bool, default=False),
        range_along=entries.optional_number("range_along"),
        psill=entries.number("psill"),
    )
    entries.finish()
    return term
