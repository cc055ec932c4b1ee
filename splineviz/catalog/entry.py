"""What the page and the command need to know about a model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from engine.core.abilities import Ability
from engine.core.fit import Fit
from engine.core.model import Model
from splineviz.field import Field
from splineviz.settings.fit import FitSettings


@dataclass(frozen=True)
class Role:
    """This is a part that columns play. ``name`` is the constructor's argument and the command's flag."""

    name: str
    label: str
    help: str
    many: bool = False
    required: bool = True
    rare: bool = False
    is_known_truth: bool = False  # of the response at the table's own sites, so void if either changes
    is_exclusive: bool = True  # its column can play no other exclusive role
    is_size: bool = False  # how much each row counts: a row of size 0 is left out, and none may be negative
    is_inherited: bool = True  # it keeps its columns when this model is chosen in place of another
    is_passed_on: bool = True  # another model that is chosen in place of this one may keep its columns
    argument: str | None = None  # the constructor's name for it, if that differs
    text: Literal["labels", "binary", "indicators"] | None = (
        None  # what a text column becomes, if one is allowed
    )

    @property
    def takes_several(self) -> bool:
        """Several responses are taken too, and each is then a series of its own."""
        return self.many or self.name == "y"

    @property
    def kinds(self) -> tuple[str, ...]:
        """Returns the kinds of column that can play it."""
        kinds = ["number"]
        if self.many:
            kinds.append("date")
        if self.text:
            kinds.append("text")
        return tuple(kinds)


# A row of the table of coefficients: the term, its coefficient, and its standard error if it has one.
Term = tuple[str, float, float | None]
# Card → the names of the charts that it offers, the first shown by default.
Views = Mapping[str, tuple[str, ...]]


def slopes(fit: Fit) -> list[Term]:
    return list(zip(fit.coefficient_names, fit.coefficients, fit.coefficient_errors, strict=True))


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
    usual_predictors: int | None = 2  # how many to pick unasked; None for all
    most_predictors: int = 3  # how many of another model's to keep
    is_dense: bool = True  # one large decomposition, which gains from more threads
    with_covariates: str = ""  # the name of another model, which is this one with covariates
    previews: bool = False  # the constructor can call back with rough models on the way
    # A slow build is previewed by this model, which also takes a number of ``knots``; or else on a sample of the rows.
    on_knots: type[Model[Any]] | None = None
    previews_on_sample: bool = False
    # Option → how to change it on a built model, given the model, the value and a progress callback.
    revisions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    # Controls that alter a fit without building the model again, and how they alter it.
    controls: Callable[[Any], Sequence[Field]] = lambda model: ()
    adjust: Callable[[Any, FitSettings], Any] = lambda fit, settings: fit
    # The Python that follows a fit in a script, to alter it as those controls have.
    code_after_fit: Callable[[Any], str] = lambda fit: ""
    # A fit's whole table of coefficients.
    terms: Callable[[Any], list[Term]] = slopes

    def why_not(self, ability: Ability) -> str | None:
        """Returns the reason if no model of this kind has the ability. Once one is built, ask the model itself."""
        return self.constructor.lacks.get(ability)

    def inherited(self, columns: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        """Returns those of another model's columns that this one keeps when it takes that one's place."""
        kept = [role.name for role in self.roles if role.is_inherited]
        return {name: columns[name] for name in kept if name in columns}

    def passed_on(self, columns: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        """Returns those of this model's columns that another may keep when it takes this one's place."""
        withheld = [role.name for role in self.roles if not role.is_passed_on]
        return {name: own for name, own in columns.items() if name not in withheld}

    def can(self, ability: Ability) -> bool:
        return self.why_not(ability) is None

    def option_in(self, options: Mapping[str, Any], name: str) -> Any:
        """Returns the option's value, or else its default. It is None if this model has no such option."""
        return next((options.get(name, each.default) for each in self.options if each.name == name), None)

    def has_role(self, role: Role) -> bool:
        return any(each.name == role.name for each in self.roles)

    @property
    def measures_distance(self) -> bool:
        return self.can(Ability.FLAT_DISTANCE)

    @property
    def truth_roles(self) -> set[str]:
        return {role.name for role in self.roles if role.is_known_truth}
