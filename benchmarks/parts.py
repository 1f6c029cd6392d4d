"""Speed, memory and accuracy of the optimiser for unlike parts, on invented lists.

python benchmarks/parts.py [steady] [random] [errors] [spread] [pooling]
"""

from __future__ import annotations

import argparse
import os
import platform
import time
import tracemalloc
from unittest import mock

import numpy as np

from fjlib._threads import thread_count
from fjlib.parts import Part, evaluate_parts, optimize_parts


def invented(size: int, decades: float = 6) -> tuple[list[Part], float]:
    """A list with holding costs over so many decades, and the b for shortages 10 % of the time."""
    rng = np.random.default_rng(size)
    holding = 10 ** rng.uniform(-decades / 2, decades / 2, size)
    sigma, price = 10 ** rng.uniform(-0.3, 0.5, size), 10 ** rng.uniform(-0.5, 0.5, size)
    parts = [
        Part(f"part {i}", *row) for i, row in enumerate(zip(holding, sigma, price, strict=True))
    ]
    return parts, 9 * holding.sum()


def speed(sizes: list[int], sigma_a: float) -> None:
    print("  parts  seconds  CPU seconds  peak MB  error of cost  heuristic's extra cost")
    optimize_parts(*invented(3), sigma_a)  # imports and compilation
    for size in sizes:
        parts, backorder = invented(size)
        started = time.perf_counter(), time.process_time()
        plan = optimize_parts(parts, backorder, sigma_a)
        wall, cpu = time.perf_counter() - started[0], time.process_time() - started[1]
        tracemalloc.start()  # in a second run, since tracing slows it down
        optimize_parts(parts, backorder, sigma_a)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        error, extra = plan.cost_error, plan.heuristic_cost - plan.predicted_cost
        print(
            f"{size:7,} {wall:8.2f} {cpu:12.2f} {peak:8.1f} {error / plan.predicted_cost:14.3%} "
            f"{extra / plan.predicted_cost:23.2%}",
            flush=True,
        )


def errors(seeds: int = 25) -> None:
    """How often a run with another seed, four times as accurate, lies within two errors."""
    two = [Part("cheap", 1, 1, count=5), Part("dear", 10, 1, count=5)]
    quiet = [Part("a", 1, 1), Part("b", 0.1, 3, quantity=40), Part("c", 0.3, 0)]
    cases = {
        "two groups, shortages 85 %": (two, 10, 1),
        "two groups, shortages 0.1 %": (two, 55_000, 1.5),
        "ten parts over six decades": (*invented(10), 1),
        "two of three parts quiet": (quiet, 100, 1),
    }
    print("case                          within two errors  mean deviation")
    for name, (parts, backorder, sigma_a) in cases.items():
        plan = optimize_parts(parts, backorder, sigma_a)
        runs = [evaluate_parts(parts, plan, backorder, sigma_a, rng=1 + s) for s in range(seeds)]
        rtol = np.mean([run.cost_error for run in runs]) / plan.predicted_cost / 4
        truth = evaluate_parts(parts, plan, backorder, sigma_a, rtol=rtol).total
        inside = sum(abs(run.total - truth) <= 2 * run.cost_error for run in runs)
        bias = np.mean([run.total for run in runs]) / truth - 1
        print(f"{name:29} {inside:11} of {seeds} {bias:+15.3%}", flush=True)


def spread(seeds: int = 6) -> None:
    """How much the plan itself moves from one set of demand paths to another."""
    parts, backorder = invented(20)
    plans = [optimize_parts(parts, backorder, 1, rng=seed) for seed in range(seeds)]
    for name in "base_stock", "net_capacity":
        values = np.array([[getattr(row, name) for row in plan.parts] for plan in plans])
        scatter = values.std(axis=0, ddof=1) / values.mean(axis=0)
        print(f"{name:13} median {np.median(scatter):.1%}, largest {scatter.max():.1%}")


def pooling(size: int = 300) -> None:
    """The pooled search and pricing against the same with every part by itself."""
    parts, backorder = invented(size, decades=3)
    plan = optimize_parts(parts, backorder, 1)
    with mock.patch("fjlib.parts._pricing.MOST_LINES", size):
        whole = evaluate_parts(parts, plan, backorder, 1)
        with mock.patch("fjlib.parts._random.MOST_GROUPS", size):
            best = optimize_parts(parts, backorder, 1)
    for name, cost, error in (
        ("pooled plan, pooled cost", plan.predicted_cost, plan.cost_error),
        ("pooled plan, full cost", whole.total, whole.cost_error),
        ("full plan, full cost", best.predicted_cost, best.cost_error),
    ):
        print(f"{name:25} {cost:10.1f} ± {error:.1f}")


SECTIONS = {
    "steady": lambda: speed([100, 1_000, 10_000], sigma_a=0),
    "random": lambda: speed([10, 50, 1_000, 10_000], sigma_a=1),
    "errors": errors,
    "spread": spread,
    "pooling": pooling,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}")
    os.environ["FJLIB_PROGRESS"] = "0"
    print(f"{platform.machine()}, {thread_count()} threads, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}")
        SECTIONS[name]()


if __name__ == "__main__":
    main()
