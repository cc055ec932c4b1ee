import numpy as np
import pytest

import splineviz as sv
from engine.linear.many_variances import TriangularVariance


@pytest.mark.parametrize(("log10_nlam", "is_quick"), [(-14, False), (-4, True), (-1, True), (8, True)])
def test_errors_at_many_points_are_those_found_a_few_at_a_time(log10_nlam, is_quick):
    random = np.random.default_rng(0)
    x = random.random((260, 2))[np.arange(300) % 260]
    height, weights = random.random(300), random.uniform(0.5, 2, 300)
    model = sv.PartialSpline(x, x[:, 0] + height + random.standard_normal(300), height, weights=weights)
    fit = model.fit(log10_nlam=log10_nlam)
    points = np.vstack([np.c_[x, height], random.uniform(-0.5, 1.5, (2700, 3))])

    assert TriangularVariance.suits(model.form, len(points))
    quick = TriangularVariance(model.form, 10.0**log10_nlam)
    assert (
        quick.of(model.ridge_form().evaluation(model.ridge_form().new_points(x, height))) is not None
    ) == is_quick
    few = [fit.standard_error(part[:, :2], part[:, 2]) for part in np.split(points, 6)]
    np.testing.assert_allclose(
        fit.standard_error(points[:, :2], points[:, 2]), np.concatenate(few), rtol=1e-8
    )
