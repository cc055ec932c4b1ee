"""A curve's peaks and troughs, as marks and in words. Places and heights are written in the table's own units."""

from collections.abc import Sequence

import numpy as np

from engine.diagnostics.judged_turns import Turn
from splineviz.analysis.build import Analysis
from splineviz.charts.chart import BLUE, GREY, PURPLE, Columns, Layer
from splineviz.charts.marks import sentences

MAX_LISTED = {"peak": 4, "trough": 2}
# So few are listed with the stretch in which they may lie.
MAX_IN_FULL = 2
# More marks than this that may be noise would hide the slope.
MAX_DOUBTFUL = 20
# A place is written to this share of the view, or finer.
FINENESS = 1e-3
SECONDS_A_DAY, MONTH = 86_400, 30
# The length of each of numpy's units of time. The last counts as none, so that it suits any step.
DAYS_IN = {"D": 1, "m": 1 / 1440, "s": 1 / SECONDS_A_DAY, "ms": 0}


class TurnMarks:
    def __init__(self, analysis: Analysis, view: tuple[float, float], has_band: bool) -> None:
        self._analysis = analysis
        self._step = FINENESS * (view[1] - view[0])
        self._has_band = has_band
        units, x = analysis.dataset.units, analysis.values("x")[:, 0]
        # Dates with no time of day place a peak to the day, unless the view is only of a few.
        is_to_the_day = view[1] - view[0] > MONTH and not (x % 1).any()
        self._least_step = 1.0 if is_to_the_day else 0.0
        self._x_unit, self._y_unit = (
            units.get(each.name, "") for each in (analysis.predictor(), analysis.response)
        )
        place = analysis.dataset.label(analysis.predictor().name)
        tooltips = [("kind", "kind"), (place, "place"), ("height", "height")]
        full = [*tooltips, ("band includes 0", "span")] if has_band else tooltips
        self.layers = [
            Layer(name, "points", color, label=name, size=13, marker=marker, tooltips=full, jumps=True)
            for name, color, marker in (("peak", BLUE, "triangle"), ("trough", PURPLE, "inverted_triangle"))
        ]
        if has_band:
            self.layers.insert(
                0,
                Layer(
                    "doubtful", "points", GREY, label="may be noise", size=7, tooltips=tooltips, jumps=True
                ),
            )

    def columns(self, turns: Sequence[Turn]) -> dict[str, Columns]:
        groups = self._by_layer(turns)
        if "doubtful" in groups:
            groups["doubtful"] = groups["doubtful"][:MAX_DOUBTFUL]
        return {
            name: {
                "x": np.array([turn.point.place for turn in own]),
                "y": np.zeros(len(own)),
                "kind": [f"{_kind(turn)}, or noise" if name == "doubtful" else _kind(turn) for turn in own],
                "place": [self._place(turn, turn.point.place) for turn in own],
                "height": [self._height(turn) for turn in own],
                "span": [self._span(turn) for turn in own],
            }
            for name, own in groups.items()
        }

    def listing(self, turns: Sequence[Turn]) -> str:
        """Lists the turns in words. They must come most prominent first."""
        groups = self._by_layer(turns)
        listed = {kind: groups[kind][:most] for kind, most in MAX_LISTED.items()}
        count = sum(map(len, listed.values()))
        doubtful = groups.get("doubtful", [])
        remarks = [self._list(kind, own, in_full=count <= MAX_IN_FULL) for kind, own in listed.items() if own]
        if not remarks:
            remarks.append(
                "No peak or trough stands out from the noise." if doubtful else "No peak or trough in view."
            )
        if unlisted := len(turns) - len(doubtful) - count:
            remarks.append(f"Not listed: {unlisted:,} less prominent.")
        if doubtful:
            remarks.append(self._doubts(doubtful))
        if turns and not self._has_band:
            remarks.append("With no band, any may be noise.")
        return sentences(*remarks)

    def _list(self, kind: str, turns: Sequence[Turn], in_full: bool) -> str:
        heading = kind if len(turns) == 1 else f"{kind}s"
        entries = [self._entry(turn, in_full) for turn in sorted(turns, key=_place_of)]
        return f"{heading.capitalize()} {', '.join(entries)}."

    def _doubts(self, turns: Sequence[Turn]) -> str:
        text = f"May be noise: a {_kind(turns[0])} {self._entry(turns[0], in_full=False)}"
        if len(turns) > 1:
            text += f", and {len(turns) - 1:,} more"
        if len(turns) > MAX_DOUBTFUL:
            text += f" ({MAX_DOUBTFUL} are marked)"
        return f"{text}."

    def _by_layer(self, turns: Sequence[Turn]) -> dict[str, list[Turn]]:
        groups: dict[str, list[Turn]] = {layer.name: [] for layer in self.layers}
        for turn in turns:
            groups[_kind(turn) if turn.span or not self._has_band else "doubtful"].append(turn)
        return groups

    def _entry(self, turn: Turn, in_full: bool) -> str:
        if turn.is_vague:
            stretch = f"somewhere from {self._span(turn)} {self._x_unit}".strip()
            best = f" (the fit's is at {self._place(turn, turn.point.place)}, height {self._height(turn)})"
            return stretch + best if in_full else stretch
        span = f", band includes 0 from {self._span(turn)}" if in_full and turn.span else ""
        place = f"{self._place(turn, turn.point.place)} {self._x_unit}".strip()
        return f"at {place} (height {self._height(turn)}{span})"

    def _span(self, turn: Turn) -> str:
        return " to ".join(self._place(turn, end) for end in turn.span or ())

    def _place(self, turn: Turn, place: float) -> str:
        """Writes a place finely enough for the view, and to tell the ends of its span apart."""
        width = turn.span[1] - turn.span[0] if turn.span else np.inf
        step = min(self._step, width / 2) if width else self._step
        if self._analysis.is_date("x"):
            if width >= self._least_step:
                step = max(step, self._least_step)
            return _date_to_the_nearest(place, step)
        low, value, high = self._analysis.predictor().to_table([place - step / 2, place, place + step / 2])
        return _to_the_nearest(value, high - low)

    def _height(self, turn: Turn) -> str:
        """Writes the turn's height finely enough to show a hundredth of its prominence, and with two digits at
        least.
        """
        height, half = turn.point.height, turn.prominence / 200
        low, value, high = self._analysis.response.to_table([height - half, height, height + half])
        step = min(high - low, abs(value) / 10)
        return f"{_to_the_nearest(value, step)} {self._y_unit}".strip()


