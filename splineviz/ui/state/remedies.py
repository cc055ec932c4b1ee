"""One-click answers to the notes on a fit."""

from dataclasses import replace
from functools import partial

from engine.core.errors import Note
from splineviz.analysis.rescaling import loggable
from splineviz.analysis.spread import SPREAD_CODES
from splineviz.analysis.unused_height import unused_height
from splineviz.catalog.common import KNOTS, SCALE, TRUNCATE
from splineviz.catalog.likelihood import FAMILY
from splineviz.catalog.multigrid import CELLS, SOLVER
from splineviz.data.row_edits import MOST_EDITS, RowEdit
from splineviz.ui.state.problems import Offer
from splineviz.ui.state.raster_uploads import with_covariate
from splineviz.ui.state.recipe_changes import as_additive, with_logged, with_projection, with_response_scale
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session


def remedy_for(note: Note, scene: Scene, session: Session) -> Offer | None:
    recipe, entry, fit = scene.request.recipe, scene.analysis.entry, scene.fit

    def setting(label: str, option: str, value: object) -> Offer | None:
        is_offered = any(each.name == option for each in entry.options)
        return Offer(label, partial(session.set_option, option, value)) if is_offered else None

    def choosing(criterion: str) -> Offer:
        label = f"Choose by {fit.model.criterion_labels[criterion]}"
        return Offer(label, partial(session.smooth, recipe.smoothing.by(criterion=criterion)))

    match note.code:
        case "unequal_ranges":
            return setting("Scale the predictors by their range", SCALE.name, "range")
        case "unequal_scales":
            return setting("Scale the predictors by their sd", SCALE.name, "sd")
        case "truncation" if recipe.options.get(TRUNCATE.name):
            return setting("Stop truncating", TRUNCATE.name, None)
        case "few_knots" if KNOTS.choices:
            more = min(
                (count for count in KNOTS.choices.values() if (count or 0) > recipe.options[KNOTS.name]),
                default=0,
            )
            return setting(f"Use {more:,} knots", KNOTS.name, more) if more else None
        case "grid_cap" if entry.abilities.finer_cells and (cells := entry.abilities.finer_cells(fit)):
            return setting(f"Refine to {cells:,} cells", CELLS.name, cells)
        case "solver_limit" if recipe.options.get(SOLVER.name) == "mingcv":
            return setting("Use the multigrid solver", SOLVER.name, SOLVER.default)
        case "overdispersion" if linked := entry.abilities.linked(fit):
            family = f"quasi{linked.model.family.name}"
            return setting(f"Use the {family} family", FAMILY.name, family)
        case "many_predictors" if additive := as_additive(recipe, scene.analysis.dataset):
            return Offer("Fit a curve for each predictor", partial(session.edit, additive))
        case "outliers" | "duplicate_rows":
            rows = scene.analysis.rows_behind(note)
            edits = (*recipe.row_edits, *map(RowEdit, rows))
            label = (
                "Keep one of each"
                if note.code == "duplicate_rows"
                else f"Leave {'it' if len(rows) == 1 else 'them'} out"
            )
            leave_out = Offer(label, partial(session.edit, replace(recipe, row_edits=edits)))
            return leave_out if len(edits) <= MOST_EDITS else None
        case "uneven_sites":
            for name in loggable(scene.analysis.dataset, recipe):
                if note.message.startswith(f"“{name}”"):
                    logged = with_logged(recipe, (*recipe.transform_x, name))
                    return Offer(f"Put {name} on a log scale", partial(session.edit, logged))
        case code if scale := SPREAD_CODES.get(code):
            rescaled = with_response_scale(recipe, scale.name)
            return Offer(f"Smooth on a {scale.words} scale", partial(session.edit, rescaled))
        case "criteria_disagree":
            return choosing("gcv" if fit.criterion == "gml" else "gml")
        case "unused_height" if height := unused_height(scene.analysis):
            return Offer(
                f"Add {height} as a covariate", partial(session.edit, with_covariate(recipe, height))
            )
        case "near_interpolation" | "lower_limit" if fit.criterion != "gml":
            smoother = fit.model.curve().minima["gml"][0]
            return (
                choosing("gml") if smoother.log10_nlam > fit.log10_nlam + 0.5 and not smoother.limit else None
            )
    source = scene.analysis.dataset.source
    for rereading in source.rereadings if source else ():
        if rereading.note == note:
            return Offer(rereading.label, partial(session.files.read_again, **rereading.changes))
    return None


def projection_switch(scene: Scene, session: Session) -> Offer | None:
    if not {note.code for note in scene.notes} & {"degrees", "projected"}:
        return None
    recipe = session.recipe
    changed = with_projection(recipe, not recipe.project)
    return Offer("Go back to degrees" if recipe.project else "Project to km", partial(session.edit, changed))
