"""A scene with no session."""

import numpy as np
import pandas as pd

from splineviz.analysis.recipe import Recipe
from splineviz.data.dataset import Dataset
from splineviz.examples import EXAMPLES
from splineviz.settings import Settings
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request


def scene_of(source, views, model="tps", units=None, recipe=None, **display):
    """Of an example, or of columns. Those called y and weights play that role, and the rest are predictors."""
    display["settings"] = Settings.from_plain(display.get("settings", {}))
    if isinstance(source, str):
        request = Request(Recipe.of_example(EXAMPLES[source]), None, views, **display)
    else:
        frame, roles = pd.DataFrame(source), {name: (name,) for name in ("y", "weights") if name in source}
        roles["x"] = tuple(name for name in source if name not in roles)
        table = Dataset("own.csv", frame, np.arange(len(frame)) + 2, units=units or {})
        request = Request(Recipe(model, roles, **recipe or {}), table, views, **display)
    return compose(request, None, lambda *_: None)
