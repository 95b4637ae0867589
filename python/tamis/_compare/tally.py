"""The counts of one process, in a file of fixed size that `tamis compare` reads once the command has ended.

The file is mapped into memory, so it is complete however the process ends. It begins with the totals. Then come
entries: a count, a length, and a `Finding` or a `Skip` as JSON.
"""

from __future__ import annotations

import json
import mmap
import operator
import os
import struct
from _thread import RLock
from collections.abc import Iterator
from typing import NamedTuple

_FILE_SIZE = 1 << 20
_ENTRY = struct.Struct('QQ')


class Totals(NamedTuple):
    compared: int = 0
    timed: int = 0
    # Nanoseconds in each engine for the timed calls, in the reference for the longest of them, and for the other calls.
    reference_time: int = 0
    tamis_time: int = 0
    longest_time: int = 0
    untimed_time: int = 0
    # Nanoseconds in the comparison's own work, and in the whole process.
    overhead: int = 0
    process_time: int = 0

    def plus(self, other: Totals) -> Totals:
        sums = Totals(*map(operator.add, self, other))
        return sums._replace(longest_time=max(self.longest_time, other.longest_time))


_TOTALS = struct.Struct('Q' * len(Totals._fields))


class Finding(NamedTuple):
    """A kind of difference, with its first example."""

    model: str
    call: str
    location: str
    kind: str
    # The path, with `*` for each index and key.
    pattern: str
    hook: str | None
    departure: str | None
    path: str
    pydantic_core: str | None
    tamis: str | None

    def group(self) -> Finding:
        return self._replace(path='', pydantic_core=None, tamis=None)


class Skip(NamedTuple):
    """Calls that were not compared."""

    model: str
    call: str
    location: str
    reason: str


class Tally:
    def __init__(self, folder: str) -> None:
        self.lock = RLock()
        self.totals = Totals()
        self.offsets: dict[object, int] = {}
        self.end = _TOTALS.size
        try:
            file = os.open(os.path.join(folder, f'{os.getpid()}-{os.urandom(6).hex()}'), os.O_RDWR | os.O_CREAT, 0o600)
            try:
                os.ftruncate(file, _FILE_SIZE)
                self.memory = mmap.mmap(file, _FILE_SIZE)
            finally:
                os.close(file)
        except OSError:
            # The process has outlived the comparison, or runs as another user.
            self.memory = mmap.mmap(-1, _FILE_SIZE)

    def add(self, totals: Totals, process_time: int) -> None:
        with self.lock:
            self.totals = self.totals.plus(totals)._replace(process_time=process_time)
            _TOTALS.pack_into(self.memory, 0, *self.totals)

    def skip(self, skip: Skip) -> None:
        with self.lock:
            if skip not in self.offsets and not self._has_room(skip):
                skip = Skip('other models', '', '', 'there are more reasons than can be kept apart')
            self._count(skip, skip)

    def find(self, finding: Finding) -> None:
        with self.lock:
            if finding.group() not in self.offsets and not self._has_room(finding):
                finding = Finding('other models', '', '', 'more than fit', '', None, finding.departure, '', None, None)
            self._count(finding.group(), finding)

    def _has_room(self, entry: Finding | Skip) -> bool:
        """Skips cannot crowd out findings, and neither can take the room of the entries that say there were more."""
        return self.end + len(json.dumps(entry)) < _FILE_SIZE * (0.75 if isinstance(entry, Finding) else 0.25)

    def _count(self, key: object, content: object) -> None:
        if key not in self.offsets:
            text = json.dumps(content).encode()
            start = self.end + _ENTRY.size
            self.memory[start : start + len(text)] = text
            _ENTRY.pack_into(self.memory, self.end, 0, len(text))
            self.offsets[key], self.end = self.end, start + len(text)
        count, length = _ENTRY.unpack_from(self.memory, self.offsets[key])
        _ENTRY.pack_into(self.memory, self.offsets[key], count + 1, length)


def read_totals(content: bytes) -> Totals:
    return Totals(*_TOTALS.unpack_from(content)) if content else Totals()


def read_entries(content: bytes) -> Iterator[tuple[Finding | Skip, int]]:
    """Each finding and each skip, with its count."""
    offset = _TOTALS.size
    while content:
        count, length = _ENTRY.unpack_from(content, offset)
        if not count:
            return
        offset += _ENTRY.size + length
        entry = json.loads(content[offset - length : offset])
        yield (Skip(*entry) if len(entry) == len(Skip._fields) else Finding(*entry)), count
