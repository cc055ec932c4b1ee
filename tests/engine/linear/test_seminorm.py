"""Regression with a penalty matrix, against dense algebra."""

import numpy as np
import pytest

import splineviz as sv
from tests.engine.checks import assert_close
from tests.engine.recipes import surface


def test_named_and_bad_penalties():
    x, y = surface(40, 5)
    root = np.diff(np.eye(5), 2, axis=0)
    fit = sv.Seminorm(x, y, "second_difference").fit(lam=0.1)
    assert_close(fit.coefficients, np.linalg.solve(x.T @ x + 4 * root.T @ root, x.T @ y), 1e-10)
    assert_close(
        sv.Seminorm(x, y, np.eye(5)).fit(lam=0.1).coefficients,
        np.linalg.solve(x.T @ x + 4 * np.eye(5), x.T @ y),
        1e-10,
    )
    for penalty, message in [
        (np.eye(4), "5 × 5"),
        (np.tri(5), "symmetric"),
        (np.diag([1, 1, 1, 1, -1]), "negative"),
        (np.zeros((5, 5)), "zero"),
    ]:
        with pytest.raises(sv.InputError, match=message):
            sv.Seminorm(x, y, penalty)
    with pytest.raises(sv.InputError, match="do not determine"):
        sv.Seminorm(x - x.mean(axis=1, keepdims=True), y, "difference")
