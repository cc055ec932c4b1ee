"""The names that a server answers to, its redirect, and the end of its workers."""

import subprocess
import sys
import time
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.parse import urljoin, urlsplit

import psutil
import pytest
from bokeh.util.token import generate_jwt_token

from splineviz.ui.runtime.hosts import is_allowed
from tests import examples
from tests.browser.harness import WAIT_MS, Server

STRANGER = "stranger.test"
PLAIN_PANEL = "-m", "panel", "serve", "splineviz/app.py", "--address", "127.0.0.1"


def get(port, path, name="localhost", is_socket=False):
    """The status, the Location and the text, as a page at this name would get them."""
    host = f"{name}:{port}"
    headers = {"Host": host}
    if is_socket:
        headers |= {
            "Origin": f"http://{host}",
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
            "Sec-WebSocket-Protocol": f"bokeh, {generate_jwt_token('session')}",
        }
    with closing(HTTPConnection("127.0.0.1", port, timeout=WAIT_MS / 1000)) as connection:
        connection.request("GET", path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.getheader("Location"), reply.read().decode()


def check_names(port, app):
    status, _, text = get(port, app or "/", STRANGER)
    assert status == 403
    assert f"--allow-websocket-origin {STRANGER}:{port}" in text
    assert get(port, f"{app}/ws", STRANGER, is_socket=True)[0] == 403
    for route in ("/autoload.js?bokeh-autoload-element=a", "/metadata", "/ws?splineviz-probe"):
        assert get(port, app + route, STRANGER)[0] == 403
    for name in ("localhost", "127.0.0.1"):
        assert get(port, app or "/", name)[0] == 200


@pytest.mark.parametrize(
    ("name", "origins", "expected"),
    [
        ("LocalHost.", [], True),
        ("[::1]", [], True),
        ("192.168.1.20", [], True),
        ("stats.example.org", ["Stats.example.org:5006"], True),
        ("stats.example.org", ["*.example.org:80"], True),
        (STRANGER, ["*"], True),
        (STRANGER, ["localhost:5006"], False),
        ("localhost.stranger.test", ["localhost:5006"], False),
        ("127.0.0.1.stranger.test", ["127.0.0.1:5006"], False),
        ("stats.example.org.stranger.test", ["stats.example.org:80"], False),
        ("", ["localhost:5006"], False),
    ],
)
def test_which_names_are_allowed(name, origins, expected):
    assert is_allowed(name, origins) is expected


def test_bokehs_variable_allows_a_name_too(monkeypatch):
    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "stats.example.org")
    assert is_allowed("stats.example.org", [])


def test_the_local_server_refuses_other_names(server):
    check_names(server.port, "")


def test_a_hosted_server_answers_only_to_its_names(hosted):
    check_names(hosted.port, "/class/app")
    assert get(hosted.port, "/class/app", "stats.example.org")[0] == 200
    assert get(hosted.port, "/class/app/ws", "stats.example.org", is_socket=True)[0] == 101


def test_plain_panel_serve_refuses_other_names_from_its_first_visit_and_runs_the_app(visit):
    with Server(*PLAIN_PANEL) as server:
        check_names(server.port, "/app")
        assert get(server.port, "/?example=mcycle")[1] == "./app?example=mcycle"
        tab = visit("app?example=colorado", url=server.url)
        tab.shows(examples.colorado().fit())
        tab.page.close()
        assert "Traceback" not in server.log


def test_a_notebooks_frame_refuses_other_names():
    code = "import splineviz as sv; print(sv.explore(sv.example('topo'))._url, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], text=True, **pipes) as kernel:
        port = urlsplit(kernel.stdout.readline()).port
        check_names(port, "")
        assert "watchConnection" not in get(port, "/")[2]
        kernel.communicate("\n")


@pytest.mark.parametrize("root", ["/class/", "/class"])
@pytest.mark.parametrize("query", ["", "?example=mcycle&smoothing=%7B%22edf%22:8%7D"])
def test_the_redirect_to_the_app_keeps_the_query(hosted, root, query):
    status, location, _ = get(hosted.port, root + query)
    assert (status, urljoin(root, location)) == (302, f"/class/app{query}")


@pytest.mark.skipif(sys.platform == "win32", reason="There is only ever one process here.")
def test_the_workers_end_with_their_parent():
    with Server("-m", "splineviz", "serve", "--num-procs", "2") as server:
        parent, deadline = psutil.Process(server.process.pid), time.monotonic() + WAIT_MS / 1000
        while len(workers := parent.children()) < 2:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        try:
            assert get(server.port, "/app")[0] == 200
            parent.terminate()
            while any(map(is_alive, workers)):
                assert time.monotonic() < deadline
                time.sleep(0.05)
        finally:
            for worker in workers:
                with suppress(psutil.NoSuchProcess):
                    worker.kill()
        assert "Traceback" not in server.log


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
