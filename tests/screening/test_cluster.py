"""A real Dask scheduler and workers, each a process of its own on the loopback interface."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from fleets import day_log, outcome
from inp_models import DAILY, inp, named

from tailrace import parallel
from tailrace.assumptions import Assumptions
from tailrace.errors import InputError
from tailrace.screening.screen import screen

distributed = pytest.importorskip("distributed")


@pytest.fixture
def start(tmp_path):
    """Starts a Dask program in a folder of its own, and ends it after the test."""
    folder = tmp_path / "cluster"
    folder.mkdir()
    with ExitStack() as stack:

        def run(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
            command += ["--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        yield run


@pytest.fixture
def scheduler(start, tmp_path):
    file = tmp_path / "scheduler.json"
    process = start("scheduler", "--port", "0", "--scheduler-file", str(file))
    deadline = time.monotonic() + 120
    while not (file.exists() and file.read_text(encoding="utf-8").endswith("}")):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.1)
    return process, json.loads(file.read_text(encoding="utf-8"))["address"]


def add_workers(start, address, count):
    processes = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(count)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)
    return processes


def test_results_equal_the_serial_ones_when_a_worker_is_killed(
    start, scheduler, tmp_path, monkeypatch
):
    _, address = scheduler
    victim, survivor = add_workers(start, address, 2)
    monkeypatch.chdir(tmp_path)  # relative paths mean nothing in the workers' folder
    (tmp_path / "logs").mkdir()
    for n in range(24):
        (tmp_path / "logs" / f"{n}.csv").write_bytes(day_log(10 + 3 * n, 70 - 2 * n).data)
    sources = ["logs", named(inp(more=DAILY)), named("<html>", "page.inp")]
    killed_at = []

    def kill_midway(stage, done, total):
        if done >= 8 and not killed_at:
            victim.kill()
            killed_at.append(done)

    assumptions = Assumptions(draws=20)
    spread = screen(sources, assumptions, budget=5e4, scheduler=address, progress=kill_midway)
    assert killed_at[0] < 20 and victim.wait(10) != 0 and survivor.poll() is None
    assert len(spread.sites) == 25
    assert outcome(spread) == outcome(screen(sources, assumptions, budget=5e4))


def test_a_cluster_that_cannot_do_the_work_is_a_message(start, scheduler, monkeypatch):
    process, address = scheduler
    logs = [day_log(10 + n, 40, f"{n}.csv") for n in range(8)]
    with monkeypatch.context() as patch:
        patch.setattr(parallel, "CONNECT_SECONDS", 2.0)
        with pytest.raises(InputError, match="no workers"):
            screen(logs, Assumptions(), scheduler=address)
    add_workers(start, address, 1)
    with monkeypatch.context() as patch:
        patch.setattr("tailrace.__version__", "0.0.1")
        with pytest.raises(InputError, match=r"needs Tailrace 0\.0\.1"):
            screen(logs, Assumptions(), scheduler=address)

    def lose_scheduler(stage, done, total):
        if done:
            process.kill()

    with pytest.raises(InputError, match="stopped answering"):
        screen(logs, Assumptions(), scheduler=address, progress=lose_scheduler)
