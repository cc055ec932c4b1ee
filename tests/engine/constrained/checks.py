"""What the tests of the constrained models share."""

import numpy as np


def close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def at_response(model, y, log10_nlam):
    """Fitted values for another response, without following a whole new path."""
    problem = type(model.problem)(model.smoother, y.reshape(model.n, -1), model.problem.coupling)
    return y - problem.solve(model.prepared, 10.0**log10_nlam).residuals.reshape(y.shape)
