import numpy as np
import pytest

import splineviz as sv
from engine.linear.basis import DirectSums
from engine.splines.many_points import sums, tree
from engine.splines.many_points.tree import KernelTree

SITES = 400


def terrain(x):
    return 0.1 * np.sin(20 * x[:, 0]) * np.cos(17 * x[:, 1]) + 0.02 * np.sin(170 * x[:, 0] + 130 * x[:, 1])


def grid(side, low=-0.3, high=1.3):
    return np.stack(np.meshgrid(*[np.linspace(low, high, side)] * 2), axis=-1).reshape(-1, 2)


def case(name, points):
    """Returns a model, and the arguments of predict at the points."""
    random = np.random.default_rng(3)
    x = random.random((SITES, 2))
    if name == "clustered":
        x = random.random((12, 2))[random.integers(12, size=SITES)] + 0.01 * random.normal(size=(SITES, 2))
    if name in ("replicates", "knots"):
        x = np.vstack([x, x[:150]])
    y = np.sin(6 * x[:, 0]) * x[:, 1] + 0.1 * random.normal(size=len(x))
    if name == "three":
        return sv.ThinPlate(np.c_[x, terrain(x)], y), (np.c_[points, terrain(points)], None)
    if name == "third held":
        return sv.ThinPlate(np.c_[x, terrain(x)], y), (np.c_[points, np.full(len(points), 0.03)], None)
    if name == "metres":
        return sv.ThinPlate(5e6 + 1e5 * x, 1e3 + y), (5e6 + 1e5 * points, None)
    if name in ("replicates", "knots"):
        covariate, weights = terrain(x) + 0.01 * random.normal(size=len(x)), 0.2 + random.random(len(x))
        model = sv.PartialSpline(x, y, covariate, weights=weights, knots=250 if name == "knots" else None)
        return model, (points, terrain(points))
    options = {"order 3": {"order": 3}, "truncated": {"truncate": 1e-3}, "scaled": {"scale": "sd"}}
    return sv.ThinPlate(x, y, **options.get(name, {})), (points, None)


@pytest.fixture
def direct_points(monkeypatch):
    """Uses the tree on these few sites, and counts the points that are summed directly."""
    monkeypatch.setattr(sums, "tree_pays", lambda *sizes: True)
    monkeypatch.setattr(tree, "MAX_LEAF_CELLS", 100_000)
    counts, basis = [], DirectSums.basis

    def counted(self, *arguments):
        counts.append(len(self.points))
        return basis(self, *arguments)

    monkeypatch.setattr(DirectSums, "basis", counted)
    return counts


def direct(fit, x, covariates):
    plain = DirectSums(fit.solver, fit.solver.new_points(x, covariates))
    nlam = 10**fit.log10_nlam
    return plain.values(*fit.solver.spectrum.coefficients(nlam)), fit.sigma * plain.unit_errors(nlam)


CASES = [
    "even",
    "clustered",
    "three",
    "third held",
    "metres",
    "replicates",
    "knots",
    "order 3",
    "truncated",
    "scaled",
]


@pytest.mark.parametrize("name", CASES)
def test_the_tree_itself_matches_the_direct_sums_inside_and_outside_the_data(name, direct_points):
    model, points = case(name, grid(90))
    fit = model.fit()
    values, errors = fit.predict(*points), fit.standard_error(*points)
    # Only the checks, and so no leaf, were summed directly.
    assert len(direct_points) == 2 and max(direct_points) < len(values) / 4
    exact_values, exact_errors = direct(fit, *points)
    assert np.abs(values - exact_values).max() < 1e-5 * np.ptp(exact_values)
    np.testing.assert_allclose(errors, exact_errors, rtol=1e-5)


@pytest.mark.parametrize("name", ["clustered", "three", "knots"])
@pytest.mark.parametrize("log10_nlam", [-12, -8, -5, 4])
def test_it_holds_at_small_and_large_lambda(name, log10_nlam, direct_points):
    model, points = case(name, grid(70))
    fit = model.fit(log10_nlam=log10_nlam)
    exact_values, exact_errors = direct(fit, *points)
    assert np.abs(fit.predict(*points) - exact_values).max() < 1e-5 * np.ptp(model.y)
    np.testing.assert_allclose(fit.standard_error(*points), exact_errors, rtol=1e-5)


def test_it_takes_points_that_are_far_out_repeated_in_line_or_at_the_sites(direct_points):
    model, _ = case("clustered", grid(2))
    line = np.c_[np.linspace(0, 1, 1500), np.full(1500, 0.5)]
    points = np.vstack([grid(30, -300, 300), np.full((5000, 2), 0.25), line, model.x.values])
    fit = model.fit()
    exact_values, exact_errors = direct(fit, points, None)
    np.testing.assert_allclose(fit.predict(points), exact_values, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(fit.standard_error(points), exact_errors, rtol=1e-5)


@pytest.mark.parametrize("name", ["even", "knots", "truncated"])
def test_a_zoomed_maps_probe_uses_the_tree_at_every_lambda(name, direct_points):
    model, points = case(name, grid(70, 0.3, 0.5))
    probe, fits = model.probe(*points), [model.fit(log10_nlam=place) for place in (-6, -2, 2)]
    found = [(probe.mean(fit), probe.standard_error(fit)) for fit in fits]
    assert sum(direct_points) < len(points[0]) / 4
    for fit, (values, errors) in zip(fits, found, strict=True):
        exact_values, exact_errors = direct(fit, *points)
        assert np.abs(values - exact_values).max() < 1e-5 * np.ptp(model.y)
        np.testing.assert_allclose(errors, exact_errors, rtol=1e-5)


def test_a_leaf_that_fails_its_check_is_summed_directly(direct_points, monkeypatch):
    leaves = KernelTree.leaves

    def with_one_spoilt(self, points):
        for count, leaf in enumerate(leaves(self, points)):
            if count == 2:
                leaf.coefficients[0] *= 1.01
            yield leaf

    monkeypatch.setattr(KernelTree, "leaves", with_one_spoilt)
    model, points = case("even", grid(90))
    fit = model.fit()
    values, errors = fit.predict(*points), fit.standard_error(*points)
    assert len(direct_points) == 4 and sum(direct_points) < len(values)
    exact_values, exact_errors = direct(fit, *points)
    np.testing.assert_allclose(values, exact_values, atol=1e-6)
    np.testing.assert_allclose(errors, exact_errors, rtol=1e-5)


def test_the_tree_is_used_only_where_it_pays():
    few, many = np.zeros((50, 2)), np.zeros((2000, 2))
    assert tree.tree_pays(250_000, many, sums=1) and tree.tree_pays(10_000, many, sums=2000)
    assert not tree.tree_pays(250_000, few, sums=50) and not tree.tree_pays(100, many, sums=2000)
    assert not tree.tree_pays(250_000, np.zeros((2000, 4)), sums=2000)


def test_progress_rises_and_can_cancel():
    model, (points, _) = case("even", grid(400))
    fractions = []
    model.fit().at_points(points, None, True, lambda stage, fraction: fractions.append(fraction))
    assert len(fractions) > 20 and fractions == sorted(fractions) and 0.8 < fractions[-1] <= 1

    def cancel(stage, fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.fit().at_points(points, None, True, cancel)
