"""A column of native controls that follows a list of fields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from splineviz.field import Field
from splineviz.ui.controls.part import Message, Part

# A list of more columns than this gets a search.
FEW_COLUMNS = 16


@dataclass(frozen=True)
class Binding:
    field: Field
    value: Any = None
    change: Callable[[Any], None] = lambda value: None
    groups: Sequence[str] = ()  # a heading for each choice


class Form(Part):
    def __init__(self, across: bool = False, classes: str = "", slot: str = "") -> None:
        super().__init__("form", classes=classes, slot=slot)
        self.state = {"fields": [], "across": across, "answered": 0}
        self._bindings: dict[str, Binding] = {}

    def show(self, bindings: Sequence[Binding], again: bool = False) -> None:
        """With ``again``, the controls are reset even if nothing has changed here, to undo a refused edit."""
        self._bindings = {binding.field.name: binding for binding in bindings}
        self.state = self.state | {
            "fields": [_describe(binding, bindings) for binding in bindings],
            "turn": self.state.get("turn", 0) + again,
        }

    def receive(self, message: Message) -> None:
        self._change(message)
        if "ticket" in message:
            self.state = self.state | {"answered": int(message["ticket"])}

    def _change(self, message: Message) -> None:
        """A control that has since gone, or a choice no longer on offer, is ignored."""
        binding, value = self._bindings.get(message["name"]), message["value"]
        if binding is None:
            return
        field = binding.field
        if field.choices is None:
            low, high = field.bounds
            binding.change(min(max(float(value), low), high) if field.kind == "slider" else value)
        elif field.kind == "choices":
            binding.change(tuple(field.choices[label] for label in value if label in field.choices))
        elif value in field.choices:
            binding.change(field.choices[value])


def _columns_in(binding: Binding) -> tuple[Any, ...] | None:
    """A control that picks columns has a tuple of their names for its value, even if it picks only one."""
    return binding.value if binding.field.choices is not None and isinstance(binding.value, tuple) else None


def _taken(binding: Binding, bindings: Sequence[Binding]) -> list[list[str]]:
    """Each of its choices that another control of the form holds, with that control's label."""
    holders = {
        name: other.field.label
        for other in bindings
        if other is not binding
        for name in _columns_in(other) or ()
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
    is_long = (
        _columns_in(binding) is not None and sum(map(bool, (field.choices or {}).values())) > FEW_COLUMNS
    )
    return {
        "field": {**plain, **choices, "bounds": list(field.bounds), "is_long": is_long},
        "value": value,
        "taken": _taken(binding, bindings) if is_long and field.kind == "choices" else [],
    }
