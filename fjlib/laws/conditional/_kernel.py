"""The compiled recursion for T(y) = P(Q > y | demand), in units where σ = β = 1.

One step of length Δ, with m = (demand increment) − Δ, s = √Δ, and T(u) = 1 for u ≤ 0, is

    T'(y) = ∫ φ_s(y − u − m) [T(u) + (1 − T(u)) exp(−2 y u / (v Δ))] du,

taken by the trapezoid rule on a grid of spacing SPACING · s.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .._base import Array
from ._simd import LANES, TAPS, convolve, touch_sum

Function = TypeVar("Function", bound=Callable[..., Any])

SPACING = 0.8
_TAPS_BELOW = 9  # T falls steeply, so the integrand's mass sits below the normal's centre
_BELL = np.exp(-0.5 * (SPACING * (np.arange(TAPS) - _TAPS_BELOW)) ** 2)
_NEGLIGIBLE = 16.0  # a touch of zero with probability below e^−16 is left out
_FLOOR = 1e-150  # keeps clear of subnormal numbers, which are slow


def compiled(**extra: bool) -> Callable[[Function], Function]:
    """Compile on first use, release the GIL, and keep the machine code on disk if possible."""
    options = {"nogil": True, "fastmath": True, "error_model": "numpy", **extra}

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no folder to keep the cache in
            return cast(Function, numba.njit(**options)(function))

    return decorate


@compiled(_nrt=False)  # reference counts on the arrays would cost more than the step itself
def _advance(
    work: Array,
    source: int,
    target: int,
    first: float,
    count: int,
    move: float,
    rate: float,
    touch: Array,
    taps: Array,
    faded: Array,
) -> None:
    """One step, for `count` levels one cell apart from `first`. Lengths are in cells.

    Cell 0 of the old curve is work[source], and the new values go to work[target:].
    The chance of touching zero between cells y and u is exp(−rate · y · u).
    """
    centre = math.floor(first - move + 0.5)
    lowest = centre - _TAPS_BELOW
    growth = math.exp(SPACING**2 * (first - move - centre))
    power, total = 1.0, 0.0
    for k in range(TAPS):
        taps[k] = _BELL[k] * power
        total += taps[k]
        power *= growth
    for k in range(TAPS):
        taps[k] *= 1 / total
    for cell in range(0, count, LANES):
        convolve(work, source + lowest + cell, target + cell, taps)

    # Cells whose taps all lie below zero have T = 1 already.
    start = max(0, 2 - TAPS - lowest)
    if rate * (first + start) * max(lowest + start, 1) > _NEGLIGIBLE:
        return
    if first > 0:
        fading, power = math.exp(-rate * first), 1.0
        for k in range(TAPS):
            faded[k] = taps[k] * power
            power *= fading
        taps = faded
    chance = math.exp(-rate * (first + start) * (lowest + start))
    ratio = math.exp(-rate * (first + lowest + 2 * start + 1))
    curvature = touch[1, 2]
    for cell in range(start, count):
        if rate * (first + cell) * max(lowest + cell, 1) > _NEGLIGIBLE:
            break
        touched = touch_sum(work, source + lowest + cell, taps, touch, cell)
        work[numba.uintp(target + cell)] += chance * touched
        chance *= ratio
        ratio *= curvature


@compiled()
def conditional_tails(
    demand: Array,
    head_start: Array,
    stage_steps: NDArray[np.int64],
    first_step: float,
    variance: float,
    top: float,
    levels: Array,
) -> Array:
    """T at `levels` (up to `top`) for each row of demand increments, from the past to the present.

    Stage j takes stage_steps[j] ≥ 1 steps of length first_step / 4^j, on a grid that reaches `top`.
    Each path starts from T(y) = min(1, exp(−2 (y − head_start))).
    """
    paths, stages = len(demand), len(stage_steps)
    first_cells = math.ceil(top / (SPACING * math.sqrt(first_step))) + 1

    # Each curve has a margin on both sides, wide enough for the largest move.
    reach = 0.0
    for path in range(paths):
        step, column = first_step, 0
        for stage in range(stages):
            largest = 0.0
            for _ in range(stage_steps[stage]):
                largest = max(largest, abs(demand[path, column] - step))
                column += 1
            reach = max(reach, largest / (SPACING * math.sqrt(step)))
            step /= 4
    margin = int(reach) + TAPS + LANES + 4
    width = (first_cells << (stages - 1)) + 2 * margin
    work = np.ones(3 * width)
    spare = 2 * width

    rate = 2 * SPACING**2 / variance
    touch = np.empty((margin + int(math.sqrt(_NEGLIGIBLE / rate)), TAPS))
    for i in range(len(touch)):
        for k in range(TAPS):
            touch[i, k] = math.exp(-min(rate * i * k, 300.0))
    taps, faded = np.empty(TAPS), np.empty(TAPS)
    tails = np.empty((paths, len(levels)))

    for path in range(paths):
        source, target = margin, width + margin
        step, spacing, cells, column = first_step, SPACING * math.sqrt(first_step), first_cells, 0
        for i in range(cells):
            work[source + i] = math.exp(-min(2 * max(i * spacing - head_start[path], 0.0), 300.0))
        for stage in range(stages):
            decay = math.exp(-2 * spacing)
            for left in range(stage_steps[stage], 0, -1):
                move = (demand[path, column] - step) / spacing
                column += 1
                # Past the top, T goes on as it would under steady demand.
                value = work[source + cells - 1]
                for i in range(TAPS - _TAPS_BELOW + 3 - int(move)):
                    value = max(value * decay, _FLOOR)
                    work[numba.uintp(source + cells + i)] = value
                if left > 1:
                    _advance(work, source, target, 0.0, cells, move, rate, touch, taps, faded)
                elif stage < stages - 1:
                    # The integral holds at any level, so it also fills in the finer grid.
                    for half in range(2):
                        at = half / 2
                        _advance(work, source, spare, at, cells, move, rate, touch, taps, faded)
                        for i in range(cells):
                            work[target + 2 * i + half] = work[spare + i]
                else:
                    for i in range(len(levels)):
                        at = min(levels[i], top) / spacing
                        _advance(work, source, spare, at, 1, move, rate, touch, taps, faded)
                        tails[path, i] = min(work[spare], 1.0)
                source, target = target, source
            step, spacing, cells = step / 4, spacing / 2, cells * 2
    return tails
