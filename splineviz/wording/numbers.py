"""Numbers for people to read."""

import numpy as np

from engine.core.arrays import Array

MINUTES_A_DAY = 1440


def number(value: float, digits: int = 3) -> str:
    """Writes a number with a few significant digits, and a true minus sign."""
    text = f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e7 else f"{value:.{digits}g}"
    return text.replace("-", "−")


def decimals(value: float) -> str:
    """Writes a number with two decimals, and a true minus sign."""
    return f"{value:.2f}".replace("-", "−")


def date_in_words(days: float) -> str:
    """Writes days since 1970 as a date, with its time to the minute unless that is midnight."""
    moment = np.datetime64(round(days * MINUTES_A_DAY), "m")
    return str(moment).replace("T", " ").removesuffix(" 00:00")


def round_levels(low: float, high: float, count: int = 8) -> Array:
    """About ``count`` round numbers between ``low`` and ``high``."""
    rough = (high - low) / count
    decade = 10 ** np.floor(np.log10(rough))
    step = decade * min((1, 2, 5, 10), key=lambda size: abs(np.log(size * decade / rough)))
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step