def _kind(turn: Turn) -> str:
    return "peak" if turn.point.is_peak else "trough"


def _place_of(turn: Turn) -> float:
    return turn.point.place


def _date_to_the_nearest(days: float, step: float) -> str:
    """Writes a date in the coarsest unit that is no longer than ``step`` days."""
    unit = next(unit for unit, length in DAYS_IN.items() if length <= step)
    moment = np.datetime64(round(days * SECONDS_A_DAY * 1000), "ms")
    # Casting cuts the rest off, so half a unit is added first.
    rounded = moment + np.timedelta64(round(DAYS_IN[unit] * SECONDS_A_DAY * 500), "ms")
    return str(rounded.astype(f"M8[{unit}]")).replace("T", " ")


def _to_the_nearest(value: float, step: float) -> str:
    """Writes the value with the digits that it takes to show a change of ``step``."""
    if not (value and step > 0):
        return f"{value:g}".replace("-", "−")
    places = -int(np.floor(np.log10(step)))
    size = int(np.floor(np.log10(abs(value))))
    is_plain = (places <= 0 and size < 12) or 0 < places <= 9
    text = f"{value:z.{max(places, 0)}f}" if is_plain else f"{value:.{np.clip(places + size, 0, 15)}e}"
    return text.replace("-", "−")
