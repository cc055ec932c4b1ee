"""A short Python script, on the public API, that repeats a fit. The user's text enters it only through repr."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.terrain import Terrain, followed
from splineviz.catalog.scales import OPTION_ROLES
from splineviz.data.filters import Condition
from splineviz.examples import find_example
from splineviz.export.raster_script import projection_lines, raster_imports, raster_lines


def python_script(
    analysis: Analysis,
    recipe: Recipe,
    fit: Fit,
    terrain: Terrain | None = None,
    settings: Mapping[str, Any] | None = None,
) -> str:
    terrain = followed(terrain, settings or {})
    entry = analysis.entry
    arguments = [
        f"{role.argument or role.name}=table[{list(names) if role.many else names[0]!r}]"
        for role in entry.roles
        if (names := analysis.names(role.name))
    ]
    # Bounds and a break's place are on the smoothing scale.
    options = {
        **recipe.options,
        **{name: each for name, each in analysis.rows.options.items() if name in OPTION_ROLES},
    }
    arguments += [f"{name}={value!r}" for name, value in options.items() if value is not None]
    defaults = {field.name: field.default for field in fields(recipe.smoothing)}
    way = {name: value for name, value in asdict(recipe.smoothing).items() if value != defaults[name]}
    way = {name: value if name == "criterion" else float(value) for name, value in way.items()}
    ending = entry.abilities.code_after_fit(fit)
    filters = map(_filter, analysis.rows.conditions)
    body = [*_loading(analysis, recipe), *filters, *_edits(analysis), *_preparation(analysis)]
    scale = analysis.scale("y")
    lines = [
        *["import numpy as np"] * bool(analysis.rows.rescaled or terrain),
        *["import pandas as pd"] * bool(terrain or any("pd." in line for line in body)),
        *["import rasterio"] * bool(terrain),
        "import splineviz as sv",
        *(raster_imports(analysis, terrain) if terrain else ()),
        "",
        *body,
        "",
        f"model = sv.{entry.constructor.__name__}(",
        *(f"    {argument}," for argument in arguments),
        ")",
        f"fit = model.fit({_keywords(way)}){ending}",
        *(
            [f"fitted = {scale.code_back.format('fit.fitted')}  # medians, in the response's own units"]
            if scale
            else []
        ),
        'print("lambda", fit.lam, "edf", fit.edf, "sigma", fit.sigma)',
        *(raster_lines(analysis, fit, terrain, settings or {}) if terrain else ()),
    ]
    return "\n".join(lines) + "\n"


def _keywords(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _loading(analysis: Analysis, recipe: Recipe) -> list[str]:
    dataset = analysis.dataset
    if recipe.example:
        settings = asdict(recipe.draw) if recipe.draw else {}
        if simulation := find_example(recipe.example).simulation:
            settings |= {name: recipe.options.get(name) for name in simulation.shares}
            settings = {
                name: value for name, value in settings.items() if name != "height" or simulation.has_height
            }
        return [f"table = sv.example({', '.join(filter(None, [repr(recipe.example), _keywords(settings)]))})"]
    if not dataset.file_name:
        return [
            "# Save the analysis beside this script, under this name.",
            'table = sv.read_table("analysis.json")',
        ]
    options = (
        {name: value for name, value in asdict(dataset.source.options).items() if value not in (None, ())}
        if dataset.source
        else {}
    )
    return [
        f"table = sv.read_table({', '.join(filter(None, [repr(dataset.file_name), _keywords(options)]))})"
    ]


def _filter(condition: Condition) -> str:
    column = f"table[{condition.column!r}]" + ".dt.normalize()" * condition.by_day
    return f"table = table[{column}.isin([{', '.join(map(_cell, condition.values))}])].copy()"


def _cell(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return f"pd.Timestamp({str(value)!r})"
    return "None" if pd.isna(value) else repr(value)


def _edits(analysis: Analysis) -> list[str]:
    if not analysis.rows.row_edits:
        return []
    source, edited = analysis.dataset, analysis.rows.edited
    places = {number: place for place, number in enumerate(source.row_numbers.tolist())}
    used = list(analysis.rows.given.columns)
    floats = {name: "float64" for name in used if edited.frame[name].dtype != source.frame[name].dtype}
    lines = ["# The edits made in the page.", *[f"table = table.astype({floats!r})"] * bool(floats)]
    for number in dict.fromkeys(edit.row for edit in analysis.rows.row_edits):
        row = edited.frame.loc[edited.row_numbers == number, used]
        if len(row):
            cells = map(_cell, row.astype(object).iloc[0])
            lines.append(
                f"table.loc[{places.setdefault(number, len(places))}, {used!r}] = [{', '.join(cells)}]"
            )
        elif number in places:
            lines.append(f"table = table.drop({places[number]})")
    return lines


def _preparation(analysis: Analysis) -> list[str]:
    rows, lines = analysis.rows, []
    if any(note.code == "rows_left_out" for note in rows.notes):
        lines.append(
            f'table = table[{list(rows.given.columns)!r}].replace([float("inf"), -float("inf")], float("nan")).dropna()'
        )
        sizes = [name for role in analysis.entry.roles if role.is_size for name in analysis.names(role.name)]
        lines += [f"table = table[table[{name!r}] > 0]" for name in sizes]
        lines += [
            f"table = table[table[{name!r}] {'>=' if scale.takes_zero else '>'} 0]"
            for title, (name, scale) in rows.rescaled.items()
            if title not in analysis.names("truth")
        ]
    lines += [
        f"table[{title!r}] = np.{scale.name}(table[{name!r}])"
        for title, (name, scale) in rows.rescaled.items()
    ]
    lines += [
        f"table[{title!r}] = 1.0 * (table[{name!r}] == {level!r})"
        for title, (name, level) in rows.indicators.items()
    ]
    return lines + projection_lines(analysis, "table")
