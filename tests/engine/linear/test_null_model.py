"""The test of whether the null space is enough."""

import numpy as np
import pytest

import splineviz as sv
from tests.engine.recipes import noise


def test_the_null_test():
    x = np.arange(1, 101) / 100
    model = sv.ThinPlate(x, x + noise(100))
    for criterion, share, point in (("gcv", 0.585, 0.0434), ("gml", 0.664, 0.0177)):
        simulated_values = model.null_test(criterion, draws=20_000).simulated
        assert np.mean(simulated_values == 0) == pytest.approx(share, abs=0.03)
        assert np.quantile(simulated_values, 0.95) == pytest.approx(point, rel=0.1)
    rejected = [
        model.with_response(x + noise(100, seed)).null_test(draws=199, seed=seed).p_value <= 0.05
        for seed in range(400)
    ]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.03)
    curved = model.with_response(np.sin(6 * x) + 0.3 * noise(100))
    assert curved.null_test().p_value == 1 / 2001
    assert curved.null_test().statistic == pytest.approx(
        np.log(curved.fit(lam=1e9).gml / curved.fit("gml").gml), abs=1e-3
    )
