"""The drawing on the welcome page and in the README."""

from __future__ import annotations

from matplotlib.figure import Figure

from fjlib.figures._style import figure, legend, style
from fjlib.planning import optimize
from fjlib.system import System


def stock_by_size(sigma_a: float = 1.0) -> Figure:
    """The base stock of the optimum and of three rules, at σ = h = k = 1 and 95 % service."""
    sizes = [10**power for power in range(1, 10)]
    systems = [System(n, 1, sigma_a, holding=1, backorder=19 * n) for n in sizes]
    fig, ax = figure(
        "Base stock against the number of components, from ten to a billion. It grows slowly. "
        "With noisy demand the paper's two rules stock too little, and the refined rule stays "
        "close to the true optimum."
    )
    for method, label in [
        ("conditional", "true optimum"),
        ("refined", "refined rule"),
        ("mixed", "mixed rule"),
        ("normal", "normal rule"),
    ]:
        stocks = [optimize(system, method).base_stock for system in systems]
        ax.semilogx(sizes, stocks, **style(method, label=label))
    ax.set(xlim=(10, 1e9), ylim=(0, 5), xlabel="components $N$", ylabel="base stock of each")
    ax.set_title("Stock for a service level of 95 %")
    legend(ax)
    return fig
