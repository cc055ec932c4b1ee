"""Starts the server: for one person on this computer, or for others through ``panel serve``."""

import argparse
import asyncio
import os
import socket
import threading
import time
import traceback
import webbrowser
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any
from weakref import WeakSet

import panel as pn
from panel.command.serve import Serve
from tornado.web import RequestHandler

from engine.core.errors import InputError
from splineviz.ui.runtime import hosts, pongs, workers
from splineviz.ui.runtime.pools import abandon_work_at_exit
from splineviz.ui.runtime.process_settings import tune_process
from splineviz.ui.runtime.routes import guard_routes
from splineviz.ui.runtime.window import show_window

LOOPBACK = "127.0.0.1"

_prepared: WeakSet[Any] = WeakSet()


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
            guard_routes(server._tornado)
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
    """Runs ``panel serve`` on the installed app. It listens on localhost unless the options say otherwise."""
    app = Path(__file__).parents[2] / "app.py"
    parser = argparse.ArgumentParser(prog="splineviz serve")
    command = _Serve(parser)
    arguments = parser.parse_args([str(app), "--address", LOOPBACK, *options])
    try:
        command.invoke(arguments)
    except Exception as error:
        raise InputError(f"The server could not run: {error}") from error


def refusal_of_this_visit() -> str | None:
    """Plain ``panel serve`` runs nothing of ours before its first visit, so that visit prepares the server.

    Its own Host has then not been checked. Panel gives an app no way to its server but the stack of calls.
    """
    callers = (frame.f_locals.get("self") for frame, _ in traceback.walk_stack(None))
    handler: Any = next((caller for caller in callers if isinstance(caller, RequestHandler)), None)
    if handler is None:  # as under --warm, where there is no visitor
        return None
    _prepare_to_host(handler.application, os.getppid())
    if hosts.is_allowed(handler.request.host_name, handler.application.websocket_origins):
        return None
    handler.set_status(403)
    return hosts.refusal(handler.request.host)


class _Serve(Serve):
    def invoke(self, arguments: argparse.Namespace) -> None:
        self._first_process = os.getpid()
        super().invoke(arguments)

    def customize_server(self, server: Any) -> Any:
        """Each worker of ``--num-procs`` calls this for itself."""
        _prepare_to_host(server._tornado, self._first_process)
        return super().customize_server(server)


def _prepare_to_host(application: Any, parent: int) -> None:
    if application not in _prepared:
        _prepared.add(application)
        guard_routes(application)
        pongs.keep_pinging(application)
        workers.end_with(parent)


def _free_port(wanted: int) -> int:
    try:
        listener = socket.create_server((LOOPBACK, wanted))
    except OSError:
        listener = socket.create_server((LOOPBACK, 0))
    with listener:
        return int(listener.getsockname()[1])
