import pytest
from threadpoolctl import threadpool_limits

import splineviz  # noqa: F401  (loads the BLAS libraries, so that they can be limited)


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """The tests' problems are small, and on a busy machine spare threads only spin."""
    with threadpool_limits(1):
        yield
