"""Answers to the exercises of chapter 5."""

import math
from dataclasses import replace
from typing import Any

import fjlib as fj
from fjlib.exercises._check import Answer


def _drawing_level() -> Answer:
    def size(rho_squared: float) -> float:
        return math.exp(math.pi**2 / (12 * rho_squared))

    level = size(0.4**2)
    return Answer(
        level,
        mistakes=[
            (math.log(level), "That is log N."),
            (size(0.4), "σ and σ_A are standard deviations, and the formula takes ρ squared."),
            (size(0.8**2), "The formula takes the ratio ρ = σ_A / σ, not σ_A itself."),
            (10 ** math.log(level), "The logarithm is the natural one."),
        ],
        hint="Solve σ σ_A √(log N / 2) = π σ² / √24 for N.",
        rtol=0.02,
    )


def _plan_of_your_own() -> Answer:
    system = fj.System(n=500, sigma=2, sigma_a=0.8, holding=1, backorder=4500)

    def stock(**changes: Any) -> float:
        return fj.optimize(replace(system, **changes), "mixed").base_stock

    plan = fj.optimize(system, "mixed")
    variance = "σ and σ_A are standard deviations: τ, t and v all take their squares."
    return Answer(
        plan.base_stock,
        mistakes=[
            (plan.scaled_base_stock, "That is the scaled base stock I. Divide it by β."),
            (stock(backorder=500 / 9), "You swapped γ and 1 − γ. Here γ = 0.1."),
            (stock(sigma=2**0.5, sigma_a=0.8**0.5), variance),
            (stock(sigma=2**0.5), variance),
        ],
        hint="σ = 1 hid a factor σ² in τ, in the exponent of t, before Ein, and in v.",
        rtol=0.003,
    )


ANSWERS = {"5.1": _drawing_level, "5.4": _plan_of_your_own}
