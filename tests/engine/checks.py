"""Assertions that several test files share."""

from pathlib import Path

import numpy as np
import pytest

MEMBERS = (
    *("lam", "log10_nlam", "edf", "gcv", "gml", "rss", "sigma", "roughness", "fitted", "residuals"),
    *("leverage", "studentized_residuals", "influence", "coefficients", "coefficient_errors"),
)


def assert_close(actual, expected, tolerance):
    """The largest error is within ``tolerance`` of the largest magnitude."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(
        actual, expected, rtol=0, atol=tolerance * np.max(np.abs(expected), initial=0), equal_nan=False
    )


def assert_sound(fit, *points):
    """Every member is finite and the leverages are consistent; so are predictions at ``points``."""
    for member in MEMBERS:
        assert np.isfinite(getattr(fit, member)).all(), member
    assert fit.leverage.min() >= 0 and fit.leverage.max() <= 1
    assert_close(fit.leverage.sum(), fit.edf, 1e-8)
    probe = fit.model.probe(*points)
    for values in (
        fit.predict(*points),
        fit.standard_error(*points),
        probe.mean(fit),
        probe.standard_error(fit),
    ):
        assert np.isfinite(values).all()
    assert all(note.message.endswith(".") for note in fit.notes)


def notes_of(fit):
    return {note.code: note.message for note in fit.notes}


def check(fit, **expected):
    """Each member against (value, absolute tolerance)."""
    for member, (value, tolerance) in expected.items():
        assert getattr(fit, member) == pytest.approx(value, abs=tolerance), member


CASES = Path(__file__).parents[1] / "cases"
