"""What happens to the cost when an input is not what we thought."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from .. import _checks
from ..parts import PartsPlan
from ._case import Case


@dataclass(frozen=True)
class Effect:
    """The relative change in the total cost when one input changes.

    Attributes:
        kept: if the plan stays as it was.
        replanned: if the plan is made afresh for the new input.
    """

    kept: float
    replanned: float

    @property
    def extra_cost(self) -> float:
        """The cost of the old plan over that of the new one, minus one."""
        return (1 + self.kept) / (1 + self.replanned) - 1


def sensitivity(
    case: Case, plan: PartsPlan, factors: Iterable[float]
) -> dict[float, dict[str, Effect]]:
    """Multiply each input in turn by each factor, and return the effects on the cost.

    The inputs are ``sigma``, ``sigma_a``, ``holding``, ``backorder`` and ``capacity_cost``, for
    all parts at once. `plan` is the optimum of `case`. Factors that come in pairs, f and 1/f,
    share their optimisations.

    Example:
        >>> from fjlib.parts import Part
        >>> case = Case((Part("Lens", 2, sigma=1),), backorder=50, sigma_a=0, demand_rate=5)
        >>> effect = sensitivity(case, case.optimize(), [4])[4]["capacity_cost"]
        >>> round(effect.kept, 3), round(effect.replanned, 3)
        (1.5, 1.0)
    """
    base = case.evaluate(plan)

    @functools.cache
    def best_total(changed: tuple[float, float]) -> float:
        other = replace(case, backorder=changed[0], sigma_a=changed[1])
        if (other.backorder, other.sigma_a) == (case.backorder, case.sigma_a):
            return plan.predicted_cost
        return other.optimize().predicted_cost

    def best(backorder: float = 1, sigma_a: float = 1) -> float:
        # Rounded, so that 1 / (1 / f) finds the result for f.
        changed = case.backorder * round(backorder, 12), case.sigma_a * round(sigma_a, 12)
        return best_total(changed) / plan.predicted_cost

    def effects(factor: float) -> dict[str, Effect]:
        _checks.between("each factor", factor, 1e-3, 1e3)
        noisier = tuple(replace(part, sigma=factor * (part.sigma or 0)) for part in case.parts)
        kept = {
            "sigma": replace(case, parts=noisier).evaluate(plan).total,
            "sigma_a": replace(case, sigma_a=factor * case.sigma_a).evaluate(plan).total,
            "holding": base.total + (factor - 1) * base.holding,
            "backorder": base.total + (factor - 1) * base.backorder,
            "capacity_cost": base.total + (factor - 1) * base.capacity,
        }
        # The optimal cost is proportional to σ and σ_A together, to √k, and to the root of h and
        # b together. That leaves two directions to search in.
        replanned = {
            "sigma": factor * best(sigma_a=1 / factor),
            "sigma_a": best(sigma_a=factor),
            "holding": math.sqrt(factor) * best(backorder=1 / factor),
            "backorder": best(backorder=factor),
            "capacity_cost": math.sqrt(factor),
        }
        ratios = {name: total / base.total for name, total in kept.items()}
        # Sampling error aside, a new plan is never dearer than the old one.
        return {
            name: Effect(ratio - 1, min(ratio, replanned[name]) - 1)
            for name, ratio in ratios.items()
        }

    return {factor: effects(factor) for factor in factors}
