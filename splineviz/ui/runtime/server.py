"""Starts the server: for one person on this computer, or for others through ``panel serve``."""

import asyncio
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import panel as pn
from panel.command import main as panel_command

from engine.core.errors import InputError
from splineviz.ui.runtime.pools import abandon_work_at_exit
from splineviz.ui.runtime.process_settings import tune_process
from splineviz.ui.runtime.window import show_window

LOOPBACK = "127.0.0.1"


def run_locally(create_page: Callable[[], Any], port: int, open_browser: bool, in_window: bool) -> None:
    tune_process()
    abandon_work_at_exit()
    url = start_in_background(create_page, port)
    print(f"splineviz is at {url}  (Ctrl+C stops it)", flush=True)
    if in_window:
        if (obstacle := show_window(url)) is None:
            return
        print(
            f"There can be no window of its own here, as {obstacle}. Using the browser instead.", flush=True
        )
    if open_browser:
        webbrowser.open(url)
    while True:
        time.sleep(3600)


def start_in_background(create_page: Callable[[], Any], port: int = 0) -> str:
    """Serves on this computer alone until the process ends, and returns the address once it is listening."""
    listening: Future[int] = Future()

    def serve() -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            chosen = _free_port(port)
            server = pn.serve(
                lambda: create_page(),
                title="splineviz",
                address=LOOPBACK,
                port=chosen,
                websocket_origin=[f"localhost:{chosen}", f"{LOOPBACK}:{chosen}"],
                show=False,
                start=False,
                verbose=False,
            )
            server.start()
        except Exception as error:
            listening.set_exception(error)
            return
        listening.set_result(chosen)
        server.io_loop.start()

    threading.Thread(target=serve, daemon=True, name="splineviz-server").start()
    if error := listening.exception():
        raise InputError(
            f"The server could not start: {error}. Try another port, and check that programs may listen on localhost."
        ) from error
    return f"http://localhost:{listening.result()}/"


def host(options: list[str]) -> None:
    """``panel serve`` on the installed app. It listens on localhost unless the options say otherwise."""
    app = Path(__file__).parents[2] / "app.py"
    sys.argv = ["splineviz", "serve", str(app), "--address", LOOPBACK, *options]
    panel_command()


def _free_port(wanted: int) -> int:
    try:
        listener = socket.create_server((LOOPBACK, wanted))
    except OSError:
        listener = socket.create_server((LOOPBACK, 0))
    with listener:
        return int(listener.getsockname()[1])
