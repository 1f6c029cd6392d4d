"""check(): a student's number against the answer and the usual mistakes."""

from fractions import Fraction

import numpy as np
import pytest

from fjlib.exercises import _check, check
from fjlib.exercises._check import Answer


@pytest.fixture
def exercise(monkeypatch):
    answer = Answer(0.25, mistakes=[(0.75, "That is 1 − γ.")], hint="Use the quantile.")
    monkeypatch.setattr(_check, "_find", lambda number: lambda: answer)
    return "1.1"


@pytest.mark.parametrize("given", [0.25, 0.252, np.float32(0.25), np.array(0.25), Fraction(1, 4)])
def test_a_right_answer(exercise, given):
    verdict = check(exercise, given)
    assert verdict
    assert repr(verdict).endswith("is correct.")


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (0.751, "That is 1 − γ."),
        (25, "Is that a percentage?"),
        (0.0025, "100 times too small"),
        (0.255, "It is close"),
        (-0.25, "Use the quantile."),
        (0, "Use the quantile."),
        (None, "no answer yet"),
        (..., "no answer yet"),
    ],
)
def test_a_wrong_answer_gets_advice_but_not_the_answer(exercise, given, advice):
    verdict = check(exercise, given)
    assert not verdict
    assert advice in verdict.message
    assert "0.25" not in verdict.message.partition(" is not right")[2]


@pytest.mark.parametrize("given", ["0.25", True, np.True_, [0.25], np.array([0.25]), 1j, object()])
def test_an_answer_that_is_no_number_is_refused(exercise, given):
    with pytest.raises(TypeError, match="answer must be one number"):
        check(exercise, given)


@pytest.mark.parametrize("given", [float("nan"), float("inf"), 10**400])
def test_an_answer_that_is_not_finite_is_refused(exercise, given):
    with pytest.raises(ValueError, match="finite"):
        check(exercise, given)


@pytest.mark.parametrize("number", ["2.99", "99.1", "", "../2"])
def test_an_unknown_exercise_lists_the_known_ones(number):
    with pytest.raises(ValueError, match=r"these do: .*2\.1"):
        check(number, 1)


def test_an_exercise_number_needs_its_quotes():
    with pytest.raises(TypeError, match="in quotes"):
        check(2.1, 1)


@pytest.mark.slow
@pytest.mark.parametrize("number", _check.answers())
def test_each_usual_mistake_in_the_book_gets_its_own_hint(number):
    answer = _check._solved(_check.answers()[number])
    assert check(number, answer.value)
    assert answer.hint or answer.mistakes
    for value, hint in answer.mistakes:
        assert check(number, value).message.endswith(hint)
