"""What the page and the command need to know about a model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from engine.core.errors import InputError
from engine.core.inputs import as_number
from engine.core.model import Model
from splineviz.catalog.abilities import Abilities


@dataclass(frozen=True)
class Role:
    """A part that columns play. ``name`` is the constructor's argument and the command's flag."""

    name: str
    label: str
    help: str
    many: bool = False
    required: bool = True
    rare: bool = False
    is_known_truth: bool = False  # of the response at the table's own sites, so void if either changes
    is_exclusive: bool = True  # its column can play no other exclusive role
    is_size: bool = False  # how much each row counts: a row of size 0 is left out, and none may be negative
    argument: str | None = None  # the constructor's name for it, if that differs
    text: Literal["labels", "binary", "indicators"] | None = (
        None  # what a text column becomes, if one is allowed
    )

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of column that can play it."""
        return ("number", *["date"] * self.many, *["text"] * bool(self.text))


@dataclass(frozen=True)
class Field:
    """One setting: enough to draw its control, and to add its flag to the command.

    A model's option of the kind "text" is for the command alone.
    """

    name: str
    label: str
    help: str
    kind: Literal["choice", "choices", "number", "words", "slider", "flag", "button", "text"]
    default: Any = None
    choices: Mapping[str, Any] | None = None  # label → value
    bounds: tuple[float, float] = (0.0, 1.0)
    step: float | None = None
    parse: Callable[[str], Any] = float
    rare: bool = False
    live: bool = False  # cheap enough to follow a drag
    help_for_dates: str = ""  # set for a length or a place along the predictor, which dates count in days

    def along(self, unit: str, is_date: bool) -> "Field":
        """The same field, described in the units of the predictor in use."""
        if not self.help_for_dates:
            return self
        if is_date:
            return replace(self, label=f"{self.label}, in days", help=self.help_for_dates)
        return replace(self, label=f"{self.label}, in {unit}") if unit else self

    def checked(self, value: Any) -> Any:
        """A value that this field's control could have given."""
        if self.choices is not None:
            for each in value if self.kind == "choices" else [value]:
                if each not in self.choices.values():
                    allowed = ", ".join(str(choice) for choice in self.choices.values() if choice is not None)
                    raise InputError(f"“{self.label}” cannot be {each}. Choose one of: {allowed}.")
        if self.kind == "number":
            return None if value is None else as_number(value, f"“{self.label}”")
        if self.kind == "slider":
            return min(max(as_number(value, f"“{self.label}”"), self.bounds[0]), self.bounds[1])
        return bool(value) if self.kind == "flag" else tuple(value) if isinstance(value, list) else value

    def value_in(self, settings: Mapping[str, Any]) -> Any:
        """Its setting, or the default if there is none that fits: a link or a file may hold anything."""
        try:
            return self.checked(settings[self.name])
        except (KeyError, InputError):
            return self.default


# Card → the names of the charts that it offers, the first shown by default.
Views = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class ModelEntry:
    name: str
    label: str
    summary: str
    objective: str
    constructor: type[Model[Any]]
    roles: tuple[Role, ...]
    options: tuple[Field, ...]
    views: Callable[[Any], Views]  # of the built model
    example: str  # data that suit it: its link opens on them, and they are offered when others do not
    abilities: Abilities = field(default_factory=Abilities)
    usual_predictors: int | None = 2  # how many to pick unasked; None for all
    most_predictors: int = 3  # how many of another model's to keep
    measures_distance: bool = True  # between the predictors' values
    is_dense: bool = True  # one large decomposition, which gains from more threads
    previews: bool = False  # the constructor can call back with rough models on the way
    # Option → how to change it on a built model, given the model, the value and a progress callback.
    revisions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    # Controls that alter a fit without building the model again, and how they alter it.
    controls: Callable[[Any], Sequence[Field]] = lambda model: ()
    adjust: Callable[[Any, Mapping[str, Any]], Any] = lambda fit, settings: fit

    @property
    def truth_roles(self) -> set[str]:
        return {role.name for role in self.roles if role.is_known_truth}
