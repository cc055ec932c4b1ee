"""The colour scale of a fitted surface, with the user's palette, centre and range."""

from dataclasses import replace

import numpy as np

from engine.core.inputs import LARGEST_VALUE
from splineviz.charts.chart import Axis, ColorScale
from splineviz.charts.palettes import part_of_palette
from splineviz.settings.colors import ColorSettings
from splineviz.wording.numbers import number

# A narrower range, as a share of its ends, is lost in single precision.
NARROWEST = 1e-6


def why_unusable(axis: Axis, choices: ColorSettings) -> str:
    """Returns why the typed numbers do not suit this automatic axis, or nothing if they do."""
    typed = [choices.low, choices.high, choices.centre if choices.diverges else None]
    scale = axis.transform
    for value in typed:
        if value is not None and abs(value) > LARGEST_VALUE:
            return f"The colours cannot reach {value:g}. Type a number nearer the data."
        if value is not None and scale and scale.refuses(value):
            return f"The colours are on a {scale.words} scale, which has no {number(value, 6)}. Type a higher number."
    low, high = _range(axis, choices)
    if high - low > NARROWEST * max(abs(low), abs(high)) or (low, high) == axis.range:
        return ""
    first, last = (number(float(scale.back(end)) if scale else end, 6) for end in (low, high))
    return f"The colours cannot run from {first} to {last}. Make the low end the lower, or leave both empty."


def chosen_colors(axis: Axis, choices: ColorSettings) -> ColorScale:
    """Returns the scale that was chosen. Numbers that cannot be used leave it automatic."""
    if why_unusable(axis, choices):
        choices = ColorSettings(palette=choices.palette)
    low, high = _range(axis, choices)
    axis = replace(axis, range=(low, high))
    if not choices.diverges:
        return ColorScale(axis, choices.palette)
    centre = _on_scale(axis, choices.centre, otherwise=_usual_centre(axis))
    # Equal steps on either side of the centre get equal steps of colour, so the shorter side stops short.
    reach = max(abs(low - centre), abs(high - centre))
    start, end = 0.5 + (np.array([low, high]) - centre) / (2 * reach)
    return ColorScale(axis, part_of_palette(choices.palette, start, end))


def _usual_centre(axis: Axis) -> float:
    low, high = axis.range
    return 0.0 if low < 0 < high and axis.transform is None else (low + high) / 2


def _range(axis: Axis, choices: ColorSettings) -> tuple[float, float]:
    low, high = axis.range
    return _on_scale(axis, choices.low, otherwise=low), _on_scale(axis, choices.high, otherwise=high)


def _on_scale(axis: Axis, typed: float | None, otherwise: float) -> float:
    if typed is None:
        return otherwise
    return float(axis.transform.forward(typed)) if axis.transform else typed
