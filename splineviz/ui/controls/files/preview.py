"""The visitor's table as it was read, with the means to read it another way."""

from dataclasses import replace
from functools import partial
from typing import Any

from engine.core.errors import Note
from splineviz.analysis.notes.kinds import gravest_first
from splineviz.catalog import MODELS
from splineviz.data.dataset import Dataset
from splineviz.data.reading_fields import READING_FIELDS
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part
from splineviz.ui.state.session import Session

ROWS, COLUMNS, CELL_LENGTH = 5, 40, 40
MAX_OFFERS, MAX_LISTED_TABLES = 6, 500
FOR_ANY_FORMAT = ("table", "missing", "date_order", "transpose")
# When more columns than this have one kind of remark, it is spelt out for the first alone.
MAX_ALIKE = 3
TEXT_ONLY = ("encoding", "delimiter")


class _Table(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("preview")
        self._session = session

    def handlers(self) -> Handlers:
        return {
            "close": self._close,
            "header": self._choose_header,
            "rename": self._rename,
            "accept": self._accept_rereading,
        }

    def _close(self) -> None:
        self._session.panels.previewing = False

    def _choose_header(self, header: int) -> None:
        """A click on the row that is the header already reads the table as having none."""
        if source := self._session.dataset.source:
            self._session.files.read_again(
                header_row=0 if header == source.header_row else header,
                table=source.table if source.tables else None,
            )

    def _rename(self, rename: str, to: str) -> None:
        self._session.files.rename(old=rename, new=to)

    def _accept_rereading(self, accept: str) -> None:
        source = self._session.dataset.source
        for rereading in source.rereadings if source else ():
            if rereading.label == accept:
                self._session.files.read_again(**rereading.changes)
                return


class Preview(Part):
    def __init__(self, session: Session) -> None:
        self._session, self._table, self._form = (
            session,
            _Table(session),
            Form(across=True, classes="reading"),
        )
        super().__init__("", self._table, self._form, classes="panel")
        self._shown: object = None
        session.panels.param.watch(self._update, "previewing")
        session.notices.param.watch(self._update, "problem")
        session.fitting.param.watch(self._update, "request")
        self._update()

    def _update(self, *_: object) -> None:
        session = self._session
        dataset = session.dataset
        shown = (dataset.token, session.panels.previewing, session.recipe.columns, session.notices.problem)
        if shown == self._shown:
            return
        self._shown = shown
        self.visible = session.panels.previewing and dataset.source is not None
        if self.visible:
            entry = MODELS[session.recipe.model]
            roles = {
                name: role.label for role in entry.roles for name in session.recipe.columns.get(role.name, ())
            }
            # A name that was refused must go back to what it was, so a problem makes the state new.
            self._table.state = _describe(dataset, roles) | {"problem": id(session.notices.problem)}
            self._form.show(self._bindings(dataset), reset=session.notices.problem is not None)

    def _bindings(self, dataset: Dataset) -> list[Binding]:
        assert dataset.source
        sheets, tables, options = dataset.source.sheets, dataset.source.tables, dataset.source.options
        bindings = []
        for field in READING_FIELDS:
            value = getattr(options, field.name)
            is_typed = not dataset.source.first_lines and field.name not in FOR_ANY_FORMAT
            if is_typed or field.name in (TEXT_ONLY if sheets else ("sheet",)):
                continue
            if field.name == "table" and not tables:
                continue
            if field.name == "missing":
                value = " ".join(value)
            elif field.kind == "choice":
                choices = dict(field.choices or {})
                if field.name == "sheet":
                    choices |= {title: title for title in sheets}
                if field.name == "table":
                    listed = enumerate(tables[:MAX_LISTED_TABLES], start=1)
                    choices |= {f"{number}: {summary}": number for number, summary in listed}
                if value not in choices.values():
                    choices[str(value)] = value
                field = replace(field, choices=choices)
            bindings.append(Binding(field, value, partial(self._change, field.name)))
        return bindings

    def _change(self, name: str, value: Any) -> None:
        self._session.files.read_again(**{name: tuple(str(value).split()) if name == "missing" else value})


def _notes(dataset: Dataset, names: list[str]) -> list[Note]:
    """Returns the notes on these columns, with a remark that many share given once. Every warning is kept."""
    columns_with: dict[str, dict[str, Note]] = {}
    for name in names:
        for note in dataset.column_notes.get(name, ()):
            if not note.warning:
                columns_with.setdefault(note.code, {}).setdefault(name, note)
    notes = list(dataset.notes_on(names))
    for alike in columns_with.values():
        if len(alike) <= MAX_ALIKE:
            continue
        (_, first), (second_name, _), *rest = alike.items()
        others = f"“{second_name}” and {len(rest)} more columns have a remark of the same kind."
        notes[notes.index(first)] = replace(first, message=f"{first.message} {others}")
        notes = [note for note in notes if note not in alike.values()]
    return notes


def _describe(dataset: Dataset, roles: dict[str, str]) -> dict[str, Any]:
    source = dataset.source
    assert source
    names = dataset.names[:COLUMNS]
    head = dataset.frame[names].head(ROWS)
    texts = head.astype(str).mask(head.isna(), "")
    for name in names:
        if dataset.kind(name) == "number":
            # A gap or a flag makes a column's whole numbers floats, which is no concern of the visitor's.
            texts[name] = texts[name].str.removesuffix(".0")
    cells = texts.to_numpy().tolist()
    count = len(dataset.names)
    cut = f"the first {COLUMNS} of {count:,} columns" if count > COLUMNS else f"{count} columns"
    return {
        "title": dataset.title,
        "summary": f"{len(dataset.frame):,} rows, {cut}. {source.description}",
        "columns": [
            [name, dataset.kind(name), roles.get(name, ""), name in source.own_names] for name in names
        ],
        "rows": [
            [str(number), *(cell[:CELL_LENGTH] for cell in row)]
            for number, row in zip(dataset.row_numbers, cells, strict=False)
        ],
        "lines": list(source.first_lines),
        "first": source.first_line_number,
        "header": source.header_row,
        "start": source.header_row if source.options.transpose else int(dataset.row_numbers[0]),
        "offers": list(dict.fromkeys(each.label for each in source.rereadings))[:MAX_OFFERS],
        "notes": [[note.message, note.warning] for note in gravest_first(_notes(dataset, names))],
    }
