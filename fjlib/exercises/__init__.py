"""Check your numerical answers to the book's exercises."""

from fjlib.exercises._check import Verdict, check

__all__ = ["Verdict", "check"]
