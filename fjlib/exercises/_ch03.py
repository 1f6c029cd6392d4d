"""Answers to the exercises of chapter 3."""

import itertools

import fjlib as fj
from fjlib.exercises._check import Answer
from fjlib.paper import gumbel_errors


def _by_hand() -> Answer:
    def stock(sigma: float = 2, service: float = 0.95, net_capacity: float = 4) -> float:
        law = fj.max_backlog(n=1000, sigma=sigma, net_capacity=net_capacity, method="gumbel")
        return float(law.ppf(service))

    return Answer(
        stock(),
        mistakes=[
            (stock(net_capacity=1), "That is the scaled base stock. Divide it by β."),
            (stock(sigma=2**0.5), "σ = 2 is a standard deviation: the formula needs σ² = 4."),
            (stock(service=0.05), "You swapped γ and 1 − γ. The service level is 1 − γ = 0.95."),
        ],
        hint="Use Proposition 3.3 with natural logarithms, then S = I / β.",
    )


def _fewest_components(gamma: float, tolerance: float = 0.001) -> int:
    def good_enough(n: int) -> bool:
        system = fj.System(n=n, sigma=1, holding=1, backorder=n * (1 - gamma) / gamma)
        try:
            return gumbel_errors(system).extra_cost < tolerance
        except ValueError:  # the rule gives no plan
            return False

    return next(filter(good_enough, itertools.count(1)))


def _how_few() -> Answer:
    return Answer(
        _fewest_components(0.9),
        mistakes=[
            (_fewest_components(0.1), "That is for γ = 0.1. A service level of 10 % is γ = 0.9."),
            (_fewest_components(0.9, 0.1), "0.1 % is 0.001, not 0.1."),
        ],
        hint="Set b = N / 9, and try N = 1, 2, 3, ... with fj.compare.",
        rtol=0,
        atol=0.01,
    )


ANSWERS = {"3.1": _by_hand, "3.4": _how_few}
