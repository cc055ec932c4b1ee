"""What a point that the user adds to a map is given, until they say otherwise."""

import numpy as np

from splineviz.analysis.build import Analysis


def typical_response(analysis: Analysis) -> float:
    """Returns the median response, to three figures."""
    return float(f"{np.median(analysis.model.y):.3g}")
