"""Simulated weather stations on a hilly terrain, for the benchmarks of maps."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def elevation(east: NDArray[np.floating], north: NDArray[np.floating]) -> NDArray[np.floating]:
    return 2000 + 900 * np.sin(1.3 * east) * np.cos(0.9 * north) + 300 * np.sin(7 * east + 5 * north)


def stations(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    east, north = random.uniform([-110, 35], [-100, 45], (count, 2)).T
    height = elevation(east, north)
    temp = 25 - 0.0065 * height + 2 * np.sin(east) * np.cos(north) + 0.5 * random.standard_normal(count)
    return pd.DataFrame({"lon": east, "lat": north, "elevation": height, "temp": temp})
