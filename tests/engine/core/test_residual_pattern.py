"""The test for pattern among neighbours' residuals, on noise and on known ripples."""

import numpy as np
import pytest

from engine.core.residual_pattern import CLEAR, Neighbourhoods


@pytest.mark.parametrize("dimension", [1, 2, 5])
def test_noise_seldom_shows_pattern_whatever_its_tails_or_spread(dimension):
    random = np.random.default_rng(0)
    x = random.random((600, dimension))
    near = Neighbourhoods(x)
    noises = [
        *random.standard_normal((100, 600)),
        *random.standard_t(2, (100, 600)),
        *(random.random((100, 600)) < 0.1) - 0.1,
        *np.exp(3 * x[:, 0]) * random.standard_normal((100, 600)),
    ]
    assert np.mean([near.pattern(noise, 1.0, 0) > CLEAR for noise in noises]) <= 0.02


def test_replicates_listed_by_their_response_show_none():
    random = np.random.default_rng(0)
    found = [
        Neighbourhoods(np.repeat(np.arange(20.0), count)[:, None]).pattern(
            np.sort(random.standard_normal((20, count))).ravel(), 1.0, 0
        )
        for count in range(20, 120)
    ]
    assert np.mean(np.array(found) > CLEAR) <= 0.02


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_ripple_counts_only_if_it_is_finer_than_the_basis(dimension):
    random = np.random.default_rng(0)
    x = random.random((3000, dimension))
    near, residuals = Neighbourhoods(x), np.sin(60 * x[:, 0]) + random.standard_normal(3000)
    assert near.pattern(residuals, 0.1, 0) > CLEAR > near.pattern(residuals, 1e-7, 0)
