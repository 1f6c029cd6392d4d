"""The `fjlib` command."""

from __future__ import annotations

import argparse
import dataclasses
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ._book import command as book_command
from .laws import METHODS
from .parts import _command as plan_command
from .planning import optimize
from .system import System

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _solve(args: argparse.Namespace) -> None:
    system = System(
        n=args.n,
        sigma=args.sigma,
        sigma_a=args.sigma_a,
        holding=args.holding,
        backorder=args.backorder,
        capacity_cost=args.capacity_cost,
    )
    plan = optimize(system, args.method, rtol=args.rtol, rng=args.seed)
    print(json.dumps(dataclasses.asdict(plan), indent=2) if args.json else plan)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="fjlib", description="Stock and capacity for an assembly system.")
    commands = parser.add_subparsers(title="commands", dest="command", required=True)
    summary = "plan N like components"
    solve = commands.add_parser("solve", help=summary, description=summary, allow_abbrev=False)
    for flag, default, meaning in [
        ("--n", None, "the number of components; may be written 1e6"),
        ("--sigma", None, "standard deviation of a component's production in one unit of time"),
        ("--sigma-a", 0.0, "standard deviation of demand in one unit of time (default 0)"),
        ("--holding", None, "cost of keeping one piece for one unit of time"),
        ("--backorder", None, "cost of one product being late for one unit of time"),
        ("--capacity-cost", 1.0, "cost per unit of time of one unit of net capacity (default 1)"),
    ]:
        solve.add_argument(
            flag, type=float, default=default, required=default is None, help=meaning
        )
    solve.add_argument(
        "--method", default="auto", help=f"auto (the true optimum), {', '.join(METHODS)}"
    )
    solve.add_argument("--rtol", type=float, help="relative standard error of a computed cost")
    solve.add_argument("--seed", type=int, help="seed for the numerical methods")
    solve.add_argument("--json", action="store_true", help="print the plan's fields as JSON")
    solve.set_defaults(run=_solve)
    plan_command.add_commands(commands)
    book_command.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, or 2 after a message on standard error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy console has no σ
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"fjlib: warning: {message}", file=sys.stderr
            )
            status = args.run(args)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, TypeError, OSError, ImportError) as error:
        print(f"fjlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return int(status or 0)
