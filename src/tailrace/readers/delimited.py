"""A text file into a grid: find its delimiter, then its cells."""

import csv
import io
import re
from collections.abc import Iterable

import numpy as np

from tailrace.errors import InputError
from tailrace.files import NamedBytes
from tailrace.readers.aligned import split_aligned, tokens
from tailrace.readers.cells import HEAD_ROWS, Cells, Grid, check_rows, clean, widest_cell
from tailrace.readers.decoding import to_utf8
from tailrace.readers.numbers import is_number
from tailrace.readers.stamps import kind_of_time

_SEPARATOR = "\x1f"  # between the cells of text whose quotes or alignment have been resolved
_MAX_COLUMNS = 16_384


def _score(rows: Iterable[list[str]]) -> int:
    """Cells that are values, less cells that look like several run together."""
    score = 0
    for cell in (cell.strip() for row in rows for cell in row):
        if is_number(cell) or kind_of_time(cell):
            score += 1
        elif re.search(r"[;\t|]|\d[, ] *[-\d]", cell):
            score -= 1
    return score


def _delimiter(lines: list[str]) -> str:
    filled = [line[:2000] for line in lines if line.strip()]
    sample = [line for line in filled if re.search(r"\d", line)][-30:] or filled[:5]
    scores = {
        mark: _score(
            next(csv.reader([line], delimiter=mark, skipinitialspace=True)) for line in sample
        )
        for mark in "\t;|,"
        if any(mark in line for line in sample)
    }
    if "," in scores and not any(re.search(r",.*[^\W\d]|[^\W\d].*,", line) for line in filled):
        scores[","] -= 2 * len(sample) * any(line[0].isalpha() for line in filled[:5])
    spaced = _score(tokens(line) for line in sample)
    if not any(
        scores.get(mark, 0) >= len(sample) and mark in sample[len(sample) // 2] for mark in "\t;|"
    ):
        scores[" "] = spaced
    best = max(scores, key=scores.__getitem__)
    if best == "\t":  # tabs that line columns up, several at a time
        rows = [line.rstrip().split("\t") for line in sample[1:]]
        if len({len(row) for row in rows}) > 1 and len({sum(map(bool, r)) for r in rows}) == 1:
            return " "
    return best


def _join(rows: Iterable[list[str]]) -> bytes:
    out = io.BytesIO()
    for row in rows:
        out.write(_SEPARATOR.join(row).replace("\n", " ").encode() + b"\n")
    return out.getvalue()


def _parse_quoted(data: bytes, delimiter: str) -> bytes:
    """Resolve quotes. One that is never closed spoils its own line and no other."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n")
    try:
        return _join(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return _join(
            next(
                csv.reader([line.decode()[:100_000]], delimiter=delimiter, skipinitialspace=True),
                [],
            )
            for line in data.split(b"\n")[:-1]
        )


def _unquote(data: bytes, delimiter: str) -> bytes:
    """Resolve quotes, all at once where those below the header simply wrap whole cells."""
    cut = len(data) - len(data.split(b"\n", HEAD_ROWS)[-1])
    body = np.frombuffer(data, np.uint8)[cut:].copy()
    quote = body == ord('"')
    inside = np.logical_xor.accumulate(quote)
    if data.count(b'"', 0, cut) % 2 or (inside & (body == 10)).any():
        return _parse_quoted(data, delimiter)
    body[(body == ord(delimiter)) & ~inside] = ord(_SEPARATOR)
    return _parse_quoted(data[:cut], delimiter) + body.tobytes().replace(b'"', b"")


def _head(data: bytes) -> list[str]:
    return data[:2_000_000].decode(errors="ignore").split("\n", HEAD_ROWS)[:HEAD_ROWS]


def read_text(file: NamedBytes, encoding: str | None) -> Grid:
    check_rows(file.name, file.data.count(b"\n"))
    data, notes = to_utf8(file, encoding)
    if not data.endswith(b"\n"):
        data += b"\n"
    check_rows(file.name, data.count(b"\n"))
    if re.match(rb"\s*(<[?!]|<html|<table|[\[{]\s*[\"{\[])", data[:200].lower()):
        raise InputError(
            f"{file.name}: this is a web page, XML or JSON, not a table. Export it as CSV, or "
            "open it in a spreadsheet and save it as XLSX."
        )
    lines = _head(data)
    wrapped = [line for line in lines if line.strip()]
    if wrapped and all(re.fullmatch(r'"(?:[^"]|"")*[,;\t](?:[^"]|"")*"', x) for x in wrapped):
        data = _parse_quoted(data, ",")  # each whole line was saved as one cell
        lines = _head(data)
    delimiter = _delimiter(lines)
    mark = _SEPARATOR
    if delimiter == " ":
        data = _join(split_aligned(data.decode().split("\n")[:-1]))
    elif b'"' in data:
        data = _unquote(data, delimiter)
    else:
        mark = delimiter
    return _grid(file.name, data, mark, delimiter, notes)


def _grid(name: str, data: bytes, mark: str, delimiter: str, notes: tuple[str, ...]) -> Grid:
    buffer = np.frombuffer(data + bytes(widest_cell(1) + 8), np.uint8)
    chunk = 1 << 22
    found = [np.array([-1], np.int32)]
    for start in range(0, len(data), chunk):
        part = buffer[start : start + chunk]
        found.append((np.flatnonzero((part == ord(mark)) | (part == 10)) + start).astype(np.int32))
    edges = np.concatenate(found)  # the byte before each cell, and the last line end
    line_ends = np.flatnonzero(buffer[edges[1:]] == 10) + 1
    firsts = np.append(0, line_ends[:-1])
    lengths = line_ends - firsts
    if lengths[:HEAD_ROWS].max() > _MAX_COLUMNS:
        raise InputError(f"{name}: there are over {_MAX_COLUMNS:,} columns. Export fewer.")

    def row(index: int) -> list[str]:
        line = buffer[edges[firsts[index]] + 1 : edges[line_ends[index]]].tobytes()
        return [clean(cell[:1000]) for cell in line.decode().split(mark)]

    def column(index: int) -> Cells:
        cell = np.minimum(firsts + index, line_ends - 1)
        starts = edges[cell] + 1
        sizes = np.where(index < lengths, edges[cell + 1] - starts, 0)
        # A title or a comment is cut short, rather than widening every cell below it.
        usual = sizes[HEAD_ROWS:-HEAD_ROWS] if sizes.size > 50 * HEAD_ROWS else sizes
        width = -(-min(int(usual.max()) + 3, widest_cell(sizes.size)) // 8) * 8
        matrix = np.lib.stride_tricks.sliding_window_view(buffer, width)[starts]
        masks = np.tri(width + 1, width, -1, dtype=np.uint8)
        matrix *= masks.take(np.minimum(sizes, width), axis=0)
        matrix[sizes > width, -1] = ord("~")
        return Cells(matrix.view(f"S{width}").ravel())

    return Grid(name, "", firsts.size, row, column, delimiter, lengths, notes)
