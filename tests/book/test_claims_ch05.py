"""The numbers and comparisons in the prose of chapter 5."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import fjlib as fj
from fjlib import paper
from fjlib.theory.rules import extra_cost, standard_system

SYSTEM = fj.System(n=100, sigma=1, sigma_a=0.5, holding=1, backorder=1900)
SIZES = [10**power for power in range(1, 7)]


def plan_from_a_grid(system, x):
    """The scaled base stock and the net capacity by Proposition 5.3, at h = k = 1."""
    weights, unit = stats.norm.pdf(x) / stats.norm.pdf(x).sum(), system.sigma**2 / 2
    lift = system.sigma_a * math.sqrt(unit * math.log(system.n)) * x

    def t(level):
        return system.n * np.exp((lift - level) / unit)

    level = optimize.brentq(lambda y: weights @ np.exp(-t(y)) - system.service_level, 0, 100)
    shortage = unit * weights @ (special.exp1(t(level)) + np.log(t(level)) + np.euler_gamma)
    return level, math.sqrt(level - system.variance / 2 + shortage / system.gamma)


def test_the_opening_example():
    outcomes = fj.compare(SYSTEM, ["gumbel", "normal", "mixed"])
    assert [outcomes[rule].gap for rule in ("gumbel", "normal")] == approx([0.1, 0.2], abs=0.01)
    assert outcomes["mixed"].gap < 0.02
    assert round(100 * fj.evaluate(SYSTEM, outcomes["mixed"].plan).shortage_probability) == 8


def test_where_the_two_terms_draw_level():
    def size(rho):
        log_n = optimize.brentq(lambda x: rho * math.sqrt(x / 2) - stats.gumbel_r.std() / 2, 0, 99)
        return math.exp(log_n)

    assert [round(size(rho)) for rho in (0.5, 0.4)] == [27, 171]
    assert size(0.25) == approx(500_000, rel=0.05)
    assert size(0.25) == approx(size(0.5) ** 4)
    assert 1e35 < size(0.1) < 1e36
    assert stats.gumbel_r.mean() / 2 == approx(0.29, abs=0.005)


def test_a_short_grid_gives_the_plan_of_the_library():
    plan = fj.optimize(SYSTEM, "mixed")
    found = plan_from_a_grid(SYSTEM, np.linspace(-6, 6, 49))
    assert found == approx((plan.scaled_base_stock, plan.net_capacity), abs=1e-6)

    exercise = fj.System(n=500, sigma=2, sigma_a=0.8, holding=1, backorder=4500)
    level, beta = plan_from_a_grid(exercise, np.linspace(-5, 5, 11))
    assert level / beta == approx(fj.optimize(exercise, "mixed").base_stock, abs=5e-4)


def test_under_steady_demand_the_mixed_rule_is_the_gumbel_rule():
    steady = replace(SYSTEM, sigma_a=0)
    assert fj.optimize(steady, "mixed").base_stock == fj.optimize(steady, "gumbel").base_stock


@pytest.mark.slow
def test_the_explorer_of_extra_costs():
    def gap(rule, n, rho, level):
        return extra_cost(rule, n, rho, level, 0.003)

    for n, rho, level in product(SIZES, [0.1, 0.25, 0.5, 1], [0.5, 0.75, 0.95]):
        mixed = gap("mixed", n, rho, level)
        assert mixed <= min(gap(rule, n, rho, level) for rule in ("gumbel", "normal"))
        assert mixed < 0.025 or rho > 0.5
    gumbel, normal = ([gap(rule, n, 0.5, 0.95) for n in SIZES] for rule in ("gumbel", "normal"))
    assert gumbel == sorted(gumbel)
    assert normal == sorted(normal, reverse=True)
    assert gap("mixed", 10, 1, 0.95) == approx(0.2, abs=0.01)
    assert round(100 * gap("mixed", 10**6, 1, 0.95)) == 6


@pytest.mark.slow
@pytest.mark.parametrize("n", [10, 1000, 10**6])
def test_the_mixed_rule_stocks_too_little(n):
    system = standard_system(n, 0.5, 0.75)
    assert fj.optimize(system, "mixed").scaled_base_stock < fj.optimize(system).scaled_base_stock


@pytest.mark.slow
def test_the_experiment_of_the_paper():
    for number in (7, 8):
        for row in paper.recompute(number, ["rule_scaled_base_stock", "rule_cost"]).rows:
            stock, cost = row.entries.values()
            assert stock.recomputed == approx(stock.printed, abs=0.001)
            assert cost.printed < cost.recomputed

    def worst(ratios):
        settings = product((10, 50, 100), ratios, (0.5, 0.75))
        return round(100 * max(extra_cost("mixed", *setting) for setting in settings))

    assert (worst([0.1, 0.5, 0.75]), worst([1])) == (3, 8)


def test_exercise_5_3_the_mixed_tail_is_too_thin():
    levels, ten = np.linspace(0, 20, 21), fj.max_backlog(10, 1, 1, method="mixed")
    assert np.all(ten.sf(levels) <= 10**2 * np.exp(-2 * levels))
    assert ten.isf(1e-2) < fj.max_backlog(1, 1, 1).isf(1e-2)
    assert ten.isf(1e-3) < fj.max_backlog(1, 1, 1).isf(1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("sigma_a", "asked"), [(0.5, 0.974), (1, 0.994)])
def test_exercise_5_5_the_service_level_to_ask_for(sigma_a, asked):
    needed = fj.optimize(replace(SYSTEM, sigma_a=sigma_a)).scaled_base_stock
    assert fj.max_backlog(100, 1, sigma_a, method="mixed").cdf(needed) == approx(asked, abs=0.001)
