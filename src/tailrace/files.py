"""Users' files on the way in and on the way out."""

import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from tailrace.errors import InputError


@dataclass(frozen=True)
class NamedBytes:
    """A file held in memory: an upload, standard input, or one sent to a worker."""

    name: str
    data: bytes = field(repr=False)


Source: TypeAlias = str | os.PathLike[str] | NamedBytes


def source_name(source: Source) -> str:
    """The file name to show in messages, without its folder."""
    return source.name if isinstance(source, NamedBytes) else Path(source).name or str(source)


def is_model(source: Source) -> bool:
    """Whether the file is named as an EPANET model."""
    return source_name(source).lower().endswith(".inp")


def has_model_sections(start: bytes) -> bool:
    r"""Whether a file of any name and encoding starts as an EPANET model does.

    >>> [has_model_sections("[JUNCTIONS]\n".encode(code)) for code in ("utf-8-sig", "utf-16")]
    [True, True]
    >>> has_model_sections(b"Time,Flow [pipes]\n")
    False
    """
    return bool(re.search(rb"(?im)^[^\w\n]*\[(JUNCTIONS|PIPES)\]", start.replace(b"\0", b"")))


def load(source: Source, limit_bytes: int) -> NamedBytes:
    """Read a whole file, refusing one over the limit before any of it is read."""
    name = source_name(source)
    try:
        size = len(source.data) if isinstance(source, NamedBytes) else Path(source).stat().st_size
        if size > limit_bytes:
            raise InputError(
                f"{name}: the file is {size / 1e6:,.0f} MB, over the limit of "
                f"{limit_bytes / 1e6:,.0f} MB. Use a smaller file."
            )
        if isinstance(source, NamedBytes):
            return source
        if Path(source).is_dir():
            raise InputError(f"{source}: this is a folder. Name a file in it.")
        return NamedBytes(name, Path(source).read_bytes())
    except FileNotFoundError:
        raise InputError(f"{source}: there is no such file. Check the name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{source}: cannot be read ({error.strerror}). Close it in other programs and "
            "check that you may open it."
        ) from None


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Source | None]) -> None:
    """Refuse, before any work, outputs that would replace an input or each other."""
    read = [Path(s) for s in inputs if s is not None and not isinstance(s, NamedBytes)]
    taken: set[Path] = set()
    for path in filter(None, outputs):
        if path.exists() and any(p.exists() and path.samefile(p) for p in read):
            raise InputError(f"{path}: this is one of the inputs. Choose another output name.")
        if path.resolve() in taken:
            raise InputError(f"{path}: two outputs have this name. Give each its own.")
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Give a file name.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{path}: its folder does not exist. Create it or choose another.")
        taken.add(path.resolve())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only once it is written whole."""
    scratch = path.with_name(f".{secrets.token_hex(4)}{path.suffix}.part")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it in other programs or "
            "choose another place."
        ) from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write(path: Path, content: bytes | str) -> None:
    """Write a whole file or none of it. Text is UTF-8."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
