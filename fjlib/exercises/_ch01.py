"""Answers to the exercises of chapter 1."""

from scipy.optimize import brentq

import fjlib as fj
from fjlib.exercises._check import Answer
from fjlib.simulation import transient_backlog


def _count_the_shelves() -> Answer:
    backlogs, base_stock = (1, 3, 7, 8), 5
    waiting = max(backlogs) - base_stock
    free = sum(max(base_stock - backlog, 0) for backlog in backlogs)
    total = sum(base_stock - backlog + waiting for backlog in backlogs)
    shortages = sum(max(backlog - base_stock, 0) for backlog in backlogs)
    return Answer(
        total,
        mistakes=[
            (free, "That is the free stock. Add the pieces that wait for a late component."),
            (total - free, "That is the committed stock. Add the free stock."),
            (
                total + len(backlogs) * (shortages - waiting),
                "Shortages do not add up: the worst one sets the backorders.",
            ),
            (free + len(backlogs) * waiting, "A late component has fewer committed pieces."),
        ],
        hint="Find the backorders first, then use equation (1.2) for each shelf.",
        rtol=0,
        atol=0.01,
    )


def _one_component() -> Answer:
    def stock(variance: float = 25, short: float = 0.01, net_capacity: float = 2) -> float:
        return float(fj.max_backlog(n=1, sigma=variance**0.5, net_capacity=net_capacity).isf(short))

    return Answer(
        stock(),
        mistakes=[
            (stock(variance=49), "Variances add, standard deviations do not: v = σ² + σ_A²."),
            (stock(variance=7), "3 and 4 are standard deviations. Square them to get variances."),
            (stock(variance=5), "The formula takes the variance v = 25, not its square root."),
            (stock(variance=9), "Demand is random too: v = σ² + σ_A²."),
            (stock(short=0.99), "The backlog may pass S for 1 % of the time, not 99 %."),
            (stock(net_capacity=1), "That is the stock at β = 1. Here β = 22 − 20."),
            (stock(net_capacity=22), "β is the net capacity: production rate minus demand rate."),
        ],
        hint="Solve exp(−2 β S / v) = 0.01 for S.",
    )


def _time_to_settle() -> Answer:
    def weeks(variance: float = 25, net_capacity: float = 2) -> float:
        def share(time: float) -> float:
            mean = transient_backlog(time, variance**0.5, net_capacity=net_capacity).mean()
            return mean / (variance / (2 * net_capacity))

        return float(brentq(lambda time: share(time) - 0.95, 0.01, 1000, rtol=1e-6))

    return Answer(
        weeks(),
        mistakes=[
            (weeks(net_capacity=1), "That is for β = 1. Pass net_capacity=2."),
            (weeks(variance=9), "Demand is random too: pass sigma_a=4."),
            (weeks(variance=49), "Variances add, standard deviations do not: v = σ² + σ_A²."),
        ],
        hint="Find the t at which the mean is 0.95 v / (2β).",
        rtol=0.02,
    )


ANSWERS = {"1.1": _count_the_shelves, "1.2": _one_component, "1.5": _time_to_settle}
