"""A survey's warnings, each said once with the variables that it is about."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..messages import Caution, Message, PepitaError, first_few
from .findings import Finding

# The most groups of one variable that a warning names. The table marks them all.
_MOST_GROUPS_NAMED = 6


def cautions_of(finding: Finding) -> list[Message]:
    """A finding's warnings, and then its error if it has one."""
    cautions: list[Message] = [note for note in finding.notes if isinstance(note, Caution)]
    if finding.error is None:
        return cautions
    return [*(note for note in cautions if str(note) != str(finding.error)), finding.error]


def shared_cautions(findings: Sequence[Finding]) -> list[Caution]:
    """One warning for each kind. Where the variables' numbers differ, it gives the first one's."""
    cases_by_kind: dict[Hashable, dict[Finding, list[Message]]] = {}
    for finding in findings:
        for caution in cautions_of(finding):
            cases = cases_by_kind.setdefault(_kind_of(caution), {})
            cases.setdefault(finding, []).append(caution)

    shared = []
    for cases in cases_by_kind.values():
        first, first_cautions = next(iter(cases.items()))
        names = _names_of(list(cases), findings)
        texts = {tuple(map(str, cautions)) for cautions in cases.values()}
        for caution in first_cautions:
            if len(texts) == 1:
                shared.append(Caution("{name}: {text}", name=names, text=caution))
            else:
                shared.append(
                    Caution(
                        "{names}, with the numbers for {first}: {text}",
                        names=names,
                        first=first.name,
                        text=caution,
                    )
                )
    return shared


def _kind_of(message: Message) -> Hashable:
    """What two warnings share if they differ only in their numbers and names."""
    causes = [
        _kind_of(value)
        for name, value in message.values.items()
        if isinstance(value, PepitaError) or (name == "text" and isinstance(value, Message))
    ]
    return message.template, *causes


def _names_of(named: Sequence[Finding], findings: Sequence[Finding]) -> list[Message | str]:
    """Each variable once, followed by its groups unless all of them are meant."""
    names: list[Message | str] = []
    for variable in dict.fromkeys(finding.variable for finding in named):
        groups = [finding.group_name for finding in named if finding.variable == variable]
        if len(groups) == sum(finding.variable == variable for finding in findings):
            names.append(variable)
        else:
            groups_named = first_few(groups, _MOST_GROUPS_NAMED)
            names.append(Message("{variable} ({groups})", variable=variable, groups=groups_named))
    return names
