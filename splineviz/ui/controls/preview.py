"""The visitor's table as it was read, with the means to read it another way."""

from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import panel as pn
from panel.viewable import Viewer

from splineviz.catalog import MODELS
from splineviz.catalog.reading import READING_FIELDS
from splineviz.data.dataset import Dataset
from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.controls.form import Binding, Form
from splineviz.ui.state.session import Session

ROWS, COLUMNS, CELL_LENGTH = 5, 40, 40
TEXT_ONLY = ("encoding", "delimiter")


class PreviewTable(Component):
    _esm = script("preview")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("preview")]


class Preview(Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._table = PreviewTable(lambda message: setattr(session, "previewing", False))
        self._form = Form(across=True)
        self._layout = pn.Column(
            self._table,
            self._form,
            sizing_mode="stretch_width",
            margin=0,
            css_classes=["preview"],
            stylesheets=[stylesheet("layout")],
        )
        self._shown: Any = None
        session.param.watch(self._update, ["dataset", "previewing", "recipe", "problem"])
        self._update()

    def __panel__(self) -> pn.Column:
        return self._layout

    def _update(self, *_: Any) -> None:
        session = self._session
        dataset = session.dataset
        shown = (dataset, session.previewing, session.recipe.columns, session.problem)
        if shown == self._shown:
            return
        self._shown = shown
        self._layout.visible = session.previewing and dataset.source is not None
        if self._layout.visible:
            entry = MODELS[session.recipe.model]
            roles = {
                name: role.label for role in entry.roles for name in session.recipe.columns.get(role.name, ())
            }
            self._table.state = _describe(dataset, roles)
            self._form.show(self._bindings(dataset), again=session.problem is not None)

    def _bindings(self, dataset: Dataset) -> list[Binding]:
        assert dataset.source
        sheets, options = dataset.source.sheets, dataset.source.options
        bindings = []
        for field in READING_FIELDS:
            value = getattr(options, field.name)
            if field.name in (TEXT_ONLY if sheets else ("sheet",)):
                continue
            if field.name == "missing":
                value = " ".join(value)
            else:
                choices = {
                    **(field.choices or {}),
                    **({title: title for title in sheets} if field.name == "sheet" else {}),
                }
                field = replace(
                    field, choices=choices if value in choices.values() else {**choices, str(value): value}
                )
            bindings.append(Binding(field, value, partial(self._change, field.name)))
        return bindings

    def _change(self, name: str, value: Any) -> None:
        self._session.read_again(**{name: tuple(str(value).split()) if name == "missing" else value})


def _describe(dataset: Dataset, roles: dict[str, str]) -> dict[str, Any]:
    assert dataset.source
    names = dataset.names[:COLUMNS]
    head = dataset.frame[names].head(ROWS)
    cells = head.astype(str).mask(head.isna(), "").to_numpy().tolist()
    count = len(dataset.names)
    cut = f"the first {COLUMNS} of {count:,} columns" if count > COLUMNS else f"{count} columns"
    return {
        "title": dataset.title,
        "summary": f"{len(dataset.frame):,} rows, {cut}. {dataset.source.description}",
        "columns": [[name, dataset.kind(name), roles.get(name, "")] for name in names],
        "rows": [
            [str(number), *(cell[:CELL_LENGTH] for cell in row)]
            for number, row in zip(dataset.row_numbers, cells, strict=False)
        ],
        "notes": [[note.message, note.warning] for note in dataset.notes_on(names)],
    }
