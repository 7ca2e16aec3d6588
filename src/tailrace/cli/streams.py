"""Text on its way to a console of any encoding, or to a pipe that may have closed."""

import errno
import os
import re
import shutil
import sys
import textwrap
import unicodedata
from typing import TextIO

from tailrace.errors import InputError

# Control characters but the line feed, and the marks that reorder or break a line.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_STAND_INS = {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    **{"×": "x", "·": "*", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "√": "sqrt"},
    **{"€": "EUR", "£": "GBP", "°": "deg", "σ": "sigma", "η": "eta", "✓": "yes"},
}


def legible(text: str, stream: TextIO | None) -> str:
    r"""Text that the stream can encode and that cannot command a terminal.

    >>> import io
    >>> print(legible("2 × 5 m³, CO₂, Peña\x1b[2J", io.TextIOWrapper(io.BytesIO(), "ascii")))
    2 x 5 m3, CO2, Pena\x1b[2J
    """
    encoding = getattr(stream, "encoding", None) or "utf-8"

    def encodable(character: str) -> str:
        bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        if character.encode(encoding, "ignore").decode(encoding) == character:
            return character
        return _STAND_INS.get(character) or bare or ascii(character)[1:-1]

    text = _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)
    return text if text.isascii() else "".join(map(encodable, text))


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def width(stream: TextIO | None) -> int:
    """Columns to fill: the terminal's within reason, and 80 in a file or a pipe."""
    return min(max(shutil.get_terminal_size().columns - 1, 60), 120) if is_terminal(stream) else 80


def wrap(text: str, columns: int, indent: str = "") -> str:
    """Break each line between words, never inside a flag or a file's name, or before a %."""
    wrapper = textwrap.TextWrapper(
        columns, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    lines = text.replace(" %", "\0%").split("\n")
    return "\n".join(wrapper.fill(line) for line in lines).replace("\0", " ")


def send(text: str | bytes, stream: TextIO | None) -> None:
    """Write at once. A reader that has left, as `head` does, is no fault."""
    if stream is None:
        return
    try:
        if isinstance(text, bytes):
            stream.buffer.write(text)
        else:
            stream.write(text)
        stream.flush()
    except OSError as error:
        # Python flushes once more as it exits, and that must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        closed = isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL  # on Windows
        if stream is sys.stdout and not closed:
            raise InputError(
                f"Standard output cannot be written ({error.strerror}). Send it elsewhere."
            ) from None


def note(text: str) -> None:
    """A message on standard error. Off a terminal it stays on one line, for logs and scripts."""
    text = legible(text, sys.stderr)
    if is_terminal(sys.stderr):
        text = wrap(text, width(sys.stderr), "  ")
    send(text + "\n", sys.stderr)
