"""The compressions that files are read and written in: known by their first bytes, and chosen by a name's ending."""

from __future__ import annotations

import importlib
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple, Protocol

from .._core import DamagedSource

# gzip's own default. Python's, 9, is much slower for little gain.
_GZIP_LEVEL = 6


class MissingZstd(ImportError, ValueError):
    """Also a `ValueError`, like the other errors about a destination that cannot be written."""


class _Decompressor(Protocol):
    """Unpacks one member, with the interface of `bz2.BZ2Decompressor`."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class Compression(NamedTuple):
    name: str
    suffix: str
    marks: tuple[bytes, ...]
    """What a file may start with."""
    decompressor: Callable[[], _Decompressor]
    compressing: Callable[[IO[bytes]], Any]
    """Wraps a file for writing. Closing the result leaves that file open."""

    def decompress(self, chunks: Iterator[bytes], chunk_bytes: int) -> Iterator[bytes]:
        """Unlike `gzip.open` and its kin, yields all that precedes a cut, and waits for no input it does not need."""
        member = None
        for chunk in chunks:
            while True:
                if member is None:
                    # Members may follow each other, with zeros between them.
                    chunk = chunk.lstrip(b'\0')
                    if not chunk:
                        yield chunk
                        break
                    member = self._start_member()
                try:
                    text = member.decompress(chunk, chunk_bytes)
                except MemoryError:
                    raise
                except Exception as error:  # Each module has a class of its own for bad data.
                    if isinstance(member, _GzipDecompressor):
                        yield member.text_before_damage()
                    raise DamagedSource(f'the {self.name} data is damaged ({str(error).rpartition(": ")[2]})') from None
                yield text
                if member.eof:
                    chunk = member.unused_data
                    member = None
                elif member.needs_input and len(text) < chunk_bytes:
                    break
                else:
                    chunk = b''
        if member is not None:
            raise DamagedSource(f'the {self.name} data ends early: the file is cut short')

    def _start_member(self) -> _Decompressor:
        try:
            return self.decompressor()
        except ImportError as error:
            raise DamagedSource(f'the file is compressed with {self.name}: {error}') from None


class _GzipDecompressor:
    """zlib hands back the input that it has not used, where the others keep it."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=zlib.MAX_WBITS | 16)

    @property
    def eof(self) -> bool:
        return self._zlib.eof

    @property
    def needs_input(self) -> bool:
        return not self._zlib.unconsumed_tail

    @property
    def unused_data(self) -> bytes:
        return self._zlib.unused_data

    def decompress(self, data: bytes, max_length: int) -> bytes:
        self._before_call = self._zlib.copy()
        self._input = self._zlib.unconsumed_tail + data
        return self._zlib.decompress(self._input, max_length)

    def text_before_damage(self) -> bytes:
        """zlib drops the output of a call that fails, so that call is repeated a byte at a time."""
        text = bytearray()
        with suppress(zlib.error):
            for offset in range(len(self._input)):
                text += self._before_call.decompress(self._input[offset : offset + 1])
        return bytes(text)


def _module(name: str) -> Any:
    """Imported on first use: Python can be built without any of them."""
    return importlib.import_module(name)


def _zstd() -> Any:
    if sys.version_info >= (3, 14):
        return _module('compression.zstd')
    try:
        return _module('backports.zstd')
    except ImportError:
        raise MissingZstd("before Python 3.14, zstd needs backports.zstd: run `pip install 'tamis[zstd]'`") from None


def _zstd_decompressor() -> Any:
    # Public dumps are often made with `zstd --long=31`, whose window is larger than the default allows.
    zstd = _zstd()
    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]})


def _zstd_compressing(file: IO[bytes]) -> Any:
    zstd = _zstd()
    compressing = zstd.ZstdFile(file, 'wb', options={zstd.CompressionParameter.checksum_flag: 1})
    compressing.write(b'')  # Without this, a file of no records would have no frame.
    return compressing


# zstd may start with a frame to skip, as `pzstd` writes one. Sixteen marks announce such a frame.
_ZSTD_MARKS = (b'\x28\xb5\x2f\xfd', *(bytes([first]) + b'\x2a\x4d\x18' for first in range(0x50, 0x60)))

COMPRESSIONS = (
    Compression(
        name='gzip',
        suffix='.gz',
        marks=(b'\x1f\x8b',),
        decompressor=_GzipDecompressor,
        compressing=lambda file: _module('gzip').GzipFile('', 'wb', _GZIP_LEVEL, file, mtime=0),
    ),
    Compression(
        name='bzip2',
        suffix='.bz2',
        marks=(b'BZh',),
        decompressor=lambda: _module('bz2').BZ2Decompressor(),
        compressing=lambda file: _module('bz2').BZ2File(file, 'wb'),
    ),
    Compression(
        name='xz',
        suffix='.xz',
        marks=(b'\xfd7zX',),
        decompressor=lambda: _module('lzma').LZMADecompressor(_module('lzma').FORMAT_XZ),
        compressing=lambda file: _module('lzma').LZMAFile(file, 'wb'),
    ),
    Compression(
        name='zstd', suffix='.zst', marks=_ZSTD_MARKS, decompressor=_zstd_decompressor, compressing=_zstd_compressing
    ),
)

_UNREAD_MARKS = {b'PK\x03\x04': 'zip', b'\x04\x22\x4d\x18': 'lz4', b'7z\xbc\xaf': '7z'}

# A tar archive has its mark after the name of its first file.
_TAR_MARKS = (b'ustar\x0000', b'ustar  \0')
_TAR_MARK_OFFSET = 257

MARKS = (*_UNREAD_MARKS, *(mark for compression in COMPRESSIONS for mark in compression.marks))


def compression_of_content(head: bytes) -> Compression | None:
    return next((each for each in COMPRESSIONS if head.startswith(each.marks)), None)


def compression_of_name(name: str) -> Compression | None:
    return next((each for each in COMPRESSIONS if name.lower().endswith(each.suffix)), None)


def is_packed(head: bytes) -> bool:
    return head.startswith(MARKS) or head.startswith(_TAR_MARKS, _TAR_MARK_OFFSET)


def may_be_tar(head: bytes) -> bool:
    """Whether the start of a text is too short to tell. One in which a record could have ended is taken for text."""
    return len(head) < _TAR_MARK_OFFSET + len(_TAR_MARKS[0]) and not any(byte in head for byte in b'\n{["')


def suffix_of(name: str) -> str:
    """The suffix of a file's name in lower case, before that of any compression."""
    compression = compression_of_name(name)
    return os.path.splitext(name.lower().removesuffix(compression.suffix if compression else ''))[1]


def refuse_if_packed(head: bytes) -> None:
    """For text that has been unpacked as far as tamis can."""
    if inner := compression_of_content(head):
        raise DamagedSource(f'the file is compressed twice, and holds {inner.name} data: unpack it first')
    for mark, name in _UNREAD_MARKS.items():
        if head.startswith(mark):
            raise DamagedSource(f'the file is compressed with {name}, which is not read: unpack it first')
    if is_packed(head):
        raise DamagedSource('the file is a tar archive, which is not read: unpack it first')
