"""The joint optimum under random demand, on one fixed set of demand paths.

For each group and path, the logarithm of the hazard −log(1 − T) is tabulated over the levels at
three net capacities. Interpolation makes the sampled cost smooth, with an exact gradient, so
L-BFGS can minimise it. The tables are made again around the result until it stays put.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import optimize
from scipy.interpolate import CubicSpline

from .._progress import Progress
from .._threads import run_all
from ..laws._base import Array
from ._demand import PATHS_PER_CHUNK, Demand
from ._groups import Groups, Lines, Policy
from ._pooling import count_with_maximum, normal_maximum
from ._pricing import BODY_LEVELS, Controls, backorder_nodes, importance, whitened
from ._steady import steady_optimum
from ._tails import MOST_RHO, Line

MOST_GROUPS = 64
SEARCH_RHO = 6.0
_LEVELS = 32
_SPEED_STEP = 0.25  # between tables, in log β
_MOST_COVER_MOVE, _MOST_SPEED_MOVE = 2.0, 0.35
_PILOT_CHUNKS = 2
_MOST_ROUNDS = 16
_TABLE_ROWS = 2**17  # groups times paths: 100 MB


@cache
def _spline() -> CubicSpline:
    """At a position in a table, the weight of each entry."""
    return CubicSpline(np.arange(_LEVELS), np.eye(_LEVELS))


def _logit(level: Array) -> Array:
    """log(e^level − 1), on which the hazard is smooth down to level 0."""
    return level + np.log(-np.expm1(-level))


def too_quiet(lines: Lines) -> np.ndarray:
    return lines.sigma_a > _rho_limit(lines) * lines.sigma * (1 + 1e-9)


def _rho_limit(lines: Lines) -> Array:
    return np.where(lines.count > 8, MOST_RHO, SEARCH_RHO)


def _tabulable(lines: Lines) -> Lines:
    """Give very quiet groups more own noise and fewer lines, for the same largest own noise."""
    sigma = np.maximum(lines.sigma, lines.sigma_a / _rho_limit(lines))
    fewer = count_with_maximum(normal_maximum(lines.count) * lines.sigma / sigma)
    return replace(lines, sigma=sigma, count=np.where(too_quiet(lines), fewer, lines.count))


class SampledCost:
    """The cost near `centre`, as a function of each group's cover and change in log β."""

    def __init__(
        self, groups: Groups, centre: Lines, chunks: int, seed: tuple[int, ...], bar: Progress
    ) -> None:
        self._groups, self._centre = groups, centre
        lines = _tabulable(centre)
        each = Line.each(lines, refinement=1)
        self._count = lines.count
        self.least_cover = np.maximum(centre.cover - _MOST_COVER_MOVE, centre.cover / 8)
        self._top = np.array([line.top for line in each])
        self._start = _logit(self.least_cover)
        self._spacing = (_logit(self._top) - self._start) / (_LEVELS - 1)
        nodes, weights = backorder_nodes(lines)
        self._nodes, self._weights = nodes[1:], weights[1:]
        self._reach = np.searchsorted(self._nodes, (self._top - centre.cover) * centre.mean)

        demand = Demand(lines, importance(lines), [line.times for line in each], seed)
        self._tables = np.empty((len(each), chunks * PATHS_PER_CHUNK, 3, _LEVELS))

        def tabulate(index: int) -> Array:
            paths = demand.chunk(index)
            rows = slice(index * PATHS_PER_CHUNK, (index + 1) * PATHS_PER_CHUNK)
            controls = Controls(lines, PATHS_PER_CHUNK)
            for g, line in enumerate(each):
                levels = np.logaddexp(0, self._start[g] + self._spacing[g] * np.arange(_LEVELS))
                late = line.cover + self._nodes[: self._reach[g]] / line.mean
                least = np.exp(-levels - 30) / line.count
                for column, change in enumerate([-_SPEED_STEP, 0, _SPEED_STEP]):
                    asked = levels if change else np.concatenate([levels, BODY_LEVELS, late])
                    tails = line.tails(paths, asked, math.exp(change))
                    hazard = -np.log1p(-np.clip(tails[:, :_LEVELS], least, 1 - 1e-6))
                    self._tables[g, rows, column] = np.log(hazard)
                    if not change:
                        body, tails = np.split(tails[:, _LEVELS:], [len(BODY_LEVELS)], axis=1)
                        controls.add(g, 0, body, BODY_LEVELS, np.ones(len(BODY_LEVELS)))
                        controls.add(g, 1, tails, late, self._weights[: len(late)])
            return controls.centred(paths.weight)

        bar.total = (bar.total or 0) + chunks * PATHS_PER_CHUNK
        controls = np.hstack(
            run_all(tabulate, range(chunks), lambda _: bar.advance(PATHS_PER_CHUNK))
        )
        # Subtracting control variates is the same as giving the paths these weights.
        deviations, means = whitened(controls)
        self._chance = (controls[0] + 1) * (1 - means[:, 0] @ deviations) / controls.shape[1]

    def lines(self, cover: Array, change: Array) -> Lines:
        return replace(self._centre, cover=cover, mean=self._centre.mean * np.exp(-change))

    def __call__(self, cover: Array, change: Array) -> tuple[float, Array, Array]:
        """The cost, and its derivatives in the two arguments."""
        groups, lines = self._groups, self.lines(cover, change)
        excess = self._nodes / lines.mean[:, None]
        level = cover[:, None] + excess
        inside = np.minimum(level, self._top[:, None])  # past the table, the tail is exponential
        position = (_logit(inside) - self._start[:, None]) / self._spacing[:, None]
        across = _spline()(position)
        stretch = (level == inside) / -np.expm1(-inside) / self._spacing[:, None]
        slope_across = _spline()(position, 1) * stretch[..., None]
        t = change[:, None] / _SPEED_STEP
        between = np.hstack([t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2])
        slope_between = np.hstack([t - 0.5, -2 * t, t + 0.5]) / _SPEED_STEP

        paths = len(self._chance)
        total, hazards = np.zeros((paths, len(self._nodes))), []
        for g, reach in enumerate(self._reach):
            mix = between[g, :, None] * across[g, :reach, None, :]
            hazard = self._tables[g].reshape(paths, -1) @ mix.reshape(reach, -1).T
            hazard += (inside - level)[g, :reach] + math.log(self._count[g])
            hazards.append(np.exp(hazard, out=hazard))
            total[:, :reach] += hazard
        backorders = -self._chance @ np.expm1(-total) @ self._weights
        on_time = np.exp(-np.minimum(total, 200)) * self._chance[:, None] * self._weights

        by_cover, by_change = np.empty((2, len(lines)))
        for g, reach in enumerate(self._reach):
            pull = hazards[g] * on_time[:, :reach]
            seen = (pull.T @ self._tables[g].reshape(paths, -1)).reshape(reach, 3, _LEVELS)
            by_level = (between[g] @ seen * slope_across[g, :reach]).sum(axis=1)
            by_level -= pull.sum(axis=0) * (level > inside)[g, :reach]
            by_cover[g] = by_level.sum()
            by_change[g] = by_level @ excess[g, :reach]
            by_change[g] += (slope_between[g] @ seen * across[g, :reach]).sum()

        holding = groups.count * groups.holding * lines.mean
        surplus = holding * (cover - 1)
        capacity = groups.count * groups.capacity_cost * lines.capacity
        return (
            float(surplus.sum() + capacity.sum() + groups.penalty * backorders),
            holding + groups.penalty * by_cover,
            capacity - surplus + groups.penalty * by_change,
        )

    def minimise(self) -> tuple[Lines, float, bool]:
        """The best lines in reach, the share of the cost they save, and if they are at the edge."""
        groups, centre, size = self._groups, self._centre, len(self._centre)
        start = np.concatenate([centre.cover, np.zeros(size)])
        unit = abs(self(centre.cover, np.zeros(size))[0])
        # With these curvatures, cheap and dear groups converge together.
        curvature = [groups.holding * centre.mean, 2 * groups.capacity_cost * centre.capacity]
        scale = np.sqrt(groups.count * np.array(curvature) / unit).ravel()

        def scaled(x: Array) -> tuple[float, Array]:
            cost, *slopes = self(*np.split(start + x / scale, 2))
            return cost / unit, np.concatenate(slopes) / unit / scale

        most = np.repeat([_MOST_COVER_MOVE, _MOST_SPEED_MOVE], size)
        least = np.concatenate([self.least_cover - centre.cover, -most[size:]])
        result = optimize.minimize(
            scaled,
            np.zeros(2 * size),
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(least * scale, most * scale),
            options={"ftol": 1e-11, "gtol": 0, "maxiter": 60, "maxcor": 20},
        )
        move = np.clip(result.x / scale, least, most)
        at_edge = bool((np.abs(move) > 0.95 * most).any())
        return self.lines(*np.split(start + move, 2)), 1 - result.fun, at_edge


