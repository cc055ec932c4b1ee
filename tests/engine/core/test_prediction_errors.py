"""Leave-one-out errors against refitting, and intervals against simulation."""

import json

import numpy as np
import pytest

import splineviz as sv
from engine.splines.long_curve.model import LongCurve
from splineviz.cli import main
from tests.models import CURVE, LINE, SURFACE, TABLE, X

WEIGHTS = np.random.default_rng(1).uniform(0.5, 2, 96)


@pytest.mark.parametrize(
    ("build", "x", "y", "tolerance"),
    [
        (sv.ThinPlate, X, SURFACE, 1e-8),
        (lambda x, y, weights: sv.Ridge(x, y, weights=weights, scale="none"), X, SURFACE, 1e-8),
        (lambda x, y, weights: sv.Periodic(x, y, 1, weights=weights), LINE, CURVE, 1e-8),
        (LongCurve, LINE, CURVE, 1e-6),
        (lambda x, y, weights: sv.Multigrid(x, y, weights=weights, cells=256), LINE, CURVE, 1e-3),
    ],
    ids=["thin plate", "ridge", "periodic", "long curve", "multigrid"],
)
def test_leave_one_out_is_refitting(build, x, y, tolerance):
    fit = build(x, y, weights=WEIGHTS).fit()
    for row in (0, 17, 95):
        rest = np.arange(96) != row
        without = build(x[rest], y[rest], weights=WEIGHTS[rest]).fit(log10_nlam=fit.log10_nlam)
        assert fit.cv_residuals[row] == pytest.approx(y[row] - without.predict(x[[row]])[0], abs=tolerance)
    assert fit.cv_rmse == pytest.approx(np.sqrt(np.mean(fit.cv_residuals**2)))


def test_the_command_gives_the_leave_one_out_error_that_fields_finds_by_refitting(capsys):
    flags = ["fit", "assets/data/colorado.csv", "--x", "lon", "lat", "--y", "temp", "--json"]
    assert main([*flags, "--model", "partial", "--covariates", "elevation", "--lam", str(0.13 / 213)]) == 0
    assert json.loads(capsys.readouterr().out)["cv_rmse"] == pytest.approx(0.76216, abs=1e-5)
    assert main([*flags, "--model", "constrained", "--lower", "0"]) == 0
    assert json.loads(capsys.readouterr().out)["cv_rmse"] is None


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.name)
def test_every_model_gives_its_leave_one_out_error_or_the_reason(row):
    fit = row.constructor(*row.arguments).fit()
    if row.model_class in (sv.Constrained, sv.Posterior, sv.Generalized, sv.Series, sv.Covariance):
        with pytest.raises(sv.InputError, match="no leave-one-out"):
            _ = fit.cv_rmse
    else:
        assert fit.cv_rmse == pytest.approx(np.sqrt(fit.gcv), rel=0.15)


def test_a_row_with_a_covariate_to_itself_cannot_be_left_out():
    with pytest.raises(sv.InputError, match="one row alone"):
        _ = sv.PartialSpline(LINE, CURVE, np.arange(96) == 3).fit().cv_residuals


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_intervals_cover_new_observations_and_the_truth_at_their_level(level):
    random, truth, model = np.random.default_rng(0), np.sin(6 * LINE), sv.ThinPlate(LINE, CURVE)
    covered = []
    for _ in range(150):
        y, new = truth + 0.2 * random.normal(size=(2, 96))
        fit = model.with_response(y).fit()
        bands = fit.interval(LINE, level=level), fit.interval(LINE, level=level, new_observation=True)
        covered.append(
            [(low < each) & (each < high) for each, (low, high) in zip((truth, new), bands, strict=True)]
        )
    of_truth, of_new = np.mean(covered, axis=(0, 2))
    assert of_new == pytest.approx(level, abs=0.015) and of_truth == pytest.approx(level, abs=0.05)


def test_an_interval_for_counts_goes_through_the_link_and_bad_levels_are_refused():
    fit = sv.Generalized(LINE, np.random.default_rng(0).poisson(np.exp(CURVE)), "poisson").fit()
    low, high = fit.interval([0.3, 0.9])
    assert np.sqrt(low * high) == pytest.approx(fit.predict([0.3, 0.9]))
    assert np.log(high / low) == pytest.approx(2 * 1.959964 * fit.standard_error([0.3, 0.9], link=True))
    for options in ({"new_observation": True}, {"level": 95}):
        with pytest.raises(sv.InputError):
            fit.interval([0.3], **options)
