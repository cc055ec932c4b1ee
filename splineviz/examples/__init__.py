"""The examples on offer: real data with their credits, and simulations."""

import tomllib
from collections.abc import Callable
from functools import cache

import pandas as pd

from engine.core.errors import InputError
from splineviz.assets import asset
from splineviz.data.dataset import Dataset, Roles
from splineviz.data.rasters.raster import Raster
from splineviz.examples import class_designs, simulated
from splineviz.examples.example import Example, Simulation, SimulationSettings
from splineviz.examples.rasters import shipped_raster

OPENING_EXAMPLE = "franke"


def find_example(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example “{name}”. The examples are: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


@cache
def usual_table(name: str) -> Dataset:
    """An example's table as it opens, which is shared and so must not be changed."""
    return find_example(name).load()


def example_rasters(name: str | None, plane: tuple[str, str] | None) -> dict[str, Raster]:
    """None unless the map is of the example's own coordinates."""
    example = EXAMPLES.get(name or "")
    if example is None or plane != example.columns["x"][:2]:
        return {}
    return {column: shipped_raster(file) for column, file in example.rasters.items()}


def _real_examples() -> list[Example]:
    entries = tomllib.loads(asset("examples.toml").read_text(encoding="utf-8"))
    for name, entry in entries.items():
        entries[name] = entry = {"file": name, **entries.get(entry.get("file"), {}), **entry}
        entry["columns"] = {role: tuple(names) for role, names in entry["columns"].items()}
    return [Example(name, **entry) for name, entry in entries.items()]


def _with_truth(*predictors: str) -> Roles:
    return {"x": predictors, "y": ("y",), "truth": ("truth",)}


def _classes(name: str, title: str, about: str, design: class_designs.ClassDesign, n: int = 140) -> Example:
    predictors = ("x",) if len(design.first[0][1]) == 1 else ("x1", "x2")
    simulation = Simulation(design, SimulationSettings(n, 0), (50, 80, 90, 140, 300, 600, 1000), most_noise=0)
    columns = {"x": predictors, "y": ("class",), "truth": ("truth",)}
    return Example(
        name,
        f"Classes: {title}",
        about,
        "posterior",
        columns,
        "After Villalobos (1983).",
        {"scale": "none"},
        simulation=simulation,
    )


def _many(name: str, title: str, about: str, generate: Callable[[int, float, int], pd.DataFrame]) -> Example:
    simulation = Simulation(
        generate, SimulationSettings(100_000, 0.1), (500, 2000, 10_000, 100_000, 300_000, 1_000_000), 0.5
    )
    return Example(
        name, f"Many points: {title}", about, "multigrid", _with_truth("x1", "x2"), simulation=simulation
    )


_SIZES = (15, 25, 50, 100, 200, 500, 1000, 2000, 4000)
_SIMULATED = [
    Example(
        "franke",
        "Franke's surface",
        "Two hills and a hollow, seen with noise at random sites.",
        "tps",
        _with_truth("x1", "x2"),
        simulation=Simulation(simulated.franke, SimulationSettings(500, 0.1), _SIZES, 0.5),
    ),
    Example(
        "wahba_wold",
        "Wahba and Wold's curve",
        "A trough and a hump, seen with noise at even steps (Wahba 1990).",
        "tps",
        _with_truth("x"),
        simulation=Simulation(simulated.wahba_wold, SimulationSettings(100, 0.2), _SIZES, 1.0),
    ),
    Example(
        "collinear",
        "Collinear predictors",
        "A linear truth in twelve predictors; neighbours correlate at 0.95.",
        "ridge",
        _with_truth(*(f"x{j}" for j in range(1, 13))),
        simulation=Simulation(simulated.collinear, SimulationSettings(50, 1.0), (10, *_SIZES), 5.0),
    ),
    _many("franke_large", "Franke's surface", "Smooth enough for a coarse grid.", simulated.franke),
    _many(
        "chirp",
        "a chirp",
        "Franke's surface with ever tighter ripples, which need a fine grid.",
        simulated.chirp,
    ),
    _many(
        "clustered",
        "clusters",
        "The chirp, seen in twelve clumps and hardly at all between them.",
        simulated.clustered,
    ),
    _many("ocean", "land and ocean", "The chirp, with no sites at sea.", simulated.ocean),
    _classes(
        "classes_shifted",
        "shifted",
        "Two equal normals, side by side: LDA's ideal case.",
        class_designs.SHIFTED,
    ),
    _classes(
        "classes_wider", "one wider", "A tight normal and a wide one: QDA's ideal case.", class_designs.WIDER
    ),
    _classes(
        "classes_flanked", "flanked", "One normal, flanked by a class in two clumps.", class_designs.FLANKED
    ),
    _classes("classes_islands", "two islands", "Two clumps inside a wide normal.", class_designs.ISLANDS),
    _classes(
        "classes_shifted_1d", "shifted, 1-D", "Two equal normals on a line.", class_designs.SHIFTED_1D, 80
    ),
    _classes(
        "classes_nested_1d",
        "nested, 1-D",
        "A tight class inside a heavy-tailed one.",
        class_designs.NESTED_1D,
        90,
    ),
    Example(
        "monotone",
        "A rising curve",
        "A logistic step, which an ordinary spline overshoots.",
        "constrained",
        _with_truth("x"),
        options={"shape": ("increasing",)},
        simulation=Simulation(simulated.monotone, SimulationSettings(100, 0.15), _SIZES[:-1], 0.5),
    ),
    Example(
        "nonnegative",
        "Two peaks above zero",
        "A signal that cannot be negative, though an ordinary spline of it is.",
        "constrained",
        _with_truth("x"),
        options={"lower": 0.0},
        simulation=Simulation(simulated.nonnegative, SimulationSettings(100, 0.1), _SIZES[:-1], 0.5),
    ),
    Example(
        "correlated",
        "Correlated errors",
        "Wahba and Wold's curve, with AR(1) errors of correlation 0.6. Compare the thin plate spline.",
        "series",
        _with_truth("x"),
        simulation=Simulation(simulated.correlated, SimulationSettings(100, 0.2), _SIZES[1:7], 1.0),
    ),
    Example(
        "blurred",
        "Two blurred peaks",
        "Two peaks, blurred and then seen with noise.",
        "deconvolution",
        {**_with_truth("x"), "signal": ("signal",)},
        options={"width": 0.05},
        simulation=Simulation(
            simulated.blurred, SimulationSettings(64, 0.05), (32, 64, 128, 500, 2000), 0.25, ("width",)
        ),
    ),
    Example(
        "lags",
        "A distributed lag",
        "A response to the last twenty values of an input; neighbouring lags have similar weights.",
        "seminorm",
        _with_truth(*(f"lag{k}" for k in range(20))),
        options={"penalty": "second_difference"},
        simulation=Simulation(simulated.lags, SimulationSettings(100, 1.0), _SIZES, 5.0),
    ),
    Example(
        "globe",
        "A field on the globe",
        "A smooth field whose peak lies on the date line.",
        "sphere",
        _with_truth("lon", "lat"),
        units={"lon": "°", "lat": "°"},
        simulation=Simulation(simulated.globe, SimulationSettings(200, 0.1), _SIZES[1:-1], 0.5),
    ),
    Example(
        "franke_grid",
        "Franke's surface on a grid",
        "A very smooth surface, seen with little noise (Wahba 1990).",
        "tps",
        _with_truth("x1", "x2"),
        simulation=Simulation(simulated.franke_grid, SimulationSettings(169, 0.03), (49, 169, 400), 0.25),
    ),
    Example(
        "corner",
        "A corner",
        "A tent, whose peak no smooth curve can follow.",
        "tps",
        _with_truth("x"),
        simulation=Simulation(simulated.corner, SimulationSettings(100, 0.05), _SIZES, 0.25),
    ),
    Example(
        "bump",
        "A line with a bump",
        "Is the bump tall enough to be seen?",
        "tps",
        _with_truth("x"),
        simulation=Simulation(
            simulated.bump, SimulationSettings(100, 0.2, height=0.3), _SIZES, 1.0, has_height=True
        ),
    ),
]

EXAMPLES = {example.name: example for example in (*_SIMULATED, *_real_examples())}
