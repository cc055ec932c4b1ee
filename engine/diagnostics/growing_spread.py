"""Whether the noise grows with the level of the response, and as what power of it."""

import numpy as np

from engine.core.arrays import Array

FEWEST_ROWS = 30
# In standard errors of the rank correlation: about one data set in a thousand, if the spread is even.
SIGNIFICANT = 3.1
# A smaller ratio of spreads does a fit little harm, however sure it is.
LEAST_RATIO = 1.6


def spread_power(y: Array, fitted: Array, sizes: Array) -> float | None:
    """The power b in "spread ∝ level^b", or None if the spread does not clearly grow.

    ``y`` is positive, and ``sizes`` are the absolute residuals on a common footing. Their rank correlation with
    the fitted values is the test, and b compares the highest third of the rows with the lowest.
    """
    n = len(y)
    if n < FEWEST_ROWS:
        return None
    # Ties are broken at random, or the order of the rows would pass for a correlation.
    random = np.random.default_rng(0)
    order, by_size = (np.lexsort((random.random(n), each)) for each in (fitted, sizes))
    correlation = np.corrcoef(np.argsort(order), np.argsort(by_size))[0, 1]
    low, high = order[: n // 3], order[-(n // 3) :]
    (narrow, wide), (lower, higher) = ((each[low].mean(), each[high].mean()) for each in (sizes, y))
    if correlation * np.sqrt(n - 1) < SIGNIFICANT or not (wide > LEAST_RATIO * narrow > 0 and higher > lower):
        return None
    return float(np.log(wide / narrow) / np.log(higher / lower))
