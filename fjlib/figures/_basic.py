"""Plots that many chapters share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fjlib.figures._style import figure, legend, series_style

Limits = tuple[float, float]


def lines(
    x: ArrayLike,
    curves: Mapping[str, ArrayLike],
    *,
    xlabel: str,
    ylabel: str,
    alt: str | None = None,
    title: str | None = None,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    logx: bool = False,
    logy: bool = False,
    markers: bool = False,
) -> Figure:
    """Plot each named curve against ``x``. A curve named for a method takes its style.

    Give ``xlim`` and ``ylim`` under a slider, so that the axes stand still.

    >>> fig = lines([1, 10], {"exact": [0.5, 1.5]}, xlabel="N", ylabel="mean", logx=True)
    >>> fig.axes[0].get_xscale()
    'log'
    """
    if not curves:
        raise ValueError("curves must map at least one name to its values, not be empty")
    fig, ax = figure(alt or f"Line plot of {ylabel} against {xlabel}: {', '.join(curves)}.")
    for position, (name, y) in enumerate(curves.items()):
        ax.plot(x, y, marker="o" if markers else None, markersize=4, **series_style(name, position))
    ax.set(xscale="log" if logx else "linear", yscale="log" if logy else "linear")
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    if xlim is not None:
        ax.set_xlim(xlim)
    if ylim is not None:
        ax.set_ylim(ylim)
    if len(curves) > 1:
        legend(ax)
    return fig


def densities(
    laws: Mapping[str, Any],
    *,
    xlim: Limits,
    ylim: Limits | None = None,
    xlabel: str = "largest backlog",
    alt: str | None = None,
    title: str | None = None,
) -> Figure:
    """Plot the density of each named law over ``xlim``, and shade the first.

    A law is anything with a ``pdf``. Give ``ylim`` under a slider, so that the axes stand still.

    >>> import fjlib as fj
    >>> laws = {m: fj.max_backlog(n=10, sigma=1, method=m) for m in ("exact", "gumbel")}
    >>> len(densities(laws, xlim=(0, 8)).axes[0].lines)
    2
    """
    x = np.linspace(*xlim, 400)
    curves = {name: law.pdf(x) for name, law in laws.items()}
    alt = alt or f"Probability density of the {xlabel}: {', '.join(laws)}."
    fig = lines(x, curves, xlabel=xlabel, ylabel="density", alt=alt, title=title, xlim=xlim)
    ax = fig.axes[0]
    first = ax.lines[0]
    ax.fill_between(x, first.get_ydata(), color=first.get_color(), alpha=0.08, linewidth=0)
    ax.set_ylim(ylim or (0, ax.get_ylim()[1]))
    return fig
