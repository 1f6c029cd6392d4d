"""Plans under random demand: the heuristic, the search, and the pricing on other paths."""

from __future__ import annotations

import numpy as np

from .._progress import Progress
from ..system import Costs
from ._groups import Groups, Policy, Solution, totals
from ._pooling import classes, pool_groups, similar_groups
from ._pricing import notes_on, price
from ._search import MOST_GROUPS, search
from ._steady import blame, independent_alone, policy_alone, steady_optimum

_DEFAULT_RTOL = 1e-3
_MOST_SOLVES = 16
_SEARCH, _PRICING = 0, 1  # the two sets of paths


def _alone(groups: Groups, row: int, odds: float, seed: tuple[int, ...], bar: Progress) -> Policy:
    """The best plan for one group with these odds against a shortage, at h = k = v = 1."""
    spread, count = np.sqrt(groups.variance[row]), groups.count[row]
    alone = Groups.of(
        count=count,
        holding=1,
        backorder=count * odds,
        sigma=groups.sigma[row] / spread,
        sigma_a=groups.sigma_a / spread,
    )
    return search(alone, 2 * _DEFAULT_RTOL, seed, bar)


def _heuristic(groups: Groups, seed: tuple[int, ...], bar: Progress) -> tuple[Policy, list[str]]:
    """Each row alone. For one line that is a closed form; a row of several needs a search."""
    cover, stock_cost = independent_alone(groups)
    gamma, service = blame(groups)
    rows = np.flatnonzero((groups.count > 1) & (groups.sigma > 0))
    features = np.column_stack(
        [
            np.log(np.log(groups.count[rows])),
            4 * np.arctan2(groups.sigma[rows], groups.sigma_a),
            np.log(cover[rows] + 1) * 2,
        ]
    )
    distinct, which = np.unique(features, axis=0, return_inverse=True)
    weight = totals(which, gamma[rows])
    member = classes(distinct, weight, _MOST_SOLVES)[which.ravel()]
    for number in np.unique(member):
        alike = np.flatnonzero(member == number)
        centre = np.average(features[alike], axis=0, weights=gamma[rows[alike]])
        row = rows[alike[np.square(features[alike] - centre).sum(axis=1).argmin()]]
        best = _alone(groups, row, service[row] / gamma[row], seed, bar)
        cover[rows[alike]] *= 2 * best.stock[0] * best.capacity[0] / cover[row]
        stock_cost[rows[alike]] *= 2 * best.capacity[0] ** 2 / stock_cost[row]
    note = (
        f"For the heuristic, {_MOST_SOLVES} of the {len(distinct):,} different rows with several "
        "lines were solved, and the others scaled from the nearest of them."
    )
    return policy_alone(groups, cover, stock_cost), [note] * (len(distinct) > _MOST_SOLVES)


def _optimum(
    groups: Groups, rtol: float, seed: tuple[int, ...], bar: Progress
) -> tuple[Policy, list[str]]:
    notes = []
    if len(groups) <= MOST_GROUPS:
        best = search(groups, rtol, seed, bar)
    else:
        member = similar_groups(groups, MOST_GROUPS)
        pooled = pool_groups(groups, member)
        shared, apart = search(pooled, rtol, seed, bar), steady_optimum(pooled)
        own = steady_optimum(groups)
        best = Policy(
            own.stock * (shared.stock / apart.stock)[member],
            own.capacity * (shared.capacity / apart.capacity)[member],
        )
        notes.append(
            f"The {len(groups):,} different parts were pooled into {len(pooled)} classes to find "
            "what shared demand changes; each part's own optimum for independent backlogs was "
            "then corrected like that of its class."
        )
    return best, notes


def solve_random(
    groups: Groups, heuristic_only: bool, rtol: float | None, entropy: int | None
) -> Solution:
    rtol = rtol or _DEFAULT_RTOL
    searching, pricing = (entropy or 0, _SEARCH), (entropy or 0, _PRICING)
    joined, _, member = groups.merged()
    with Progress("demand paths") as bar:
        if len(groups) == 1:  # alone, the heuristic is the optimum
            rule, notes = _optimum(groups, rtol, searching, bar)
        else:
            rule, notes = _heuristic(groups, searching, bar)
        if heuristic_only or len(groups) == 1:
            (costs,) = price(groups, [rule], rtol, pricing, bar)
            return Solution(rule, costs, costs, (*notes, *notes_on(groups, rule)))
        best, found = _optimum(joined, rtol, searching, bar)
        best = best[member]
        costs, rule_costs = price(groups, [best, rule], rtol, pricing, bar)
    if rule_costs.total < costs.total:
        best, costs = rule, rule_costs
        found = ["The search found no plan that is cheaper than the heuristic's, so this is it."]
    return Solution(best, costs, rule_costs, (*found, *notes_on(groups, best), *notes))


def random_costs(groups: Groups, policy: Policy, rtol: float | None, entropy: int | None) -> Costs:
    with Progress("demand paths") as bar:
        return price(groups, [policy], rtol or _DEFAULT_RTOL, (entropy or 0, _PRICING), bar)[0]
