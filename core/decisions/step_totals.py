"""A prescription's total of product after each step, so that none can change it unseen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..messages import Caution, Message

# A step that only tidies the map earns a warning if it changes the total by over this share. A
# lower share would warn of what a spreader's own error hides.
_MUCH_CHANGED_SHARE = 0.05
# A change below this share comes from the digits that a rate keeps.
_UNCHANGED_SHARE = 1e-6


class StepTotal(NamedTuple):
    """The total of product after one step of making a prescription."""

    step: Message
    total: float
    cure: Message | None = None
    """What to do if the step changed the total much. It is None where that is its purpose."""


def own_doses(total: float) -> StepTotal:
    """The first total, before anything is rounded or redrawn."""
    return StepTotal(Message("Each cell's own dose"), total)


def change_between(before: float, after: float) -> float:
    """The change as a share of the earlier total. From nothing to something, it is infinite."""
    if before:
        return after / before - 1
    return float("inf") if after else 0.0


def changing_steps(totals: Sequence[StepTotal]) -> tuple[StepTotal, ...]:
    """The first total, and those of the later steps that changed it."""
    kept = list(totals[:1])
    for step_total in totals[1:]:
        if abs(change_between(kept[-1].total, step_total.total)) > _UNCHANGED_SHARE:
            kept.append(step_total)
    return tuple(kept)


def notes_on_totals(totals: Sequence[StepTotal]) -> list[Message]:
    """Says how each step changed the total, and warns where that was much."""
    notes = []
    for before, after in zip(totals, totals[1:]):
        change = change_between(before.total, after.total)
        note = Message(
            "{step}: the total went from {before} to {after} ({percent}%).",
            step=after.step,
            before=before.total,
            after=after.total,
            percent=round(100 * change, 1),
        )
        if after.cure is not None and abs(change) > _MUCH_CHANGED_SHARE:
            note = Caution("{text} That is a large change. {cure}", text=note, cure=after.cure)
        notes.append(note)
    return notes
