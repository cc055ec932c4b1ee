import pytest

import splineviz  # noqa: F401  (loads the BLAS libraries, so that they can be limited)
from splineviz.ui.runtime.process_settings import tune_process


@pytest.fixture(autouse=True, scope="session")
def as_a_server():
    """On a busy machine spare BLAS threads only spin, and the collector would search every library again and again."""
    tune_process()
