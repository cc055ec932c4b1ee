"""One-click answers to the notes on a fit."""

from functools import partial

from engine.core.errors import Note
from splineviz.analysis.notes import kinds
from splineviz.analysis.notes.remedies import NotedFit
from splineviz.analysis.recipe_changes import with_projection
from splineviz.ui.state.problems import Offer
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session


def remedy_for(note: Note, scene: Scene, session: Session) -> Offer | None:
    """Offers another recipe, or else another way to read the file."""
    if remedy := kinds.remedy_for(NotedFit(note, scene.request.recipe, scene.analysis, scene.fit)):
        return Offer(remedy.label, partial(session.editor.edit, remedy.recipe))
    source = scene.analysis.dataset.source
    for rereading in source.rereadings if source else ():
        if rereading.note == note:
            return Offer(rereading.label, partial(session.files.read_again, **rereading.changes))
    return None


def other_remedy_for(note: Note, scene: Scene, session: Session) -> Offer | None:
    remedy = kinds.other_remedy_for(NotedFit(note, scene.request.recipe, scene.analysis, scene.fit))
    return Offer(remedy.label, partial(session.editor.edit, remedy.recipe)) if remedy else None


def projection_switch(scene: Scene, session: Session) -> Offer | None:
    if not {note.code for note in scene.notes} & {"degrees", "projected"}:
        return None
    recipe = session.recipe
    changed = with_projection(recipe, not recipe.project)
    return Offer(
        "Go back to degrees" if recipe.project else "Project to km", partial(session.editor.edit, changed)
    )
