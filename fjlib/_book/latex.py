"""What the PDF needs beyond Jupyter Book's defaults."""

from __future__ import annotations

from typing import Any

from sphinx.application import Sphinx


def visit_folded(writer: Any, node: Any) -> None:
    """Print a folded box in full."""


def setup(app: Sphinx) -> None:
    """Register the PDF's settings."""
