"""The search over several smoothing parameters."""

import numpy as np
import pytest

from engine.linear.several_parameters import Terms, Trial


@pytest.mark.parametrize("criterion", ["gcv", "gml"])
def test_the_newton_derivatives_match_finite_differences(criterion):
    random = np.random.default_rng(0)
    terms = Terms(
        [root @ root.T for root in random.standard_normal((3, 20, 4))],
        random.standard_normal(20),
        2.0,
        5,
        criterion,
    )

    def at(log_theta):
        trial = Trial(terms, log_theta)
        trial.nlam = 1.5
        return np.log(trial._score(np.log10([1.5]))[0]), *trial.derivatives()

    _, gradient, hessian = at(np.zeros(3))
    for axis, step in enumerate(1e-5 * np.eye(3)):
        (ahead, slope_ahead, _), (behind, slope_behind, _) = at(step), at(-step)
        assert gradient[axis] == pytest.approx((ahead - behind) / 2e-5, abs=1e-8)
        assert hessian[axis] == pytest.approx((slope_ahead - slope_behind) / 2e-5, abs=1e-8)
