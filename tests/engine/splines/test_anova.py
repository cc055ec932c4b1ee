"""Smoothing spline ANOVA, against fixed figures and dense algebra."""

import numpy as np
import pytest

import splineviz as sv
from splineviz.examples import simulated
from tests.engine.checks import assert_close, check


def test_the_additive_example():
    random = np.random.RandomState(1)
    x = random.rand(100, 4)
    truth = (
        10 * np.sin(np.pi * x[:, 1])
        + np.exp(3 * x[:, 2])
        + 1e6 * x[:, 3] ** 11 * (1 - x[:, 3]) ** 6
        + 1e4 * x[:, 3] ** 3 * (1 - x[:, 3]) ** 10
    )
    model = sv.Anova(x, truth + random.standard_normal(100), domain=(0, 1), truth=truth)
    by_gcv, by_gml = model.fit("gcv"), model.fit()
    check(by_gcv, gcv=(1.466262, 1e-5), edf=(25.136, 1e-2), risk=(0.229, 1e-3))
    check(by_gml, gml=(2.191070, 1e-5), edf=(28.039, 1e-2), risk=(0.222, 1e-3))
    assert np.hstack(list(by_gcv.term_log10_nlam.values()))[1:] == pytest.approx(
        [-2.275, -2.395, -4.623], abs=2e-3
    )
    assert np.hstack(list(by_gml.term_log10_nlam.values()))[1:] == pytest.approx(
        [-3.035, -2.804, -4.605], abs=2e-3
    )
    assert by_gcv.model.fit(lam=by_gcv.lam).edf == pytest.approx(by_gcv.edf)
    assert np.ptp(by_gml.fitted - sum(by_gml.term(name, x) for name in by_gml.term_names)) < 1e-8

    # A term's variance, from the bordered system with only that term on the right.
    parts, nlam = np.array(model.kernels.each(x[:, None], x)) * model.thetas[:, None, None], 100 * by_gml.lam
    free = model.null_basis(x)
    system, right = (
        np.block([[parts.sum(axis=0) + nlam * np.eye(100), free], [free.T, np.zeros((5, 5))]]),
        np.c_[parts[1], free * (np.arange(5) == 2)],
    )
    variance = (np.diag(parts[1]) - np.sum(right * np.linalg.solve(system, right.T).T, axis=1)) / nlam
    assert_close(by_gml.term_error("x2", x), by_gml.sigma * np.sqrt(variance), 1e-6)
    with pytest.raises(sv.InputError, match="outside its domain"):
        by_gml.predict(x + 1)


@pytest.mark.parametrize("interactions", [True, [("x2", "x1")], [(0, 1)]])
def test_an_interaction(interactions):
    random = np.random.RandomState(1)
    x = random.rand(150, 2)
    y = simulated.franke_function(*x.T) + 0.05 * random.standard_normal(150)
    check(
        sv.Anova(x, y, interactions=interactions, domain=(0, 1), tuning="gcv").fit(),
        gcv=(0.00336275, 1e-8),
        edf=(48.85, 0.01),
    )
