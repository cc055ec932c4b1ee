"""The allowance for a σ that was estimated, which matters when a fit leaves few degrees of freedom."""

import numpy as np
from scipy.special import ndtr, stdtrit


def student_multiple(normal: float, df: float) -> float:
    """Returns the multiple of Student's t that leaves the same tail as this normal one."""
    return normal if np.isinf(df) else float(-stdtrit(df, ndtr(-normal)))
