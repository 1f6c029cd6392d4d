"""Answers to the exercises of chapter 6."""

import math

from scipy.optimize import brentq

import fjlib as fj
from fjlib.exercises._check import Answer
from fjlib.simulation import paper_horizon, transient_backlog

_GRID_BIAS = 0.5826


def _a_fine_grid() -> Answer:
    def steps(spread: float) -> float:
        return (_GRID_BIAS * spread / 0.01) ** 2

    return Answer(
        steps(2),
        mistakes=[
            (steps(2**0.5), "σ = 2 is a standard deviation: v = 4."),
            (steps(4), "The bias has √v = σ = 2 in it, not the variance 4."),
            (steps(2) ** 0.5, "The bias falls with √Δ, so square your number."),
            (1 / steps(2), "That is the step Δ. How many fit in one unit of time?"),
        ],
        hint="Solve 0.5826 √(v Δ) = 0.01 for Δ, and take 1 / Δ.",
        rtol=0.02,
    )


def _between_two_points() -> Answer:
    def chance(variance: float) -> float:
        return math.exp(-2 * (1.5 - 1.0) * (1.5 - 1.2) / (variance * 0.1))

    return Answer(
        chance(5),
        mistakes=[
            (1 - chance(5), "That is the chance that the path stayed below 1.5."),
            (chance(4), "The path carries the noise of demand too: v = σ² + σ_A²."),
            (chance(9), "Variances add, standard deviations do not: v = σ² + σ_A²."),
            (chance(3), "2 and 1 are standard deviations. Square them to get variances."),
            (chance(5**0.5), "Lemma 6.1 takes the variance v = 5, not its square root."),
        ],
        hint="Use Lemma 6.1. The drift does not enter.",
    )


def _smallest_sample() -> Answer:
    return Answer(
        math.ceil(math.log(0.5) / math.log(0.999)),
        mistakes=[
            (1000, "Fewer will do: the largest value need only be too high half of the time."),
            (1, "The quantile is at 1 − γ = 0.999, not at γ."),
        ],
        hint="When is the largest of m values below the quantile with probability 1/2 or less?",
        rtol=0,
        atol=0.5,
    )


def _long_enough() -> Answer:
    def horizon(gamma: float = 0.05, tolerance: float = 0.001) -> float:
        def cost(law: fj.Law) -> float:
            level = law.isf(gamma)
            return math.sqrt(level - 0.5 + law.loss(level) / gamma)

        wanted = (1 - tolerance) * cost(fj.max_backlog(n=100, sigma=1))
        return float(brentq(lambda t: cost(transient_backlog(t, 1, n=100)) - wanted, 1, 100))

    needed = horizon()
    return Answer(
        needed,
        mistakes=[
            (horizon(gamma=0.95), "A service level of 95 % is γ = 0.05, not 0.95."),
            (horizon(tolerance=0.01), "That horizon leaves an error of 1 %, not 0.1 %."),
            (needed / paper_horizon(100, 1), "That is in multiples of the paper's horizon."),
        ],
        hint="Compute the optimal cost from transient_backlog(T, sigma=1, n=100), and raise T.",
        rtol=0.03,
    )


ANSWERS = {
    "6.1": _a_fine_grid,
    "6.2": _between_two_points,
    "6.3": _smallest_sample,
    "6.4": _long_enough,
}
