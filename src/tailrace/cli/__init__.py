"""The command line: flags in, one call of the public API, a result on the screen.

Nothing heavy is imported until a command runs, so that `--help` is instant.
"""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from tailrace.cli import interrupt, streams
from tailrace.errors import InputError

BAD_INPUT, FAULT = 2, 3


def main(args: Sequence[str] | None = None) -> NoReturn:
    """Run one command and exit with its code."""
    # Our arrays are small, so BLAS threads only cost time. This must come before NumPy loads.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    gc.set_threshold(50_000)  # imports make many objects and no rubbish
    try:
        with interrupt.watching():
            from tailrace.cli.commands import COMMANDS
            from tailrace.cli.parser import parse

            code = parse(COMMANDS, list(sys.argv[1:] if args is None else args))()
    except KeyboardInterrupt:
        streams.note("Interrupted.")
        interrupt.leave()
    except InputError as error:
        streams.note(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        streams.note("Error: the memory ran out. Use a smaller input, or fewer --jobs.")
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("TAILRACE_TRACEBACK"):
            raise
        streams.note(
            f"Error: a fault in Tailrace stopped the run ({type(error).__name__}: {error}). "
            "Please report it, with the output of a run with TAILRACE_TRACEBACK=1."
        )
        sys.exit(FAULT)
    sys.exit(code or 0)
