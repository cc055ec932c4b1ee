"""The sidebar's controls for many series: what makes them, how they get their λ, and which is on show."""

from dataclasses import replace
from functools import partial

from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import BY, SAME_LAMBDA, Recipe
from splineviz.analysis.series.shown import series_title
from splineviz.catalog import MODELS
from splineviz.catalog.entry import Role
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding
from splineviz.ui.controls.sidebar.rows_and_scales import groupings_of, or_none
from splineviz.ui.state.session import Session

BY_HELP = "Gives each value of this column a fit of its own, such as a curve for each diet."
SAME_LAMBDA_HELP = (
    "The criterion chooses one λ for all the series, which steadies it when they are short and alike. "
    "Otherwise each has its own. A λ set by hand is always shared."
)
RESPONSES = Field("responses", "Responses", "Each gets a fit of its own.", "choices")
PICKED = Field(
    "picked",
    "Series on show",
    "The figures, the notes and the diagnostic plots are of this series. A click on a curve picks it too.",
    "steps",
)


def bindings(session: Session) -> list[Binding]:
    controls = _by(session)
    if session.recipe.has_series:
        field = replace(SAME_LAMBDA, help=SAME_LAMBDA_HELP)
        controls += [*_picker(session), Binding(field, session.recipe.same_lambda, partial(_share, session))]
    return controls


def with_several(session: Session, role: Role, one: Binding) -> Binding:
    """Adds a list, from which to choose several responses, to the control that chooses one."""
    recipe = session.recipe
    chosen = recipe.columns.get(role.name, ())
    others = [each for each in MODELS[recipe.model].roles if each.is_exclusive and each is not role]
    taken = {recipe.by, *(name for each in others for name in recipe.columns.get(each.name, ()))}
    free = [
        name for name in dict.fromkeys([*session.dataset.names_of(role.kinds), *chosen]) if name not in taken
    ]

    def choose(names: tuple[str, ...]) -> None:
        _edit(session, recipe_changes.with_columns(session.recipe, role.name, names))

    one = replace(one, value=chosen[:1], change=choose)
    if len(free) < 2:
        return one
    field = replace(RESPONSES, choices={name: name for name in free})
    return replace(one, several=Binding(field, tuple(name for name in chosen if name in free), choose))


def _edit(session: Session, recipe: Recipe) -> None:
    if not recipe.has_series:
        recipe = replace(recipe, same_lambda=False, picked=None)
    session.editor.edit(recipe)


def _by(session: Session) -> list[Binding]:
    """It is in view for a visitor's own table that has groups. For an example it is under "More options"."""
    recipe = session.recipe
    in_use = {*recipe.columns.get("x", ()), *recipe.columns.get("y", ())}
    chosen = (recipe.by,) if recipe.by else ()
    names = [name for name in groupings_of(session.dataset) if name not in in_use]
    if not (names or chosen):
        return []
    field = replace(
        BY,
        help=BY_HELP,
        kind="choice",
        choices=or_none({name: (name,) for name in (*names, *chosen)}),
        rare=bool(recipe.example) and not chosen,
    )

    def choose(columns: tuple[str, ...]) -> None:
        _edit(session, recipe_changes.with_series_by(session.recipe, columns[0] if columns else None))

    return [Binding(field, chosen, choose)]


def _picker(session: Session) -> list[Binding]:
    scene, request = session.scene, session.fitting.request_for_plots
    if scene is None or scene.series is None or scene.request.subject_key != request.subject_key:
        return []
    analyses, asked_for = scene.series.analyses, request.recipe.picked
    field = replace(PICKED, choices={series_title(analysis): name for name, analysis in analyses.items()})
    return [Binding(field, asked_for if asked_for in analyses else scene.series.picked, session.view.pick)]


def _share(session: Session, is_shared: object) -> None:
    """The choice is about a criterion, so it hands λ back to one."""
    recipe = replace(session.recipe, same_lambda=bool(is_shared))
    if recipe.smoothing.is_manual:
        recipe = replace(recipe, smoothing=recipe.smoothing.by())
    session.editor.edit(recipe)
