"""The numbers and comparisons in the prose of chapter 4."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fjlib as fj
from fjlib import paper, simulation
from fjlib.theory.critical_time import median_height
from fjlib.theory.rules import extra_cost, standard_system

SYSTEM = fj.System(n=1000, sigma=1, sigma_a=1, holding=1, backorder=3000)
STEADY = replace(SYSTEM, sigma_a=0)
ADDED = replace(STEADY, sigma=math.sqrt(2))
SIZES = [10**power for power in range(1, 7)]


def falls(values):
    return all(before > after for before, after in pairwise(values))


def test_the_shortcut_doubles_the_stock_and_the_truth_adds_half():
    steady, added, true = (fj.optimize(s).scaled_base_stock for s in (STEADY, ADDED, SYSTEM))
    assert added / steady == approx(2)
    assert true / steady == approx(1.5, abs=0.03)


@pytest.mark.slow
def test_simulated_maxima_follow_the_critical_time_and_the_demand():
    runs = {n: simulation.locate_max_backlog(n, 1, 0.5, samples=2000, rng=2) for n in SIZES[:4]}
    for run in runs.values():
        assert np.median(run.time) == approx(run.critical_time, rel=0.1)
    assert falls(stats.iqr(run.time) / run.critical_time for run in runs.values())
    errors = {n: run.value - run.critical_time - run.demand for n, run in runs.items()}
    assert falls(np.abs(error).mean() / math.sqrt(math.log(n)) for n, error in errors.items())
    assert np.mean(errors[10_000] > 0) == approx(4 / 5, abs=0.03)


@pytest.mark.parametrize("epsilon", [0.4, 0.6, 0.8])
def test_the_critical_time_catches_up_and_the_outer_windows_drop_away(epsilon):
    def heights(window, share):
        for power in (10, 25, 50, 100):
            tau = power * math.log(10) / 2
            yield (median_height(10**power, window, share * tau) - tau) / math.sqrt(tau)

    assert falls(-height for height in heights("at", 1))
    assert falls(heights("before", 1 - epsilon))
    assert falls(heights("after", 1 + epsilon))


def test_the_normal_plan_of_proposition_4_10():
    system = fj.System(n=500, sigma=2, sigma_a=1.5, holding=3, backorder=6000, capacity_cost=5)
    tau, z = 2 * math.log(500), stats.norm.ppf(0.8)
    assert (tau, z) == (approx(12.43, abs=0.005), approx(0.842, abs=0.0005))
    cost = 1500 * (tau - 6.25 / 2 + stats.norm.pdf(z) / 0.2 * 1.5 * math.sqrt(tau))
    plan = fj.optimize(system, "normal")
    assert plan.scaled_base_stock == approx(tau + z * 1.5 * math.sqrt(tau))
    assert plan.predicted_cost == approx(2 * math.sqrt(5 * 500 * cost))


@pytest.mark.slow
def test_the_mean_is_far_from_its_limit_and_below_the_bound_of_exercise_4_3():
    for n in (10, 1000, 10**6):
        mean, tau = fj.max_backlog(n, 1, 1, rtol=0.004).mean(), math.log(n) / 2
        assert mean < (math.sqrt(np.sum(1 / np.arange(1, n + 1))) + 1) ** 2 / 2
    assert (mean - tau) / math.sqrt(tau) == approx(0.7, abs=0.05)


@pytest.mark.slow
def test_the_errors_of_the_rule_grow_but_their_scaled_versions_fall():
    outcomes = [fj.compare(standard_system(n, 1, 0.75), ["auto", "normal"]) for n in SIZES]
    best, rule = ([outcome[name] for outcome in outcomes] for name in ("auto", "normal"))
    assert [round(100 * rule[i].gap) for i in (0, 2, 5)] == [22, 7, 4]
    pairs, root = list(zip(best, rule, strict=True)), np.sqrt(np.log(SIZES))
    short = np.array([b.plan.scaled_base_stock - r.plan.scaled_base_stock for b, r in pairs])
    assert short.min() > 0
    assert (short[0], short[-1]) == approx((1.2, 1.7), abs=0.05)
    assert falls(-short)
    assert all(r.plan.net_capacity < b.plan.net_capacity for b, r in pairs)
    assert falls(short / root)
    assert falls(np.array([b.true_cost - r.plan.predicted_cost for b, r in pairs]) / SIZES)
    assert falls(np.array([r.gap for r in rule]) * root)


@pytest.mark.slow
def test_the_experiment_of_the_paper():
    gaps = {
        (n, rho, level): extra_cost("normal", n, rho, level)
        for n in (10, 50, 100)
        for rho in (0.1, 0.5, 0.75, 1)
        for level in (0.5, 0.75)
    }
    assert (round(100 * min(gaps.values())), round(100 * max(gaps.values()))) == (2, 24)
    assert max(gaps, key=gaps.get) == (10, 0.1, 0.75)
    for n, rho, level in gaps:
        assert gaps[n, rho, 0.5] < gaps[n, rho, 0.75]
        assert falls(gaps[size, rho, level] for size in (10, 50, 100))
    for number in (5, 6):
        for row in paper.recompute(number, ["optimal_cost", "rule_cost"]).rows:
            for entry in row.entries.values():
                assert 0.92 < entry.printed / entry.recomputed < 1


def test_exercise_4_2_the_worst_line_falls_behind_at_the_rate_beta():
    found = simulation.locate_max_backlog(1000, sigma=3, net_capacity=2, samples=2000, rng=3)
    assert found.critical_time == approx(7.8, abs=0.05)
    assert 1 < found.time.mean() / found.critical_time < 1.15
    assert found.value.mean() / found.time.mean() == approx(2, abs=0.1)


@pytest.mark.slow
def test_exercise_4_4_the_safer_shortcut_depends_on_the_service_level():
    def costs(backorder):
        true = replace(SYSTEM, backorder=backorder)
        plans = [fj.optimize(replace(view, backorder=backorder)) for view in (STEADY, ADDED, true)]
        plans.append(fj.optimize(true, "normal"))
        return [fj.evaluate(true, plan, rtol=0.002).total for plan in plans]

    ignore, add, _, _ = costs(1000)
    assert ignore < add
    ignore, add, best, normal = costs(19_000)
    assert ignore > 1.8 * best
    assert add < min(1.03 * best, normal)
