"""What the engine accepts, and what it says when it does not."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.linear.ridge import Ridge
from engine.splines.thin_plate import PartialSpline, ThinPlate
from tests.engine.checks import CASES, assert_close
from tests.engine.recipes import noise, sine, surface

X, Y = sine()
SITES, HEIGHTS = surface(100)
TABLE = pd.DataFrame(
    {"east": SITES[:, 0], "north": SITES[:, 1], "metres": noise(100), "feet": noise(100) / 0.3}
)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ThinPlate(SITES, Y, order=1), "2m > d. Use m = 2 or more"),
        (lambda: ThinPlate(X, Y, order=9), "Use m = 8 or less"),
        (lambda: ThinPlate(X, Y, order=2.5), "whole number"),
        (lambda: ThinPlate(X[:2], Y[:2]), "at least 3 distinct sites, and there are 2. Add"),
        (lambda: ThinPlate(X[:3], Y[:3]), "at least 4 rows"),
        (lambda: ThinPlate(np.r_[X[1:], 1e9], Y), "there are 2. Points closer than"),
        (lambda: ThinPlate(*surface(100, 30)), "ridge regression takes any number"),
        (lambda: ThinPlate(np.ones(100), Y), "same in every row"),
        (lambda: ThinPlate(np.c_[np.cos(6 * X), np.sin(6 * X)], Y, order=3), "circle"),
        (lambda: ThinPlate(np.c_[SITES, SITES.sum(axis=1)], Y), "in a plane"),
        (lambda: ThinPlate(X * 1e40, Y), "Scale them by their range"),
        (lambda: ThinPlate(X + 1j, Y), "real numbers only"),
        (lambda: ThinPlate([[1, 2], [3]], [1, 2]), "equal length"),
        (lambda: ThinPlate([10**400, 1], [1, 2]), "real numbers"),
        (lambda: ThinPlate(X, pd.array([None, *Y[1:]], dtype="Float64")), "missing"),
        (lambda: ThinPlate(X, SITES), "single column"),
        (lambda: PartialSpline(X, Y, None), "needs a covariate"),
        (lambda: PartialSpline(X, Y, np.full(100, 0.1)), "same in every row"),
        (lambda: PartialSpline(X, Y, 2 * X + 1), "collinear with the trend"),
        (lambda: PartialSpline(X, Y, TABLE[["metres", "feet"]]), "“feet” is collinear with “metres”"),
        (lambda: PartialSpline(np.arange(100) % 3, Y, np.arange(100) % 3 == 1), "nothing to smooth"),
        (lambda: Ridge(SITES[:2], Y[:2]), "at least 3 rows"),
        (lambda: Ridge(np.full((100, 2), 0.1), Y), "predictors that vary"),
        (lambda: ThinPlate(X, Y).with_response(Y[1:]), "99 rows"),
        (lambda: ThinPlate(X, Y, order=8).fit().predict(1e30), "too far outside"),
        (lambda: PartialSpline(X, Y, HEIGHTS).fit().predict(X, [1, 2]), "one each, or one in all"),
    ],
)
def test_a_refusal_names_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"criterion": "aic"}, "gcv, gml, ocv, ubr, discrepancy"),
        ({"criterion": "gcv", "lam": 1}, "one way only"),
        ({"criterion": "ubr"}, "Give sigma"),
        ({"criterion": "discrepancy", "sigma": 0}, "above 0"),
        ({"criterion": "ubr", "sigma": 1e200}, "too large"),
        ({"lam": 0}, "above 0"),
        ({"lam": np.nan}, "finite"),
        ({"lam": 10**400}, "finite"),
        ({"lam": 1e300}, "too extreme"),
        ({"log10_nlam": -400}, "too extreme"),
        ({"edf": 1}, "from 2 to 100"),
        ({"edf": 101}, "from 2 to 100"),
        ({"cost": 0.5}, "at least 1"),
        ({"cost": 50}, "too large for 100 rows"),
    ],
)
def test_a_bad_choice_of_lambda_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        ThinPlate(X, Y).fit(**choice)


@pytest.mark.parametrize("convert", [list, pd.Series, np.float32, np.uint8, lambda x: x[:, None]])
def test_any_array_like_will_do(convert):
    ticks = np.arange(100)
    assert_close(
        ThinPlate(convert(ticks), list(Y)).fit().fitted, ThinPlate(1.0 * ticks, Y).fit().fitted, 1e-12
    )


def test_named_columns_are_matched_by_name():
    fit = PartialSpline(TABLE[["east", "north"]], HEIGHTS, TABLE["metres"]).fit()
    assert fit.coefficient_names == ("metres",)
    assert_close(fit.predict(TABLE[["feet", "north", "east"]], TABLE), fit.fitted, 1e-9)


def test_columns_that_share_a_name_are_matched_by_position():
    table = pd.DataFrame(SITES, columns=["a", "a"])
    fit = Ridge(table, HEIGHTS).fit()
    assert_close(fit.predict(table), fit.fitted, 1e-12)


@pytest.mark.parametrize(("dimension", "order"), [(1, 2), (3, 2), (4, 3), (5, 3), (6, 4)])
def test_the_default_order(dimension, order):
    assert ThinPlate(*surface(100, dimension)).order == order


def test_times_with_a_zone_durations_and_single_timestamps_count_in_days():
    table = pd.read_csv(CASES / "zoned_times.csv", parse_dates=["time"])
    times, days = table["time"], np.arange(24) / 24
    forms = [
        times,
        times.dt.tz_convert("Asia/Kolkata").to_frame(),
        pd.DatetimeIndex(times),
        list(times),
        [each.to_pydatetime() for each in times],
        times - times[0],
        (times - times[0]).to_frame(),
        list(times - times[0]),
    ]
    for form in forms:
        fit = ThinPlate(form, table["temp"]).fit()
        assert fit.edf == pytest.approx(12.93, abs=0.005)
        assert fit.lam == pytest.approx(ThinPlate(days, table["temp"]).fit().lam, rel=1e-4)
    fit = ThinPlate(times, table["temp"]).fit()
    same = [times[0], times[0].tz_convert("America/Lima"), np.datetime64("2023-06-01"), times[0].date()]
    assert fit.predict(same) == pytest.approx(fit.fitted[0])
    with pytest.raises(InputError, match="missing"):
        fit.predict([times[0], pd.NaT])
