"""The numbers in the prose of chapter 8. Those on the paper's systems: test_refined_rule.py."""

import math
from itertools import product

import pytest
from pytest import approx

import fjlib as fj
from fjlib.figures import missing_term
from fjlib.theory.missing_term import measured_gap, psi
from fjlib.theory.rules import extra_cost, standard_system

SIZES = [10**power for power in range(1, 7)]
MAP_SIZES = [10, 100, 1000, 10**4, 10**6]
MAP_RATIOS = [0, 0.25, 0.5, 1, 1.5, 2]
MAP_LEVELS = [0.5, 0.95, 0.99]


def bridge(kappa_squared):
    return kappa_squared / (2 * math.sqrt(math.pi)) / (1 + kappa_squared / 44) ** (1 / 3)


def delta(n, sigma, sigma_a):
    rho_squared = (sigma_a / sigma) ** 2
    moment = bridge(4 * rho_squared * math.sqrt(math.log(n) / 2))
    return sigma**2 / 2 * (math.log(1 + rho_squared) + moment)


def on_the_map(rule, n, rho, level):
    return extra_cost(rule, n, rho, level, 0.005)


def test_a_shift_by_hand_is_the_refined_plan():
    system = fj.System(n=200, sigma=2, sigma_a=1.5, holding=1, backorder=1800)
    mixed, refined = fj.optimize(system, "mixed"), fj.optimize(system, "refined")
    shift = delta(200, 2, 1.5)
    assert (round(mixed.scaled_base_stock, 2), round(mixed.net_capacity, 3)) == (18.84, 4.306)
    assert round(shift, 2) == 2.90
    assert refined.scaled_base_stock == approx(mixed.scaled_base_stock + shift)
    assert refined.net_capacity**2 == approx(mixed.net_capacity**2 + shift)
    assert refined.base_stock > mixed.base_stock


@pytest.mark.slow
def test_the_opening_example():
    system = standard_system(1000, 1, 0.95)
    best, rule = fj.optimize(system), fj.optimize(system, "mixed")

    def extra(shift):
        beta = math.sqrt(rule.net_capacity**2 + shift)
        plan = fj.Plan((rule.scaled_base_stock + shift) / beta, beta)
        return fj.evaluate(system, plan).total / best.predicted_cost - 1

    assert round(100 * extra(0)) == 10
    assert measured_gap(1000, 1, 1) == approx(1.2, abs=0.07)
    assert extra(1.6) < extra(1.2) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("sigma_a", [0.5, 0.75, 1, 1.5])
def test_the_gap_grows_and_the_formula_is_about_a_tenth_above_it_at_most(sigma_a):
    gaps = [measured_gap(n, 1, sigma_a, rtol=0.004) for n in SIZES]
    assert gaps == sorted(gaps)
    for n, gap in zip(SIZES, gaps, strict=True):
        assert gap > measured_gap(n, 1, 0) > 0
        assert 1 < delta(n, 1, sigma_a) / gap < 1.12
    assert gaps[0] / sigma_a**2 == approx(0.9, rel=0.15)
    assert gaps[-1] / sigma_a**2 == approx(1.6, rel=0.15)
    if sigma_a == 1:
        assert (round(gaps[0], 1), round(gaps[-1], 1)) == (0.9, 1.6)


def test_the_drawn_demand_cancels_under_the_bell_but_its_effect_does_not():
    path, weight = missing_term.best_moment(0.75).axes
    demand, lifted, bell = (line.get_ydata() for line in (path.lines[0], *weight.lines[:2]))
    assert bell @ demand / bell.sum() == approx(0, abs=0.02)
    assert lifted.sum() > 1.5 * bell.sum()


def test_the_bridge_between_the_two_limits():
    assert round((2 * math.sqrt(math.pi) * 0.996) ** 3) == 44
    values = {kappa: psi(kappa, rng=0).value for kappa in (0.25, 8, 32)}
    assert 3.5 < math.log10(values[32] / values[0.25]) < 4
    assert bridge(8**2) / values[8] == approx(1.1, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "most_rho", "levels", "bound"),
    [
        ("gumbel", 0, MAP_LEVELS, 0.0005),
        ("mixed", 0.25, MAP_LEVELS, 0.005),
        ("mixed", 0.5, MAP_LEVELS, 0.05),
        ("refined", 0.25, MAP_LEVELS, 0.005),
        ("refined", 0.5, MAP_LEVELS, 0.015),
        ("refined", 1, [0.5, 0.95], 0.025),
        ("refined", 2, [0.5], 0.015),
    ],
)
def test_the_advice(rule, most_rho, levels, bound):
    ratios = [rho for rho in MAP_RATIOS if rho <= most_rho]
    assert max(on_the_map(rule, *point) for point in product(MAP_SIZES, ratios, levels)) < bound


@pytest.mark.slow
def test_what_the_map_shows():
    for point in product([2, *MAP_SIZES], MAP_RATIOS, MAP_LEVELS):
        normal, first = on_the_map("normal", *point), on_the_map("first-order", *point)
        assert normal is None or normal > on_the_map("mixed", *point)
        assert first is None or first > 0.05 or point[2] == 0.5
    corner = [on_the_map("refined", 10, 2, level) for level in MAP_LEVELS]
    assert round(100 * corner[0]) == 1
    assert corner[1] == approx(0.15, abs=0.01)
    assert 0.66 < corner[2] < 0.7


@pytest.mark.slow
def test_exercise_8_4_off_the_map():
    system = standard_system(100, 1, 0.999)
    outcome = fj.compare(system, ["refined"], rtol=0.003)["refined"]
    assert outcome.gap == approx(0.25, abs=0.02)
    assert 3 < fj.evaluate(system, outcome.plan, rtol=0.01).shortage_probability / 0.001 < 10
