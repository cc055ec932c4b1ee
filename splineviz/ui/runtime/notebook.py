"""The Jupyter kernel that this process may be, and the scripts that its notebook needs."""

import os
import sys
from typing import Any

import panel as pn

_cell_with_the_scripts: str | None = None


def kernel() -> Any:
    """Returns the Jupyter kernel, or None outside a notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None)


def has_comms() -> bool:
    """Whether Panel's own connection reaches the notebook. In VS Code it goes through widgets instead."""
    is_in_vs_code = "VSCODE_PID" in os.environ and "JPY_SESSION_NAME" not in os.environ
    return kernel() is not None and not is_in_vs_code and pn.config.comms not in ("vscode", "ipywidgets")


def load_panel() -> None:
    """Loads Panel's scripts, unless the user has. They live in one cell's output, so a rerun loads them again."""
    global _cell_with_the_scripts
    cell = kernel().get_parent().get("metadata", {}).get("cellId")
    if not pn.extension._loaded or (cell and cell == _cell_with_the_scripts):
        # Inline, the scripts come through Jupyter, and not from the internet.
        pn.extension(inline=True)
        _cell_with_the_scripts = cell


def load_holoviews() -> None:
    """Loads the extension of HoloViews, without which a notebook shows a plot as a line of text."""
    import holoviews as hv

    if kernel() is not None and not getattr(hv.extension, "_loaded", False):
        if not pn.extension._loaded:
            pn.config.inline = True
        hv.extension(hv.Store.current_backend, inline=pn.config.inline, logo=False)
