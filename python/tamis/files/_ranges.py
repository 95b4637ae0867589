"""Splits JSON Lines by byte range, so that several processes can each read their own part of one file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO, NamedTuple

from .. import _core
from ._compression import is_packed
from ._options import Framing
from ._sources import CHUNK_BYTES, read_file


class ByteRange(NamedTuple):
    """Stands for the lines whose first byte lies in it."""

    start: int
    end: int

    def framing(self, of_file: Framing) -> Framing:
        return of_file._replace(format='lines', known_utf8=self.start > 0)

    def read(self, file: IO[bytes]) -> Iterator[bytes]:
        # The byte before the range tells whether a line starts with it.
        offset = max(self.start - 1, 0)
        file.seek(offset)
        started = self.start == 0
        while chunk := file.read(CHUNK_BYTES):
            first = 0 if started else chunk.find(b'\n') + 1
            last = chunk.find(b'\n', max(self.end - 1 - offset, 0)) + 1
            started = started or first > 0
            if started:
                yield chunk[first : last or None]
            offset += len(chunk)
            if last or (not started and offset >= self.end):
                return


class PlainText(NamedTuple):
    format: str
    start: int
    """The length of the byte-order mark."""


def plain_text(file: IO[bytes], framing: Framing) -> PlainText | None:
    """Describes a seekable file if it is in plain UTF-8, so that any part of it can be read alone. Rewinds it."""
    try:
        head = file.read(CHUNK_BYTES)
        if framing.encoding is not None or framing.conversion is not None or is_packed(head):
            return None
        file.seek(0)
        format, is_utf8 = _core.RecordBatches(read_file(file), framing).detect()
        return PlainText(format, _core.byte_order_mark_length(head)) if is_utf8 else None
    finally:
        file.seek(0)


def is_splittable(file: IO[bytes], framing: Framing) -> bool:
    """Whether every line feed in a seekable file ends a record. Rewinds it."""
    plain = plain_text(file, framing)
    return plain is not None and plain.format == 'lines'


def split(size: int, block_bytes: int) -> list[ByteRange]:
    return [ByteRange(start, min(start + block_bytes, size)) for start in range(0, size, block_bytes)]
