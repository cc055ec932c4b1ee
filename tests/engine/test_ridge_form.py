"""The stricter properties of the models whose row in ``tests/models.py`` declares a ``ridge_form``."""

import numpy as np
import pytest

from engine.core.errors import Cancelled, InputError
from tests.engine.checks import assert_close, assert_sound
from tests.models import RIDGE_FORMS, ROWS, points_of


@pytest.fixture(params=RIDGE_FORMS, ids=lambda case: case.name)
def case(request):
    return request.param


@pytest.fixture(params=[0, 1])
def data(case, request):
    return case.data(seed=request.param)


def middling(case, model):
    return model.fit(edf=(case.null_size + case.most_edf) / 2)


def test_row_order_changes_nothing(case, data):
    order = np.random.default_rng(5).permutation(ROWS)
    model, shuffled = case.build(data), case.build({name: value[order] for name, value in data.items()})
    assert_close(shuffled.fit().edf, model.fit().edf, 1e-5)
    fit = middling(case, model)
    for member in ("fitted", "residuals", "leverage", "influence"):
        assert_close(getattr(shuffled.fit(lam=fit.lam), member), getattr(fit, member)[order], 1e-8)


@pytest.mark.parametrize("factor", [1e-6, 1e5])
def test_units_of_x_move_only_lambda(case, data, factor):
    fit, moved = case.build(data).fit(), case.build(data, x=factor * (data["x"] + 3)).fit()
    assert_close(moved.fitted, fit.fitted, 1e-5)
    assert_close(moved.lam, fit.lam * factor**case.unit_power, 1e-4)


@pytest.mark.parametrize("factor", [1e-45, -3.0, 1e45])
def test_units_of_y_scale_the_fit(case, data, factor):
    points = points_of(data)
    fit, scaled = case.build(data).fit(), case.build(data, y=factor * (data["y"] + 100)).fit()
    assert_close(scaled.lam, fit.lam, 1e-4)
    assert_close(scaled.fitted / factor - 100, fit.fitted, 1e-5)
    assert_close(scaled.model.probe(*points).mean(scaled) / factor - 100, fit.fitted, 1e-5)
    assert_close(scaled.standard_error(*points), abs(factor) * fit.standard_error(*points), 1e-4)


@pytest.mark.parametrize("factor", [1e-30, 7.0, 1e30])
def test_a_common_factor_in_the_weights_moves_only_lambda(case, data, factor):
    fit, scaled = case.build(data).fit(), case.build(data, weights=factor * data["weights"]).fit()
    assert_close(scaled.lam, factor * fit.lam, 1e-4)
    assert_close(scaled.fitted, fit.fitted, 1e-5)
    assert_close(scaled.standard_error(*points_of(data)), fit.standard_error(*points_of(data)), 1e-4)


def test_a_weight_counts_as_repeated_rows(case, data):
    counts = np.random.default_rng(2).integers(1, 4, ROWS)
    repeated = {name: np.repeat(value, counts, axis=0) for name, value in data.items()}
    weighted = middling(case, case.build(data, weights=counts, scale="none"))
    plain = case.build(repeated, weights=None, scale="none").fit(log10_nlam=weighted.log10_nlam)
    assert_close(plain.fitted, np.repeat(weighted.fitted, counts), 1e-8)
    assert_close(plain.leverage, np.repeat(weighted.leverage / counts, counts), 1e-8)


def test_lambda_runs_from_the_roughest_fit_to_the_null_space(case, data):
    model = case.build(data)
    curve = model.curve()
    assert np.all(np.diff(curve.edf) < 0)
    roughest, smoothest = (model.fit(log10_nlam=t) for t in curve.log10_nlam[[0, -1]] + [-10, 10])
    assert_close(roughest.edf, case.most_edf, 1e-8)
    assert_close(smoothest.edf, case.null_size, 1e-8)
    assert smoothest.roughness < 1e-15 * roughest.roughness
    if case.most_edf == ROWS:
        assert_close(roughest.fitted, data["y"], 1e-8)
    for fit in (roughest, smoothest):
        assert_sound(fit, *points_of(data))


def test_members_agree_with_each_other(case, data):
    fit = middling(case, case.build(data))
    points, weights = points_of(data), data["weights"]
    assert_close(fit.leverage.sum(), fit.edf, 1e-10)
    assert_close(fit.fitted + fit.residuals, data["y"], 1e-14)
    assert_close(weights @ fit.residuals**2, fit.rss, 1e-10)
    assert_close(np.mean(weights * (fit.fitted - data["truth"]) ** 2), fit.risk, 1e-10)
    assert_close(fit.predict(*points), fit.fitted, 1e-8)
    assert_close(fit.standard_error(*points), fit.sigma * np.sqrt(fit.leverage / weights), 1e-7)


def test_no_point_on_the_curve_beats_the_minimum(case, data):
    model = case.build(data)
    curve = model.curve()
    for name in ("gcv", "gml", "risk"):
        assert curve.minima[name][0].value <= getattr(curve, name).min() * (1 + 1e-10)
    fit = model.fit(log10_nlam=curve.log10_nlam[40])
    for name in ("edf", "gcv", "gml", "risk"):
        assert_close(getattr(curve, name)[40], getattr(fit, name), 1e-10)


def test_a_reported_lambda_or_edf_gives_the_same_fit(case, data):
    model = case.build(data)
    for criterion in model.criteria:
        fit = model.fit(criterion, sigma=0.2)
        assert fit.criterion == criterion
        for again in (model.fit(lam=fit.lam), model.fit(log10_nlam=fit.log10_nlam), model.fit(edf=fit.edf)):
            assert_close(again.fitted, fit.fitted, 1e-9)
            assert again.criterion is None


