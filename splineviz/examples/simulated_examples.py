"""The examples whose data are simulated, each with the model and the sizes that suit it."""

from collections.abc import Callable

import pandas as pd

from splineviz.data.dataset import Roles
from splineviz.examples import class_designs, simulated
from splineviz.examples.example import Example, Simulation, SimulationSettings


def _with_truth(*predictors: str) -> Roles:
    return {"x": predictors, "y": ("y",), "truth": ("truth",)}


def _classes(name: str, title: str, about: str, design: class_designs.ClassDesign, n: int = 140) -> Example:
    predictors = ("x",) if len(design.first[0][1]) == 1 else ("x1", "x2")
    simulation = Simulation(
        design,
        default=SimulationSettings(n=n, noise=0),
        sizes=(50, 80, 90, 140, 300, 600, 1000),
        most_noise=0,
    )
    columns = {"x": predictors, "y": ("class",), "truth": ("truth",)}
    return Example(
        name,
        f"Classes: {title}",
        about=about,
        model="posterior",
        columns=columns,
        credit="After Villalobos (1983).",
        options={"scale": "none"},
        simulation=simulation,
    )


def _many(name: str, title: str, about: str, generate: Callable[[int, float, int], pd.DataFrame]) -> Example:
    simulation = Simulation(
        generate,
        default=SimulationSettings(n=100_000, noise=0.1),
        sizes=(500, 2000, 10_000, 100_000, 300_000, 1_000_000),
        most_noise=0.5,
    )
    return Example(
        name,
        f"Many points: {title}",
        about=about,
        model="multigrid",
        columns=_with_truth("x1", "x2"),
        simulation=simulation,
    )


_SIZES = (15, 25, 50, 100, 200, 500, 1000, 2000, 4000)
SIMULATED_EXAMPLES = [
    Example(
        "franke",
        "Franke's surface",
        about="Two hills and a hollow, seen with noise at random sites.",
        model="tps",
        columns=_with_truth("x1", "x2"),
        simulation=Simulation(
            simulated.franke, default=SimulationSettings(n=500, noise=0.1), sizes=_SIZES, most_noise=0.5
        ),
    ),
    Example(
        "wahba_wold",
        "Wahba and Wold's curve",
        about="A trough and a hump, seen with noise at even steps (Wahba 1990).",
        model="tps",
        columns=_with_truth("x"),
        simulation=Simulation(
            simulated.wahba_wold, default=SimulationSettings(n=100, noise=0.2), sizes=_SIZES, most_noise=1.0
        ),
    ),
    Example(
        "collinear",
        "Collinear predictors",
        about="A linear truth in twelve predictors; neighbours correlate at 0.95.",
        model="ridge",
        columns=_with_truth(*(f"x{j}" for j in range(1, 13))),
        simulation=Simulation(
            simulated.collinear,
            default=SimulationSettings(n=50, noise=1.0),
            sizes=(10, *_SIZES),
            most_noise=5.0,
        ),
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
        about="A logistic step, which an ordinary spline overshoots.",
        model="constrained",
        columns=_with_truth("x"),
        options={"shape": ("increasing",)},
        simulation=Simulation(
            simulated.monotone,
            default=SimulationSettings(n=100, noise=0.15),
            sizes=_SIZES[:-1],
            most_noise=0.5,
        ),
    ),
    Example(
        "nonnegative",
        "Two peaks above zero",
        about="A signal that cannot be negative, though an ordinary spline of it is.",
        model="constrained",
        columns=_with_truth("x"),
        options={"lower": 0.0},
        simulation=Simulation(
            simulated.nonnegative,
            default=SimulationSettings(n=100, noise=0.1),
            sizes=_SIZES[:-1],
            most_noise=0.5,
        ),
    ),
    Example(
        "correlated",
        "Correlated errors",
        about="Wahba and Wold's curve, with AR(1) errors of correlation 0.6. Compare the thin plate spline.",
        model="series",
        columns=_with_truth("x"),
        simulation=Simulation(
            simulated.correlated,
            default=SimulationSettings(n=100, noise=0.2),
            sizes=_SIZES[1:7],
            most_noise=1.0,
        ),
    ),
    Example(
        "blurred",
        "Two blurred peaks",
        about="Two peaks, blurred and then seen with noise.",
        model="deconvolution",
        columns={**_with_truth("x"), "signal": ("signal",)},
        options={"width": 0.05},
        simulation=Simulation(
            simulated.blurred,
            default=SimulationSettings(n=64, noise=0.05),
            sizes=(32, 64, 128, 500, 2000),
            most_noise=0.25,
            shares=("width",),
        ),
    ),
    Example(
        "lags",
        "A distributed lag",
        about="A response to the last twenty values of an input; neighbouring lags have similar weights.",
        model="seminorm",
        columns=_with_truth(*(f"lag{k}" for k in range(20))),
        options={"penalty": "second_difference"},
        simulation=Simulation(
            simulated.lags, default=SimulationSettings(n=100, noise=1.0), sizes=_SIZES, most_noise=5.0
        ),
    ),
    Example(
        "globe",
        "A field on the globe",
        about="A smooth field whose peak lies on the date line.",
        model="sphere",
        columns=_with_truth("lon", "lat"),
        units={"lon": "°", "lat": "°"},
        simulation=Simulation(
            simulated.globe, default=SimulationSettings(n=200, noise=0.1), sizes=_SIZES[1:-1], most_noise=0.5
        ),
    ),
    Example(
        "franke_grid",
        "Franke's surface on a grid",
        about="A very smooth surface, seen with little noise (Wahba 1990).",
        model="tps",
        columns=_with_truth("x1", "x2"),
        simulation=Simulation(
            simulated.franke_grid,
            default=SimulationSettings(n=169, noise=0.03),
            sizes=(49, 169, 400),
            most_noise=0.25,
        ),
    ),
    Example(
        "corner",
        "A corner",
        about="A tent, whose peak no smooth curve can follow.",
        model="tps",
        columns=_with_truth("x"),
        simulation=Simulation(
            simulated.corner, default=SimulationSettings(n=100, noise=0.05), sizes=_SIZES, most_noise=0.25
        ),
    ),
    Example(
        "bump",
        "A line with a bump",
        about="Is the bump tall enough to be seen?",
        model="tps",
        columns=_with_truth("x"),
        simulation=Simulation(
            simulated.bump,
            default=SimulationSettings(n=100, noise=0.2, height=0.3),
            sizes=_SIZES,
            most_noise=1.0,
            has_height=True,
        ),
    ),
]
