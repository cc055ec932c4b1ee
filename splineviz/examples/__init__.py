"""The examples on offer: real data with their credits, and simulations."""

import tomllib
from functools import cache

from engine.core.errors import InputError
from splineviz.assets import asset
from splineviz.data.dataset import Dataset
from splineviz.data.rasters.raster import Raster
from splineviz.examples.example import Example
from splineviz.examples.rasters import shipped_raster
from splineviz.examples.simulated_examples import SIMULATED_EXAMPLES

OPENING_EXAMPLE = "franke"


def find_example(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example “{name}”. The examples are: {', '.join(EXAMPLES)}.")
    return EXAMPLES[name]


@cache
def usual_table(name: str) -> Dataset:
    """Returns an example's table as it opens, which is shared and so must not be changed."""
    return find_example(name).load()


def example_rasters(name: str | None, plane: tuple[str, str] | None) -> dict[str, Raster]:
    """Returns the example's rasters by column, or none unless the map is of the example's own coordinates."""
    example = EXAMPLES.get(name or "")
    if example is None or plane != example.columns["x"][:2]:
        return {}
    return {column: shipped_raster(file) for column, file in example.rasters.items()}


def _real_examples() -> list[Example]:
    entries = tomllib.loads(asset("examples.toml").read_text(encoding="utf-8"))
    for name, own in entries.items():
        # An example that uses another's file takes that one's settings too, unless it gives its own.
        entry = {"file": name, **entries.get(own.get("file"), {}), **own}
        entry["columns"] = {role: tuple(names) for role, names in entry["columns"].items()}
        entries[name] = entry
    return [Example(name, **entry) for name, entry in entries.items()]


EXAMPLES = {example.name: example for example in (*SIMULATED_EXAMPLES, *_real_examples())}
