"""The remark that other series than the one on show have warnings."""

from functools import partial

from splineviz.analysis.series.notes import listed
from splineviz.analysis.series.shown import ShownSeries, series_title
from splineviz.ui.state.problems import Offer
from splineviz.ui.state.session import Session


def other_warnings(session: Session, series: ShownSeries) -> tuple[str, Offer | None] | None:
    """Returns the remark, if there is one, with an offer to show the next such series."""
    found = session.series_warnings.found
    if found is None:
        return None
    order = {name: position for position, name in enumerate(series.fits)}
    names = [name for name in found.names if name != series.picked and name in order]
    sentences, offer = [], None
    if names:
        how_many = "One other series has" if len(names) == 1 else f"{len(names):,} other series have"
        sentences.append(f"{how_many} warnings: {listed(names)}.")
        following = next((name for name in names if order[name] > order[series.picked]), names[0])
        label = f"Show {series_title(series.analyses[following])}"
        offer = Offer(label, partial(session.view.pick, following))
    if found.checked < len(order):
        sentences.append(
            f"Only the first {found.checked:,} of {len(order):,} series have been checked for warnings. "
            "Any other is checked when it is picked."
        )
    return (" ".join(sentences), offer) if sentences else None
