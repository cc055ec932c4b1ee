"""Tables with names, groups, and scatter that grows."""

import numpy as np
import pandas as pd


def stations():
    """Bank 12, in row 14 of a file, is 23 °C too warm."""
    random = np.random.default_rng(1)
    east, north = random.uniform(0, 10, (2, 80)).round(2)
    temp = 10 + np.sin(east / 2) + north / 3 + random.normal(0, 0.3, 80) + 23 * (np.arange(80) == 12)
    names, networks = [f"Bank {j}" for j in range(80)], np.resize(["hill", "river"], 80)
    return pd.DataFrame(
        {"station": names, "network": networks, "east": east, "north": north, "temp (°C)": temp.round(2)}
    )


def growth(n=150, strains="abc"):
    random = np.random.default_rng(2)
    dose, codes = random.uniform(0.2, 10, n).round(3), np.arange(n) % len(strains)
    median = np.exp(0.4 * dose + 0.5 * np.sin(dose) + 0.8 * codes / len(strains))
    return pd.DataFrame(
        {
            "strain": np.array(list(strains))[codes],
            "day": pd.Timestamp("2024-03-01") + pd.to_timedelta(np.arange(n) // 50 * 24 + codes, "h"),
            "batch": np.arange(n) % 2 + 0.5,
            "age": random.uniform(1, 300, n).round(1),
            "heat": random.uniform(2, 30, n).round(1),
            "dose": dose,
            "mass": (median * np.exp(random.normal(0, 0.15, n))).round(4),
            "truth": median.round(4),
        }
    )
