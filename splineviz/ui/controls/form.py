"""A column of native controls that follows a list of fields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from splineviz.catalog.entry import Field
from splineviz.ui.controls.part import Message, Part


@dataclass(frozen=True)
class Binding:
    field: Field
    value: Any = None
    change: Callable[[Any], None] = lambda value: None
    groups: Sequence[str] = ()  # a heading for each choice


class Form(Part):
    def __init__(self, across: bool = False, classes: str = "", slot: str = "") -> None:
        super().__init__("form", classes=classes, slot=slot)
        self.state = {"fields": [], "across": across}
        self._bindings: dict[str, Binding] = {}

    def show(self, bindings: Sequence[Binding], again: bool = False) -> None:
        """With ``again``, the controls are reset even if nothing has changed here, to undo a refused edit."""
        self._bindings = {binding.field.name: binding for binding in bindings}
        self.state = self.state | {
            "fields": [_describe(binding) for binding in bindings],
            "turn": self.state.get("turn", 0) + again,
        }

    def receive(self, message: Message) -> None:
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


def _describe(binding: Binding) -> dict[str, Any]:
    field, value = binding.field, binding.value
    if field.choices is not None:
        labels = {choice: label for label, choice in field.choices.items()}
        value = [labels[each] for each in value] if field.kind == "choices" else labels[value]
    plain = {name: getattr(field, name) for name in ("name", "label", "help", "kind", "step", "rare", "live")}
    choices = {"choices": list(field.choices or ()), "groups": list(binding.groups)}
    return {"field": {**plain, **choices, "bounds": list(field.bounds)}, "value": value}
