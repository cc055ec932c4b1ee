"""No visitor's light work waits for another's heavy work, and any wait says why."""

import queue
import subprocess
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from splineviz.ui.runtime import budget, jobs, pools, turns
from splineviz.ui.runtime.jobs import Slot
from splineviz.ui.runtime.shared import SharedCache

PATIENCE = 60


class Job:
    """A job whose reports and result can be waited for."""

    def __init__(self, work, pool=pools.BUILDS):
        self.reports, self.results = queue.Queue(), queue.Queue()
        self.slot = Slot(lambda callback: callback(), self.reports.put)
        self.slot.start(pool, lambda progress, _: work(progress), self.results.put, "Working")

    def says(self, words):
        while words not in getattr(self.reports.get(timeout=PATIENCE), "stage", ""):
            pass

    def result(self):
        return self.results.get(timeout=PATIENCE)


@pytest.fixture
def gate():
    """Holds jobs up until it is set, as it is when the test ends."""
    event = threading.Event()
    yield event
    event.set()


def take_every_turn(gate, then=lambda progress: None):
    def work(progress):
        turns.wait_if_large(turns.HEAVY_BYTES)
        progress("Heavy", 0)
        gate.wait()
        return then(progress)

    heavy = [Job(work) for _ in range(turns.MAX_HEAVY_JOBS)]
    for job in heavy:
        job.says("Heavy")
    return heavy


def stations(count, copies=1):
    random = np.random.default_rng(1)
    places = np.tile(random.random((count, 2)), (copies, 1))
    rows = [f"{x},{y},{np.sin(4 * x) + y + random.normal(0, 0.1)}" for x, y in places]
    return "\n".join(["x,y,z", *rows]).encode()


def test_small_uploads_fits_and_exports_pass_heavy_jobs_and_a_large_build_says_why_it_waits(
    visitor, gate, monkeypatch
):
    small, large = visitor("topo"), visitor("topo")
    monkeypatch.setattr(turns, "HEAVY_OPERATIONS", 200**3)
    monkeypatch.setattr(pools, "SECONDS_IN_A_PLACE", 10 * PATIENCE)
    take_every_turn(gate)
    large.session.files.open(stations(200), "large.csv")
    while "3 other large jobs are ahead" not in getattr(large.session.fitting.report, "stage", ""):
        large.turn()

    # Its many rows are at few sites, so it is light.
    small.session.files.open(stations(40, copies=10), "small.csv")
    assert small.settle().fit.n == 400
    saved = []
    small.session.exports.param.watch(lambda event: saved.append(event.new), "download")
    small.session.exports.start(lambda progress: ("fit.csv", b"1"))
    small.settle()
    assert saved[0] == ("fit.csv", b"1")
    assert large.session.fitting.is_busy

    gate.set()
    assert large.settle().fit.n == 200
    assert large.session.fitting.report is None


def test_a_job_that_proves_slow_waits_unless_it_is_nearly_done(gate, monkeypatch):
    take_every_turn(gate)
    monkeypatch.setattr(turns, "HEAVY_SECONDS", -1)
    slow = Job(lambda progress: progress("Writing the grid", 0.1) or "slow")
    slow.says("Waiting for a turn")
    assert Job(lambda progress: progress("Writing the grid", 0.9) or "late").result() == "late"
    gate.set()
    slow.says("Writing the grid")
    assert slow.result() == "slow"


def test_the_line_moves_up_when_a_waiting_job_is_cancelled(gate):
    take_every_turn(gate)
    read = []

    def work(progress):
        turns.wait_if_large(turns.HEAVY_BYTES)
        read.append(None)

    first = Job(work)
    first.says("3 other large jobs")
    second = Job(work)
    second.says("4 other large jobs")
    first.slot.cancel()
    second.says("3 other large jobs")
    gate.set()
    second.result()
    assert len(read) == 1


@pytest.mark.parametrize(
    "pool", [pools.STEPS, pools.DRAWING, pools.BUILDS, pools.PATHS], ids=lambda p: p.name
)
def test_slow_jobs_that_never_report_hold_nobody_up(pool, gate, monkeypatch):
    monkeypatch.setattr(pools, "SECONDS_IN_A_PLACE", 0.01)
    slow = [Job(lambda progress: gate.wait(), pool) for _ in range(5)]
    assert Job(lambda progress: "quick", pool).result() == "quick"
    assert all(job.results.empty() for job in slow)


def test_a_job_in_a_queue_says_so_until_it_starts(gate, monkeypatch):
    monkeypatch.setattr(pools, "SECONDS_OF_SILENT_WAITING", 0)
    pool = pools.Pool("narrow", 1, makes_way=False)
    Job(lambda progress: gate.wait(), pool)
    queued = Job(lambda progress: "done", pool)
    queued.says(jobs.QUEUED)
    gate.set()
    queued.says("Working")
    assert queued.result() == "done"


def test_jobs_that_wait_for_shared_work_leave_it_a_turn(gate):
    cache = SharedCache()

    def get(progress):
        return cache.get("key", lambda: turns.wait_if_large(turns.HEAVY_BYTES) or "made", progress)

    heavy = take_every_turn(gate, then=get)
    maker = Job(get)
    maker.says("Waiting for a turn")
    gate.set()
    assert [job.result() for job in (maker, *heavy)] == ["made"] * 4


def test_the_memory_that_heavy_jobs_borrow_turns_no_newcomer_away(gate, monkeypatch):
    monkeypatch.setattr(budget, "_seats", {})
    monkeypatch.setattr(turns, "_bytes_in_use", lambda: 10**8)
    assert budget.admit(SimpleNamespace(id="present", session=None))
    heavy = take_every_turn(gate)
    monkeypatch.setattr(turns, "_bytes_in_use", lambda: 10**11)
    assert budget.admit(SimpleNamespace(id="reloading", session=None))
    gate.set()
    for job in heavy:
        job.result()
    assert not budget.admit(SimpleNamespace(id="late", session=None))


BESIDE_A_LARGE_BUILD = """
import queue, threadpoolctl
from splineviz.ui.runtime import blas, pools
from splineviz.ui.runtime.jobs import Slot
count = lambda: max(each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas")
def run(work):
    results = queue.Queue()
    Slot(lambda callback: callback()).start(pools.BUILDS, lambda *_: work(), results.put)
    return results.get()
def build():
    with blas.blas_threads_for(5000):
        return count(), run(count), count()
every = count()
blas.take_control()
print(every, *run(build))
"""


def test_a_light_job_does_not_share_blas_threads_with_a_large_build():
    printed = subprocess.check_output([sys.executable, "-c", BESIDE_A_LARGE_BUILD], text=True)
    every, *seen = map(int, printed.split())
    assert seen == [every, 1, every]
