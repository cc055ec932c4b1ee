"""Tables of many series, for the tests of the page."""

from pathlib import Path

import numpy as np
import pandas as pd

CHICKS = Path(__file__).parent / "cases" / "chicks.csv"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def plate(rows=16, columns=24, readings=100):
    """Returns growth curves, with a column for each well."""
    random, hours = np.random.default_rng(1), np.linspace(0, 24, readings)
    wells = {}
    for row in "ABCDEFGHIJKLMNOP"[:rows]:
        for column in range(1, columns + 1):
            top, middle = random.uniform(0.4, 1.6), random.uniform(6, 16)
            wells[f"{row}{column}"] = top / (1 + np.exp((middle - hours) / 1.5)) + random.normal(
                0, 0.02, readings
            )
    return pd.DataFrame({"hours": hours, **wells}).round(4)


def monthly_stations(count=60):
    """Returns temperatures, with a column for each month. January lacks the stations in the east."""
    random = np.random.default_rng(2)
    lon, lat = random.uniform(5, 15, count), random.uniform(47, 54, count)
    table = pd.DataFrame({"lon": lon, "lat": lat})
    for month, name in enumerate(MONTHS):
        season = -np.cos(month * np.pi / 6)
        warmth = 9 + 8 * season - 0.8 * (lat - 50) + 2 * np.sin(lon / 2 + month / 2)
        table[name] = warmth + random.normal(0, 0.3, count)
    table.loc[table.lon > 14, "Jan"] = np.nan
    return table.round(3)
