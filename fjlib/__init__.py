"""Stock and capacity for the components of an assembled product, when any late one stops the line."""

from .laws import METHODS, AccuracyWarning, Law, max_backlog
from .planning import Comparison, Outcome, compare, evaluate, optimize
from .system import Costs, Plan, System

__all__ = [
    "METHODS",
    "AccuracyWarning",
    "Comparison",
    "Costs",
    "Law",
    "Outcome",
    "Plan",
    "System",
    "compare",
    "evaluate",
    "max_backlog",
    "optimize",
]
