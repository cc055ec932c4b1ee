"""Where the data are, as the plots ask it."""

import numpy as np
from pytest import approx

from engine.diagnostics.data_extent import distance_from_centre, far_from_data
from tests.engine.recipes import franke


def test_points_beyond_twice_the_usual_gap_are_far():
    sites = np.repeat(franke()[0], 2, axis=0)
    far, reach = far_from_data(np.array([[0.5, 0.5], [1.1, 0.5], [1.2, 0.5]]), sites)
    assert far.tolist() == [False, False, True]
    assert reach == approx(2 / (12 * np.sqrt(2)))


def test_distance_from_the_centre_ignores_units_and_constant_columns():
    x = np.array([[-1, -1000, 5], [1, 1000, 5.0]])
    assert distance_from_centre(x) == approx(np.sqrt([2, 2]))
