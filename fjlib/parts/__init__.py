"""Unlike components: from a parts list to a base stock and a capacity for every part."""

from ._model import Part, PartPlan, PartsPlan
from ._planning import evaluate_parts, optimize_parts
from ._reader import read_parts
from ._writer import write_plan

__all__ = [
    "Part",
    "PartPlan",
    "PartsPlan",
    "evaluate_parts",
    "optimize_parts",
    "read_parts",
    "write_plan",
]
