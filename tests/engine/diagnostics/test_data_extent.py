"""Where the data are, as the plots ask it."""

import numpy as np
from pytest import approx

from engine.diagnostics.data_extent import DataReach, distance_from_centre
from engine.diagnostics.site_space import SiteSpace
from tests.engine.recipes import franke


def test_points_beyond_twice_the_usual_gap_are_far():
    sites = np.repeat(franke()[0], 2, axis=0)
    reach = DataReach(SiteSpace(sites))
    far = reach.is_beyond(np.array([[0.5, 0.5], [1.1, 0.5], [1.2, 0.5]]))
    assert far.tolist() == [False, False, True]
    assert reach.share_of_diagonal == approx(2 / (12 * np.sqrt(2)))


def test_distance_from_the_centre_ignores_units_and_constant_columns():
    x = np.array([[-1, -1000, 5], [1, 1000, 5.0]])
    assert distance_from_centre(x) == approx(np.sqrt([2, 2]))
