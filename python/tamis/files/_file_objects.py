"""Reads and writes file objects of any kind so that nothing waits in a buffer for data that may be slow to come."""

from __future__ import annotations

import codecs
import inspect
import io
import os
import stat
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from .._core import DamagedSource

# A flush costs a compressor much of its gain, so it gets one only after the source has taken this long for a record.
_SLOW_SOURCE_SECONDS = 0.01
_TEXT_WRITERS = (io.TextIOBase, codecs.StreamWriter, codecs.StreamReaderWriter)
_COMPRESSOR_PACKAGES = ('gzip', 'bz2', 'lzma', 'compression', 'backports', 'zstandard')


def read_pieces(file: Any, size: int) -> Iterator[Any]:
    """Yields what a file has at each moment, as bytes or text, where `read` would wait for all of `size`."""
    if _goes_with_read(file, 'read1'):
        yield from _read_with('read1', file, size)
    elif isinstance(file, io.TextIOBase) and _goes_with_read(file, 'readline') and _may_wait(file):
        yield from _decode(file, size) if _is_unread_wrapper(file) else _read_with('readline', file, size)
    else:
        yield from _read_with('read', file, size)
    _require_whole_reply(file)


def _goes_with_read(file: Any, name: str) -> bool:
    """Whether a method gives what `read` gives. One that a wrapper passes on, or a subclass inherits, may bypass it."""
    if 'read' in getattr(file, '__dict__', ()):
        return False
    return next((name in vars(cls) for cls in type(file).__mro__ if name in vars(cls) or 'read' in vars(cls)), False)


def _read_with(method: str, file: Any, size: int) -> Iterator[Any]:
    read = getattr(file, method)
    try:
        piece = read(size)
    except (io.UnsupportedOperation, AttributeError):
        if method == 'read':
            raise
        # io's base classes have methods that only raise, and tempfile's has one that its text files lack.
        read = file.read
        piece = read(size)
    while piece:
        yield piece
        piece = read(size)
    if piece is None:
        raise BlockingIOError('cannot stream from a non-blocking file')


def _require_whole_reply(file: Any) -> None:
    """`http.client` reports a reply that ends early only to a read of everything, but counts what is missing."""
    for layer in (file, getattr(file, 'buffer', None), getattr(file, 'raw', None)):
        missing = getattr(layer, 'length', None) if hasattr(layer, 'getheader') else None
        if isinstance(missing, int) and missing > 0:
            raise DamagedSource(f'the reply ends {missing} bytes before its Content-Length: it is cut short')


def _may_wait(file: io.TextIOBase) -> bool:
    try:
        return not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except (OSError, AttributeError):
        return not file.seekable()


def _is_unread_wrapper(file: io.TextIOBase) -> bool:
    """Whether all of a text file is still in its binary layer. `reconfigure` refuses once something was decoded."""
    if type(file) is not io.TextIOWrapper:
        return False
    try:
        file.reconfigure(errors=file.errors)
    except io.UnsupportedOperation:
        return False
    return True


def _decode(file: Any, size: int) -> Iterator[str]:
    """The text layer cannot give less than a line without waiting, but the binary layer can."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(file.encoding)(file.errors), translate=True)
    for piece in read_pieces(file.buffer, size):
        yield decoder.decode(piece)
    yield decoder.decode(b'', final=True)


def writer_of(file: Any, *, flushing: bool) -> Callable[[bytes], object]:
    """A function that writes UTF-8 to a text or binary file. With `flushing`, it also flushes the file's own buffer."""
    write = _plain_writer_of(file)
    if not flushing or not hasattr(file, 'flush'):
        return write
    binary_layer = getattr(file, 'buffer', file)
    compresses = type(binary_layer).__module__.partition('.')[0] in _COMPRESSOR_PACKAGES
    last_written = float('-inf')

    def write_and_flush(chunk: bytes) -> None:
        write(chunk)
        file.flush()

    def write_and_flush_if_slow(chunk: bytes) -> None:
        nonlocal last_written
        waited = time.monotonic() - last_written
        write(chunk)
        if waited > _SLOW_SOURCE_SECONDS:
            file.flush()
        last_written = time.monotonic()

    return write_and_flush_if_slow if compresses else write_and_flush


def _plain_writer_of(file: Any) -> Callable[[bytes], object]:
    if not hasattr(file, 'write'):
        raise TypeError(f'destination must be a path or a file object, not {type(file).__name__}')
    if inspect.iscoroutinefunction(file.write):
        raise _asynchronous(file)
    if isinstance(file, io.RawIOBase):
        return partial(_write_all, file)
    if isinstance(file, (io.BufferedWriter, io.BytesIO)):
        return file.write
    # tempfile's wrappers are no TextIOBase, but show the encoding of the text file inside.
    is_text = isinstance(file, _TEXT_WRITERS) or isinstance(getattr(file, 'encoding', None), str)
    is_first = True

    def write(chunk: bytes) -> None:
        nonlocal is_text, is_first
        try:
            result = file.write(chunk.decode() if is_text else chunk)
        except TypeError:
            # A wrapper may tell what it takes only by refusing the other.
            if not is_first:
                raise
            is_text = not is_text
            result = file.write(chunk.decode() if is_text else chunk)
        if is_first and inspect.iscoroutine(result):
            result.close()
            raise _asynchronous(file)
        is_first = False

    return write


def _asynchronous(file: Any) -> TypeError:
    return TypeError(f'{type(file).__name__} is written asynchronously: pass a path, or the ordinary file within it')


def _write_all(file: io.RawIOBase, chunk: bytes) -> None:
    """An unbuffered file may take only a part."""
    while chunk:
        written = file.write(chunk)
        if written is None:
            raise BlockingIOError('cannot stream to a non-blocking file')
        chunk = chunk[written:]
