"""Ctrl-C, remembered: solvers and import machinery can swallow the exception or rename it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_pressed = threading.Event()


def check() -> None:
    """Stop here if Ctrl-C has been pressed."""
    if _pressed.is_set():
        raise KeyboardInterrupt


def _on_signal(number: int, frame: object) -> None:
    _pressed.set()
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
