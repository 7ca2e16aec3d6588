"""A process that does one piece of work at a time, and can be stopped in the middle of it.

EPANET and CasADi hold the interpreter's lock, so a thread would neither yield nor stop.
"""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from tailrace.errors import InputError
from tailrace.files import NamedBytes
from tailrace.parallel import interrupts_held, limit_threads

_GRACE_SECONDS = 1.0  # for cancelled work to end by itself, which keeps the process and its caches
_POLL_SECONDS = 0.05
_CANCEL = "cancel"


class Cancelled(BaseException):
    """Not an `Exception`, so that work which carries on after a bad file does not catch it."""


class Fault(Exception):
    """The work failed, and not for bad input."""


class Line:
    """The worker's end of the pipe: how work gets its files and tells its progress."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe
        self._told: tuple[str, float] = ("", 0.0)

    def file(self, file_id: str) -> NamedBytes:
        self._pipe.send(("file", file_id))
        answer = self._pipe.recv()
        if not isinstance(answer, NamedBytes):
            raise Cancelled
        return answer

    def progress(self, stage: str, done: int, total: int) -> None:
        if self._pipe.poll():
            raise Cancelled
        now = time.monotonic()
        if stage != self._told[0] or done == total or now > self._told[1] + 0.1:
            self._told = stage, now
            self._pipe.send(("progress", (stage, done, total)))


Work: TypeAlias = Callable[[Line], Any]  # it must pickle


class Worker:
    """The server's handle on one process and its scratch folder."""

    def __init__(self, prepare: Callable[[], None]) -> None:
        context = multiprocessing.get_context("spawn")
        self._scratch = tempfile.mkdtemp(prefix="tailrace-web-")
        self._pipe, far = context.Pipe()
        self._process = context.Process(target=_serve, args=(far, self._scratch, prepare))
        with interrupts_held():
            self._process.start()
        far.close()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def run(
        self,
        work: Work,
        file: Callable[[str], NamedBytes],
        progress: Callable[[str, int, int], None],
        cancel: threading.Event,
    ) -> Any:
        """The work's result. Once this returns or raises, the work has ended."""
        deadline = None
        try:
            self._pipe.send(work)
            while deadline is None or time.monotonic() < deadline:
                if deadline is None and cancel.is_set():
                    deadline = time.monotonic() + _GRACE_SECONDS
                    self._pipe.send(_CANCEL)
                if not self._pipe.poll(_POLL_SECONDS):
                    continue
                kind, value = self._pipe.recv()
                if kind == "progress":
                    progress(*value)
                elif kind == "file":
                    self._pipe.send(_CANCEL if deadline else file(value))
                elif deadline:
                    raise Cancelled
                elif kind == "done":
                    return value
                else:
                    raise InputError(*value) if kind == "refused" else Fault(value)
        except (EOFError, OSError):
            self.stop()
            raise Fault(
                "The calculation stopped without a result, most often for want of memory. Try a "
                "smaller file or map."
            ) from None
        self.stop()
        raise Cancelled

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


def _serve(pipe: Any, scratch: str, prepare: Callable[[], None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to act on
    limit_threads()
    # Whatever a library writes goes where it can be removed after a kill.
    os.environ["TMPDIR"] = tempfile.tempdir = scratch
    os.chdir(scratch)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # as when the terminal's window is closed
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: _leave(scratch))
    watcher = threading.Thread(target=_follow_server, args=(scratch,), daemon=True)
    watcher.start()
    prepare()
    with suppress(EOFError, OSError):
        while True:
            work = pipe.recv()
            if work != _CANCEL:  # one that came after its work had ended
                pipe.send(_outcome(work, Line(pipe)))
    watcher.join()


def _outcome(work: Work, line: Line) -> tuple[str, Any]:
    try:
        return "done", work(line)
    except Cancelled:
        return "cancelled", None
    except InputError as error:
        return "refused", (str(error), error.field, error.choices)
    except Exception as error:
        traceback.print_exc()
        return "fault", (
            f"Tailrace failed on this input ({type(error).__name__}: {error}). Please report the "
            "fault, with what the terminal shows."
        )


def _follow_server(scratch: str) -> None:
    """Leave nothing behind a server that was killed."""
    if server := multiprocessing.parent_process():
        server.join()
        _leave(scratch)


def _leave(scratch: str) -> None:
    with suppress(OSError):
        os.chdir(os.pardir)  # Windows does not remove a folder that is in use
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)
