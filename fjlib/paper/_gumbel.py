"""How far the Gumbel rule is from the optimum under steady demand.

The two costs agree to fifteen digits in the paper's Table 2, so subtracting them gives
noise. Each difference here is an integral of a positive function instead.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.integrate import quad

from fjlib.planning import optimize
from fjlib.system import System


@dataclass(frozen=True)
class GumbelErrors:
    """The errors of the Gumbel rule, each to about ten digits however small it is.

    Attributes:
        stock_error: I* − Î, in scaled base stock.
        stock_loss: C(Î) − C(I*).
        stock_loss_bound: its bound in the paper's Lemma A.2, (I* − Î) (N h + b) P(Î < M < I*).
        prediction_error: C(Î) − Ĉ(Î).
        prediction_error_bound: the bound that the lemma's proof gives, (I* − Î) (N h + b) P(M > Î).
        cost_shortfall: F(I*, β*) − F̂(Î, β̂): how far the rule's own figure is below the optimal
            cost.
        extra_cost: F(Î, β̂) / F(I*, β*) − 1.
    """

    stock_error: float
    stock_loss: float
    stock_loss_bound: float
    prediction_error: float
    prediction_error_bound: float
    cost_shortfall: float
    extra_cost: float

    @property
    def gap(self) -> float:
        """1 − F(I*, β*) / F(Î, β̂), the quantity that the paper's Theorem 4.4 bounds."""
        return self.extra_cost / (1 + self.extra_cost)


def gumbel_errors(system: System) -> GumbelErrors:
    """Measure the Gumbel rule against the exact optimum, without cancellation.

    With C* = C(I*) and Ĉ = Ĉ(Î), the paper's Corollary 3.10 can be written

        extra cost = [C(Î) − C* + (√C* − √Ĉ)²] / (2 √(C* Ĉ)),

    and the coupling of its Lemma A.1 turns C(Î) − C* and C* − Ĉ into integrals.

    Args:
        system: A system with steady demand (σ_A = 0) for which the Gumbel rule gives a plan.

    Example:
        >>> import fjlib as fj
        >>> from fjlib.paper import gumbel_errors
        >>> system = fj.System(n=1000, sigma=1, holding=1, backorder=1000**2)
        >>> print(f"{gumbel_errors(system).extra_cost:.4e}")
        4.5578e-15
    """
    rule = optimize(system, method="gumbel")
    if system.sigma_a != 0:
        raise ValueError(f"gumbel_errors needs steady demand, sigma_a = 0; got {system.sigma_a!r}")
    n, scale = system.n, system.sigma**2 / 2
    shortage_cost = n * system.holding + system.backorder
    # -log(1 - gamma): how many backlogs are expected to exceed the rule's stock.
    exceedances = math.log1p(n * system.holding / system.backorder)
    shift = _coupling_gap(exceedances / n)

    def density(above: float) -> float:
        """Density of M / scale, `above` the rule's stock."""
        tail = exceedances / n * math.exp(-above)
        return n * tail * math.exp((n - 1) * math.log1p(-tail))

    weight = shortage_cost * scale
    between = _integral(density, shift)
    stock_loss = weight * _integral(lambda above: above * density(above), shift)
    optimism = weight * _integral(lambda w: _coupling_gap(w / n) * math.exp(-w), exceedances)

    root_rule = rule.net_capacity * math.sqrt(system.capacity_cost * n)
    root_optimal = math.sqrt(root_rule**2 + optimism)
    root_difference = optimism / (root_optimal + root_rule)
    return GumbelErrors(
        stock_error=scale * shift,
        stock_loss=stock_loss,
        stock_loss_bound=weight * shift * between,
        prediction_error=stock_loss + optimism,
        prediction_error_bound=weight * shift * (between - math.expm1(-exceedances)),
        cost_shortfall=2 * math.sqrt(system.capacity_cost * n) * root_difference,
        extra_cost=(stock_loss + root_difference**2) / (2 * root_optimal * root_rule),
    )


def _coupling_gap(u: float) -> float:
    """Exact minus Gumbel quantile over σ²/2, at the level p with u = −log(p) / N."""
    if u < 0.01:  # the logarithm below is then of a number too close to one
        return u / 2 - u**2 / 24 + u**4 / 2880
    return math.log(u / -math.expm1(-u))


def _integral(integrand: Callable[[float], float], upper: float) -> float:
    return float(quad(integrand, 0, upper, epsabs=0, epsrel=1e-11)[0])
