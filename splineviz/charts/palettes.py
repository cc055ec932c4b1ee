"""The colours of a colour scale."""

import numpy as np

from engine.core.arrays import Array
from splineviz.charts.chart import ColorScale

# So many stops keep the pale centre of a diverging palette sharp, wherever it falls.
STOPS_OF_A_PART = 128

# Viridis, plasma and magma (van der Walt and Smith 2015, CC0) and cividis (Nuñez, Anderton and Renslow 2018) are even
# samples of matplotlib's tables. The diverging ones are RdBu and BrBG of ColorBrewer, under its Apache-style licence:
# this product includes color specifications and designs developed by Cynthia Brewer (http://colorbrewer.org/).
_BLUE_TO_RED = "053061 2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b 67001f"
PALETTES = {
    "viridis": "440154 48196b 462f7c 404387 38568b 30678d 29788e 23888d "
    "1e988a 22a784 35b778 53c567 79d151 a5da35 d2e11b fde724",
    "plasma": "0c0786 330497 4f02a2 6a00a7 8405a6 9b179e b02a8f c23d80 "
    "d25070 e06461 ec7853 f68e44 fca635 fdc029 f9db24 eff821",
    "cividis": "00224e 002e6c 1e3a6f 35456c 47516c 575d6d 666970 757575 "
    "848279 948e77 a59c74 b7a96e c8b866 dbc75a eed649 fee838",
    "magma": "000004 0b0924 20114b 3b0f70 57157e 721f81 8c2981 a8327d "
    "c43c75 de4968 f1605d fa7f5e fe9f6d febf84 fddea0 fcfdbf",
    "diverging": _BLUE_TO_RED,
    "blue_red": _BLUE_TO_RED,
    "brown_green": "543005 8c510a bf812d dfc27d f6e8c3 f5f5f5 c7eae5 80cdc1 35978f 01665e 003c30",
}


def color_stops(colors: ColorScale) -> list[str]:
    """Returns the colours that the scale runs through, at even steps."""
    if isinstance(colors.palette, str):
        return [f"#{color}" for color in PALETTES[colors.palette].split()]
    return list(colors.palette)


def colors_of(colors: ColorScale, count: int = 256) -> list[str]:
    return _blended(color_stops(colors), np.linspace(0, 1, count))


def part_of_palette(name: str, start: float, end: float) -> tuple[str, ...]:
    """Returns the colours between these two shares of the way along a palette."""
    stops = [f"#{color}" for color in PALETTES[name].split()]
    return tuple(_blended(stops, np.linspace(start, end, STOPS_OF_A_PART)))


def _blended(colors: list[str], shares: Array) -> list[str]:
    stops = np.array([list(bytes.fromhex(color[1:])) for color in colors])
    places = shares * (len(stops) - 1)
    channels = np.column_stack([np.interp(places, np.arange(len(stops)), each) for each in stops.T])
    return ["#" + bytes(color).hex() for color in channels.round().astype(np.uint8)]
