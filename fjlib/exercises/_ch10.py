"""Answers to the exercises of chapter 10."""

import math
import statistics
from dataclasses import replace

import fjlib as fj
from fjlib.exercises._check import Answer


def _from_days_to_weeks() -> Answer:
    counts = [9, 14, 11, 16, 8, 13, 12, 17]
    daily = statistics.stdev(counts)
    return Answer(
        math.sqrt(5) * daily,
        mistakes=[
            (daily, "That is the standard deviation of one day. A week has five."),
            (daily**2, "That is the variance of one day."),
            (5 * daily**2, "That is the variance σ² of a week. Take its square root."),
            (5 * daily, "Variances add up over days; standard deviations do not."),
            (math.sqrt(5) * statistics.pstdev(counts), "Divide the sum of squares by n − 1."),
        ],
        hint="Find the variance of one day, and add up five independent days.",
    )


def _three_pumps() -> Answer:
    scaled_stock, beta, quantity = 12, 1.5, 3
    return Answer(
        quantity * scaled_stock / beta,
        mistakes=[
            (scaled_stock, "That is the scaled base stock I, in products."),
            (quantity * scaled_stock, "You converted the scaled base stock I. Divide by β first."),
            (scaled_stock / beta, "That is the stock in products. Each takes three pumps."),
        ],
        hint="S = I / β is in products.",
    )


def _one_line() -> Answer:
    law = fj.max_backlog(n=1, sigma=math.sqrt(10), sigma_a=math.sqrt(8), net_capacity=2)
    stock = float(law.isf(0.05))
    return Answer(
        stock,
        mistakes=[
            (2 * stock, "That is the scaled base stock I. Divide it by β."),
            (float(law.isf(0.95)), "You set γ to 0.95. The service level is 1 − γ."),
            (stock * (10**2 + 8**2) / 18, "μ and λ are the variances already: do not square them."),
            (stock * 10 / 18, "Demand adds its variance too: v = σ² + σ_A²."),
            (13, "That is the factory's stock, or the model's after rounding. Do not round."),
        ],
        hint="Solve exp(−2 β S / v) = 0.05.",
    )


def _orders_in_waves() -> Answer:
    believed = fj.System(n=20, sigma=2, sigma_a=2, holding=1, backorder=380, capacity_cost=25)
    true = replace(believed, sigma_a=2 * math.sqrt(3))
    best = fj.evaluate(true, fj.optimize(true, rtol=0.003), rtol=0.003).total
    plan = fj.optimize(believed, rtol=0.003)
    extra = fj.evaluate(true, plan, rtol=0.003).total / best - 1
    return Answer(
        extra,
        mistakes=[
            (1 + extra, "That is the ratio of the costs. Subtract 1."),
            (extra / (1 + extra), "Divide by the optimal cost, not by the cost of the plan."),
            (
                best * (1 + extra) / fj.evaluate(believed, plan, rtol=0.003).total - 1,
                "Compare with the best plan for the true σ_A, not with what the planner expects.",
            ),
        ],
        hint="The variance, not the standard deviation, grows by the factor (1 + φ) / (1 − φ).",
        rtol=0.06,
    )


ANSWERS = {
    "10.1": _from_days_to_weeks,
    "10.2": _three_pumps,
    "10.4": _one_line,
    "10.5": _orders_in_waves,
}
