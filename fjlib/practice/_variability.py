"""Estimating σ and σ_A from weekly counts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from .. import _checks
from .._display import Printable, Rows, number

FEWEST_WEEKS = 3


@dataclass(frozen=True, repr=False)
class Variability(Printable):
    """What a series of weekly counts says about a rate and its noise.

    Attributes:
        weeks: n, the number of counts.
        mean: their mean, which estimates the rate.
        sigma: their standard deviation s, which estimates σ or σ_A.
        low, high: a 95 % confidence interval for σ, if the counts are independent and normal.
        autocorrelation: the correlation of each count with the next. The model takes it to be 0.
    """

    weeks: int
    mean: float
    sigma: float
    low: float
    high: float
    autocorrelation: float

    @property
    def looks_independent(self) -> bool:
        """Whether the autocorrelation is within three standard errors, 3/√n, of zero."""
        return abs(self.autocorrelation) <= 3 / math.sqrt(self.weeks)

    def _table(self) -> tuple[str, Rows, Sequence[str]]:
        sigma, low, high = (number(value, digits=3) for value in (self.sigma, self.low, self.high))
        rows = [
            ("mean", number(self.mean, digits=4)),
            ("standard deviation", f"{sigma} (95 % interval: {low} to {high})"),
            ("autocorrelation", f"{self.autocorrelation:.2f}"),
        ]
        return f"Variability of {self.weeks} counts", rows, ()


def estimate_variability(counts: Iterable[float]) -> Variability:
    """Estimate a rate and its standard deviation per √week from weekly counts.

    The estimate is s² = Σ (x − x̄)² / (n − 1). The interval uses that (n − 1) s² / σ² is
    chi-squared with n − 1 degrees of freedom.

    Args:
        counts: three or more weeks of products ordered, or pieces made in weeks in which
            the line never ran out of work.

    Example:
        >>> estimate = estimate_variability([9, 12, 15, 10, 14])
        >>> estimate.mean, round(estimate.sigma, 2), round(estimate.high, 2)
        (12.0, 2.55, 7.33)
    """
    if isinstance(counts, str) or not isinstance(counts, Iterable):
        raise TypeError(f"counts must be a sequence of numbers, got {counts!r}")
    values = np.array([_checks.between("each count", count, 0, 1e100) for count in counts])
    weeks = len(values)
    if weeks < FEWEST_WEEKS:
        raise ValueError(f"counts must cover at least {FEWEST_WEEKS} weeks, got {weeks}")
    deviations = values - values.mean() if np.ptp(values) else np.zeros(weeks)
    squares = float(deviations @ deviations)
    low, high = np.sqrt(squares / chdtri(weeks - 1, [0.025, 0.975]))
    return Variability(
        weeks=weeks,
        mean=float(values.mean()),
        sigma=math.sqrt(squares / (weeks - 1)),
        low=float(low),
        high=float(high),
        autocorrelation=float(deviations[1:] @ deviations[:-1]) / squares if squares else 0.0,
    )
