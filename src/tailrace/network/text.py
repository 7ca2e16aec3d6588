"""An .inp file as lines and words, in a form that encodes back to the very same bytes."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_EASTERN = ("gb2312", "cp932", "cp950", "cp949", "gb18030")
_TELLING_BYTES = 100  # less text than this is too little for statistics
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
WORD = re.compile(r'"[^"\r\n]*"|[^ \t\r\n\f\v\x00\x1a\ufeff]+')
_HEADING = re.compile(r"\[\s*([^\]]*?)\s*\]")


class Entry(NamedTuple):
    """A heading, which has no words, or a line of data without its comment."""

    line: int  # from 0
    section: str  # in capitals, without brackets; empty before the first heading
    words: list[str]  # as written, with any quotes


@dataclass(frozen=True)
class Text:
    """A file's lines, each with its own ending.

    A file in a legacy code page is held as Latin-1, which keeps every byte, and `shown` turns
    a word into what its author saw.
    """

    lines: list[str] = field(repr=False)
    codec: str
    mark: bytes  # the byte-order mark
    tail: bytes  # what is left of a wide character that was cut short

    def encode(self, lines: list[str]) -> bytes:
        return self.mark + "".join(lines).encode(self.codec, "surrogatepass") + self.tail

    def entries(self) -> Iterator[Entry]:
        section = ""
        for number, line in enumerate(self.lines):
            words = WORD.findall(line.partition(";")[0])
            if not words:
                continue
            if words[0].startswith("[") and (heading := _HEADING.match(" ".join(words))):
                section, words = heading[1].upper(), []
            yield Entry(number, section, words)

    def shown(self, word: str) -> str:
        """A word as its author saw it, without quotes."""
        if len(word) > 1 and word[0] == word[-1] == '"':
            word = word[1:-1]
        if word.isascii():
            return word
        if self.codec != "latin-1":
            word = word.encode("utf-8", "backslashreplace").decode()
        else:
            word = word.encode("latin-1").decode(self.code_page, "backslashreplace")
        return unicodedata.normalize("NFC", word)  # as a keyboard types it

    @cached_property
    def code_page(self) -> str:
        """The encoding of the IDs. Titles and labels are often pasted in from another."""
        prose = ("", "TITLE", "LABELS", "BACKDROP", "TAGS")
        words = {w for e in self.entries() if e.section not in prose for w in e.words}
        sample = " ".join(sorted(w for w in words if not w.isascii())).encode("latin-1")
        if _decodes(sample, "utf-8"):
            return "utf-8"
        # Western words have an accent here and there; other scripts fill a word with high bytes.
        if not re.search(rb"[\x80-\xff]{3}", sample) and _decodes(sample, "cp1252"):
            return "cp1252"
        if not re.search(rb"[\x80-\xa7\xa9-\xb7\xb9-\xbf]", sample):  # Cyrillic letters alone
            return "cp1251"
        pages = [page for page in _EASTERN if _decodes(sample, page)]
        if len(pages) > 1 and len(sample) > _TELLING_BYTES:
            from charset_normalizer import from_bytes

            if guess := from_bytes(sample, cp_isolation=pages).best():
                return guess.encoding
        return pages[0] if pages else "latin-1"


def read_text(data: bytes) -> Text:
    mark, codec = next((pair for pair in _MARKS if data.startswith(pair[0])), (b"", "utf-8"))
    body, tail = data[len(mark) :], b""
    if not mark:
        codec = _unmarked_codec(body[:400])
    if codec == "utf-8":
        codec = codec if _decodes(body, codec) else "latin-1"
    else:
        whole = len(body) - len(body) % len("a".encode(codec))
        body, tail = body[:whole], body[whole:]
    try:
        decoded = body.decode(codec, "surrogatepass")
    except UnicodeDecodeError:
        codec, decoded = "latin-1", body.decode("latin-1")
    return Text(_LINE.findall(decoded), codec, mark, tail)


def _unmarked_codec(start: bytes) -> str:
    """UTF-16 without a mark shows as a zero in every other byte."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decodes(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeDecodeError:
        return False
    return True
