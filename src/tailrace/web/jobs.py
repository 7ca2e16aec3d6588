"""Work in progress: who runs it, how much runs at once, and what became of it."""

import secrets
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tailrace.errors import InputError
from tailrace.files import NamedBytes
from tailrace.web.limits import Limits, Refusal
from tailrace.web.schema import Problem, Progress, Status
from tailrace.web.worker import Cancelled, Fault, Work, Worker

_IDLE_WORKERS = 2


@dataclass(eq=False)
class Job:
    long: bool
    status: Status = field(default_factory=lambda: Status(id=secrets.token_hex(16)))
    cancel: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)

    def report(self, stage: str, done: int, total: int) -> None:
        self.status.progress = Progress(stage=stage, done=done, total=total)


def problem(error: Exception) -> Problem:
    if isinstance(error, InputError):
        choices = [str(choice) for choice in error.choices]
        return Problem(message=str(error), field=error.field, choices=choices)
    return Problem(message=str(error))


class Jobs:
    """Each job has a process to itself. One more is kept ready, so that no click waits for one."""

    def __init__(self, limits: Limits, prepare: Callable[[], None]) -> None:
        self._limits, self._prepare = limits, prepare
        self._lock = threading.Lock()
        self._running: set[Job] = set()
        self._idle: list[Worker] = []  # the last is the one that worked last, and knows the site
        self._closed = False

    def open(self) -> None:
        with self._lock:
            self._idle.append(Worker(self._prepare))

    def start(
        self,
        work: Work,
        files: Mapping[str, NamedBytes],
        keep: Callable[[Job, Any], None],
        long: bool = False,
    ) -> Job:
        """Run the work, and hand its result to `keep` before the job counts as done."""
        with self._lock:
            self._check_room(long)
            worker, job = self._take_worker(), Job(long)
            self._running.add(job)
        threading.Thread(target=self._run, args=(job, worker, work, files, keep)).start()
        return job

    def close(self) -> None:
        with self._lock:
            self._closed = True
            running, idle, self._idle = list(self._running), self._idle, []
        for job in running:
            job.cancel.set()
        for worker in idle:
            worker.stop()
        for job in running:
            job.ended.wait()

    def _check_room(self, long: bool) -> None:
        if self._closed:
            raise Refusal(503, "Tailrace is stopping. Start it again with `tailrace serve`.")
        if long and sum(job.long for job in self._running) >= self._limits.long_jobs:
            full = f"screenings and placements at once is {self._limits.long_jobs}"
        elif len(self._running) >= self._limits.jobs:
            full = f"calculations at once is {self._limits.jobs}"
        else:
            return
        raise Refusal(
            429, f"Tailrace is busy: the limit on {full}. Wait for one to end, or cancel one."
        )

    def _take_worker(self) -> Worker:
        for dead in [worker for worker in self._idle if not worker.alive]:
            self._idle.remove(dead)
            dead.stop()
        while len(self._idle) < 2:
            self._idle.insert(0, Worker(self._prepare))
        return self._idle.pop()

    def _run(
        self,
        job: Job,
        worker: Worker,
        work: Work,
        files: Mapping[str, NamedBytes],
        keep: Callable[[Job, Any], None],
    ) -> None:
        state: Any = "failed"
        try:
            keep(job, worker.run(work, files.__getitem__, job.report, job.cancel))
            state = "done"
        except Cancelled:
            state = "cancelled"
        except (InputError, Fault) as error:
            job.status.error = problem(error)
        finally:
            self._release(job, worker)
            job.status.state = state
            job.ended.set()

    def _release(self, job: Job, worker: Worker) -> None:
        with self._lock:
            if self._closed or not worker.alive:
                worker.stop()
            else:
                self._idle.append(worker)
            while len(self._idle) > _IDLE_WORKERS:
                self._idle.pop(0).stop()
            self._running.discard(job)
