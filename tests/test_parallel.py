import math
import multiprocessing
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tailrace import parallel
from tailrace.errors import InputError
from tailrace.parallel import Workers, ordered_map, workers


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_with_progress(jobs):
    seen = []
    with workers(jobs) as pool:
        found = list(ordered_map(pool, math.isqrt, range(50), lambda *step: seen.append(step)))
    assert found == [int(n**0.5) for n in range(50)]
    assert (seen[0], seen[-1]) == ((0, 50), (50, 50))
    assert seen == sorted(seen)


def test_only_a_few_items_are_taken_ahead():
    taken = []
    items = (taken.append(n) or n for n in range(10_000))
    with ThreadPoolExecutor(2) as executor:
        for n in ordered_map(Workers(executor, 2), abs, items):
            assert len(taken) - n <= 32
    assert len(taken) == 10_000


def test_raising_from_progress_stops_the_running_work(capfd):
    calls = []

    def cancel(done, total):
        calls.append(done)
        if len(calls) == 3:
            raise KeyboardInterrupt

    others = set(multiprocessing.active_children())  # such as the web tests' workers
    with pytest.raises(KeyboardInterrupt), workers(2) as pool:
        list(ordered_map(pool, time.sleep, [3600] * 20, cancel))
    assert set(multiprocessing.active_children()) <= others
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("stop_at", [1, 2, 5])
def test_stopping_with_large_files_on_their_way_does_not_hang(stop_at):
    script = f"""
from tailrace.parallel import ordered_map, workers
def cancel(done, total):
    if done >= {stop_at}:
        raise SystemExit(7)
with workers(2) as pool:
    list(ordered_map(pool, bytes, [bytes(20_000_000)] * 99, cancel))
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (7, b"")


def test_a_worker_that_dies_is_a_message():
    with pytest.raises(InputError, match="fewer --jobs"), workers(2) as pool:
        list(ordered_map(pool, os._exit, [1]))


def test_jobs_below_one_are_refused():
    with pytest.raises(InputError, match="1 or more"), workers(0):
        pass


def test_dask_missing_is_a_message(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'"\.\[cluster\]"'), workers(scheduler=""):
        pass


def test_a_scheduler_that_does_not_answer_is_a_message(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"), workers(1, address):
            pass
