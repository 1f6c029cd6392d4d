"""Stock and capacity for the components of a product, when any late one stops the line."""

from .laws import METHODS, AccuracyWarning, Law, max_backlog
from .parts import Part, PartsPlan, evaluate_parts, optimize_parts, read_parts, write_plan
from .planning import Comparison, Outcome, compare, evaluate, optimize
from .system import Costs, Plan, System

__all__ = [
    "METHODS",
    "AccuracyWarning",
    "Comparison",
    "Costs",
    "Law",
    "Outcome",
    "Part",
    "PartsPlan",
    "Plan",
    "System",
    "compare",
    "evaluate",
    "evaluate_parts",
    "max_backlog",
    "optimize",
    "optimize_parts",
    "read_parts",
    "write_plan",
]
