"""The lab's noise has the moments that its controls say."""

import numpy as np
import pytest

from engine.diagnostics.simulation import Noise

SIGMA, DRAWS = 0.5, 40_000
# The rows are not in order of the predictor.
ORDER = np.array([3, 0, 5, 1, 4, 2])


def drawn(noise, root_weights=1.0):
    return noise.draw(np.random.default_rng(1), DRAWS, ORDER, root_weights)


def test_plain_noise_takes_nothing_else_from_the_generator():
    """Links and lessons that were made before there were other kinds must show the same figures."""
    ours, theirs = np.random.default_rng(0), np.random.default_rng(0)
    for _ in range(2):
        assert np.array_equal(
            Noise(SIGMA).draw(ours, 4, np.arange(6)), SIGMA * theirs.standard_normal((6, 4)).T
        )


def test_outliers_have_their_share_and_size_and_no_side():
    errors = drawn(Noise(SIGMA, outlier_share=0.1)) / SIGMA
    far = errors[abs(errors) > 5]
    assert far.size / errors.size == pytest.approx(0.1, abs=0.003)
    assert (np.mean(abs(far)), np.mean(far > 0)) == pytest.approx((10, 0.5), rel=0.02)
    assert errors.var() == pytest.approx(1 + 0.1 * 10**2, rel=0.02)


def test_a_changing_spread_grows_along_the_predictor_and_keeps_the_mean_variance():
    sd = drawn(Noise(SIGMA, spread_ratio=32)).std(axis=0)[ORDER]
    assert sd / sd[0] == pytest.approx([1, 2, 4, 8, 16, 32], rel=0.02)
    assert np.mean(sd**2) == pytest.approx(SIGMA**2, rel=0.02)


def test_correlation_falls_geometrically_along_the_predictor():
    lags = abs(np.subtract.outer(range(6), range(6)))
    errors = drawn(Noise(SIGMA, correlation=0.6))[:, ORDER] / SIGMA
    assert np.cov(errors.T) == pytest.approx(0.6**lags, abs=0.03)


def test_a_subjects_rows_share_one_offset_whatever_their_weights():
    subjects, weights = np.array([0, 1, 0, 2, 1, 2]), np.array([1, 4, 0.5, 1, 2, 1])
    noise = Noise(SIGMA, subject_sd=1.5, subjects=subjects)
    errors = drawn(noise, np.sqrt(weights)) / np.sqrt(weights) / SIGMA
    expected = np.diag(1 / weights) + 1.5**2 * np.equal.outer(subjects, subjects)
    assert np.cov(errors.T) == pytest.approx(expected, abs=0.1)
