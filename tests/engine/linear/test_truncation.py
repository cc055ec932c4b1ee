"""What each kind of truncation keeps, and the diagnostic of what it drops."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import null_space, qr

from engine.linear.ridge import Ridge
from engine.linear.truncated_svd import truncated_svd
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine import dense
from tests.engine.checks import assert_close
from tests.engine.recipes import noise, surface


def graded(rows, columns):
    random, rank = np.random.default_rng(0), min(rows, columns)
    return (
        random.standard_normal((rows, rank))
        * 0.5 ** np.arange(rank)
        @ random.standard_normal((rank, columns))
    )


@pytest.mark.parametrize("shape", [(60, 25), (25, 60)])
@pytest.mark.parametrize("tolerance", [1e-5, 1e-2])
def test_pivoted_qr_keeps_the_least_rank_within_the_tolerance(shape, tolerance):
    design = graded(*shape)
    left, values, right, dropped = truncated_svd(design, tolerance)
    allowed = tolerance**2 * np.sum(design**2)
    triangle = qr(design if shape[0] > shape[1] else design.T, pivoting=True)[1]
    assert_close(dropped, np.sum((design - left * values @ right.T) ** 2), 1e-8)
    assert dropped <= allowed < np.sum(triangle[len(values) - 1 :] ** 2)


@pytest.mark.parametrize("shape", [(60, 25), (25, 60)])
def test_truncated_ridge_is_ridge_on_the_truncated_design(shape):
    x, y = graded(*shape), noise(shape[0])
    left, values, right, dropped = truncated_svd(x - x.mean(axis=0), 1e-2)
    fit = Ridge(x, y, scale="none", truncate=1e-2).fit(log10_nlam=0)
    solved = dense.DenseRidge(left * values @ right.T, np.ones(shape[1]), np.ones(shape[0]), 1.0)
    assert_close(fit.fitted, solved.own_rows @ solved.solver @ y, 1e-9)
    assert (fit.truncation.rank, fit.truncation.diagnostic) == (len(values), approx(1 / (1 + dropped)))


@pytest.mark.parametrize("covariates", [0, 1])
def test_a_spline_drops_its_smallest_eigenvalues(covariates):
    (x, y), z = surface(), noise(60)[:, None][:, :covariates]
    complement = null_space(np.c_[np.ones(60), x, z].T)
    values, vectors = np.linalg.eigh(complement.T @ dense.kernel(x, x, 2) @ complement)
    cut = np.count_nonzero(np.cumsum(values) <= 0.1**2 * values.sum())
    model = PartialSpline(x, y, z, truncate=0.1) if covariates else ThinPlate(x, y, truncate=0.1)
    fit, kept = model.fit(log10_nlam=-2), complement @ vectors[:, cut:]
    fitted = y - complement @ (y @ complement) + kept @ (y @ kept * values[cut:] / (values[cut:] + 0.01))
    assert 0 < cut == fit.truncation.full_rank - fit.truncation.rank
    assert fit.truncation.diagnostic == approx(0.01 / (0.01 + values[:cut].sum()))
    assert_close(fit.fitted, fitted, 1e-9)
    assert_close(fit.predict(x, z if covariates else None), fitted, 1e-9)
