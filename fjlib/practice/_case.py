"""Everything a plan needs, gathered from a parts list, weekly counts and a few numbers."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .. import _checks
from ..parts import Part
from ..parts._reader import read_parts
from ._counts import read_counts
from ._variability import Variability, estimate_variability


@dataclass(frozen=True)
class Case:
    """A product to plan, in weeks and pieces. Make one with :func:`load_case`.

    Attributes:
        parts: the parts, each with its σ and price of capacity.
        backorder: b, the cost of one product being a week late.
        sigma_a: σ_A, the standard deviation of a week's demand.
        demand_rate: λ, the mean of a week's demand, or None if it is not known.
        counts: the weekly counts that were used, under ``"demand"`` or a part's name.
        notes: what was assumed or left out on the way.
    """

    parts: tuple[Part, ...]
    backorder: float
    sigma_a: float = 0.0
    demand_rate: float | None = None
    counts: Mapping[str, tuple[float, ...]] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()

    @property
    def estimates(self) -> dict[str, Variability]:
        """The estimate from each series of counts."""
        return {name: estimate_variability(series) for name, series in self.counts.items()}


def load_case(
    parts: Any,
    counts: Any = None,
    *,
    backorder: float,
    sigma_a: float | None = None,
    demand_rate: float | None = None,
    **reading: Any,
) -> Case:
    """Read a parts list, and estimate from weekly counts whatever they cover.

    Args:
        parts: a file or DataFrame for :func:`fjlib.read_parts`.
        counts: a file or DataFrame for :func:`read_counts`, or None. A part that has counts
            takes its σ from them.
        backorder: b, the cost of one product being a week late.
        sigma_a: σ_A. By default it comes from the counts, and without them it is 0.
        demand_rate: λ. By default it comes from the counts.
        reading: options of :func:`fjlib.read_parts`, such as ``holding_rate``.

    Example:
        >>> import pandas as pd
        >>> parts = pd.DataFrame({"part": ["Lens"], "holding": [2], "capacity_cost": [30]})
        >>> counts = pd.DataFrame({"week": [1, 2, 3], "demand": [7, 10, 13], "Lens": [9, 13, 11]})
        >>> case = load_case(parts, counts, backorder=100)
        >>> case.demand_rate, case.sigma_a, case.parts[0].sigma
        (10.0, 3.0, 2.0)
    """
    backorder = _checks.positive("backorder", backorder)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        listed = read_parts(parts, **reading)
        series = {} if counts is None else read_counts(counts, decimal=reading.get("decimal"))
    notes = [str(warning.message) for warning in caught]
    used = _match(series, listed, notes)
    estimates = {}
    for name, values in used.items():
        try:
            estimates[name] = estimate_variability(values)
        except ValueError as error:
            raise ValueError(f"the weekly counts of {name!r}: {error}") from None

    if demand := estimates.pop("demand", None):
        sigma_a = demand.sigma if sigma_a is None else sigma_a
        demand_rate = demand.mean if demand_rate is None else demand_rate
    if sigma_a is None:
        notes.append("there is no sigma_a and there are no counts of demand: it is taken as steady")
    if listed[0].capacity_cost is None:
        notes.append("there is no capacity_cost: it is taken as 1 for every part")
    return Case(
        parts=tuple(_completed(part, estimates.get(part.part)) for part in listed),
        backorder=backorder,
        sigma_a=0.0 if sigma_a is None else _checks.non_negative("sigma_a", sigma_a),
        demand_rate=None if demand_rate is None else _checks.positive("demand_rate", demand_rate),
        counts=used,
        notes=tuple(notes),
    )


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _match(
    series: dict[str, tuple[float, ...]], parts: tuple[Part, ...], notes: list[str]
) -> dict[str, tuple[float, ...]]:
    """Return the series under "demand" and under the parts' own spelling of their names."""
    by_name = {_plain(header): values for header, values in series.items()}
    if len(by_name) < len(series):
        raise ValueError("two columns of weekly counts differ only in case or spacing: rename one")
    names = {name: _plain(name) for name in ["demand", *(part.part for part in parts)]}
    if "demand" in by_name and any(_plain(part.part) == "demand" for part in parts):
        raise ValueError("a part is called 'demand', like the column of weekly counts: rename it")
    known = set(names.values())
    notes += [
        f"the weekly counts of {header!r} are not used: no part has that name"
        for header in series
        if _plain(header) not in known
    ]
    return {name: by_name[plain] for name, plain in names.items() if plain in by_name}


def _completed(part: Part, estimate: Variability | None) -> Part:
    sigma = part.sigma if estimate is None else estimate.sigma
    if sigma is None:
        raise ValueError(
            f"part {part.part!r} has no sigma: give it weekly counts, "
            "add a column sigma to the list, or give the option sigma"
        )
    return replace(part, sigma=sigma, capacity_cost=part.capacity_cost or 1.0)