def _first_guess(groups: Groups) -> Lines:
    """The optimum for independent lines, lowered where a large group is late all together."""
    lines = groups.lines(steady_optimum(groups))
    log_n, own = np.log(np.maximum(lines.count, 1)), lines.sigma**2 / lines.variance
    rarity = np.maximum(lines.cover - log_n, 0)
    surge = (np.sqrt(own * log_n) + np.sqrt((1 - own) * rarity)) ** 2 + 1
    cover = np.where(own * rarity < (1 - own) * log_n, np.minimum(lines.cover, surge), lines.cover)
    return replace(lines, cover=cover, mean=lines.mean * np.sqrt((lines.cover + 1) / (cover + 1)))


def search(groups: Groups, rtol: float, seed: tuple[int, ...], bar: Progress) -> Policy:
    """For at most MOST_GROUPS groups. A few paths find the region, and more settle the plan."""
    lines = _first_guess(groups)
    paths = min(_TABLE_ROWS / len(groups), 4096 * 1e-3 / rtol, 2**15)
    final = max(_PILOT_CHUNKS, 2 ** math.floor(math.log2(paths / PATHS_PER_CHUNK)))
    for chunks in dict.fromkeys([_PILOT_CHUNKS, final]):
        for attempt in range(_MOST_ROUNDS):
            lines, saved, at_edge = SampledCost(groups, lines, chunks, seed, bar).minimise()
            if saved < 0.02 and not (at_edge and (saved > 1e-3 or attempt < 2 and chunks < final)):
                break
    return lines.policy
