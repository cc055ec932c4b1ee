"""A column of native controls that follows a list of fields.

One component draws them all: a Material widget for each added over a second to the first load.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from panel.viewable import Viewer

from splineviz.catalog.entry import Field
from splineviz.ui.controls.component import Component, script, stylesheet


@dataclass(frozen=True)
class Binding:
    field: Field
    value: Any = None
    change: Callable[[Any], None] = lambda value: None
    groups: Sequence[str] = ()  # a heading for each choice


class FormView(Component):
    _esm = script("form")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("form")]


class Form(Viewer):
    def __init__(self, across: bool = False) -> None:
        super().__init__()
        self._view = FormView(self._receive, state={"fields": [], "across": across})
        self._bindings: dict[str, Binding] = {}

    def __panel__(self) -> FormView:
        return self._view

    def show(self, bindings: Sequence[Binding], again: bool = False) -> None:
        """With ``again``, the controls are reset even if nothing has changed here, to undo a refused edit."""
        self._bindings = {binding.field.name: binding for binding in bindings}
        self._view.state = self._view.state | {
            "fields": [_describe(binding) for binding in bindings],
            "turn": self._view.state.get("turn", 0) + again,
        }

    def _receive(self, message: dict[str, Any]) -> None:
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
