"""Work for the web app's workers. It is here because a spawned process must import it."""

import itertools
import os
import tempfile


def prepare():
    pass


def own_id(line):
    return os.getpid()


def stuck(line):
    """Leaves a file, then holds the interpreter's lock in C for good, as a solver can."""
    descriptor, path = tempfile.mkstemp()
    os.close(descriptor)
    line.progress(path, os.getpid(), 0)
    sum(itertools.repeat(0))


def polite(line):
    while True:
        line.progress("working", os.getpid(), 0)


def crash(line):
    os._exit(9)


def bug(line):
    return 1 / 0
