"""Starts the server: for one person on this computer, or for others through ``panel serve``."""

import socket
import sys
from pathlib import Path

import panel as pn
from panel.command import main as panel_command

from splineviz.data.dataset import Dataset
from splineviz.ui.page import create_page

LOOPBACK = "127.0.0.1"


def run_locally(dataset: Dataset | None, port: int, open_browser: bool) -> None:
    port = _free_port(port)
    print(f"splineviz is at http://localhost:{port}/  (Ctrl+C stops it)", flush=True)
    pn.serve(
        lambda: create_page(dataset),
        title="splineviz",
        address=LOOPBACK,
        port=port,
        websocket_origin=[f"localhost:{port}", f"{LOOPBACK}:{port}"],
        show=open_browser,
        verbose=False,
    )


def host(options: list[str]) -> None:
    """``panel serve`` on the installed app. It listens on localhost unless the options say otherwise."""
    app = Path(__file__).parents[1] / "app.py"
    sys.argv = ["splineviz", "serve", str(app), "--address", LOOPBACK, *options]
    panel_command()


def _free_port(wanted: int) -> int:
    try:
        listener = socket.create_server((LOOPBACK, wanted))
    except OSError:
        listener = socket.create_server((LOOPBACK, 0))
    with listener:
        return int(listener.getsockname()[1])
