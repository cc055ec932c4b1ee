import pytest
from threadpoolctl import threadpool_limits

import splineviz  # noqa: F401  (loads the BLAS libraries, so that they can be limited)
from splineviz.ui.runtime.process_settings import tune_process


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """The tests' problems are small, and on a busy machine spare threads only spin."""
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True, scope="session")
def seldom_collect():
    """By default the collector searches every imported library, again and again."""
    tune_process()


@pytest.fixture
def without_figures(monkeypatch):
    """Scenes have their charts and frames, but skip the costly step of drawing them."""
    monkeypatch.setattr("splineviz.ui.state.scene.LiveFigure", lambda chart, frame: None)
