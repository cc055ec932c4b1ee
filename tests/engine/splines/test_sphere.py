"""The spline on the sphere, against fixed figures and its Legendre series."""

import numpy as np
import pytest
from numpy.polynomial.legendre import legval

import splineviz as sv
from tests.engine.checks import check


def test_sphere():
    random = np.random.RandomState(1)
    u = random.standard_normal((200, 3))
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    y = (
        2 * np.exp(3 * (-0.8 * u[:, 0] + 0.6 * u[:, 2] - 1))
        + u[:, 0] * u[:, 1]
        + 0.5 * u[:, 2]
        + 0.1 * random.standard_normal(200)
    )
    model = sv.Sphere(np.degrees([np.arctan2(u[:, 1], u[:, 0]), np.arcsin(u[:, 2])]).T, y)
    fit = model.fit()
    check(fit, log10_nlam=(-1.87894, 1e-5), edf=(47.648, 1e-3), gcv=(0.0118732, 1e-7))
    assert np.ptp(fit.predict([[180, 10], [-180, 10]])) + np.ptp(fit.predict([[0, 90], [77, 90]])) < 1e-10
    degrees = np.arange(1.0, 4000)
    series = legval(u[:9] @ u[0], np.r_[0, (2 * degrees + 1) / (4 * np.pi * (degrees * (degrees + 1)) ** 2)])
    assert model.kernel(u[:9], u[:1])[:, 0] == pytest.approx(series, abs=1e-8)
    with pytest.raises(sv.InputError, match="not a latitude"):
        sv.Sphere(200 * u[:, :2], y)
