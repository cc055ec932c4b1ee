"""Whether the noise grows with the level of the response, and as what power of it."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Note

FEWEST_ROWS = 30
# In standard errors of the rank correlation: about one data set in a thousand, if the spread is even.
SIGNIFICANT = 3.1
# A smaller ratio of spreads does a fit little harm, however sure it is.
LEAST_RATIO = 1.6
# A square root evens out a spread that grows as the level to the power ½, and a logarithm to the power 1.
LEAST_POWER, LOG_FROM, MAX_POWER = 0.25, 0.7, 2.0


def spread_notes(response: str, power: float | None) -> tuple[Note, ...]:
    """Suggests the scale that would even out a spread of this ``power``, if there is one."""
    if power is None or not LEAST_POWER < power < MAX_POWER:
        return ()
    scale, words = ("log", "log") if power > LOG_FROM else ("sqrt", "square-root")
    message = (
        f"The scatter of “{response}” grows with its level, so the fit heeds its large values too much and its "
        f"small ones too little. A {words} scale would even that out."
    )
    figures = {"scale": scale, "power": power}
    return (Note(f"spread_suits_{scale}", message, column=response, figures=figures),)


def spread_power(y: Array, fitted: Array, sizes: Array) -> float | None:
    """Returns the power b in "spread ∝ level^b", or None if the spread does not clearly grow.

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
    narrow, wide = sizes[low].mean(), sizes[high].mean()
    lower, higher = y[low].mean(), y[high].mean()
    if correlation * np.sqrt(n - 1) < SIGNIFICANT or not (wide > LEAST_RATIO * narrow > 0 and higher > lower):
        return None
    return float(np.log(wide / narrow) / np.log(higher / lower))
