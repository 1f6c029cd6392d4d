"""True values under random demand that owe nothing to fjlib's solver."""

import csv
import math
from pathlib import Path

import numpy as np
from scipy import optimize, special

import fjlib as fj


class TwoQueues:
    """The exact law of M for N = 2 and σ = σ_A = β = 1.

    In polar coordinates of ((Q₁ + Q₂)/√6, (Q₁ − Q₂)/√2) the density is proportional to
    r^(−1/2) cos(θ/2) exp(−(2/√6) r (1 + cos θ)) for |θ| ≤ π/3. The integral over r is a gamma
    function, and that over θ is taken by Gauss–Legendre.
    """

    def __init__(self):
        nodes, weights = np.polynomial.legendre.leggauss(40)
        angle = (nodes + 1) * math.pi / 6
        decay = 2 / math.sqrt(6) * (1 + np.cos(angle))
        mass = weights * np.cos(angle / 2) * decay**-1.5
        self.mass = mass / mass.sum()
        self.scale = (math.sqrt(6) * np.cos(angle) + math.sqrt(2) * np.sin(angle)) / 2 / decay

    def sf(self, x):
        return special.gammaincc(1.5, np.asarray(x)[..., None] / self.scale) @ self.mass

    def loss(self, x):
        beyond = 1.5 * self.scale * special.gammaincc(2.5, x / self.scale)
        return beyond @ self.mass - x * self.sf(x)

    def optimum(self, gamma):
        """The system with this shortage probability, its scaled base stock and its cost."""
        system = fj.System(2, 1, 1, holding=1, backorder=2 * (1 - gamma) / gamma)
        level = optimize.brentq(lambda x: math.log(self.sf(x) / gamma), 0, 60, xtol=1e-13)
        return system, level, 4 * math.sqrt(level - 1 + self.loss(level) / gamma)


def reference_optima():
    """Forty optima, with standard errors, from a separately written prototype of the solver.

    Path simulation confirmed three of them. Beyond the stated errors, its time step leaves up to
    0.02 % in a cost and 0.002 in a scaled base stock.
    """
    with open(Path(__file__).parent / "data" / "stochastic_optima.csv", newline="") as file:
        rows = [{name: float(text) for name, text in row.items()} for row in csv.DictReader(file)]
    for row in rows:
        inputs = {name: row[name] for name in ("n", "sigma", "sigma_a", "holding", "backorder")}
        row["system"] = fj.System(**inputs)
    return rows
