"""The note that a surface is chasing the hills, when the table has the stations' heights."""

from engine.core.errors import Note
from engine.core.fit import INTERPOLATION_SHARE, Fit
from splineviz.analysis.prepared import Prepared
from splineviz.catalog.likely_columns import is_height


def unused_height(analysis: Prepared) -> str | None:
    if analysis.plane is None or not analysis.entry.with_covariates:
        return None
    spare = (name for name in analysis.dataset.names_of(["number"]) if name not in analysis.rows.given)
    return next(filter(is_height, spare), None)


def height_notes(analysis: Prepared, fit: Fit) -> tuple[Note, ...]:
    interpolates = fit.criterion and fit.edf > INTERPOLATION_SHARE * fit.n
    if not (interpolates and (name := unused_height(analysis))):
        return ()
    message = (
        f"“{name}” is not in the model. If the response depends on height, the surface has to chase every hill, "
        "which may be why it passes through every point. While it does, σ̂ and the standard errors are unreliable."
    )
    return (Note("unused_height", message, warning=True, column=name),)
