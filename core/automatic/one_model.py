"""The one model that stands for an average: in the map, and in every report of it.

The hypothesis whose mode maps most like the average sets a budget: its `MapCost`, and a little
more. Each hypothesis within that budget then moves towards the experimental variogram, as far as
the budget allows. The nearest one is taken, with a handicap for each thing that it has to defend.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..model.model import Model
from ..progress import Progress, advance
from .map_cost import MapCost
from .nearest_curve import nearest_curve
from .posterior import Hypothesis

# What a simpler model, or one nearer to the experimental variogram, may cost the map: 0.05% of
# its RMSE. More would follow the variogram better, and predict worse.
_TOLERATED_COST = 0.0005
# A structure, an anisotropy and a family without classes of dependence must each bring the curve
# this much nearer, as a share of its height. A larger handicap would keep curves that plainly miss.
_HANDICAP = 0.1


def one_model(
    hypotheses: Sequence[Hypothesis], map_cost: MapCost, progress: Progress = None
) -> tuple[Hypothesis, Model]:
    """The model that stands for the average behind `map_cost`, and which hypothesis it is of."""
    costs = {}
    for hypothesis in hypotheses:
        advance(progress, 0)
        sill_cost = map_cost.of(hypothesis.model_at_mode())
        factor = sill_cost.best_factor() if hypothesis.sill_is_free else 1.0
        costs[hypothesis] = sill_cost.at(factor)
    budget = min(costs.values()) + _TOLERATED_COST

    curves = {
        hypothesis: nearest_curve(hypothesis, map_cost, budget, progress)
        for hypothesis in hypotheses
        if costs[hypothesis] <= budget
    }

    def handicapped_distance(hypothesis: Hypothesis) -> float:
        model, distance = curves[hypothesis]
        return distance + _HANDICAP * _things_to_defend(model)

    chosen = min(curves, key=handicapped_distance)
    return chosen, curves[chosen].model


def _things_to_defend(model: Model) -> int:
    """Counts the structures, any anisotropy, and any kappa, whose family has no classes."""
    has_kappa = any(structure.kappa for structure in model.structures)
    return len(model.structures) + int(model.anisotropic) + int(has_kappa)
