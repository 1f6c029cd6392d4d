"""The compiled loop of the discrete factory. Imported only when a run starts."""

import numpy as np
from numpy.typing import NDArray

from .._compiling import compiled


@compiled(fastmath=False)
def run_line(
    rng: np.random.Generator,
    arrivals: NDArray[np.float64],
    first: int,
    capacity: float,
    shape: float,
    quantity: int,
    base_stock: int,
    delivered: NDArray[np.float64],
) -> float:
    """Make one component for every order, and delay `delivered` wherever it is the last to come.

    A piece takes a gamma time with the given shape; a shape of 0 stands for a fixed time.
    Returns the total time that the pieces of the orders from `first` on spent in the backlog.
    """
    # The piece that completes an order is the `key`-th of the batch made `lead` orders earlier.
    lead, spare = divmod(base_stock, quantity)
    key = quantity - spare
    free = backlog_time = 0.0
    for order in range(arrivals.size):
        start = max(free, arrivals[order])
        head, tail = key / capacity, spare / capacity
        if shape > 0:
            head = rng.standard_gamma(key * shape) / (shape * capacity)
            if spare > 0:
                tail = rng.standard_gamma(spare * shape) / (shape * capacity)
        free = start + head + tail
        if order + lead < arrivals.size:
            delivered[order + lead] = max(delivered[order + lead], start + head)
        if order >= first:
            # Given their sum, the pieces of a stretch finish evenly spaced on average.
            backlog_time += quantity * (start - arrivals[order])
            backlog_time += head * ((key + 1) / 2 + spare) + tail * (spare + 1) / 2
    return backlog_time
