"""Compare a student's number with the answer, and with the usual mistakes.

Chapter 2's answers are in ``_ch02.py``, whose ``ANSWERS`` maps an exercise's number to a
function that returns its :class:`Answer`. Nothing is computed until a student asks.
"""

from __future__ import annotations

import functools
import importlib
import math
import pkgutil
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Answer:
    """The right value, and a (wrong value, hint) pair for each usual mistake."""

    value: float
    mistakes: Sequence[tuple[float, str]] = ()
    hint: str = ""
    rtol: float = 0.01
    atol: float = 0.0

    def matches(self, given: float, target: float) -> bool:
        return abs(given - target) <= max(self.rtol * abs(target), self.atol)


@dataclass(frozen=True, repr=False)
class Verdict:
    """What :func:`check` found: ``correct``, and a ``message`` that a notebook shows."""

    correct: bool
    message: str

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message


def check(exercise: str, answer: Any = None) -> Verdict:
    """Say whether ``answer`` is right for an exercise, with a hint if it is a usual mistake.

    An answer of ``None`` or ``...`` counts as not yet given, so an unanswered notebook runs.

    >>> check("2.1", None)
    Exercise 2.1: no answer yet. Fill in your number and run the cell again.
    """
    if not isinstance(exercise, str):
        raise TypeError(f'exercise must be a number in quotes, such as "2.1", not {exercise!r}')
    solve = _find(exercise)
    if answer is None or answer is ...:
        correct, message = False, "no answer yet. Fill in your number and run the cell again."
    else:
        correct, message = _judge(_number(answer), _solved(solve))
    return Verdict(correct, f"Exercise {exercise}: {message}")


def answers() -> dict[str, Callable[[], Answer]]:
    """Return the answer functions of all chapters, by exercise number."""
    modules = sorted(module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
    return {
        number: solve
        for name in modules
        if re.fullmatch(r"_ch\d\d", name)
        for number, solve in importlib.import_module(f"fjlib.exercises.{name}").ANSWERS.items()
    }


def _find(exercise: str) -> Callable[[], Answer]:
    module = f"_ch{exercise.partition('.')[0]:0>2}"
    if re.fullmatch(r"_ch\d\d", module) and Path(__file__).with_name(f"{module}.py").exists():
        known = importlib.import_module(f"fjlib.exercises.{module}").ANSWERS
    else:
        known = answers()
    if exercise not in known:
        raise ValueError(
            f"exercise {exercise!r} has no numerical answer to check; these do: {', '.join(known)}"
        )
    return known[exercise]


@functools.cache
def _solved(solve: Callable[[], Answer]) -> Answer:
    return solve()


def _number(answer: Any) -> float:
    dimensions = getattr(answer, "ndim", 0)
    if dimensions or isinstance(answer, str | bytes | bool | np.bool | np.complexfloating):
        raise TypeError(f"answer must be one number, not {answer!r}")
    try:
        value = float(answer)
    except TypeError:
        raise TypeError(f"answer must be one number, not {answer!r}") from None
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise ValueError(f"answer must be a finite number, not {value}")
    return value


def _judge(given: float, answer: Answer) -> tuple[bool, str]:
    if answer.matches(given, answer.value):
        return True, f"{given:.6g} is correct."
    wrong = f"{given:.6g} is not right yet."
    for value, hint in answer.mistakes:
        if answer.matches(given, value):
            return False, f"{wrong} {hint}"
    if answer.value and answer.matches(given / 100, answer.value):
        return False, f"{wrong} Is that a percentage? Give a fraction, such as 0.05 for 5 %."
    if answer.value and answer.matches(given * 100, answer.value):
        return False, f"{wrong} It is 100 times too small: check the unit that is asked for."
    if abs(given - answer.value) <= 3 * answer.rtol * abs(answer.value):
        return False, f"{wrong} It is close: keep more digits along the way."
    return False, f"{wrong} {answer.hint}".rstrip()
