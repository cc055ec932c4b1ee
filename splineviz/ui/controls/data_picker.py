"""The choice of a table: the visitor's own, or an example."""

from functools import partial

from splineviz.catalog.entry import Field
from splineviz.examples import EXAMPLES
from splineviz.ui.controls.form import Binding, Form
from splineviz.ui.state.session import Session

PREVIEW = Field(
    "preview", "Show the table as read", "The first rows, and the ways to read the file otherwise.", "flag"
)


class DataPicker(Form):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        session.param.watch(self._update, ["upload", "previewing"])
        session.fitting.param.watch(self._update, "asked")
        self._update()

    def _update(self, *_: object) -> None:
        self.show(self._data())

    def _data(self) -> list[Binding]:
        session = self._session
        examples = sorted(EXAMPLES.values(), key=lambda each: each.simulation is None)
        choices: dict[str, str | None] = {each.title: each.name for each in examples}
        groups = ["Simulated, with a known truth" if each.simulation else "Real data" for each in examples]
        if session.upload:
            choices, groups = {f"{session.upload.title} (yours)": None, **choices}, ["Your table", *groups]
        example = EXAMPLES.get(session.recipe.example or "")
        picker = Field(
            "data", "Data", "An example also picks a model and its columns.", "choice", choices=choices
        )

        def choose(name: str | None) -> None:
            session.choose_upload() if name is None else session.choose_example(name)

        if example:
            below = Binding(Field("about", f"{example.about} {example.credit}", "", "text"))
        elif not session.dataset.source:
            below = Binding(Field("about", f"{len(session.dataset.frame):,} rows.", "", "text"))
        else:
            below = Binding(PREVIEW, session.previewing, partial(setattr, session, "previewing"))
        return [Binding(picker, session.recipe.example, choose, groups), below]
