"""What each column of the paper's tables holds, and how fjlib computes it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from fjlib.paper._gumbel import gumbel_errors
from fjlib.paper._regimes import regime
from fjlib.paper.unlike import two_groups
from fjlib.planning import evaluate, optimize
from fjlib.system import System

Settings = Mapping[str, float | str]


@dataclass(frozen=True)
class Column:
    """A column of results; `allowance` overrides the usual one for a gap between two costs."""

    name: str
    heading: str
    compute: Callable[[Settings], float]
    simulated: bool = False
    allowance: Callable[[Settings], float] | None = None


@dataclass(frozen=True)
class Layout:
    """A table: the settings that open each row, those its caption implies, and its results."""

    title: str
    settings: tuple[str, ...]
    columns: tuple[Column, ...] = ()
    implied: Callable[[float], Settings] = lambda n: {}


def system_of(settings: Settings) -> System:
    return System(
        n=int(settings["n"]),
        sigma=1.0,
        sigma_a=float(settings.get("sigma_a", 0.0)),
        holding=float(settings["holding"]),
        backorder=float(settings["backorder"]),
    )


def _scaled_base_stock(method: str, settings: Settings) -> float:
    return optimize(system_of(settings), method=method).scaled_base_stock


def _net_capacity(method: str, settings: Settings) -> float:
    return optimize(system_of(settings), method=method).net_capacity


def _true_cost(method: str, settings: Settings) -> float:
    system = system_of(settings)
    return evaluate(system, optimize(system, method=method)).total


def _root_log_n(settings: Settings) -> float:
    return math.sqrt(math.log(float(settings["n"])))


def _random_gap(method: str, settings: Settings) -> float:
    ratio = _true_cost("auto", settings) / _true_cost(method, settings)
    return (1 - ratio) * _root_log_n(settings)


def _steady_gap(factor: Callable[[float], float], settings: Settings) -> float:
    system = system_of(settings)
    return gumbel_errors(system).gap * factor(system.n)


def _unlike(pick: Callable[[float, float], float], settings: Settings) -> float:
    keys = ("n", "ratio", "holding_1", "holding_2", "backorder")
    return pick(*two_groups(*(settings[key] for key in keys)))


def _plan_columns(method: str, random: bool) -> tuple[Column, ...]:
    """Stock, capacity and true cost of one plan. A rule's own plan is never simulated."""
    optimal = method == "auto"
    prefix = "optimal" if optimal else "rule"
    stock, capacity, cost = ("I*", "β*", "F*") if optimal else ("rule's I", "rule's β", "rule's F")
    simulated = random and optimal
    return (
        Column(
            f"{prefix}_scaled_base_stock", stock, partial(_scaled_base_stock, method), simulated
        ),
        Column(f"{prefix}_net_capacity", capacity, partial(_net_capacity, method), simulated),
        Column(f"{prefix}_cost", cost, partial(_true_cost, method), random),
    )


def _steady_table(name: str, prices: str, gap: str, factor: Callable[[float], float]) -> Layout:
    def implied(n: float) -> Settings:
        system = regime(name, int(n))
        return {"holding": system.holding, "backorder": system.backorder}

    columns = (
        *_plan_columns("auto", random=False),
        *_plan_columns("gumbel", random=False),
        Column("scaled_gap", f"gap × {gap}", partial(_steady_gap, factor)),
    )
    title = f"Steady demand and the Gumbel rule, {name} regime: {prices}"
    return Layout(title, ("n",), columns, implied)


def _random_table(method: str, backorder_per_component: int) -> Layout:
    def gap(name: str, heading: str, rule: str) -> Column:
        compute = partial(_random_gap, rule)
        return Column(name, heading, compute, True, lambda row: 0.01 * _root_log_n(row))

    columns = (*_plan_columns(method, random=True), gap("scaled_gap", "gap × √log N", method))
    if method == "normal":
        columns = (*_plan_columns("auto", random=True), *columns)
    else:
        columns = (*columns, gap("normal_scaled_gap", "same, normal rule", "normal"))
    backorder = "N" if backorder_per_component == 1 else f"{backorder_per_component}N"
    return Layout(
        f"Random demand and the {method} rule, h = 1, b = {backorder}",
        ("n", "sigma_a"),
        columns,
        lambda n: {"holding": 1.0, "backorder": backorder_per_component * n},
    )


LAYOUTS = {
    1: _steady_table("balanced", "h = 1, b = N", "N log N", lambda n: n * math.log(n)),
    2: _steady_table(
        "quality-driven",
        "h = 1, b = N²",
        "(N/γ) log(N/γ)",
        lambda n: n * (n + 1) * math.log(n * (n + 1)),
    ),
    3: _steady_table("efficiency-driven", "h = N, b = 1", "log N", math.log),
    4: Layout("The settings of Tables 5 to 8, with σ = h = 1", ("parameter", "values")),
    5: _random_table("normal", 1),
    6: _random_table("normal", 3),
    7: _random_table("mixed", 1),
    8: _random_table("mixed", 3),
    9: Layout(
        "Two groups of components under steady demand, σ = 1",
        ("n", "holding_1", "holding_2", "ratio", "backorder"),
        (
            Column("optimal_cost", "optimum", partial(_unlike, lambda best, rule: best), True),
            Column("rule_cost", "heuristic", partial(_unlike, lambda best, rule: rule), True),
            Column(
                "gap",
                "extra cost, %",
                partial(_unlike, lambda best, rule: 100 * (rule / best - 1)),
                True,
                lambda row: 0.2,
            ),
        ),
    ),
}
