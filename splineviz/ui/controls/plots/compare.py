"""The table of pinned fits. A click returns to one."""

from dataclasses import replace

from splineviz.analysis.pins import Pinned, caveat
from splineviz.analysis.recipe_in_words import columns_in_words, model_in_words
from splineviz.charts.readings import Readout
from splineviz.ui.controls.base.messages import Handlers, Message
from splineviz.ui.controls.base.part import Part
from splineviz.ui.state.session import Session

# Each figure's heading and help, and its digits and style.
COLUMNS = {
    "edf": ("edf", "Effective degrees of freedom", Readout(0, 1, "decimals")),
    "sigma": ("σ̂", "The noise, on the scale that was smoothed", Readout(0, 3, "padded")),
    "gcv": ("V", "The GCV score, on the scale that was smoothed", Readout(0, 4, "padded")),
    "cv_rmse": (
        "Leave-one-out",
        "The root mean square error with each row, or each subject, left out in turn, in the response's units",
        Readout(0, 3, "padded"),
    ),
}


class Compare(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("compare")
        self._session = session
        session.fitting.param.watch(self._update, ["request", "scene", "phase"])
        self._update()

    def handlers(self) -> Handlers:
        return {"return": self._return_to, "unpin": self._unpin}

    def _return_to(self, row: int) -> None:
        pins = self._session.fitting.request.pins
        if 0 <= row < len(pins):
            self._session.pins.return_to(pins[row])

    def _unpin(self, row: int | None) -> None:
        """Unpins the fit in that row, or given None, every fit."""
        pins = self._session.fitting.request.pins
        if row is None:
            self._session.pins.set(())
        elif 0 <= row < len(pins):
            self._session.pins.set(pins[:row] + pins[row + 1 :])

    def _update(self, *_: object) -> None:
        pins, scene = self._session.fitting.request.pins, self._session.current
        self.visible = bool(pins)
        self.state = {
            "columns": [[heading, help_text] for heading, help_text, _ in COLUMNS.values()],
            "rows": [
                _describe(pin, pins[:place]) | {"is_on_show": bool(scene and scene.shows(pin))}
                for place, pin in enumerate(pins)
            ],
        }


def _describe(pin: Pinned, earlier: tuple[Pinned, ...]) -> Message:
    figures = [
        str(replace(style, value=pin.figures[name])) if name in pin.figures else "–"
        for name, (*_, style) in COLUMNS.items()
    ]
    return {
        "model": model_in_words(pin.recipe),
        "columns": columns_in_words(pin.recipe),
        "figures": [f"{pin.n:,}", *figures],
        "caveat": caveat(pin, earlier),
    }
