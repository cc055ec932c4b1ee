"""One visitor's state, grouped by job. Controls call the groups' methods, and watch their parameters."""

from collections.abc import Callable

import param

from splineviz.analysis.recipe import Recipe
from splineviz.analysis.saved import Saved
from splineviz.data.dataset import Dataset
from splineviz.settings import Settings
from splineviz.ui.runtime import memory
from splineviz.ui.runtime.jobs import Deliver, Report, Slot
from splineviz.ui.state.changes import ChangeTracker
from splineviz.ui.state.editor import Editor
from splineviz.ui.state.exports import Exports
from splineviz.ui.state.file_reader import FileReader
from splineviz.ui.state.fitting import Fitting
from splineviz.ui.state.navigation import Navigation
from splineviz.ui.state.panels import Panels
from splineviz.ui.state.path_feed import PathFeed
from splineviz.ui.state.pins import Pins
from splineviz.ui.state.problems import Notices
from splineviz.ui.state.refusals import Refusals
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.series_warnings import SeriesWarnings
from splineviz.ui.state.tables import Tables
from splineviz.ui.state.view import View
from splineviz.ui.state.workspace import first_request_for, request_for, table_of


class Session:
    """It only joins the groups together. None of them knows the session."""

    def __init__(self, deliver: Deliver, start: Saved) -> None:
        # These hold the state.
        self.notices = notices = Notices()
        opens_on_a_file = bool(start.dataset and start.dataset.source and not start.recipe.example)
        self.panels = panels = Panels(previewing=opens_on_a_file)
        self.fitting = fitting = Fitting(deliver, request_for(start))
        self.changes = changes = ChangeTracker(fitting)

        # These change it.
        self.editor = Editor(fitting, changes, notices)
        self.view = View(fitting, changes)
        self.pins = Pins(fitting, self.editor, notices)
        self.navigation = Navigation(changes, notices, panels)
        self.files = FileReader(
            deliver,
            fitting=fitting,
            changes=changes,
            editor=self.editor,
            navigation=self.navigation,
            notices=notices,
            panels=panels,
        )
        self.tables = Tables(fitting, changes, notices, panels, self.files.queue)
        fitting.on_failure = Refusals(fitting, changes, self.editor, self.view, notices).respond

        # Like fitting and reading, each of these has a job of its own, so that none cancels another.
        self.exports = Exports(deliver, notices)
        self.path = PathFeed(deliver)
        self._deliver = deliver
        self._other_slots: list[Slot] = []
        self.series_warnings = SeriesWarnings(fitting, self.new_slot())

        if start.dataset:
            self.tables.server_table = start.dataset
            changes.workspace.remember(first_request_for(start.dataset))
        changes.change(fitting.request)

    @property
    def recipe(self) -> Recipe:
        return self.fitting.request.recipe

    @property
    def dataset(self) -> Dataset:
        return self.fitting.request.dataset

    @property
    def has_map(self) -> bool:
        """Says whether a map of this table is on show. After a refusal, the one on show may be of another."""
        scene = self.scene
        return bool(
            scene and scene.analysis.plane and scene.request.table_key == self.fitting.request.table_key
        )

    @property
    def table(self) -> str:
        return table_of(self.fitting.request)

    @property
    def settings(self) -> Settings:
        return self.fitting.request_for_plots.settings

    @property
    def scene(self) -> Scene | None:
        return self.fitting.scene

    @property
    def current(self) -> Scene | None:
        """The scene, if it is of the model that the controls show."""
        return self.fitting.current_scene

    @property
    def is_busy(self) -> bool:
        jobs = self.fitting, self.files.queue, self.exports, self.path
        return any(job.is_busy for job in jobs) or any(slot.is_busy for slot in self._other_slots)

    def new_slot(self, on_report: Callable[[Report | None], None] | None = None) -> Slot:
        """Gives a slot for work that Cancel does not stop, and that ends when the visitor leaves."""
        self._other_slots.append(Slot(self._deliver, on_report))
        return self._other_slots[-1]

    def cancel(self) -> None:
        """Stops the work whose progress is on show."""
        if self.files.queue.is_busy:
            self.files.queue.cancel()
        elif self.exports.is_busy:
            self.exports.cancel()
        else:
            self.editor.go_back()

    def close(self) -> None:
        """The visitor has left. Their data go at once, whatever else may still refer to the page."""
        with param.parameterized.discard_events(self.notices):
            self.files.queue.clear()
            self.exports.cancel()
            for slot in self._other_slots:
                slot.cancel()
            self.notices.problem = None
        self.tables.server_table = None
        self.changes.close()
        self.series_warnings.close()
        self.path.keep_only(None)
        self.fitting.close()
        memory.free_soon()
