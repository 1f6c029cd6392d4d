"""Answers to the exercises of chapter 2."""

from dataclasses import replace

import fjlib as fj
from fjlib.exercises._check import Answer

_SYSTEM = fj.System(n=100, sigma=1, holding=1, backorder=300)


def _twice_the_noise() -> Answer:
    before, after = fj.optimize(_SYSTEM), fj.optimize(replace(_SYSTEM, sigma=2))
    return Answer(
        after.base_stock,
        mistakes=[
            (after.scaled_base_stock, "That is the scaled base stock I. Divide it by β."),
            (4 * before.base_stock, "I grows fourfold, but the best β changes as well."),
            (
                fj.optimize(replace(_SYSTEM, sigma=2**0.5)).base_stock,
                "You doubled the variance σ². It is the standard deviation σ that doubles.",
            ),
        ],
        hint="Find how I, then C, then β grow with σ, and use S = I / β.",
    )


def _price_of_a_promise() -> Answer:
    holding, service = _SYSTEM.n * _SYSTEM.holding, 0.95
    odds = service / (1 - service)
    return Answer(
        holding * odds,
        mistakes=[
            (holding / odds, "You set γ to 0.95. The service level is 1 − γ."),
            (_SYSTEM.holding * odds, "One more product in stock takes N pieces: use N h, not h."),
            (holding / (1 - service), "That is N h + b."),
        ],
        hint="Solve N h / (N h + b) = 0.05 for b.",
    )


def _misjudged_noise() -> Answer:
    def extra_cost(sigma: float) -> float:
        plan = fj.optimize(replace(_SYSTEM, sigma=sigma))
        return (
            fj.evaluate(_SYSTEM, plan).total / fj.evaluate(_SYSTEM, fj.optimize(_SYSTEM)).total - 1
        )

    extra = extra_cost(0.8)
    return Answer(
        extra,
        mistakes=[
            (extra_cost(0.8**0.5), "You took 0.8 for the variance. It is the standard deviation."),
            (-0.2, "That is the cost the planner expects. Evaluate the plan in the true system."),
            (extra / (1 + extra), "Divide by the optimal cost, not by the cost of the plan."),
            (1 + extra, "That is the ratio of the costs. Subtract 1."),
        ],
        hint="Optimise with σ = 0.8, then evaluate that plan with σ = 1.",
    )


ANSWERS = {"2.1": _twice_the_noise, "2.2": _price_of_a_promise, "2.5": _misjudged_noise}
