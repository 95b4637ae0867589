"""`write_stream`: records to JSON Lines or an array, in flat memory."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import IO, Any, Literal

from ._replacing import replacing
from ._sources import CHUNK_BYTES
from ._targets import serializer_of

# What opens a file that has records, separates them and closes it; and the whole of a file that has none.
_PUNCTUATION = {'lines': (b'', b'\n', b'\n', b''), 'array': (b'[\n', b',\n', b'\n]\n', b'[]\n')}

# gzip's own default. Python's, 9, is much slower for little gain.
_GZIP_LEVEL = 6


def write_stream(
    target: Any,
    records: Iterable[Any],
    destination: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: Literal['lines', 'array'] = 'lines',
    **options: Any,
) -> int:
    """Writes records as they come, and returns how many there were.

    Args:
        target: The type of one record: a model, any type that pydantic accepts, a `TypeAdapter` or a
            `SchemaSerializer`.
        records: Any iterable. It may be a stream that reads the destination itself.
        destination: A path, which is replaced only once every record is written, and compressed if it ends in `.gz`;
            or a file object, which is left open.
        format: `'lines'` for JSON Lines, or `'array'`.
        options: As for `model_dump_json`: `by_alias`, `exclude_none`, `context` and the rest.
    """
    if format not in _PUNCTUATION:
        raise ValueError(f"format must be 'lines' or 'array', not {format!r}")
    if format == 'lines' and options.get('indent') is not None:
        raise ValueError("JSON Lines has one line for each record: indent needs format='array'")
    texts = _dump(partial(serializer_of(target).to_json, **options), records)
    with ExitStack() as stack:
        file: Any = destination
        if isinstance(destination, (str, os.PathLike)):
            file = stack.enter_context(replacing(destination))
            if os.fsdecode(destination).lower().endswith('.gz'):
                from gzip import GzipFile

                file = stack.enter_context(GzipFile('', 'wb', _GZIP_LEVEL, file, mtime=0))
        return _write(texts, _writer_of(file), *_PUNCTUATION[format])


def _dump(to_json: Callable[[Any], bytes], records: Iterable[Any]) -> Iterable[bytes]:
    # Not `map`, which would take a StopIteration from a serializer function for the end of the records.
    return (to_json(record) for record in records)


def _write(
    texts: Iterable[bytes], write: Callable[[bytes], object], start: bytes, separator: bytes, end: bytes, empty: bytes
) -> int:
    count, pending = 0, bytearray()
    for text in texts:
        pending += separator if count else start
        pending += text
        count += 1
        if len(pending) >= CHUNK_BYTES:
            write(bytes(pending))
            pending.clear()
    write(bytes(pending + (end if count else empty)))
    return count


def _writer_of(file: Any) -> Callable[[bytes], object]:
    if not hasattr(file, 'write'):
        raise TypeError(f'destination must be a path or a file object, not {type(file).__name__}')
    # tempfile's wrappers are no TextIOBase, but show the encoding of the text file inside.
    if isinstance(file, io.TextIOBase) or isinstance(getattr(file, 'encoding', None), str):
        return lambda chunk: file.write(chunk.decode())
    if isinstance(file, io.RawIOBase):
        return partial(_write_all, file)
    return lambda chunk: file.write(chunk)


def _write_all(file: io.RawIOBase, chunk: bytes) -> None:
    """An unbuffered file may take only a part."""
    while chunk:
        written = file.write(chunk)
        if written is None:
            raise BlockingIOError('cannot stream to a non-blocking file')
        chunk = chunk[written:]
