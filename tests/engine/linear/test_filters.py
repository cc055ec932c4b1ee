"""Sums over a few filter nodes stand in for sums over the whole spectrum."""

import numpy as np
import pytest

from engine.linear.filters import FilterBasis
from engine.splines.thin_plate import ThinPlate
from tests.engine import dense
from tests.engine.checks import assert_close
from tests.engine.recipes import surface

SPECTRA = {
    "decaying": np.arange(1.0, 1001) ** -4,
    "equal": np.full(100, 3.0),
    "with a gap": np.r_[np.geomspace(1e9, 1e8, 100), np.geomspace(1e-3, 1e-4, 100)],
}


@pytest.mark.parametrize("name", SPECTRA)
def test_compressed_sums_are_exact_to_rounding(name):
    eigenvalues = SPECTRA[name]
    basis, random = FilterBasis(eigenvalues), np.random.default_rng(0)
    terms, factors = random.random((5, len(eigenvalues))), random.random(len(eigenvalues))
    assert len(basis.nodes) < len(eigenvalues) / 3
    for nlam in np.geomspace(1e-25, 1e25, 101):
        kept, removed = eigenvalues / (eigenvalues + nlam), nlam / (eigenvalues + nlam)
        assert_close(basis.compress(terms) @ basis.kept(nlam), terms @ kept, 1e-12)
        assert_close(basis.compress(terms, factors) @ basis.removed(nlam), terms @ (factors * removed), 1e-12)


def test_a_model_large_enough_to_compress_matches_the_dense_solution():
    (x, y), new = surface(400), surface(30, seed=1)[0]
    model = ThinPlate(x, y)
    probe = model.probe(new)
    assert len(model.form.filters.nodes) < model.form.rank / 2
    for log10_nlam in (-6, -3, 0):
        fit = model.fit(log10_nlam=log10_nlam)
        solved = dense.DenseSpline(x, np.empty((400, 0)), np.ones(400), 2, 10.0**log10_nlam)
        hat, rows = solved.own_rows @ solved.solver, solved.rows(new, np.empty((30, 0)))
        assert_close(fit.fitted, hat @ y, 1e-8)
        assert_close(fit.leverage, np.diag(hat), 1e-8)
        assert_close(probe.mean(fit), rows @ solved.solver @ y, 1e-5)
        assert_close(probe.standard_error(fit), fit.sigma * np.sqrt(solved.variance(rows)), 1e-7)
