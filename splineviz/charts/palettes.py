"""The colours of a colour scale."""

import numpy as np

from splineviz.charts.chart import ColorScale

# Even samples of viridis and plasma (van der Walt and Smith 2015), and Brewer's red to blue.
PALETTES = {
    "viridis": "440154 48196b 462f7c 404387 38568b 30678d 29788e 23888d "
    "1e988a 22a784 35b778 53c567 79d151 a5da35 d2e11b fde724",
    "plasma": "0c0786 330497 4f02a2 6a00a7 8405a6 9b179e b02a8f c23d80 "
    "d25070 e06461 ec7853 f68e44 fca635 fdc029 f9db24 eff821",
    "diverging": "053061 2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b 67001f",
}


def color_stops(colors: ColorScale) -> list[str]:
    """Returns the colours that the scale runs through, at even steps."""
    if isinstance(colors.palette, str):
        return [f"#{color}" for color in PALETTES[colors.palette].split()]
    return list(colors.palette)


def colors_of(colors: ColorScale, count: int = 256) -> list[str]:
    stops = np.array([list(bytes.fromhex(color[1:])) for color in color_stops(colors)])
    places = np.linspace(0, len(stops) - 1, count)
    channels = np.column_stack([np.interp(places, np.arange(len(stops)), each) for each in stops.T])
    return ["#" + bytes(color).hex() for color in channels.round().astype(np.uint8)]
