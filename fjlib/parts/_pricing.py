"""The true cost of plans under random demand, on shared demand paths.

Given demand, the backlogs are independent: P(B ≤ x | demand) = Π (1 − T_g(S_g + x))^(n_g). Every
path gets a coarse and a fine pass, from which the cost is extrapolated to a step of 0.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._progress import Progress
from .._threads import run_all
from ..laws._base import AccuracyWarning, Array
from ..system import Costs
from . import _independent
from ._demand import PATHS_PER_CHUNK, REPLICATES, Demand, Paths
from ._groups import Groups, Lines, Policy, totals
from ._pooling import normal_maximum, pool_lines
from ._tails import MOST_COPIES, Line, is_quiet

MOST_LINES = 160
BODY_LEVELS = np.array([0.3, 1.0, 2.0])
_CONTROL_BINS = 6
_FIRST_CHUNKS = 4
_MOST_CHUNKS = 2048
_MOST_WORK = 4e11  # grid cells times steps: about two minutes on two cores
_MOST_STEP_SHARE = 0.7  # of the allowed error; past it, shorter steps are cheaper than more paths
_GAIN = 0.8  # halving the step shrinks its error about 2.25 times
_STEP_ERROR = 0.3  # of the difference between the passes
_NEVER_LATE = 45.0  # a group that is late with probability below exp(−45) adds nothing
_GRID_ERROR = 2e-5  # of the mean backorders


def backorder_nodes(lines: Lines, density: int = 1) -> tuple[Array, Array]:
    """Nodes and weights for E B. The first node is 0, for the shortage probability."""
    late = float(lines.count @ np.exp(-lines.cover))
    sharpness = 1.5 + math.log1p(late)
    step = min(max(0.8 / sharpness, 0.06), 0.35) / density
    longest = lines.mean.max() * (sharpness + 10)
    nodes, weights = _independent.half_line(lines.mean.min() / 2, longest, step, digits=6)
    return np.pad(nodes, (1, 0)), np.pad(weights, (1, 0))


def importance(lines: Lines) -> Array:
    """Roughly what each group adds to the mean backorders."""
    return lines.mean * np.minimum(lines.count * np.exp(-lines.cover), 1)


class Controls:
    """Control variates: sums of conditional tails, whose means are known to be exp(−level).

    Lines of like speed share two: one for the body of their law, and one for their backorders.
    """

    def __init__(self, lines: Lines, paths: int) -> None:
        self._importance = importance(lines)
        order = np.argsort(lines.mean / lines.capacity, kind="stable")
        bins = min(len(lines), _CONTROL_BINS)
        reached = np.cumsum(self._importance[order]) - self._importance[order] / 2
        self._bin = np.empty(len(lines), dtype=int)
        self._bin[order] = (
            np.arange(bins)
            if len(lines) == bins
            else np.minimum(reached / self._importance.sum() * bins, bins - 1)
        )
        self._sums, self._means = np.zeros((bins, 2, paths)), np.zeros((bins, 2, 1))

    def add(self, line: int, kind: int, tails: Array, levels: Array, weights: Array) -> None:
        scale = self._importance[line]
        self._sums[self._bin[line], kind] += scale * (tails @ weights) / (np.exp(-levels) @ weights)
        self._means[self._bin[line], kind] += scale

    def centred(self, weight: Array) -> Array:
        """Control × path, with mean 0. The first is the likelihood ratio itself."""
        used = self._means > 0
        ratios = np.where(used, weight * self._sums / np.where(used, self._means, 1), 1)
        return np.vstack([weight, *ratios]) - 1


def whitened(controls: Array) -> tuple[Array, Array]:
    """Uncorrelated combinations of the controls with variance up to 1: deviations and means."""
    mean = controls.mean(axis=1, keepdims=True)
    # A control whose sample misses its mean by far has a tail that the paths did not reach.
    sound = np.abs(mean[:, 0]) <= 4 * controls.std(axis=1) / math.sqrt(controls.shape[1])
    deviations, mean = (controls - mean)[sound], mean[sound]
    # The ridge keeps a control that hardly varies from magnifying the error of the grid.
    ridge = np.where(np.arange(len(controls)) == 0, 1e-12, 0.003**2)[sound]
    root = np.linalg.cholesky(deviations @ deviations.T / controls.shape[1] + np.diag(ridge))
    return np.linalg.solve(root, deviations), np.linalg.solve(root, mean)


def _followed(lines: Lines) -> Lines:
    """Give quiet groups a whole, small number of lines whose largest own noise is as large."""
    quiet = is_quiet(lines)
    copies = np.where(quiet, np.clip(np.ceil(lines.count - 1e-6), 1, MOST_COPIES), lines.count)
    changed = quiet & (copies > 1) & (copies != lines.count)
    sigma = lines.sigma.copy()
    sigma[changed] *= normal_maximum(lines.count[changed]) / normal_maximum(copies[changed])
    stretch = (sigma**2 + lines.sigma_a**2) / lines.variance
    return Lines(copies, sigma, lines.sigma_a, lines.mean * stretch, lines.cover / stretch)


class _Pass:
    """One policy at one step length."""

    def __init__(self, lines: Lines, most_lines: int, refinement: int) -> None:
        pooled = pool_lines(lines, most_lines)
        # Most of what pooling changes is the same for independent lines, where it is known.
        self._correction = 1.0
        if pooled is not lines:
            whole, known = (_independent.backorders(each)[0] for each in (lines, pooled))
            self._correction = whole / known
        self._quiet = is_quiet(pooled)
        self.lines = _followed(pooled)
        self.each = Line.each(self.lines, refinement)
        self._nodes, self._weights = backorder_nodes(self.lines, 1 + int(self._quiet.any()))
        self.work = sum(map(Line.work, self.each, self._quiet))

    def sample(self, paths: Paths, simulated: dict[tuple[float, ...], Array]) -> Array:
        """Rows: the weighted backorders and shortage probability of each path, then controls."""
        hazard = np.zeros((PATHS_PER_CHUNK, len(self._nodes)))
        beyond = np.zeros(PATHS_PER_CHUNK)
        controls = Controls(self.lines, PATHS_PER_CHUNK)
        for index, line in enumerate(self.each):
            if self._quiet[index]:
                key = index, line.count, line.sigma, line.mean
                if key not in simulated:
                    simulated[key] = line.backlogs(paths, index)
                backlogs = simulated[key]
                beyond = np.maximum(beyond, (backlogs.max(axis=0) - line.cover) * line.mean)
                for kind, level in enumerate([0.0, line.cover][: 1 + (line.cover < 30)]):
                    excess = np.maximum(backlogs - level, 0).mean(axis=0)
                    controls.add(index, kind, excess[:, None], np.array([level]), np.ones(1))
                continue
            levels = line.cover + self._nodes / line.mean
            levels = levels[levels <= line.top]
            tails = line.tails(paths, np.concatenate([BODY_LEVELS, levels]))
            body, tails = np.split(tails, [len(BODY_LEVELS)], axis=1)
            hazard[:, : len(levels)] -= line.count * np.log1p(-np.minimum(tails, 1 - 1e-12))
            controls.add(index, 0, body, BODY_LEVELS, np.ones(len(BODY_LEVELS)))
            controls.add(index, 1, tails, levels, self._weights[: len(levels)])
        late = -np.expm1(-hazard)
        # E max(B, y) = y + the integral of P(B > x) from y on, for the simulated lines' excess y.
        shortage = np.where(beyond > 0, 1, late[:, 0])
        backorders = beyond + (late * self._weights_past(beyond)).sum(axis=1)
        values = np.vstack([backorders * self._correction, shortage]) * paths.weight
        return np.vstack([values, controls.centred(paths.weight)])

    def _weights_past(self, start: Array) -> Array:
        """The weights of the integral from `start` on: each node stands for one cell."""
        return np.clip(np.cumsum(self._weights) - start[:, None], 0, self._weights)


def _replicates(sample: Array) -> Array:
    """Each replicate's backorders and shortage probability, less what the controls explain."""
    values = sample[:2]
    deviations, means = whitened(sample[2:])
    slopes = values @ deviations.T / values.shape[1]
    return (values - slopes @ (deviations + means)).reshape(2, -1, REPLICATES).mean(axis=1)


