"""Whether a response is an angle or a time of day that wraps round, and how to unwrap it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial import KDTree

from engine.core.arrays import Array
from engine.core.errors import Note

ROWS_LOOKED_AT, FEWEST_ROWS = 5000, 12
# As shares of a turn: how near both ends the values must come, the most that neighbours typically differ round
# the circle (unrelated values give a quarter), and an empty arc that is wide enough to cut the circle in.
NEAR_THE_END, MAX_STEP, CLEAR_ARC = 0.15, 0.15, 0.15
# A step across the seam is an ordinary one if it is at most this many typical steps.
ORDINARY_STEPS = 3.0
# Values go on across a seam, so one side of it holds at most this many times as many as the other.
MAX_IMBALANCE = 8.0
# Of the values within a typical step of a seam, about a third have their neighbour across it. This many must.
LEAST_CROSSING = 0.15
# If each end itself holds this share of the rows, the ends are a floor and a ceiling.
PILED_UP = 0.1
# The rows whose mean direction a curve's unwrapping follows.
WINDOW = 7


@dataclass(frozen=True)
class Circle:
    """The values run from ``start`` for one ``turn``, and then begin again."""

    start: float
    turn: float
    what: str

    @property
    def end(self) -> float:
        return self.start + self.turn

    def spans(self, least: float, greatest: float) -> bool:
        """Says whether values of this range fit on the circle, and come near both its ends."""
        # π may have been rounded up.
        slack, near = 1e-3 * self.turn, NEAR_THE_END * self.turn
        return -slack <= least - self.start < near and -slack <= self.end - greatest < near


CIRCLES = tuple(
    Circle(start=start, turn=turn, what=what)
    for turn, what in (
        (360.0, "an angle in degrees"),
        (2 * np.pi, "an angle in radians"),
        (24.0, "a time of day in hours"),
    )
    for start in (0.0, -turn / 2)
)


def wrap_notes(x: Array, y: Array, name: str) -> tuple[Note, ...]:
    """Warns if the response ``y``, called ``name``, wraps round."""
    least, greatest = float(y.min()), float(y.max())
    circle = next((each for each in CIRCLES if each.spans(least, greatest)), None)
    if circle is None or len(y) < FEWEST_ROWS or not _wraps(circle, x, y):
        return ()
    turn, cut = f"{circle.turn:.4g}", _cut(y, circle.turn)
    if cut is not None and np.mean(y < cut) < 0.5:
        remedy = f"Unwrap it: add {turn} to every value below {cut:.3g}."
    elif cut is not None:
        remedy = f"Unwrap it: take {turn} from every value above {cut:.3g}."
    elif x.shape[1] == 1:
        remedy = (
            f"Unwrap it, by adding multiples of {turn} until it has no jumps, or fit its sine and its cosine."
        )
    else:
        remedy = "Fit its sine and its cosine instead, and take the angle of the two fits."
    message = (
        f"“{name}” looks like {circle.what} that wraps round from {circle.end:.3g} to {circle.start:.3g}. The fit "
        f"takes those for opposite extremes, so it is wrong wherever the values cross. {remedy}"
    )
    return (Note("wrapped_response", message, warning=True, column=name, figures={"turn": circle.turn}),)


def unwrapped(x: Array, y: Array, turn: float) -> Array | None:
    """Adds whole turns to as few values as will leave no jumps. A surface that goes right round has no such form."""
    if (cut := _cut(y, turn)) is not None:
        turns = np.where(y < cut, 0.0, -1.0)
    elif x.shape[1] == 1:
        order = np.argsort(x[:, 0], kind="stable")
        angles = 2 * np.pi * y[order] / turn
        # Following a running mean, one wild value cannot shift all that come after it.
        sines, cosines = (uniform_filter1d(each(angles), WINDOW, mode="nearest") for each in (np.sin, np.cos))
        turns = np.empty(len(y))
        turns[order] = np.round((np.unwrap(np.arctan2(sines, cosines)) - angles) / (2 * np.pi))
    else:
        return None
    distinct, counts = np.unique(turns, return_counts=True)
    commonest = distinct[counts == counts.max()].max()
    return y + turn * (turns - commonest)


def _wraps(circle: Circle, x: Array, y: Array) -> bool:
    if len(y) > ROWS_LOOKED_AT:
        rows = np.unique(np.random.default_rng(0).integers(len(y), size=ROWS_LOOKED_AT))
        x, y = x[rows], y[rows]
    above_start, below_end = y - circle.start, circle.end - y
    is_rating = circle.turn == 2 * np.pi and np.array_equal(y, np.round(y))
    if is_rating or min(np.mean(above_start == 0), np.mean(below_end == 0)) > PILED_UP:
        return False

    steps = _steps_between_neighbours(x, y)
    round_steps = np.minimum(steps, np.abs(circle.turn - steps))
    crossings = steps > circle.turn / 2
    if crossings.all() or not crossings.any() or round_steps.mean() > MAX_STEP * circle.turn:
        return False
    # A true step stays a step on the circle, and mere noise is no smaller there.
    typical = float(steps[~crossings].mean())
    is_ordinary = np.median(round_steps[crossings]) <= ORDINARY_STEPS * typical
    if not is_ordinary or np.sum(steps**2) < 2 * np.sum(round_steps**2):
        return False
    fewer, more = sorted(int(np.sum(side <= typical)) for side in (above_start, below_end))
    is_seam_filled = above_start.min() + below_end.min() <= ORDINARY_STEPS * typical
    is_crossed_freely = crossings.mean() >= LEAST_CROSSING * (fewer + more) / len(y)
    return bool(is_seam_filled and is_crossed_freely and more <= MAX_IMBALANCE * max(fewer, 1))


def _steps_between_neighbours(x: Array, y: Array) -> Array:
    if x.shape[1] == 1:
        return np.abs(np.diff(y[np.argsort(x[:, 0], kind="stable")]))
    ranges = np.ptp(x, axis=0)
    unit = x / np.where(ranges > 0, ranges, 1)
    closest = KDTree(unit).query(unit, 4)[1]
    return np.abs(y[closest] - y[:, None])[closest != np.arange(len(y))[:, None]]


def _cut(y: Array, turn: float) -> float | None:
    """Returns the middle of the widest arc that holds no value, if it is wide."""
    values = np.unique(y)
    widest = int(np.argmax(np.diff(values)))
    below, above = values[widest : widest + 2]
    return float(below + above) / 2 if above - below > CLEAR_ARC * turn else None
