"""Writes a file so that readers see the old content or all of the new, never a part."""

from __future__ import annotations

import errno
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO
from weakref import WeakSet

_BUFFER_BYTES = 128 * 1024

#: The files that streams have opened. Windows cannot replace a file while it is open.
OPEN_SOURCES: WeakSet[BinaryIO] = WeakSet()


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A draft beside `path` that takes its place if the block ends well, and is removed otherwise."""
    if is_written_in_place(path):
        with open(path, 'ab') as device:
            yield device
        return
    old = _status(path)
    if old is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))

    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f'.tamis-{os.urandom(6).hex()}.tmp')
    mode = 0o666 if old is None else stat.S_IMODE(old.st_mode)
    try:
        nameless = _open_nameless(os.path.dirname(target), mode)
        file = nameless or _create(draft, mode)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                _give_name(nameless, draft, mode)
        if old is not None:
            _inherit(draft, old)
        try:
            os.replace(draft, target)
        except PermissionError:
            if old is None or not _close_sources(old):
                raise
            os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _create(path: str, mode: int) -> BinaryIO:
    return open(path, 'xb', _BUFFER_BYTES, opener=lambda name, flags: os.open(name, flags, mode))


def _open_nameless(folder: str, mode: int) -> BinaryIO | None:
    """A file of which nothing remains if the process is killed. Only Linux has them, on most file systems."""
    if sys.platform == 'linux':
        with suppress(OSError):
            return open(os.open(folder, os.O_TMPFILE | os.O_RDWR, mode), 'wb', _BUFFER_BYTES)
    return None


def _give_name(file: BinaryIO, path: str, mode: int) -> None:
    descriptor = file.fileno()
    try:
        # Without a folder's descriptor, which an absolute path ignores, Python would not follow the link.
        os.link(f'/proc/self/fd/{descriptor}', path, src_dir_fd=descriptor)
    except OSError:
        with open(descriptor, 'rb', closefd=False) as content, _create(path, mode) as copy:
            content.seek(0)
            shutil.copyfileobj(content, copy)
            copy.flush()
            os.fsync(copy.fileno())


def _close_sources(status: os.stat_result) -> bool:
    """Closes the streams that read a file, and says whether there were any. Reading on from one is then an error."""
    sources = [
        file for file in [*OPEN_SOURCES] if not file.closed and os.path.samestat(status, os.fstat(file.fileno()))
    ]
    for file in sources:
        file.close()
    return bool(sources)


def is_written_in_place(path: str | os.PathLike[str]) -> bool:
    """A pipe, a device or /dev/stdout must stay what it is."""
    old = _status(path)
    return old is not None and (not stat.S_ISREG(old.st_mode) or _is_standard_output(old))


def _status(path: str | os.PathLike[str]) -> os.stat_result | None:
    try:
        return os.stat(path)
    except FileNotFoundError:
        return None


def _inherit(draft: str, old: os.stat_result) -> None:
    """Copies the owner and permissions, as far as this user and this file system allow."""
    if hasattr(os, 'chown'):
        with suppress(OSError):
            os.chown(draft, old.st_uid, old.st_gid)
    with suppress(OSError):
        os.chmod(draft, stat.S_IMODE(old.st_mode))


def _is_standard_output(file: os.stat_result) -> bool:
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(file, os.fstat(descriptor)):
                return True
    return False