@dataclass(frozen=True)
class _Estimate:
    costs: Costs
    step_error: float

    @classmethod
    def of(cls, groups: Groups, policy: Policy, coarse: Array, fine: Array) -> _Estimate:
        rough, sharp = _replicates(coarse), _replicates(fine)
        backorders, shortage = sharp + _GAIN * (sharp - rough)
        # R − 3, not R − 1: the standard deviation of Student's t, since the spread is estimated.
        sampling = backorders.std() / math.sqrt(REPLICATES - 3)
        step = _STEP_ERROR * abs(float((sharp - rough)[0].mean()))
        mean = max(float(backorders.mean()), 0.0)
        error = math.hypot(sampling, step, _GRID_ERROR * mean)
        costs = groups.costs(policy, mean, float(np.clip(shortage.mean(), 0, 1)), error)
        return cls(costs, groups.penalty * step)


def _distinct(lines: Lines) -> Lines:
    """The lines that can be late, like ones as one group. Without own noise those are one line."""
    lines = lines[np.flatnonzero(lines.cover - np.log(lines.count) < _NEVER_LATE)]
    keys = np.column_stack([lines.sigma, lines.mean, lines.cover])
    _, first, member = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    count = np.where(lines.sigma[first] > 0, totals(member, lines.count), 1.0)
    return replace(lines[first], count=count)[np.argsort(first)]


