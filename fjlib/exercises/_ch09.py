"""Answers to the exercises of chapter 9."""

import math
from dataclasses import replace

import numpy as np

from fjlib.exercises._check import Answer
from fjlib.parts import Part, optimize_parts


def _who_is_to_blame() -> Answer:
    lenses, others, backorder = 4 * 20, 200 * 0.1, 900
    holding = lenses + others
    return Answer(
        lenses / (holding + backorder),
        mistakes=[
            (20 / (holding + backorder), "That is one lens. There are four."),
            (lenses / holding, "That is their share of the shortages, not of all time."),
            (holding / (holding + backorder), "That is γ, for lenses and screws together."),
            (1 - lenses / (holding + backorder), "That is the rest of the time."),
            (lenses / backorder, "A late product costs H + b, not b."),
        ],
        hint="Use Proposition 9.3, with H the holding cost of all 204 parts.",
    )


def _one_part_alone() -> Answer:
    def stock(sigma: float, backorder: float) -> tuple[float, float]:
        parts = [Part("motor", 8, sigma), Part("others", 92, 1)]
        row = optimize_parts(parts, backorder, method="heuristic").parts[0]
        return row.base_stock, row.base_stock * row.net_capacity

    shelf, scaled = stock(2, 900)
    return Answer(
        shelf,
        mistakes=[
            (scaled, "That is the scaled base stock I. Divide it by β."),
            (stock(math.sqrt(2), 900)[0], "You took 2 for the variance. It is σ."),
            (math.sqrt(-2 * math.log(1 - 8 / 1000) / 8), "You used 1 − γ in the place of γ."),
            (stock(2, 808)[0], "Add the other parts' holding costs to b."),
        ],
        hint="One backlog is exponential with mean σ²/2. Find γ, then I, C, β and S.",
        rtol=0.004,
    )


def _width_of_a_class() -> Answer:
    width = math.sqrt(96 * 0.01)
    return Answer(
        math.exp(width),
        mistakes=[
            (width, "That is w, the logarithm of the ratio."),
            (math.exp(math.sqrt(8 * 0.01)), "The variance of a uniform law of width w is w²/12."),
            (10**width, "w is a natural logarithm."),
        ],
        hint="Solve w²/96 = 0.01.",
        rtol=0.03,
    )


def _where_to_improve() -> Answer:
    parts = [Part("part", h, 1) for h in np.geomspace(0.01, 100, 24)]
    before = optimize_parts(parts, 1000).predicted_cost

    def saving(sigma: float) -> float:
        changed = [*parts[:-1], replace(parts[-1], sigma=sigma)]
        return 1 - optimize_parts(changed, 1000).predicted_cost / before

    return Answer(
        saving(0.5),
        mistakes=[
            (saving(math.sqrt(0.5)), "You halved the variance. Halve σ itself."),
            (1 - saving(0.5), "That is the share of the cost that remains."),
            (saving(0.5) * before, "That is the saving in money. Divide it by the old cost."),
        ],
        hint="Optimise the whole list again after each change, and try every part.",
    )


ANSWERS = {
    "9.1": _who_is_to_blame,
    "9.2": _one_part_alone,
    "9.4": _width_of_a_class,
    "9.5": _where_to_improve,
}
