"""Recovering a blurred signal."""

import numpy as np
import pytest
from scipy.stats import norm

import splineviz as sv
from tests.engine.checks import check, notes_of
from tests.engine.recipes import noise


@pytest.mark.parametrize(
    ("sigma", "log10_nlam", "edf", "gcv", "error"),
    [(0.05, -5.847, 11.48, 0.00273774, 0.0367), (0.001, -8.618, 17.84, 1.21672e-6, 0.0055)],
)
def test_deconvolution_with_and_without_truncation(sigma, log10_nlam, edf, gcv, error):
    x = np.arange(64) / 64
    signal = np.exp(-(((x - 0.35) / 0.05) ** 2) / 2) + 0.7 * np.exp(-(((x - 0.6) / 0.05) ** 2) / 2)
    y = norm.pdf((x[:, None] - x + 0.5) % 1 - 0.5, scale=0.05) @ signal / 64 + sigma * noise(64)
    fit = sv.Deconvolution(x, y, 0.05, period=1).fit("gcv")
    check(fit, log10_nlam=(log10_nlam, 1e-3), edf=(edf, 0.01), gcv=(gcv, 1e-5 * gcv))
    assert np.sqrt(np.mean((fit.signal(x) - signal) ** 2)) == pytest.approx(error, abs=1e-4)
    cut = [
        sv.Deconvolution(x, y, 0.05, period=1, truncate=tolerance).fit("gcv")
        for tolerance in (1e-6, 1e-4, 1e-3, 1e-2, 1e-1)
    ]
    assert [each.truncation.rank for each in cut] == [26, 18, 14, 9, 4]
    assert cut[0].truncation.safe and not cut[2].truncation.safe
    assert all(each.gcv == pytest.approx(fit.gcv, rel=1e-4) for each in cut if each.truncation.safe)
    assert cut[3].model.untruncated().fit("gcv").gcv == fit.gcv
    sloping = sv.Deconvolution(x, y + 3 * x, 0.05).fit()
    assert np.mean(np.abs(sloping.signal(x) - signal - 3 * x) < 1.96 * sloping.signal_error(x)) > 0.9


def test_a_signal_finer_than_the_series_is_announced():
    x = np.linspace(0, 1, 1200)
    y = np.sin(2 * np.pi * 130 * x) + 0.1 * np.random.default_rng(0).normal(size=1200)
    model = sv.Deconvolution(x, y, width=1e-4)
    assert "few_frequencies" in notes_of(model.fit("gcv")) and "few_frequencies" not in notes_of(
        model.fit(edf=50)
    )
