"""The tables of the paper as data, and their recomputation by fjlib.

The paper is Meijer, Schol, van Jaarsveld, Vlasiou and Zwart, "Optimization of inventory
and capacity in large-scale assembly systems using extreme-value theory".
To show a table on a page, use `fjlib.figures.paper.paper_table`.
"""

from fjlib.paper._gumbel import GumbelErrors, gumbel_errors
from fjlib.paper._regimes import REGIMES, regime
from fjlib.paper._tables import Entry, Row, Table, instances, printed, recompute

__all__ = [
    "REGIMES",
    "Entry",
    "GumbelErrors",
    "Row",
    "Table",
    "gumbel_errors",
    "instances",
    "printed",
    "recompute",
    "regime",
]
