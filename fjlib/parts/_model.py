"""A row of a parts list, and the plan for a whole list."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..system import Costs


@dataclass(frozen=True)
class Part:
    """One row of a parts list. Costs and variability are per piece."""

    part: str
    holding: float
    sigma: float | None = None
    capacity_cost: float | None = None
    count: int = 1
    quantity: float = 1.0


@dataclass(frozen=True)
class PartPlan:
    """The plan for one row, in pieces, for each of its ``count`` production lines."""

    part: str
    base_stock: float
    net_capacity: float


@dataclass(frozen=True)
class PartsPlan:
    """The plan for a parts list, with its true cost."""

    parts: tuple[PartPlan, ...]
    costs: Costs
    heuristic_cost: float
    method: str
    note: str = ""

    @property
    def predicted_cost(self) -> float:
        """The plan's expected total cost per unit of time."""
        return self.costs.total

    @property
    def cost_error(self) -> float:
        """The standard error of ``predicted_cost``: sampling and time step together."""
        return self.costs.cost_error

    @property
    def shortage_probability(self) -> float:
        """The fraction of time that assembly waits for some part."""
        return self.costs.shortage_probability

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain numbers and text, as ``fjlib plan --json`` prints it."""
        return {
            "predicted_cost": self.predicted_cost,
            "cost_error": self.cost_error,
            "heuristic_cost": self.heuristic_cost,
            "shortage_probability": self.shortage_probability,
            "costs": {
                "holding": self.costs.holding,
                "backorder": self.costs.backorder,
                "capacity": self.costs.capacity,
            },
            "method": self.method,
            "note": self.note,
            "parts": [
                {"part": row.part, "base_stock": row.base_stock, "net_capacity": row.net_capacity}
                for row in self.parts
            ],
        }
