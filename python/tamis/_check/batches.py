"""Cuts a text that must be framed from its start into batches of whole records, each of which can be checked alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, NamedTuple

from .. import _core
from ..files._options import Framing
from ..files._rejected import RawRejected
from ..files._sources import CHUNK_BYTES
from .serial import Unreadable

_ARRAY = b'[', b']'
_OBJECT = b'{"":', b'}'
_LINES = b'', b'\r\n'


class RecordBatch(NamedTuple):
    """Records that follow each other, with what separates them."""

    origin: tuple[int, int]
    """The line and column at which it starts once it is enclosed."""
    offset: int
    size: int
    section: int = 0
    """Only batches of one section may be joined: with `at`, each page is one."""
    text: bytes | None = None
    """None if the worker is to read it from the file."""
    brackets: tuple[bytes, bytes] = _ARRAY

    def enclose(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Makes a whole text of the batch's own."""
        return chain(self.brackets[:1], chunks, self.brackets[1:])


class StoredText(NamedTuple):
    """A file that holds its text as it is, from `start` on."""

    path: str
    start: int
    size: int


# A batch, or a framing error between batches.
Found = RecordBatch | RawRejected


def coalesce_chunks(chunks: Iterator[bytes], size: int) -> Iterator[bytes]:
    """Joins chunks until they are worth a message to a worker."""
    pending = bytearray()
    try:
        for chunk in chunks:
            pending += chunk
            if len(pending) >= size:
                yield bytes(pending)
                pending.clear()
    except (_core.DamagedSource, Unreadable):
        yield bytes(pending)
        raise
    yield bytes(pending)


def find_batches(chunks: Iterator[bytes], framing: Framing, *, with_text: bool) -> tuple[Framing, Iterator[Found]]:
    """Returns how to frame an enclosed batch, and what the chunks hold."""
    batches = _core.RecordBatches(chunks, framing)
    format, _ = batches.detect()

    def found() -> Iterator[Found]:
        while items := batches.take(with_text):
            for item in items:
                if isinstance(item, tuple):
                    yield RawRejected(*item)
                else:
                    brackets = _OBJECT if item.in_object else _ARRAY if format == 'array' else _LINES
                    origin = item.line, item.column - len(brackets[0])
                    yield RecordBatch(origin, item.offset, item.size, item.section, item.text, brackets)

    return framing._replace(format=format, path=(), encoding=None, known_utf8=True), found()


def join_batches(found: Iterator[Found], size: int) -> Iterator[Found]:
    """Joins neighbours up to `size`, by their offsets alone: texts that large would each take fresh memory pages."""
    pending: RecordBatch | None = None
    try:
        for item in found:
            if pending and (isinstance(item, RawRejected) or pending.size >= size or item.section != pending.section):
                yield pending
                pending = None
            if isinstance(item, RawRejected):
                yield item
            else:
                pending = pending._replace(size=item.offset + item.size - pending.offset) if pending else item
    except Unreadable:
        if pending:
            yield pending
        raise
    if pending:
        yield pending


def read_stored(file: IO[bytes], offset: int, size: int) -> Iterator[bytes]:
    file.seek(offset)
    while size:
        chunk = file.read(min(size, CHUNK_BYTES))
        if not chunk:
            raise Unreadable('it was cut short while it was being checked')
        size -= len(chunk)
        yield chunk
