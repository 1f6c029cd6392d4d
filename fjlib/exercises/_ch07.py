"""Answers to the exercises of chapter 7."""

import math
from dataclasses import replace

import fjlib as fj
from fjlib.exercises._check import Answer


def _calm_or_busy() -> Answer:
    calm, busy, n = 1e-5, 1e-2, 1000

    def short(tail: float) -> float:
        return 1 - (1 - tail) ** n

    right = 0.9 * short(calm) + 0.1 * short(busy)
    return Answer(
        right,
        mistakes=[
            (short(0.9 * calm + 0.1 * busy), "You averaged T first. Take the power, then average."),
            (1 - right, "That is the service level. The shortage probability is 1 minus it."),
            (n * (0.9 * calm + 0.1 * busy), "That is the union bound, which counts too much."),
        ],
        hint="Find 1 − (1 − T)^N for each kind of demand, and weight the two by 0.9 and 0.1.",
    )


def _a_billion() -> Answer:
    system = fj.System(n=10**9, sigma=2, sigma_a=1, holding=1, backorder=9e9)
    plan = fj.optimize(system)
    return Answer(
        plan.base_stock,
        mistakes=[
            (plan.scaled_base_stock, "That is the scaled base stock I. Divide it by β."),
            (
                fj.optimize(replace(system, sigma=4)).base_stock,
                "You gave the variance as sigma. It takes the standard deviation, 2.",
            ),
            (
                fj.optimize(replace(system, backorder=1e9 / 9)).base_stock,
                "You set γ to 0.9. The service level is 1 − γ.",
            ),
        ],
        hint="A service level of 90 % means γ = 0.1, and so b = 9 N h.",
    )


def _crossover() -> Answer:
    n, rho = 10**4, 0.5
    return Answer(
        n ** -(rho**2),
        mistakes=[
            (n**-rho, "The exponent holds ρ², the ratio of the variances."),
            (rho**2 * math.log(n), "That is r = log(1/γ). Turn it into γ."),
            (1 - n ** -(rho**2), "That is the service level, 1 − γ."),
        ],
        hint="The two levels meet at r = ρ² L, and γ = exp(−r).",
    )


ANSWERS = {"7.1": _calm_or_busy, "7.2": _a_billion, "7.4": _crossover}
