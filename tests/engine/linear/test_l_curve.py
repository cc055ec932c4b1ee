"""The L-curve's corner, against a brute-force curvature."""

import numpy as np
import pytest

import splineviz as sv
from tests import examples

RANDOM = np.random.default_rng(3)
PLACES = np.linspace(0, 1, 40)
BLUR = np.exp(-(((PLACES[:, None] - PLACES[::2]) / 0.12) ** 2))
Y = BLUR @ np.sin(3 * PLACES[::2]) + 0.01 * RANDOM.standard_normal(40)


def codes(fit):
    return {note.code for note in fit.notes}


def test_the_corner_is_where_a_brute_force_curvature_is_greatest():
    model, grid = sv.Seminorm(BLUR, Y), np.arange(-7, 2, 0.005)
    solutions = np.array([np.linalg.solve(BLUR.T @ BLUR + 10**t * np.eye(20), BLUR.T @ Y) for t in grid])
    norms = np.log([np.linalg.norm(Y - solutions @ BLUR.T, axis=1), np.linalg.norm(solutions, axis=1)])
    (dx, dy) = first = np.gradient(norms, grid, axis=1)
    ddx, ddy = np.gradient(first, grid, axis=1)
    curvature = ((dx * ddy - dy * ddx) / np.hypot(dx, dy) ** 3)[2:-2]
    assert model.l_curve.curvature(grid[2:-2]) == pytest.approx(curvature, abs=0.002 * curvature.max())
    assert np.array(model.l_curve.points(grid)) == pytest.approx(norms / np.log(10), abs=1e-6)
    fit = model.fit("lcurve")
    assert fit.log10_nlam == pytest.approx(grid[2:-2][curvature.argmax()], abs=0.005)
    assert not codes(fit) & {"weak_corner", "no_corner"}


def test_the_corner_depends_on_no_unit_and_no_order():
    crash = examples.table("mcycle")
    x, y = crash["time"].to_numpy(), crash["accel"].to_numpy()
    edf = sv.ThinPlate(x, y).fit("lcurve").edf
    for model in (
        sv.ThinPlate(1e4 * x + 7, 1e-9 * y),
        sv.ThinPlate(x[::-1], y[::-1] + 500, weights=np.full(len(x), 30)),
    ):
        assert model.fit("lcurve").edf == pytest.approx(edf, rel=1e-5)


def test_a_new_response_has_its_own_corner():
    model = sv.Seminorm(BLUR, Y)
    before, noisier = model.fit("lcurve"), Y + 0.2 * np.cos(1000 * PLACES**2)
    assert model.with_response(noisier).fit("lcurve").lam == sv.Seminorm(BLUR, noisier).fit("lcurve").lam
    assert model.with_response(noisier).fit("lcurve").lam > before.lam


def test_a_doubtful_corner_is_never_silent():
    sample = examples.table("wahba_wold")
    assert "weak_corner" in codes(sv.ThinPlate(sample["x"], sample["y"]).fit("lcurve"))
    # With one direction, the curve bends only the other way.
    model = sv.ThinPlate([0, 1, 2, 3], [0, 1, 1, 0])
    assert "no_corner" in codes(model.fit("lcurve"))
    assert model.fit("lcurve").lam == model.fit("gcv").lam
