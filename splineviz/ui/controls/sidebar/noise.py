"""The sidebar's Noise control: one row that says what is on, and opens to offer the rest."""

import re
from dataclasses import replace
from functools import partial

from engine.core.abilities import Ability
from engine.core.fit import Fit
from engine.core.model import Model
from engine.core.noise.description import CHANGING, CORRELATED, CORRELATED_LACKS, KINDS, OUTLIERS
from engine.core.noise.season import NAMED_PERIODS
from splineviz.analysis import noise_changes
from splineviz.analysis.recipe import Recipe
from splineviz.catalog import MODELS
from splineviz.catalog.entry import ModelEntry, Role
from splineviz.catalog.noise import NOISE, SEASON, SUBJECT, read_period
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding
from splineviz.ui.state.session import Session

FOLD = Field(
    "noise model",
    "Noise",
    "What the fit allows for. Plain noise is independent, of one size, and normal.",
    "fold",
)
KIND_HELP = {
    OUTLIERS: "Gives less weight, or none, to rows that are far from what the others predict.",
    CHANGING: "Learns how the noise's sd changes, and weights the rows to match.",
    CORRELATED: "Allows for errors that carry over from each row to the next, as they often do in time.",
}
KIND_LABELS = {kind: label for label, kind in (NOISE.choices or {}).items()}
NAMED_SEASON = Field(
    "named season",
    "Season",
    "Fits a cycle that repeats every day, week or year, beside the trend.",
    "choices",
    choices={name.capitalize(): name for name in NAMED_PERIODS},
)
PERIODS_HELP = "Fits a cycle of this length beside the trend. Put commas between several."


def holds(entry: ModelEntry, control: Field | Role) -> bool:
    """Says whether this option or role of the model is set here, and so needs no control of its own."""
    return NOISE in entry.options and control in (NOISE, SEASON, SUBJECT)


def bindings(session: Session, subject: Binding) -> list[Binding]:
    """Returns the control, if the model takes any noise. ``subject`` offers the columns that could be one."""
    if NOISE not in MODELS[session.recipe.model].options:
        return []
    inner = [*(_kind(session, kind) for kind in KINDS), _subject(session, subject), *_season(session)]
    return [Binding(FOLD, _summary(session), inner=inner)]


def _is_always_correlated(session: Session) -> bool:
    return MODELS[session.recipe.model].can(Ability.CORRELATION)


def _summary(session: Session) -> str:
    recipe = session.recipe
    kinds = set(noise_changes.noise_kinds(recipe))
    if _is_always_correlated(session):
        kinds.add(CORRELATED)
    parts = [kind for kind in KINDS if kind in kinds]
    parts += [f"by {name}" for name in recipe.columns.get(SUBJECT.name, ())]
    if recipe.options.get(SEASON.name):
        parts.append("season")
    if len(parts) == 1 and kinds:
        return KIND_LABELS[parts[0]].lower()
    return ", ".join(parts) or "taken as plain"


def _why_unavailable(session: Session, ability: Ability) -> str:
    """Returns the reason why this cannot be switched on, or nothing if it can."""
    reason = MODELS[session.recipe.model].why_not(ability)
    if reason is None and (other := _clashing_choice(session.recipe, ability)):
        return f"Not with {other}."
    if reason is None and (model := _last_model_like_this(session)):
        reason = model.why_not(ability)
    return f"Unavailable: {reason}" if reason else ""


def _clashing_choice(recipe: Recipe, ability: Ability) -> str:
    """Names what is on and cannot be combined with this, if anything is."""
    kinds = noise_changes.noise_kinds(recipe)
    if CORRELATED in kinds and ability in CORRELATED_LACKS:
        return "correlated neighbours"
    if ability is Ability.CORRELATED_NOISE and CHANGING in kinds:
        return "a changing spread"
    if ability is Ability.CORRELATED_NOISE and recipe.columns.get(SUBJECT.name):
        return "a subject"
    return ""


def _last_model_like_this(session: Session) -> Model[Fit] | None:
    """Returns the last model on these predictors, since only a built one knows what its data rule out."""
    scene, request = session.fitting.last_good_scene, session.fitting.request
    if scene is None or scene.request.table_key != request.table_key:
        return None
    before, now = scene.request.recipe, request.recipe
    is_alike = before.model == now.model and before.columns.get("x") == now.columns.get("x")
    return scene.analysis.model if is_alike else None


def _kind(session: Session, kind: str) -> Binding:
    field = Field(f"noise {kind}", KIND_LABELS[kind], KIND_HELP[kind], "flag")
    if kind == CORRELATED and _is_always_correlated(session):
        return Binding(field, True, why_locked="This model always has them.")
    is_on = kind in noise_changes.noise_kinds(session.recipe)
    why_locked = "" if is_on else _why_unavailable(session, KINDS[kind])
    return Binding(field, is_on, partial(_switch, session, kind), why_locked=why_locked)


def _switch(session: Session, kind: str, is_on: object) -> None:
    kinds = set(noise_changes.noise_kinds(session.recipe)) - {kind}
    if is_on:
        kinds.add(kind)
    session.editor.edit(noise_changes.with_only_noise(session.recipe, kinds))


def _subject(session: Session, columns: Binding) -> Binding:
    def choose(names: tuple[str, ...]) -> None:
        session.editor.edit(noise_changes.with_subject(session.recipe, names[0] if names else None))

    why_locked = "" if columns.value else _why_unavailable(session, Ability.SUBJECTS)
    return Binding(replace(columns.field, rare=False), columns.value, choose, why_locked=why_locked)


def _season(session: Session) -> list[Binding]:
    """Offers a season for a curve. One that is on stays in view whatever the predictors, so that it can go."""
    recipe, dataset = session.recipe, session.dataset
    periods, predictors = tuple(recipe.options.get(SEASON.name) or ()), recipe.columns.get("x", ())
    if SEASON not in MODELS[recipe.model].options or (len(predictors) != 1 and not periods):
        return []
    is_date = bool(predictors) and predictors[0] in dataset.names_of(["date"])
    named = tuple(each for each in periods if is_date and each in NAMED_PERIODS)
    typed = tuple(each for each in periods if each not in named)

    def choose(*chosen: float | str) -> None:
        session.editor.edit(noise_changes.with_season(session.recipe, *dict.fromkeys(chosen)))

    label = "Season's period"
    if is_date:
        label = "Other periods, in days"
    elif predictors and (unit := dataset.units.get(predictors[0])):
        label += f", in {unit}"
    by_typing = Binding(
        Field(SEASON.name, label, PERIODS_HELP, "words"),
        ", ".join(each if isinstance(each, str) else f"{each:.10g}" for each in typed),
        lambda text: choose(*named, *_read_periods(text)),
    )
    if not is_date:
        return [by_typing]
    return [Binding(NAMED_SEASON, named, lambda names: choose(*names, *typed)), by_typing]


def _read_periods(text: object) -> list[float | str]:
    words = re.split(r"[,;\s]+", text) if isinstance(text, str) else []
    return [read_period(word) for word in words if word]
