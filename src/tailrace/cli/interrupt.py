"""Ctrl-C, remembered: solvers and import machinery can swallow the exception or rename it."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

INTERRUPTED = 130
_GRACE_SECONDS = 2.0
_pressed = threading.Event()


def check() -> None:
    """Stop here if Ctrl-C has been pressed."""
    if _pressed.is_set():
        raise KeyboardInterrupt


def _on_signal(number: int, frame: object) -> None:
    _pressed.set()
    if logging := sys.modules.get("logging"):  # libraries log tracebacks as their parts stop
        logging.disable()
    raise KeyboardInterrupt


@contextmanager
def watching() -> Iterator[None]:
    """After Ctrl-C, whatever ends the block becomes `KeyboardInterrupt`."""
    _pressed.clear()
    previous = signal.signal(signal.SIGINT, _on_signal)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        check()


def leave() -> NoReturn:
    """Exit, without waiting for ever on a thread whose browser or worker Ctrl-C has stopped."""
    try:
        for thread in threading.enumerate():
            if not thread.daemon and thread is not threading.main_thread():
                thread.join(_GRACE_SECONDS)
                if thread.is_alive():
                    os._exit(INTERRUPTED)
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)
    sys.exit(INTERRUPTED)
