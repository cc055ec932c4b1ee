"""The controls that edit the recipe. Only what the model uses is shown."""

from dataclasses import replace
from functools import partial
from typing import Any

from engine.core.abilities import Ability
from engine.core.choice import NEED_SIGMA
from splineviz.analysis import recipe_changes
from splineviz.catalog import MAIN_MODELS, MODELS
from splineviz.catalog.common import TRUNCATE
from splineviz.catalog.entry import Role
from splineviz.catalog.noise import SUBJECT
from splineviz.examples import EXAMPLES
from splineviz.field import Field
from splineviz.ui.controls.base.form import Binding, Form
from splineviz.ui.controls.base.part import Part
from splineviz.ui.controls.files.upload import Upload
from splineviz.ui.controls.sidebar import noise, point_editor, rows_and_scales, series
from splineviz.ui.controls.sidebar.boundary_picker import BoundaryPicker
from splineviz.ui.controls.sidebar.data_picker import DataPicker
from splineviz.ui.controls.sidebar.raster_picker import RasterPicker
from splineviz.ui.state.problems import Offer
from splineviz.ui.state.remedies import projection_switch
from splineviz.ui.state.session import Session

NO_COLUMN = "(none)"
SIGMA = Field(
    "sigma",
    "Known noise σ",
    "The noise level that this criterion takes as known, on the scale that is smoothed.",
    "number",
)
COST = Field(
    "cost",
    "GCV cost factor",
    "Multiplies edf in V. 1 is plain GCV; 1.4 guards against interpolation. It acts while GCV chooses λ.",
    "number",
    rare=True,
)
HEIGHT = Field("height", "Height of the bump", "At 0 the truth is a straight line.", "slider", step=0.02)
NEW_NOISE = Field("seed", "New noise", "Draws fresh noise at the same sites.", "button")
NEW_SAMPLE = Field("seed", "New sample", "Draws fresh points from the same classes.", "button")


class Sidebar(Part):
    def __init__(self, session: Session) -> None:
        self._session, self._model_form = session, Form()
        upload = Upload(session, session.files.open, "Upload a table", takes_any_drop=True)
        super().__init__(
            "",
            DataPicker(session),
            upload,
            RasterPicker(session),
            BoundaryPicker(session),
            self._model_form,
            classes="sidebar",
        )
        self.beside_the_spectrum = Form(classes="in-card", slot="spectrum")
        session.fitting.param.watch(self._update, ["request", "scene", "phase"])
        self._update()

    def _update(self, *_: object) -> None:
        model, shown = self._model(), self._session.scene
        # Truncation's control sits with its plot, unless the lab has taken that plot's place.
        has_plot = shown is not None and shown.lab is None and shown.analysis.model.can(Ability.SPECTRUM)
        beside = [each for each in model if each.field is TRUNCATE and has_plot]
        self.beside_the_spectrum.show(
            [replace(each, field=replace(each.field, rare=False)) for each in beside]
        )
        self.beside_the_spectrum.visible = bool(beside)
        self._model_form.show(
            [
                *point_editor.bindings(self._session),
                *(each for each in model if each not in beside),
                *rows_and_scales.bindings(self._session),
                *self._criterion(),
                *self._display(),
                *self._simulation(),
            ]
        )

    def _model(self) -> list[Binding]:
        session = self._session
        recipe, entry = session.recipe, MODELS[session.recipe.model]
        choices = {each.label: each.name for each in MODELS.values()}
        picker = Field("model", "Model", entry.summary, "choice", choices=choices)
        groups = ["Main models" if each in MAIN_MODELS else "More models" for each in MODELS.values()]
        switch = session.current and projection_switch(session.current, session)
        predictor = next(iter(recipe.columns.get("x", ())), "")
        unit = session.dataset.units.get(predictor, "")
        is_date = predictor in session.dataset.names_of(["date"])
        options = [
            Binding(
                option.along(unit, is_date),
                recipe.options.get(option.name, option.default),
                partial(session.editor.set_option, option.name),
            )
            for option in entry.options
            if option.kind != "text" and not noise.holds(entry, option)
        ]
        bindings = [Binding(picker, entry.name, session.editor.choose_model, groups)]
        bindings += [self._role(role) for role in entry.roles if not noise.holds(entry, role)]
        bindings += series.bindings(session)
        if switch:
            bindings.append(_button(switch))
        return [*bindings, *options, *noise.bindings(session, self._role(SUBJECT))]

    def _role(self, role: Role) -> Binding:
        session = self._session
        chosen = session.recipe.columns.get(role.name, ())
        names = dict.fromkeys([*session.dataset.names_of(role.kinds), *chosen])
        field = Field(
            role.name,
            role.label,
            role.help,
            "choices",
            choices={name: name for name in names},
            rare=role.rare,
        )
        if not role.many:
            nothing: dict[str, Any] = {} if role.required and chosen else {NO_COLUMN: ()}
            field = replace(field, kind="choice", choices=nothing | {name: (name,) for name in names})
        binding = Binding(
            field,
            chosen,
            lambda value: session.editor.edit(recipe_changes.with_columns(session.recipe, role.name, value)),
        )
        return series.with_several(session, role, binding) if role.name == "y" else binding

    def _criterion(self) -> list[Binding]:
        session = self._session
        smoothing = session.recipe.smoothing
        bindings = []
        if smoothing.criterion in NEED_SIGMA:
            bindings.append(
                Binding(
                    SIGMA,
                    smoothing.sigma,
                    lambda sigma: session.editor.smooth(replace(smoothing, sigma=sigma)),
                )
            )
        if MODELS[session.recipe.model].can(Ability.COST_FACTOR):
            bindings.append(
                Binding(
                    COST, smoothing.cost, lambda cost: session.editor.smooth(replace(smoothing, cost=cost))
                )
            )
        return bindings

    def _display(self) -> list[Binding]:
        session = self._session
        scene, settings = session.scene, session.settings
        # They stay while new noise is fitted, so that the sidebar does not jump.
        is_of_the_controls = scene and scene.request.subject_key == session.fitting.request.subject_key
        return [
            Binding(control, settings.value_of(control), partial(session.view.adjust, control.name))
            for control in (scene.controls if scene and is_of_the_controls else ())
        ]

    def _simulation(self) -> list[Binding]:
        recipe = self._session.recipe
        simulation = EXAMPLES[recipe.example].simulation if recipe.example else None
        if simulation is None or recipe.draw is None:
            return []
        seed = recipe.draw.seed
        sizes = {f"{n:,}": n for n in simulation.sizes}
        size = Field("n", "Sample size n", "How many observations to simulate.", "choice", choices=sizes)
        bounds = (0.0, simulation.most_noise)
        noise_sd = Field(
            "noise", "Noise σ", "The sd of the simulated noise.", "slider", bounds=bounds, step=bounds[1] / 50
        )
        fields = [size]
        if simulation.most_noise:
            fields.append(noise_sd)
        if simulation.has_height:
            fields.append(HEIGHT)
        bindings = [
            Binding(field, getattr(recipe.draw, field.name), partial(self._redraw, field.name))
            for field in fields
        ]
        button = NEW_NOISE if simulation.most_noise else NEW_SAMPLE
        return [*bindings, Binding(button, change=lambda _: self._redraw("seed", seed + 1))]

    def _redraw(self, name: str, value: Any) -> None:
        if draw := self._session.recipe.draw:
            self._session.editor.redraw(replace(draw, **{name: value}))


def _button(offer: Offer) -> Binding:
    return Binding(
        Field(offer.label, offer.label, "A note on this fit says why.", "button"),
        change=lambda _: offer.accept(),
    )
