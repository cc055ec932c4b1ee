"""One-click answers to the notes on a fit."""

from dataclasses import replace
from functools import partial

from splineviz.ui.state.session import Offer, Session


def remedies(session: Session) -> list[Offer]:
    if not session.is_current:
        return []
    codes = {note.code for note in session.scene.notes}
    recipe, source = session.recipe, session.dataset.source
    offers = []
    if "unequal_ranges" in codes:
        offers.append(
            Offer("Scale the predictors by their range", partial(session.set_option, "scale", "range"))
        )
    if codes & {"degrees", "projected"}:
        changed = replace(recipe, project=not recipe.project, smoothing=recipe.smoothing.by())
        offers.append(
            Offer("Go back to degrees" if recipe.project else "Project to km", partial(session.edit, changed))
        )
    if source:
        used = session.scene.analysis.rows.given.columns
        for code in sorted({f"{code:g}" for name, code in source.suspect_codes.items() if name in used}):
            offers.append(
                Offer(
                    f"Treat {code} as missing",
                    partial(session.read_again, missing=(*source.options.missing, code)),
                )
            )
    return offers