def notes_on(groups: Groups, policy: Policy) -> list[str]:
    lines, notes = _distinct(groups.lines(policy)), []
    if len(lines) > MOST_LINES:
        notes.append(
            f"For the cost, the {len(lines):,} different lines were pooled into {MOST_LINES} "
            "classes; its error includes an estimate of the effect."
        )
    if (is_quiet(lines) & (lines.count > MOST_COPIES)).any():
        notes.append(
            f"For the cost, a group of more than {MOST_COPIES} lines with σ below a tenth of σ_A "
            f"was replaced by {MOST_COPIES} noisier lines; its error leaves that out."
        )
    return notes


def price(
    groups: Groups, policies: Sequence[Policy], rtol: float, seed: tuple[int, ...], bar: Progress
) -> list[Costs]:
    """Add paths and shorten the steps until the first policy's cost has the accuracy asked."""
    systems = [_distinct(groups.lines(policy)) for policy in policies]
    if not all(map(len, systems)):
        return [groups.costs(policy, 0.0, 0.0) for policy in policies]
    refinement, wanted = 0, _FIRST_CHUNKS
    while True:
        passes = [
            _Pass(lines, most if len(lines) > MOST_LINES else MOST_LINES, refinement + finer)
            for lines in systems
            for finer, most in enumerate([MOST_LINES // 2, MOST_LINES])
        ]
        grids = [line.times for one in passes for line in one.each]
        demand = Demand(passes[1].lines, importance(passes[1].lines), grids, seed)
        affordable = min(_MOST_WORK / PATHS_PER_CHUNK / sum(p.work for p in passes), _MOST_CHUNKS)

        def sample(
            index: int, demand: Demand = demand, passes: list[_Pass] = passes
        ) -> list[Array]:
            paths = demand.chunk(index)
            simulated: dict[tuple[float, ...], Array] = {}
            return [one.sample(paths, simulated) for one in passes]

        chunks: list[list[Array]] = []
        while True:
            bar.total = (bar.total or 0) + (wanted - len(chunks)) * PATHS_PER_CHUNK
            jobs = range(len(chunks), wanted)
            chunks += run_all(sample, jobs, lambda _: bar.advance(PATHS_PER_CHUNK))
            samples = [np.hstack(pieces) for pieces in zip(*chunks, strict=True)]
            found = list(
                map(_Estimate.of, [groups] * len(policies), policies, samples[::2], samples[1::2])
            )
            first = found[0]
            error, allowed = first.costs.cost_error, rtol * first.costs.total
            if error <= allowed:
                return [estimate.costs for estimate in found]
            if first.step_error > max(_MOST_STEP_SHARE * allowed, error / 2) and (
                3 * wanted <= affordable and refinement < 4
            ):
                break
            if 2 * wanted > affordable:
                warnings.warn(
                    "the pricing stopped at its limit of work: the cost has a relative standard "
                    f"error of {error / first.costs.total:.2g} (rtol={rtol:g})",
                    AccuracyWarning,
                    stacklevel=4,
                )
                return [estimate.costs for estimate in found]
            wanted *= 2  # Sobol' points are evenly spread at powers of two
        refinement += 1
