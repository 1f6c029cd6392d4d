"""The numbers in the prose of chapter 10. None of them may depend on the chapter's settings."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fjlib as fj
from fjlib import practice
from fjlib.exercises._ch10 import ANSWERS
from fjlib.figures import trust
from fjlib.simulation import Factory


def test_a_weekly_rate_in_a_year():
    assert round(52 * 0.004, 2) == 0.21


@pytest.mark.parametrize(
    ("weeks", "low", "high"), [(13, 0.72, 1.65), (52, 0.84, 1.24), (208, 0.91, 1.11)]
)
def test_widths_of_the_intervals(weeks, low, high):
    found = practice.estimate_variability(range(weeks))
    assert (round(found.low / found.sigma, 2), round(found.high / found.sigma, 2)) == (low, high)


def test_half_a_piece_matters_to_a_small_stock_and_more_so_downwards():
    system = fj.System(n=10, sigma=1, holding=1, backorder=190)
    best = fj.optimize(system)

    def loss(factor):
        plan = fj.Plan(factor * best.base_stock, best.net_capacity)
        return fj.evaluate(system, plan).total / best.predicted_cost - 1

    assert system.service_level == pytest.approx(0.95)
    assert loss(1 / 1.5) > 2 * loss(2 / 1.5) > 0.1
    assert 0.001 > loss(44 / 44.5) > loss(45 / 44.5) > 0


def test_checks_by_hand_hold_for_unlike_parts():
    parts = fj.Part("A", 5, 1, 4), fj.Part("B", 0.2, 3, 0.5, count=3, quantity=2)
    case = practice.Case(parts, backorder=19 * 6.2, sigma_a=0, demand_rate=1)
    plan = case.optimize()
    assert plan.costs.capacity == pytest.approx(plan.predicted_cost / 2, rel=1e-5)
    assert plan.shortage_probability == pytest.approx(0.05, rel=1e-4)
    assert (
        round(practice.sensitivity(case, plan, [1.5])[1.5]["capacity_cost"].extra_cost, 2) == 0.02
    )


@pytest.mark.slow
def test_where_the_model_can_be_trusted():
    noises, loads = [0.5, 1, 2], [0.3, 0.5, 0.7, 0.9]
    runs = {(s, u): trust.Experiment.run(u, s, rng=1) for s in noises for u in loads}
    extra = {u: [runs[s, u].extra_cost for s in noises] for u in loads}
    assert max(extra[0.9]) <= 0.02 and max(extra[0.7]) < 0.1
    assert min(extra[0.3] + extra[0.5]) == 0
    assert max(extra[0.3] + extra[0.5]) == pytest.approx(1 / 3, abs=0.04)
    for s in noises:
        run = runs[s, 0.9]
        assert np.abs(run.tail - run.law.sf(np.arange(len(run.tail)))).max() < 0.1
        assert run.tail[run.model_stock] == pytest.approx(0.1, abs=0.03)
    noisy, regular = runs[2, 0.5], runs[0.5, 0.5]
    assert noisy.tail[noisy.model_stock] < 0.5 * noisy.law.sf(noisy.model_stock)
    assert regular.tail[4] > 1.5 * regular.law.sf(4)


def test_the_experiment_prices_stock_as_the_factory_does():
    run = trust.Experiment.run(0.5, 1, rng=1)
    costs = Factory(1, 2, 1, base_stock=4, count=10).long_run(1, 90, horizon=2e5, rng=2)
    assert run.stock_costs[4] == pytest.approx(costs.holding + costs.backorder, rel=0.03)


def test_exercises():
    assert round(ANSWERS["10.1"]().value, 2) == 7.07
    assert ANSWERS["10.2"]().value == 24 and round(60 / 64.5, 2) == 0.93
    assert ANSWERS["10.4"]().value == pytest.approx(4.5 * math.log(20))
    assert 0.8**14 <= 0.05 < 0.8**13


@pytest.mark.slow
def test_waves_take_the_service_level_under_75_per_cent():
    believed = fj.System(n=20, sigma=2, sigma_a=2, holding=1, backorder=380, capacity_cost=25)
    plan = fj.optimize(believed, rtol=0.003)
    paid = fj.evaluate(replace(believed, sigma_a=12**0.5), plan, rtol=0.003)
    assert believed.service_level == pytest.approx(0.95)
    assert 0.7 < 1 - paid.shortage_probability < 0.75
