"""Every model, with data that suit it. A new model joins the shared tests by adding one row to ``TABLE``."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

import splineviz as sv

_RANDOM = np.random.default_rng(0)
X, NOISE = _RANDOM.random((96, 2)), _RANDOM.standard_normal(96)
LINE, WIDE = (_RANDOM.permutation(96) + _RANDOM.uniform(0.3, 0.7, 96)) / 96, _RANDOM.random((96, 6))
SURFACE, CURVE = np.sin(5 * X[:, 0]) + np.cos(4 * X[:, 1]) + 0.2 * NOISE, np.sin(6 * LINE) + 0.2 * NOISE
VISITS = np.arange(96) // 6, np.arange(96.0) % 6, np.cumsum(NOISE.reshape(16, 6), axis=1).ravel()

ROWS = 48  # in the data of a RidgeForm


@dataclass(frozen=True)
class Row:
    """A model. Every row is put through ``engine/test_all_models.py``."""

    name: str
    constructor: Callable
    arguments: tuple  # those with a value for each of 96 observations
    null_size: int | None  # edf as λ → ∞, or None if constraints lower it
    null_test: bool = True  # whether the command offers --test-null
    derivatives: tuple[int, int] = (
        0,
        0,
    )  # the highest order that it has, and the highest with a standard error
    # Designs on which the stricter properties in ``engine/test_ridge_form.py`` hold too.
    ridge_form: tuple["RidgeForm", ...] = ()

    @property
    def model_class(self):
        return getattr(self.constructor, "func", self.constructor)


@dataclass(frozen=True)
class RidgeForm:
    """The shape of some random data, and what a model in ridge form must make of them."""

    name: str
    columns: int
    null_size: int  # edf as λ → ∞
    most_edf: int  # edf as λ → 0
    unit_power: int  # multiplying x by c multiplies λ by c to this power
    sites: int = ROWS
    covariates: int = 0
    options: dict = field(default_factory=dict)
    constructor: Callable | None = None  # taken from the row

    def data(self, seed):
        """The constructor's arguments that have a value for each row."""
        random = np.random.default_rng(seed)
        strata = np.column_stack([random.permutation(self.sites) for _ in range(self.columns)])
        sites = (strata + random.uniform(0.2, 0.8, strata.shape)) / self.sites
        x = sites[random.permutation(ROWS) % self.sites]
        data = {"x": x, "weights": random.uniform(0.5, 2, ROWS), "truth": np.sin(5 * x[:, 0]) + x[:, -1]}
        if self.covariates:
            data["covariates"] = random.standard_normal((ROWS, self.covariates))
            data["truth"] += data["covariates"].sum(axis=1)
        return data | {"y": data["truth"] + 0.2 * random.standard_normal(ROWS)}

    def build(self, data, **changes):
        return self.constructor(**(self.options | data | changes))


def points_of(data):
    """The arguments with which ``predict`` evaluates a fit at the data."""
    return [data[name] for name in ("x", "covariates") if name in data]


TABLE = [
    Row(
        "ridge",
        sv.Ridge,
        (WIDE, WIDE[:, 0] + 0.2 * NOISE),
        1,
        ridge_form=(
            RidgeForm("ridge", 6, null_size=1, most_edf=7, unit_power=0),
            RidgeForm("ridge-unscaled", 6, null_size=1, most_edf=7, unit_power=2, options={"scale": "none"}),
            RidgeForm("ridge-wide", 90, null_size=1, most_edf=ROWS, unit_power=0),
        ),
    ),
    Row(
        "thin plate",
        sv.ThinPlate,
        (X, SURFACE),
        3,
        derivatives=(1, 0),
        ridge_form=(
            RidgeForm("linear-spline", 1, null_size=1, most_edf=ROWS, unit_power=1, options={"order": 1}),
            RidgeForm("cubic-spline", 1, null_size=2, most_edf=ROWS, unit_power=3),
            RidgeForm("surface", 2, null_size=3, most_edf=ROWS, unit_power=2),
            RidgeForm("surface-replicates", 2, null_size=3, most_edf=20, unit_power=2, sites=20),
            RidgeForm("volume", 3, null_size=4, most_edf=ROWS, unit_power=0, options={"scale": "range"}),
        ),
    ),
    Row("knots", partial(sv.ThinPlate, knots=30), (X, SURFACE), 3, derivatives=(1, 0)),
    Row(
        "partial",
        sv.PartialSpline,
        (X, SURFACE, WIDE[:, :2]),
        5,
        derivatives=(1, 0),
        ridge_form=(
            RidgeForm("partial", 2, null_size=5, most_edf=ROWS, unit_power=2, covariates=2),
            RidgeForm(
                "partial-replicates", 1, null_size=4, most_edf=18, unit_power=3, sites=16, covariates=2
            ),
        ),
    ),
    Row("posterior", sv.Posterior, (X, np.digitize(SURFACE + NOISE / 2, [-0.5, 0.5])), None, null_test=False),
    Row(
        "constrained",
        partial(sv.Constrained, upper=0.8),
        (LINE, CURVE),
        None,
        null_test=False,
        derivatives=(2, 0),
    ),
    Row("multigrid", partial(sv.Multigrid, cells=32), (X, SURFACE), 3, null_test=False, derivatives=(1, 0)),
    Row("seminorm", partial(sv.Seminorm, penalty="difference"), (WIDE, WIDE[:, 0] + 0.2 * NOISE), 1),
    Row("deconvolution", partial(sv.Deconvolution, width=0.03), (LINE, CURVE), 2),
    Row("jump", sv.Jump, (LINE, CURVE + 2 * (LINE > 0.5)), 3, derivatives=(2, 1)),
    Row("periodic", partial(sv.Periodic, period=1), (LINE, CURVE), 1, derivatives=(2, 1)),
    Row("sphere", sv.Sphere, ((X - 0.5) * [360, 160], SURFACE), 1, derivatives=(1, 0)),
    Row("series", partial(sv.Series, correlation=0.3), (LINE, CURVE), 2, derivatives=(2, 1)),
    Row(
        "binomial",
        partial(sv.Generalized, family="binomial"),
        (X, 1.0 * (SURFACE + NOISE > 0)),
        3,
        derivatives=(1, 0),
        null_test=False,
    ),
    Row(
        "poisson",
        partial(sv.Generalized, family="poisson"),
        (LINE, np.round(np.exp(1 + CURVE))),
        2,
        derivatives=(2, 1),
        null_test=False,
    ),
    Row(
        "additive quasipoisson",
        partial(sv.Generalized, family="quasipoisson", additive=True),
        (X, np.round(np.exp(2 + SURFACE))),
        3,
        derivatives=(2, 1),
        null_test=False,
    ),
    Row(
        "negative binomial",
        partial(sv.Generalized, family="negative_binomial"),
        (LINE, np.round(np.exp(3 + 2 * CURVE))),
        2,
        derivatives=(2, 1),
        null_test=False,
    ),
    Row("anova", sv.Anova, (X, SURFACE), 3, derivatives=(2, 1)),
    Row("covariance", sv.Covariance, VISITS, 3),
]
RIDGE_FORMS = [replace(form, constructor=row.constructor) for row in TABLE for form in row.ridge_form]
