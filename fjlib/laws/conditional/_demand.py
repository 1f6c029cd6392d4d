"""Demand paths from scrambled Sobol' points, tilted towards rare events where those matter."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._base import Array
from ._design import Design, P
from ._kernel import compiled

REPLICATES = 16
POINTS_PER_CHUNK = 16
PATHS_PER_CHUNK = REPLICATES * POINTS_PER_CHUNK
_BITS = 30


@cache
def _net(log_size: int, d: int) -> NDArray[np.int64]:
    """The first points of one fixed scrambled Sobol' sequence, as whole numbers."""
    from scipy.stats import qmc

    points = qmc.Sobol(P["modes"] + 2, bits=_BITS, rng=0).random_base2(log_size)
    return (points * 2**_BITS).astype(np.int64)


@compiled()
def _set_modes(noise: Array, modes: Array, sizes: Array) -> None:
    """Give each row of white noise the given sizes along the orthonormal `modes`."""
    for path in range(len(noise)):
        row = noise[path]
        for k in range(len(modes)):
            change = sizes[path, k]
            for i in range(len(row)):
                change -= modes[k, i] * row[i]
            for i in range(len(row)):
                row[i] += change * modes[k, i]


@compiled()
def _orthonormalise(modes: Array) -> None:
    """Gram–Schmidt, twice over; unlike LAPACK, it cannot depend on the number of threads."""
    for k in range(len(modes)):
        for _ in range(2):
            _set_modes(modes[k : k + 1], modes[:k], np.zeros((1, k)))
            modes[k] /= math.sqrt((modes[k] ** 2).sum())


@dataclass(frozen=True)
class Paths:
    increments: Array  # one row a path, from the far past to the present
    head_start: Array  # stands for all demand before the first step
    weight: Array  # the likelihood ratio that undoes the tilt


class Demand:
    """Path i of a chunk belongs to replicate i // POINTS_PER_CHUNK.

    Each replicate sees the Sobol' points under its own random digital shift, so replicates are
    independent and unbiased, and their spread gives the error.
    """

    def __init__(self, design: Design, entropy: int) -> None:
        self._design, self._entropy = design, entropy
        steps = design.fine_steps
        self._ago = np.cumsum(steps[::-1])[::-1]  # how long ago each step began
        self._modes = self._cosine_modes(self._ago - steps / 2)
        shifts = np.random.default_rng([entropy, 0])
        self._shifts = shifts.integers(2**_BITS, size=(REPLICATES, 1, P["modes"] + 2))

    def _cosine_modes(self, ago: Array) -> Array:
        """Cosines on a clock that runs fastest where the maximum is likely to be reached."""
        design, steps = self._design, self._design.fine_steps
        scale = P["warp"] * float(design.rates.level(design.rarity / 4))
        speed = 1 / (1 + (ago / scale) ** 2) ** P.get("pw", 1)
        clock = np.cumsum((speed * steps)[::-1])[::-1]
        clock = (clock - speed * steps / 2) / clock[0]
        orders = np.arange(min(P["modes"], len(steps) // 2))[:, None] + 0.5
        modes = np.cos(np.pi * orders * clock) * np.sqrt(speed * steps)
        _orthonormalise(modes)
        return modes

    def chunk(self, index: int) -> Paths:
        design, steps = self._design, self._design.fine_steps
        end = (index + 1) * POINTS_PER_CHUNK
        points = _net(max(10, (end - 1).bit_length()), P["modes"])[end - POINTS_PER_CHUNK : end]
        uniform = ((points ^ self._shifts).reshape(PATHS_PER_CHUNK, -1) + 0.5) / 2**_BITS
        tilted = design.tilts is not None
        noise = np.random.default_rng([self._entropy, index + 1]).standard_normal(
            (PATHS_PER_CHUNK, len(steps))
        )
        z = special.ndtri(uniform[:, tilted : tilted + P["modes"]])
        extra = 1.0
        if P.get("infl"):
            c, mu = P["infl"]
            for k in range(len(c)):
                y = z[:, k] * c[k] + mu[k]
                extra = extra * c[k] * np.exp((z[:, k] ** 2 - y**2) / 2)
                z[:, k] = y
        _set_modes(noise, self._modes, z)
        increments = noise * (design.rho * np.sqrt(steps))
        weight = self._tilt(increments, uniform[:, 0]) * extra
        # Exp(v/2) is Exp(1/2) plus, with probability ρ²/v, another Exp(v/2): so E T is stationary.
        v = design.variance
        head_start = v / 2 * np.maximum(np.log(design.rho**2 / v / uniform[:, -1]), 0)
        return Paths(increments, head_start, weight)

    def _tilt(self, increments: Array, choice: Array) -> Array:
        """Add one of the drifts to each path. The weight counts all ways to draw that path."""
        design = self._design
        if design.tilts is None:
            return np.ones(len(increments))
        drifts, windows = design.tilts
        starts = np.minimum(np.searchsorted(-self._ago, -windows), len(self._ago) - 1)
        chosen = (choice * len(drifts)).astype(int)
        inside = np.arange(len(self._ago)) >= starts[chosen, None]
        increments += drifts[chosen, None] * design.fine_steps * inside
        rises = np.cumsum(increments[:, ::-1], axis=1)[:, ::-1][:, starts]
        exponent = drifts / design.rho**2 * (rises - drifts * self._ago[starts] / 2)
        return 1 / np.exp(np.clip(exponent, -300, 300)).mean(axis=1)
