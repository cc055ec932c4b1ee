"""GCVPACK's own test runs (Bates, Lindstrom, Wahba and Yandell 1986).

Its files came with no licence, so they are read from outside the repository.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from engine.linear.seminorm import Seminorm
from engine.splines.thin_plate import PartialSpline
from tests.engine.checks import assert_close

FOLDER = Path(__file__).parents[3] / "shared/reference/gcvpack"
HEADER_LINES = {"testtpss": 6, "testptpss": 7}

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="GCVPACK's test files are not at hand")


@pytest.fixture(scope="module", params=HEADER_LINES)
def run(request):
    return request.param


@pytest.fixture(scope="module")
def model(run):
    lines = (FOLDER / f"{run}.in").read_text().splitlines()[HEADER_LINES[run] :]
    table = np.array(" ".join(line.split("#")[0] for line in lines).split(), dtype=float).reshape(50, 5)
    return PartialSpline(table[:, :2], table[:, 4], table[:, 2], truth=table[:, 3])


def printed(run, label, count=1):
    """The numbers that follow a label in the Fortran output."""
    text = (FOLDER / f"{run}.out").read_text().split(label, 1)[1]
    words = re.findall(r"-?\d+\.\d*(?:[de][-+]\d+)?", text)[:count]
    return np.array([float(word.replace("d", "e")) for word in words]).squeeze()


def test_the_search(run, model):
    fit = model.fit("gcv")
    assert_close(fit.lam, printed(run, "lamhat"), 1e-5)
    assert_close(fit.gcv, printed(run, "auxtbl", 2)[1], 1e-10)
    assert_close(model.curve().log10_nlam[[0, -1]], printed(run, "lamlim", 2), 1e-10)


def test_the_fit_at_the_printed_lambda(run, model):
    fit = model.fit(lam=printed(run, "lamhat"))
    assert_close(fit.roughness, printed(run, "penlty"), 1e-9)
    assert_close(fit.rss, printed(run, "rss"), 1e-9)
    assert_close(50 - fit.edf, printed(run, "tr(I-A)"), 1e-9)
    assert_close(fit.risk, printed(run, "auxtbl", 3)[2], 1e-9)
    assert_close(np.sqrt(model.spectrum.eigenvalues), printed(run, "Singular values", 21), 1e-3)


def test_both_limits(run, model):
    _, at_zero, at_infinity = printed(run, "auxtbl", 9).reshape(3, 3)
    roughest, smoothest = model.fit(log10_nlam=-20), model.fit(log10_nlam=20)
    assert_close([roughest.gcv, roughest.risk], at_zero[1:], 1e-9)
    # The Fortran's V(∞) lacks a factor n/(n − h).
    assert_close([smoothest.gcv, smoothest.risk], at_infinity[1:] * [50 / 46, 1], 1e-9)


def test_the_coefficients(run, model):
    fit, expected = model.fit(lam=printed(run, "lamhat")), printed(run, "Coefficient estimates", 29)
    spline = fit.spline
    assert_close(np.r_[spline.polynomial, fit.coefficients], expected[:4], 1e-9)
    # The two drivers sort the sites by different coordinates.
    order = np.lexsort(spline.sites.T if run == "testptpss" else spline.sites.T[::-1])
    assert_close(spline.kernel[order], expected[4:], 1e-9)


def test_the_deconvolution_run():
    lines = (FOLDER / "inteqn.in").read_text().splitlines()[9:109]
    errors, t = np.array([line.split("#")[0].split() for line in lines], dtype=float).T
    u, j = np.arange(1, 101) / 100, np.arange(51)
    cosines, sines = (wave(2 * np.pi * np.outer(j, u)) / 100 for wave in (np.cos, np.sin))
    k = cosines @ (norm.pdf(u, 0, 0.043) + norm.pdf(u, 1, 0.043))
    signal = norm.pdf(u, 0.3, 0.015) / 3 + 2 * norm.pdf(u, 0.35, 0.045) / 3
    angles, ends = 2 * np.pi * np.outer(t, j), np.r_[0.5, np.ones(49), 0.25]
    design = np.hstack([2 * ends * k * np.cos(angles), (2 * k * np.sin(angles))[:, 1:50]])
    roughness = (2 * np.pi * j) ** 4
    penalty = np.diag(np.r_[roughness * np.r_[np.ones(50), 0.5], roughness[1:50]])
    truth = design @ np.r_[cosines @ signal * np.r_[np.ones(50), 4], (sines @ signal)[1:50]]
    fit = Seminorm(design, truth + 0.05 * errors, penalty, truncate=np.sqrt(50 * 2.0**-52), truth=truth).fit()
    assert fit.truncation.rank == 32
    assert fit.truncation.diagnostic == pytest.approx(0.9999999497889, abs=1e-12)
    assert fit.lam == pytest.approx(1.8215099e-10, rel=1e-5)
    assert [fit.gcv, fit.risk, 100 - fit.edf] == pytest.approx(
        [3.277809e-3, 2.074540e-4, 81.2112416], rel=2e-6
    )