def test_the_probe_follows_predict(case, data):
    model, points = case.build(data), points_of(case.data(seed=9))
    probe = model.probe(*points)
    for log10_nlam in model.curve().log10_nlam[::40]:
        fit = model.fit(log10_nlam=log10_nlam)
        assert_close(probe.mean(fit), fit.predict(*points), 1e-5)
        assert_close(probe.standard_error(fit), fit.standard_error(*points), 1e-9)


def test_a_new_response_reuses_the_decomposition(case, data):
    model, y = case.build(data), data["y"] ** 2
    before = model.fit()
    reused = model.with_response(y)
    assert reused.form is model.form
    assert reused.curve().risk is None
    assert_close(reused.fit().fitted, case.build(data, y=y).fit().fitted, 1e-12)
    assert_close(model.fit().fitted, before.fitted, 0)


def test_a_constant_response_is_fitted_at_the_upper_limit(case, data):
    model = case.build(data, y=np.full(ROWS, 0.1))
    for criterion in model.criteria:
        fit = model.fit(criterion, sigma=0.2)
        assert (fit.limit, fit.rss) == ("upper", 0)
        assert_close(fit.predict(*points_of(data)), model.y, 1e-12)
        assert_sound(fit, *points_of(data))


def test_truncation_keeps_fewer_directions_and_says_when_that_matters(case, data):
    data["x"] *= np.geomspace(1, 0.01, case.columns) if case.columns > 3 else 1
    whole = middling(case, case.build(data, scale="none"))
    slight, severe = (case.build(data, scale="none", truncate=t).fit(lam=whole.lam) for t in (1e-7, 0.6))
    assert whole.truncation.rank == whole.truncation.full_rank == case.most_edf - case.null_size
    assert whole.truncation.diagnostic == 1 and slight.truncation.safe
    assert_close(slight.fitted, whole.fitted, 1e-6)
    assert severe.truncation.rank < whole.truncation.rank and not severe.truncation.safe
    assert any(note.code == "truncation" and "Lower the tolerance" in note.message for note in severe.notes)
    assert_close(severe.gcv, ROWS * (data["weights"] @ severe.residuals**2) / (ROWS - severe.edf) ** 2, 1e-10)
    assert_close(severe.predict(*points_of(data)) @ data["weights"], data["y"] @ data["weights"], 1e-8)
    assert_sound(severe, *points_of(data))


def test_a_fit_cannot_be_changed(case, data):
    model = case.build(data)
    fit = model.fit()
    with pytest.raises(AttributeError):
        fit.log10_nlam = 0
    with pytest.raises(AttributeError):
        del fit.log10_nlam
    for array in (
        fit.fitted,
        fit.residuals,
        fit.leverage,
        fit.influence,
        model.y,
        model.weights,
        model.curve().gcv,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_the_callers_arrays_are_neither_changed_nor_kept(case, data):
    copies = {name: value.copy() for name, value in data.items()}
    model = case.build(data)
    for name, value in data.items():
        assert_close(value, copies[name], 0)
        value[:] = 1
    assert_close(model.fit().predict(*points_of(copies)), case.build(copies).fit().fitted, 1e-7)


def test_progress_rises_to_one_and_can_cancel(case, data):
    fractions = []
    case.build(data, progress=lambda stage, fraction: fractions.append(fraction))
    assert fractions == sorted(fractions) and 0 <= fractions[0] < fractions[-1] == 1

    def cancel(stage, fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        case.build(data, progress=cancel)
    with pytest.raises(Cancelled):
        case.build(data).probe(*points_of(data), progress=cancel)


def with_row(values, replacement):
    values = values.astype(object if isinstance(replacement, str) else float)
    values[3] = replacement
    return values


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda values: with_row(values, np.nan), "missing or infinite values in 1 row.*index 3"),
        (lambda values: with_row(values, -np.inf), "missing or infinite"),
        (lambda values: np.ma.masked_equal(with_row(values, 999), 999), "missing or infinite"),
        (lambda values: with_row(values, "n/a"), "real numbers only"),
        (lambda values: values + 1j, "real numbers only"),
        (lambda values: values * 1e90, "larger units"),
        (lambda values: values * 1e-200, "smaller units"),
        (lambda values: values.reshape(ROWS, 1, -1), "shape"),
        (lambda values: values[1:], "rows, but there are"),
        (lambda values: values[:0], "shape|rows, but there are"),
    ],
)
def test_bad_values_are_refused_in_every_argument(case, spoil, message):
    data = case.data(seed=0)
    for name, values in data.items():
        with pytest.raises(InputError, match=message):
            case.build(data | {name: spoil(values)})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weights": np.arange(ROWS)}, "must be positive"),
        ({"weights": np.geomspace(1e-20, 1, ROWS)}, "negligible weight"),
        ({"scale": "unit"}, "none, range, sd"),
        ({"truncate": 1}, "below 1"),
        ({"truncate": "some"}, "finite number"),
    ],
)
def test_bad_options_are_refused(case, changes, message):
    with pytest.raises(InputError, match=message):
        case.build(case.data(seed=0), **changes)


def test_bad_new_points_are_refused(case):
    data = case.data(seed=0)
    fit, (x, *covariates) = case.build(data).fit(), points_of(data)
    for evaluate in (fit.predict, fit.standard_error):
        with pytest.raises(InputError, match=f"built on {case.columns} column"):
            evaluate(np.c_[x, x], *covariates)
        with pytest.raises(InputError, match="missing"):
            evaluate(with_row(x, np.nan), *covariates)
        with pytest.raises(InputError, match="covariates"):
            evaluate(x, None if covariates else x)
        assert evaluate(*(values[:0] for values in points_of(data))).shape == (0,)
