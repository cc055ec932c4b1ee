"""The periodic spline, against fixed figures and its Fourier series."""

import numpy as np
import pytest

import splineviz as sv
from tests.engine.checks import assert_close, check
from tests.engine.recipes import noise


def test_periodic():
    x = np.arange(64) / 64
    y = np.sin(2 * np.pi * x) + 0.5 * np.cos(6 * np.pi * x) + 0.3 * noise(64)
    model = sv.Periodic(x, y, 1)
    fit = model.fit()
    check(fit, log10_nlam=(-4.232158, 1e-5), edf=(11.4284, 1e-4), gcv=(0.09494658, 1e-8))
    assert model.fit("ocv").lam == pytest.approx(fit.lam, rel=1e-5)
    later = sv.Periodic(12 * (x + np.arange(64) % 3), y, 12).fit()
    assert later.lam == pytest.approx(12**3 * fit.lam, rel=1e-5)
    assert_close(later.predict(12 * x - 24), fit.fitted, 1e-6)
    waves = 2 * np.pi * np.arange(1, 100_000)
    for order in (1, 2, 3):
        series = 2 * np.sum(np.cos(0.3 * waves) / waves ** (2 * order))
        assert sv.Periodic(x, y, 1, order=order).kernel(np.array([[0.4]]), np.array([[0.1]]))[
            0, 0
        ] == pytest.approx(series, rel=1e-7)
