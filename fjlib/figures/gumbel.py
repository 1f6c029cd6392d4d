"""Drawings for the chapter on Gumbel asymptotics."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fjlib import max_backlog, optimize, paper
from fjlib.figures._basic import lines
from fjlib.figures._style import COLOURS, figure, legend, style

__all__ = ["cost_growth", "coupling", "order_bound"]


def coupling(n: int) -> Figure:
    """The largest backlog and its Gumbel twin as functions of one uniform number, at σ = 1."""
    fig, (top, bottom) = figure(
        "Above, the largest backlog and its Gumbel twin against the uniform number U that drives "
        "both. The twin is always lower. Below, their difference, which falls as U grows.",
        nrows=2,
        sharex=True,
    )
    uniform = np.linspace(0.001, 0.999, 500)
    exact, twin = (max_backlog(n=n, sigma=1, method=m).ppf(uniform) for m in ("exact", "gumbel"))
    top.fill_between(uniform, twin, exact, color=COLOURS["sky"], alpha=0.4, linewidth=0)
    top.plot(uniform, exact, **style("exact", label="largest backlog $M$"))
    top.plot(uniform, twin, **style("gumbel", label=r"Gumbel twin $\hat M$"))
    top.set(ylabel="backlog", ylim=(-1, 6))
    bottom.semilogy(uniform, exact - twin, color=COLOURS["blue"])
    bottom.set(xlabel="$U$", ylabel=r"$M - \hat M$", xlim=(0, 1), ylim=(1e-6, 2))
    legend(top)
    return fig


def order_bound(
    sizes: Sequence[int], gaps: Sequence[float], bounds: Sequence[float], formula: str
) -> Figure:
    """The Gumbel rule's computed gap, and the order of its bound, on logarithmic axes."""
    fig, ax = figure(
        "The gap of the Gumbel rule and its proved bound against N, on logarithmic axes. "
        "The gap is below the bound and falls more steeply."
    )
    ax.loglog(sizes, bounds, color=COLOURS["blue"], label=f"bound: {formula}")
    ax.loglog(sizes, gaps, marker="o", markersize=4, **style("gumbel", label="computed gap"))
    ax.set(xlabel="components $N$", ylabel="gap", ylim=(1e-28, 10), yticks=np.logspace(-28, 0, 8))
    legend(ax)
    return fig


def cost_growth(sizes: Sequence[int]) -> Figure:
    """The optimal cost over N √h in each of the paper's regimes."""
    curves = {}
    for name in paper.REGIMES:
        systems = [paper.regime(name, n) for n in sizes]
        curves[name] = [2 * optimize(s).net_capacity / np.sqrt(s.holding) for s in systems]
    return lines(
        sizes,
        curves,
        xlabel="components $N$",
        ylabel=r"$F^*\,/\,(N \sqrt{h})$",
        alt="The optimal cost per component against N on a logarithmic axis. It grows ever more "
        "slowly in all three regimes, and is highest in the quality-driven one.",
        logx=True,
        ylim=(0, 8),
    )
