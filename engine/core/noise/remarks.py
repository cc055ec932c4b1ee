"""The remarks that say what a fit has learnt of its noise."""

from typing import TYPE_CHECKING

import numpy as np

from engine.core.errors import Note
from engine.core.noise.season import NAMED_PERIODS

if TYPE_CHECKING:
    from engine.core.fit import Fit

NEARLY_EVEN = 1.1


def noise_remarks(fit: "Fit") -> tuple[Note, ...]:
    remarks = (_down_weighted(fit), _spread(fit), _subjects(fit), _season(fit))
    return tuple(remark for remark in remarks if remark)


def period_in_words(period: float, is_date: bool) -> str:
    """Returns words that follow "every"."""
    if not is_date:
        return f"{period:.6g}"
    return next((name for name, days in NAMED_PERIODS.items() if days == period), f"{period:.6g} days")


def _down_weighted(fit: "Fit") -> Note | None:
    if fit.model.noise.outlier_weights is None:
        return None
    outliers = fit.model.outliers
    count, unused = len(outliers.rows), len(fit.model.noise.set_aside)
    if not count:
        message = "No row is far enough out to lose half of its weight."
    elif count == unused:
        message = f"{_rows_have(count)} no weight, as {'an outlier' if count == 1 else 'outliers'}."
    else:
        message = f"{_rows_have(count)} under half the usual weight, as {'an outlier' if count == 1 else 'outliers'}."
        if unused:
            message += f" {unused:,} of them {'has' if unused == 1 else 'have'} none."
    return Note("down_weighted", message, rows=tuple(outliers.rows.tolist()))


def _rows_have(count: int) -> str:
    return "1 row has" if count == 1 else f"{count:,} rows have"


def _spread(fit: "Fit") -> Note | None:
    noise, names = fit.model.noise, fit.model.data.x.names
    if noise.spread is None or noise.spread_weights is None:
        return None
    low, high = (fit.sigma / np.sqrt([noise.spread_weights.max(), noise.spread_weights.min()])).tolist()
    if noise.spread.follows_level:
        how = "with the fitted value"
    else:
        how = f"along “{names[0]}”" if len(names) == 1 else "from place to place"
    message = (
        f"The noise's sd changes {how}, between {low:.3g} and {high:.3g}. The rows are weighted to match, and σ̂ is "
        "the typical sd."
    )
    if f"{low:.3g}" == f"{high:.3g}":
        message = f"No change in the noise's sd was found. It is {low:.3g} throughout."
    if high <= NEARLY_EVEN * low:
        message = (
            f"The noise's sd was free to change, but it hardly does: it is about {fit.sigma:.3g} throughout."
        )
    return Note("noise_spread", message, figures={"least": low, "most": high})


def _subjects(fit: "Fit") -> Note | None:
    subjects = fit.model.noise.subjects
    if subjects is None:
        return None
    which = f"values of “{subjects.name}”" if subjects.name else "subjects"
    message = (
        f"Each of the {subjects.count:,} {which} has its own offset, with sd {fit.subject_sd:.3g}, and σ̂ = "
        f"{fit.sigma:.3g} is the noise about that. The fit and its band are for the population."
    )
    return Note("subjects", message, column=subjects.name, figures={"sd": fit.subject_sd})


def _season(fit: "Fit") -> Note | None:
    season = fit.model.season
    if season is None:
        return None
    ranges = {
        period: float(np.ptp(season.one_cycle(period) @ fit.season_coefficients)) for period in season.periods
    }
    parts = []
    for period, size in ranges.items():
        every = period_in_words(period, is_date=bool(fit.model.data.x.dated))
        count = season.harmonics(period)
        harmonics = "1 harmonic" if count == 1 else f"{count} harmonics"
        parts.append(f"every {every}, with a range of {size:.3g} from {harmonics}")
    message = f"The fit is a trend plus a season that repeats {', and '.join(parts)}. Slopes are the trend's."
    return Note("season", message, figures={"ranges": ranges})
