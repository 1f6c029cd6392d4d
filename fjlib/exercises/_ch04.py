"""Answers to the exercises of chapter 4."""

import math
from dataclasses import replace
from typing import Any

import fjlib as fj
from fjlib.exercises._check import Answer


def _plan_by_hand() -> Answer:
    system = fj.System(n=500, sigma=2, sigma_a=1.5, holding=1, backorder=2000)

    def stock(**changes: Any) -> float:
        return fj.optimize(replace(system, **changes), "normal").base_stock

    plan = fj.optimize(system, "normal")
    variance = "σ and σ_A are standard deviations: τ takes σ², and the spread is σ_A √τ."
    return Answer(
        plan.base_stock,
        mistakes=[
            (plan.scaled_base_stock, "That is the scaled base stock I. Divide it by β."),
            (stock(backorder=125), "You swapped γ and 1 − γ. Here γ = 0.2, so z is positive."),
            (stock(sigma=2**0.5, sigma_a=1.5**0.5), variance),
            (stock(sigma=2**0.5), variance),
            (stock(sigma_a=1.5**2), variance),
        ],
        hint="Find γ, z and τ, then I and C, then β = √(C / N) and S = I / β.",
        rtol=0.005,
    )


def _memory() -> Answer:
    sigma, beta, log_n = 3, 2, math.log(1000)
    time = sigma**2 * log_n / (2 * beta**2)
    return Answer(
        time,
        mistakes=[
            (time * beta, "That is the height of the arch. Its time has β² below the line."),
            (time * beta**2, "That is the critical time at β = 1."),
            (time / sigma, "The formula takes the variance σ², and σ = 3 is a standard deviation."),
            (time / math.log(10), "Use the natural logarithm."),
        ],
        hint="Maximise σ √(2 s log N) − β s over s.",
    )


def _price_of_a_shortcut() -> Answer:
    system = fj.System(n=1000, sigma=1, sigma_a=1, holding=1, backorder=3000)
    optimum = fj.evaluate(system, fj.optimize(system)).total
    steady = fj.optimize(replace(system, sigma_a=0))
    ratio = fj.evaluate(system, steady).total / optimum
    return Answer(
        ratio - 1,
        mistakes=[
            (ratio, "That is the ratio of the costs. Subtract 1."),
            (1 - 1 / ratio, "Divide by the optimal cost, not by the cost of the plan."),
            (
                fj.evaluate(replace(system, sigma_a=0), steady).total / optimum - 1,
                "That is the cost the planner expects. Evaluate the plan in the true system.",
            ),
        ],
        hint="Optimise with sigma_a=0, then evaluate that plan with sigma_a=1.",
        rtol=0.04,
    )


ANSWERS = {"4.1": _plan_by_hand, "4.2": _memory, "4.4": _price_of_a_shortcut}
