"""Makes files in the background, for the browser to save."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import param

from engine.core.errors import InputError, Progress
from splineviz.analysis.table_fit import TableFit
from splineviz.export.series_tables import stacked, table_of_each
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.jobs import Deliver, Slot
from splineviz.ui.state.problems import Notices, Problem
from splineviz.ui.state.scene import Scene

# A file's name and its contents.
Download = tuple[str, bytes]


def table_of_scene(
    scene: Scene, make: Callable[[TableFit], pd.DataFrame], progress: Progress
) -> pd.DataFrame:
    """Returns the table of the fit on show or, of many series, every one's under its name."""
    if scene.series is None:
        return make(scene.table_fit)
    return stacked(table_of_each(scene.table_fits(), make, progress))


class Exports(param.Parameterized):
    download: Download | None = param.Parameter(doc="A file that is ready for the browser, for a moment.")

    def __init__(self, deliver: Deliver, notices: Notices) -> None:
        super().__init__()
        self._notices = notices
        self._slot = Slot(deliver, partial(setattr, notices, "exporting"))

    @property
    def is_busy(self) -> bool:
        return self._slot.is_busy

    def start(self, make: Callable[[Progress], Download], then: Callable[[], None] | None = None) -> None:
        """Makes the file in the background. ``then`` is called once the file has gone to the browser."""
        finish = partial(self._finish, then)
        self._slot.start(pools.BUILDS, lambda progress, _: make(progress), finish, "Preparing the file")

    def cancel(self) -> None:
        self._slot.cancel()

    def _finish(self, then: Callable[[], None] | None, result: Download | InputError) -> None:
        if isinstance(result, InputError):
            self._notices.problem = Problem(str(result))
        else:
            self.download = result
            self.download = None
            if then:
                then()
