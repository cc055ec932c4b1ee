"""A column of native controls that follows a list of fields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from splineviz.field import Field
from splineviz.ui.controls.base.messages import Handlers
from splineviz.ui.controls.base.part import Part

# A list of more columns than this gets a search.
FEW_COLUMNS = 16

# What a control can send: nothing for a button or an empty box, and otherwise its text, number or chosen labels.
Entry = str | float | bool | list[str] | None


@dataclass(frozen=True)
class Binding:
    field: Field
    value: Any = None
    change: Callable[[Any], None] = lambda value: None
    groups: Sequence[str] = ()  # a heading for each choice
    inner: Sequence["Binding"] = ()  # the controls that a fold opens to show
    why_locked: str = ""  # if set, the control is disabled, and this is shown under it
    several: "Binding | None" = None  # a list that a choice of one column opens, to choose several instead


class Form(Part):
    def __init__(self, across: bool = False, classes: str = "", slot: str = "") -> None:
        super().__init__("form", classes=classes, slot=slot)
        self.state = {"fields": [], "across": across, "answered": 0}
        self._bindings: dict[str, Binding] = {}

    def show(self, bindings: Sequence[Binding], reset: bool = False) -> None:
        """Shows these controls. To undo a refused edit, ``reset`` sets them even if their values have not changed."""
        inner = [each for binding in bindings for each in binding.inner]
        lists = [binding.several for binding in bindings if binding.several]
        self._bindings = {binding.field.name: binding for binding in (*bindings, *inner, *lists)}
        turn = self.state.get("turn", 0)
        self.state = self.state | {
            "fields": [_describe(binding, bindings) for binding in bindings],
            "turn": turn + 1 if reset else turn,
        }

    def handlers(self) -> Handlers:
        return {"change": self._change}

    def _change(self, name: str, value: Entry, ticket: int | None = None) -> None:
        """A control that has since gone, or been locked, is ignored."""
        binding = self._bindings.get(name)
        if binding and not binding.why_locked:
            _pass_on(binding, value)
        if ticket is not None:
            self.state = self.state | {"answered": ticket}


def _pass_on(binding: Binding, value: Entry) -> None:
    """Gives the binding its new value. One that its control could not give, or no longer offers, is ignored."""
    field = binding.field
    if field.choices is not None:
        if field.kind == "choices" and isinstance(value, list):
            binding.change(tuple(field.choices[label] for label in value if label in field.choices))
        elif field.kind != "choices" and isinstance(value, str) and value in field.choices:
            binding.change(field.choices[value])
    elif field.kind == "slider":
        if isinstance(value, int | float):
            low, high = field.bounds
            binding.change(min(max(float(value), low), high))
    elif not isinstance(value, list):
        binding.change(value)


def _columns_in(binding: Binding) -> tuple[Any, ...] | None:
    """A control that picks columns has a tuple of their names for its value, even if it picks only one."""
    return binding.value if binding.field.choices is not None and isinstance(binding.value, tuple) else None


def _taken(binding: Binding, bindings: Sequence[Binding]) -> list[list[str]]:
    """Returns each of its choices that another control of the form holds, with that control's label."""
    holders = {
        name: other.field.label
        for other in bindings
        if other is not binding
        for name in _columns_in(other.several or other) or ()
    }
    return [
        [label, holders[name]] for label, name in (binding.field.choices or {}).items() if name in holders
    ]


def _describe(binding: Binding, bindings: Sequence[Binding]) -> dict[str, Any]:
    field, value = binding.field, binding.value
    if field.choices is not None:
        labels = {choice: label for label, choice in field.choices.items()}
        value = [labels[each] for each in value] if field.kind == "choices" else labels[value]
    plain = {name: getattr(field, name) for name in ("name", "label", "help", "kind", "step", "rare", "live")}
    choices = {"choices": list(field.choices or ()), "groups": list(binding.groups)}
    columns = [choice for choice in (field.choices or {}).values() if choice]
    is_long = _columns_in(binding) is not None and len(columns) > FEW_COLUMNS
    return {
        "field": {**plain, **choices, "bounds": list(field.bounds), "is_long": is_long},
        "value": value,
        "taken": _taken(binding, bindings) if is_long and field.kind == "choices" else [],
        "inner": [_describe(each, binding.inner) for each in binding.inner],
        "why_locked": binding.why_locked,
        "several": _describe(binding.several, ()) if binding.several else None,
    }
