"""The remedies for each kind of noise. The first line of each docstring goes into the manual."""

from engine.core.abilities import Ability
from engine.core.noise.description import CHANGING, CORRELATED, OUTLIERS
from engine.core.outliers import MAX_NAMED
from splineviz.analysis import recipe_changes
from splineviz.analysis.noise_changes import with_noise, with_season, with_subject
from splineviz.analysis.notes.remedies import NotedFit, Remedy, leave_rows_out
from splineviz.catalog.noise import SEASON

_LABELS = {
    frozenset([CHANGING]): "Allow for changing noise",
    frozenset([CORRELATED]): "Allow for correlated noise",
    frozenset([CHANGING, OUTLIERS]): "Allow for outliers and changing noise",
    frozenset([CORRELATED, OUTLIERS]): "Allow for outliers and correlated noise",
}


def allow_for_the_noise(noted: NotedFit) -> Remedy | None:
    """Allow for that noise, and for any outliers too."""
    kinds = noted.note.figures["mend"]
    label = _LABELS.get(frozenset(kinds))
    return Remedy(label, with_noise(noted.recipe, *kinds)) if label else None


def down_weight_outliers(noted: NotedFit) -> Remedy | None:
    """Down-weight them, or else leave them out."""
    kinds = noted.note.figures["mend"]
    if OUTLIERS not in kinds:
        return leave_rows_out(noted)
    if len(kinds) > 1:
        return allow_for_the_noise(noted)
    label = "Down-weight it" if len(noted.note.rows) == 1 else "Down-weight them"
    return Remedy(label, with_noise(noted.recipe, OUTLIERS))


def leave_named_rows_out(noted: NotedFit) -> Remedy | None:
    """This is offered beside down-weighting, if the note names every row."""
    is_beside = OUTLIERS in noted.note.figures["mend"] and len(noted.note.rows) <= MAX_NAMED
    return leave_rows_out(noted) if is_beside else None


def give_subjects_offsets(noted: NotedFit) -> Remedy | None:
    """Make the column the subject."""
    column = noted.note.column
    if column is None or not noted.fit.model.can(Ability.SUBJECTS):
        return None
    return Remedy(f"Make {column} the subject", with_subject(noted.recipe, column))


def add_the_season(noted: NotedFit) -> Remedy | None:
    """Fit a trend plus a season, with any correlation, outliers or log scale that it calls for."""
    if not noted.fit.model.can(Ability.SEASON):
        return None
    recipe, figures = noted.recipe, noted.note.figures
    recipe = with_season(recipe, *(recipe.options.get(SEASON.name) or ()), *figures["periods"])
    if figures["mend"]:
        recipe = with_noise(recipe, *figures["mend"])
    if figures["scale"]:
        recipe = recipe_changes.with_response_scale(recipe, figures["scale"])
    return Remedy("Fit trend plus season", recipe)
