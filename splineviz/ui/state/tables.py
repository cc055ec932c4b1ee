"""Turning from one table to another, closing one, and erasing them all."""

from dataclasses import replace

import param

from splineviz.analysis.recipe import Recipe
from splineviz.data.dataset import Dataset
from splineviz.examples import EXAMPLES, OPENING_EXAMPLE
from splineviz.ui.runtime import memory
from splineviz.ui.state.changes import ChangeTracker
from splineviz.ui.state.fitting import Fitting
from splineviz.ui.state.history import History
from splineviz.ui.state.panels import Panels
from splineviz.ui.state.problems import Notices
from splineviz.ui.state.reading_queue import ReadingQueue
from splineviz.ui.state.request import Request
from splineviz.ui.state.workspace import Workspace, first_request_for, table_of


class Tables(param.Parameterized):
    forgotten: bool = param.Event(doc="The visitor has had their data erased.")

    def __init__(
        self, fitting: Fitting, changes: ChangeTracker, notices: Notices, panels: Panels, queue: ReadingQueue
    ) -> None:
        super().__init__()
        self._fitting, self._changes = fitting, changes
        self._notices, self._panels, self._queue = notices, panels, queue
        self.server_table: Dataset | None = None  # one that came with the server, and not from the browser

    def first_request(self) -> Request:
        """Returns the request with which the table on show opens, before any change."""
        request = self._fitting.request
        return first_request_for(request.upload) if request.upload else _example_request(table_of(request))

    def choose(self, table: str) -> None:
        """Turns to an example by its name, or an open file by its key. Outside a lesson, it is as it was left."""
        request = self._changes.workspace.analyses.get(table)
        if table in EXAMPLES and self._changes.active_lesson:
            request = replace(_example_request(table), quotes=self._fitting.request.quotes)
        elif table in EXAMPLES and request is None:
            request = _example_request(table)
        if request:
            self._clear_messages()
            self._changes.change(request)

    def start_afresh(self) -> None:
        self._notices.problem = None
        self._changes.change(self.first_request())

    def close(self) -> None:
        """Closes the table on show, and turns to the last of the others."""
        closing, analyses = table_of(self._fitting.request), self._changes.workspace.analyses
        others = [request for table, request in analyses.items() if request.upload and table != closing]
        self._clear_messages()
        self._changes.close_table(others[-1] if others else _example_request(OPENING_EXAMPLE))

    def forget(self) -> None:
        """Erases every table and analysis, and the history."""
        self._queue.clear()
        self.server_table = None
        self._clear_messages()
        self._changes.resume(Workspace(), History(), _example_request(OPENING_EXAMPLE))
        self.forgotten = True
        memory.free_soon()

    def _clear_messages(self) -> None:
        self._panels.previewing = False
        self._notices.problem = None


def _example_request(name: str) -> Request:
    return Request(Recipe.of_example(EXAMPLES[name]))
