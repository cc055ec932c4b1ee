"""The process: what it shares, what it alters, and how it starts."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import splineviz as sv
from engine.core.errors import Cancelled
from splineviz.cli import main
from splineviz.ui.runtime import server
from splineviz.ui.runtime.shared import BYTES_AN_ENTRY, SharedCache, digest


def test_the_cache_is_bounded_by_bytes_and_counts_a_shared_array_once():
    cache, common = SharedCache(3_000_000 + 3 * BYTES_AN_ENTRY), np.zeros(125_000)
    for key in "abc":
        cache.get(key, lambda: {"view": common[:5], "own": [np.zeros(125_000)]})
    cache.get("a", list)
    cache.trim()
    assert [key in cache for key in "abc"] == [True, False, True]
    assert digest(-1.0) != digest(-2.0)


def test_those_who_ask_together_share_one_computation_and_outlive_its_cancelling():
    cache, calls, go = SharedCache(), [], threading.Event()

    def make():
        calls.append(None)
        go.wait(30)
        if len(calls) == 1:
            raise Cancelled
        return object()

    with ThreadPoolExecutor(5) as pool:
        asked = [pool.submit(cache.get, "key", make) for _ in range(5)]
        go.set()
    assert len(calls) == 2
    assert len({each.result() for each in asked if not each.exception()}) == 1


BLAS_THREADS = """
import threading, threadpoolctl
from splineviz.ui.runtime import blas
count = lambda: max(each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas")
def build(rows):
    with blas.blas_threads_for(rows):
        seen.append(count())
def on_a_new_thread(rows):
    thread = threading.Thread(target=build, args=[rows]); thread.start(); thread.join(); seen.append(count())
seen = [count()]
on_a_new_thread(10); on_a_new_thread(5000)
blas.take_control()
on_a_new_thread(10); on_a_new_thread(5000); on_a_new_thread(5000)
print(*seen)
"""


def test_blas_is_left_alone_in_a_guest_process_and_follows_any_thread_in_our_own():
    every, *seen = map(int, subprocess.check_output([sys.executable, "-c", BLAS_THREADS], text=True).split())
    assert seen == [every] * 4 + [1, 1, every, 1, every, 1]


def test_a_server_that_fails_to_start_gives_no_address(monkeypatch):
    def refuse(*_, **__):
        raise OSError("Permission denied")

    monkeypatch.setattr(server.pn, "serve", refuse)
    with pytest.raises(sv.InputError, match="could not start: Permission denied"):
        server.start_in_background(lambda: None)


@pytest.mark.parametrize("flag", ["--max-visitors", "--max-memory"])
def test_a_budget_must_be_a_whole_number(flag, capsys, monkeypatch):
    monkeypatch.setattr("os.environ", {})
    assert main(["serve", flag, "lots"]) == 2
    assert flag in capsys.readouterr().err
