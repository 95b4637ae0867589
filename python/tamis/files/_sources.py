"""Turns a path, a file or an iterable into chunks of bounded size, unpacked and in an encoding the extension reads."""

from __future__ import annotations

import codecs
import os
from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import Any, Protocol, TypeAlias

from .._core import DamagedSource, byte_order_mark_length
from ._compression import MARKS, compression_of_content, may_be_tar, refuse_if_packed
from ._file_objects import read_pieces
from ._replacing import OPEN_SOURCES

# Large enough to make the Python calls per chunk negligible, small enough to stay in the processor's cache.
CHUNK_BYTES = 128 * 1024

_MARK_BYTES = 4

# A lone surrogate becomes invalid UTF-8, so bytes that a codec lacks invalidate their own record and no other.
_MARK_INVALID = 'tamis.mark_invalid'
codecs.register_error(_MARK_INVALID, lambda error: ('\udcff', error.end))


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


Piece: TypeAlias = bytes | bytearray | memoryview | str
Source: TypeAlias = 'str | os.PathLike[str] | Readable | bytes | bytearray | memoryview | Iterable[Piece]'
Chunks: TypeAlias = Generator[bytes, None, None]


def open_source(source: Source, encoding: str | None) -> Chunks:
    """Opens a path at once, so that a wrong one fails at the call. Closing the result closes only what it opened."""
    chunks = _read_source(source, encoding)
    next(chunks)
    return chunks


def _read_source(source: Source, encoding: str | None) -> Chunks:
    if isinstance(source, (str, os.PathLike)):
        with open(source, 'rb', buffering=0) as file:
            OPEN_SOURCES.add(file)
            yield b''
            yield from unpack(read_file(file), encoding)
        return
    pieces: Iterable[Piece]
    if isinstance(source, (bytes, bytearray, memoryview)):
        pieces = [source]
    elif hasattr(source, 'read'):
        pieces = read_file(source)
    elif isinstance(source, Iterable):
        pieces = source
    else:
        raise TypeError(f'source must be a path, a file object or an iterable of bytes, not {type(source).__name__}')
    yield b''
    yield from unpack(pieces, encoding)


def read_file(file: Any) -> Iterator[Any]:
    return read_pieces(file, CHUNK_BYTES)


def unpack(pieces: Iterable[Piece], encoding: str | None) -> Iterator[bytes]:
    """Each empty piece leads to an empty chunk, so that a source can say that it has nothing yet."""
    head, chunks = yield from _peek(_as_chunks(pieces, encoding))
    if compression := compression_of_content(head):
        head, chunks = yield from _peek(compression.decompress(chunks, CHUNK_BYTES))
    refuse_if_packed(head)
    # A byte-order mark is surer than an option that may have been given for many files.
    yield from chunks if encoding is None or byte_order_mark_length(head) else _transcode(chunks, encoding)


def _as_chunks(pieces: Iterable[Piece], encoding: str | None) -> Iterator[bytes]:
    for piece in pieces:
        if isinstance(piece, str):
            if encoding is not None:
                raise ValueError('encoding= is for bytes, but this source gives text that is already decoded')
            piece = piece.encode('utf-8', 'surrogatepass')
        if type(piece) is bytes and len(piece) <= CHUNK_BYTES:
            yield piece
            continue
        try:
            view = memoryview(piece).cast('B')
        except TypeError:
            raise TypeError(f'a source must give chunks of bytes, not {type(piece).__name__}') from None
        with view:
            for start in range(0, len(view), CHUNK_BYTES):
                yield bytes(view[start : start + CHUNK_BYTES])


def _peek(chunks: Iterator[bytes]) -> Generator[bytes, None, tuple[bytes, Iterator[bytes]]]:
    """Enough of the start to show any mark, and all the chunks. A short record from a pipe does not wait for more."""
    head = b''
    try:
        for chunk in chunks:
            if not chunk:
                yield chunk
            head += chunk
            if (len(head) >= _MARK_BYTES or not _may_be_mark(head)) and not may_be_tar(head):
                break
    except DamagedSource as error:
        return head, _raising_after(head, error)
    return head, chain([head], chunks)


def _may_be_mark(head: bytes) -> bool:
    return not b'\0' < head[:1] < b'\x80' or any(mark.startswith(head) for mark in MARKS)


def _raising_after(chunk: bytes, error: Exception) -> Iterator[bytes]:
    yield chunk
    raise error


def _transcode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    # Python's codecs, because users know their names, and the web's give `latin1` another meaning.
    decoder = codecs.getincrementaldecoder(encoding)(_MARK_INVALID)
    for chunk in chunks:
        yield decoder.decode(chunk).encode('utf-8', 'surrogatepass')
    yield decoder.decode(b'', final=True).encode('utf-8', 'surrogatepass')
