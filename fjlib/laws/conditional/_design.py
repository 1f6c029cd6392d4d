"""The layout of a run: which bands it serves, its time steps, its levels and its tilts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base import Array
from ._rates import Rates

P = dict(margin=4.0, top=8.0, step=0.8, far=1.0, m=4, warp=1.5, modes=24, depth=None, first=2, log=[], pw=2, ridge=0.005, order=1.2, share=0.3, bins=6)

# A run serves every N up to the next of these powers of ten ...
_N_BANDS = (1, 3, 6, 9, 12, 18, 24, 30)
# ... and shortage probabilities from one of these up to BODY_TOP, or beyond it with `low_tail`.
GAMMA_BANDS = (0.1, 1e-3, 1e-6, 1e-9)
BODY_TOP = 0.8
_TILTS = 256


def n_band(n: int) -> int:
    return next(power for power in _N_BANDS if n <= 10.0**power)


@dataclass(frozen=True)
class Design:
    """Time is counted back from the present, in units where σ = β = 1.

    Each `refinement` halves the steps. The steps below are those of the coarser of the two
    passes that every demand path gets.
    """

    rho: float
    n_power: int
    least_gamma: float
    low_tail: bool
    refinement: int = 0

    @cached_property
    def rates(self) -> Rates:
        return Rates(self.n_power * math.log(10), self.rho)

    @cached_property
    def least_n_rates(self) -> Rates:
        band = _N_BANDS.index(self.n_power)
        return Rates(_N_BANDS[band - 1] * math.log(10) if band else 0.0, self.rho)

    @property
    def variance(self) -> float:
        return self.rates.variance

    @property
    def rarity(self) -> float:
        return -math.log(self.least_gamma)

    @cached_property
    def top(self) -> float:
        return float(self.rates.level(self.rarity + P["top"] + self.refinement))

    @cached_property
    def levels(self) -> Array:
        """Where T is reported: close together near zero, evenly further up."""
        spacing = 0.25 * self.variance
        near_zero = spacing * 3 * 1.4 ** np.arange(-12 if self.low_tail else -5, 0)
        return np.concatenate([near_zero, np.arange(3 * spacing, self.top - spacing * 2, spacing)])

    @cached_property
    def stages(self) -> tuple[float, NDArray[np.int64]]:
        """The first step, and the number of steps of each stage; each has steps 4 times shorter."""
        v = self.variance
        step = P["step"]
        level = float(self.rates.level(self.rarity))
        horizon = self.rates.horizon(level, P["margin"] + self.refinement)
        far = P["far"] * level
        depth = P["depth"] if P["depth"] is not None else self._depth
        m = P["m"] * math.sqrt(v / 2)
        # Ends of the stages, from the present backwards.
        ends = [m * step / 4**j for j in range(depth - 1, -1, -1)] + [far, horizon]
        steps = [step / 4**j for j in range(depth, -2, -1)]
        counts, reached = [], 0.0
        for end, length in zip(ends, steps, strict=True):
            counts.append(max(1, round((end - reached) / length)))
            reached += counts[-1] * length
        finer = 2**self.refinement
        return steps[-1] / finer, np.array(counts[::-1], dtype=np.int64) * finer

    @property
    def _depth(self) -> int:
        """Low levels of M are decided in the last moments, which then need shorter steps."""
        few = self.n_power == 1
        return few + (self.rho > 1.5) + self.low_tail * (2 if few else self.n_power == 3)

    @cached_property
    def work(self) -> float:
        """Grid cells times steps, for both passes over one path."""
        first, counts = self.stages
        cells = self.top / (0.8 * np.sqrt(first / 4.0 ** np.arange(len(counts)))) + 32
        return float((1 + 2**1.5) * (counts * cells).sum())

    @cached_property
    def fine_steps(self) -> Array:
        """The finer pass's steps, from the far past to the present."""
        first, counts = self.stages
        return np.repeat(first / 2 / 4.0 ** np.arange(len(counts)), 2 * counts)

    @cached_property
    def tilts(self) -> tuple[Array, Array] | None:
        """Equally likely drifts to add to demand, each over the last `window` of time.

        Some are 0, which bounds the weights. The others lead to rare levels at all likely times.
        """
        high_tail = self.least_gamma < GAMMA_BANDS[0]
        if not (high_tail or self.low_tail):
            return None
        rho, v = self.rho, self.variance
        groups = [(np.zeros(_TILTS // 2 if self.low_tail else _TILTS // 4), np.zeros(1))]
        count = (_TILTS - len(groups[0][0])) // (high_tail + self.low_tail)
        even = (np.arange(count) + 0.5) / count
        scattered, which_n = (np.arange(count) * np.array([[0.618034], [0.414214]]) + 0.5) % 1
        if high_tail:
            drifts, windows = np.empty(count), np.empty(count)
            for rates, chosen in (self.rates, which_n > 0.5), (self.least_n_rates, which_n <= 0.5):
                level = rates.level(even[chosen] * (self.rarity + 1)) + v / 4
                window = level * np.exp((4 * scattered[chosen] - 2) * np.sqrt(v / (level + v)))
                drifts[chosen], windows[chosen] = rates.demand_rise(level, window) / window, window
            groups.append((drifts, windows))
        if self.low_tail:
            longest = self.rates.log_n / 2 + v
            shortest = self.least_n_rates.log_n / 4 + 0.02
            window = shortest * (longest / shortest) ** scattered
            groups.append((-3.5 * even * rho / np.sqrt(window), window))
        pairs = [np.broadcast_arrays(*group) for group in groups]
        return np.concatenate([p[0] for p in pairs]), np.concatenate([p[1] for p in pairs])
