"""Seeded counts with trials, exposure and covariates. The references from mgcv were fitted to these tables."""

import numpy as np
import pandas as pd
from scipy.special import expit


def clinics(rows=120, seed=0):
    """``x`` has 30 values, within which the covariates vary; ``u`` has 20 and ``v`` 15."""
    random = np.random.RandomState(seed)
    x, u, v = (random.permutation(rows) % count / (count - 1) for count in (30, 20, 15))
    dose, treated = random.normal(size=rows).round(2), random.randint(2, size=rows)
    years, tested = random.uniform(0.5, 4, rows).round(2), random.randint(3, 30, rows)
    eta = np.sin(6 * x) + 0.3 * dose - 0.5 * treated
    frailty, others = random.normal(0, 0.7, rows), 4 * (u - 0.5) ** 2 + 0.5 * v
    return pd.DataFrame(
        {
            "x": x,
            "u": u,
            "v": v,
            "dose": dose,
            "treated": treated,
            "years": years,
            "tested": tested,
            "arm": np.where(treated, "drug", "control"),
            "cases": random.poisson(years * np.exp(1 + eta)),
            "positive": random.binomial(tested, expit(eta)),
            "wild_cases": random.poisson(years * np.exp(1 + eta + others + frailty)),
            "wild_positive": random.binomial(tested, expit(eta + frailty)),
        }
    )
