"""The table of pinned fits. A click returns to one."""

from dataclasses import replace

from engine.scales.scale import SCALES
from splineviz.analysis.pins import Pinned, caveat
from splineviz.analysis.recipe import Recipe
from splineviz.catalog import MODELS
from splineviz.charts.readings import Readout
from splineviz.ui.controls.part import Message, Part
from splineviz.ui.state.session import Session

# Each figure's heading and help, and its digits and style.
COLUMNS = {
    "edf": ("edf", "Effective degrees of freedom", Readout(0, 1, "decimals")),
    "sigma": ("σ̂", "The noise, on the scale that was smoothed", Readout(0, 3, "padded")),
    "gcv": ("V", "The GCV score, on the scale that was smoothed", Readout(0, 4, "padded")),
    "cv_rmse": (
        "Leave-one-out",
        "The root mean square error with each row left out in turn, in the response's units",
        Readout(0, 3, "padded"),
    ),
}


class Compare(Part):
    def __init__(self, session: Session) -> None:
        super().__init__("compare")
        self._session = session
        session.fitting.param.watch(self._update, ["asked", "scene", "phase"])
        self._update()

    def receive(self, message: Message) -> None:
        session, pins = self._session, self._session.fitting.asked.pins
        if message["row"] is None:
            session.set_pins(())
        elif 0 <= (row := int(message["row"])) < len(pins):
            session.set_pins(pins[:row] + pins[row + 1 :]) if message["remove"] else session.return_to(
                pins[row]
            )

    def _update(self, *_: object) -> None:
        pins, scene = self._session.fitting.asked.pins, self._session.current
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
        "model": _model_in_words(pin),
        "columns": _columns_in_words(pin.recipe),
        "figures": [f"{pin.n:,}", *figures],
        "caveat": caveat(pin, earlier),
    }


def _model_in_words(pin: Pinned) -> str:
    entry, smoothing = MODELS[pin.recipe.model], pin.recipe.smoothing
    options = [
        option.label.lower() if value is True else f"{option.name} {value}"
        for option in entry.options
        if (value := pin.recipe.options.get(option.name, option.default)) != option.default
    ]
    criterion = entry.constructor.criterion_labels.get(smoothing.criterion or "", "")
    way = ["λ by hand"] if smoothing.is_manual else [criterion] if criterion else []
    return ", ".join([entry.label, *options, *["in km"] * pin.recipe.project, *way])


def _columns_in_words(recipe: Recipe) -> str:
    response = recipe.columns["y"][0]
    response = f"{SCALES[recipe.transform_y].name}({response})" if recipe.transform_y else response
    predictors = [f"log({name})" if name in recipe.logged else name for name in recipe.columns["x"]]
    return "".join(
        [
            f"{response} on {', '.join(predictors)}",
            *(f" + {name}" for name in recipe.columns.get("covariates", ())),
            *(f", weights {name}" for name in recipe.columns.get("weights", ())),
            *(f", where {name} is {' or '.join(values)}" for name, values in recipe.where.items()),
        ]
    )
