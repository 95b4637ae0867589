"""Checks parts of files in several processes, and hands the results over in file order.

Workers read plain JSON Lines from the disk themselves, a byte range each. Other JSON has to be framed from its
start, so this process does that and sends them runs of whole records, or where in the file to find those. It checks
CSV, YAML and TOML itself.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import stat
import sys
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import IO, NamedTuple

from ..files._options import Framing
from ..files._ranges import ByteRange, plain_text, split
from ..files._rejected import RawRejected
from ..files._sources import read_file, unpack
from .batches import RecordBatch, StoredText, coalesce_chunks, find_batches, join_batches, read_stored
from .findings import Diagnosis, diagnose_other_format
from .job import CannotCheck, Checker, Job
from .other_formats import NotJson, refuse_other_formats
from .results import EnoughErrors, ResultCollector
from .serial import Unreadable, check_serially, input_errors, open_input, read_input

# A range is large enough to be worth a message, and small enough for its errors to fit in memory.
_MIN_RANGE_BYTES = 64 * 1024
_MAX_RANGE_BYTES = 4 * 1024 * 1024
_PARTS_IN_FLIGHT_PER_JOB = 4
_BATCH_BYTES = 512 * 1024
# More would only use up memory, and the report does not depend on the number.
_MAX_JOBS_PER_CORE = 4
# Windows cannot wait for more processes at once.
_MAX_JOBS_ON_WINDOWS = 61


class _Checked(NamedTuple):
    """What a worker found, counted from the start of its part."""

    records: int
    lines: int
    bad: list[Diagnosis]
    valid: bytes = b''
    """The lines for `--output`."""
    loss: str | None = None


class _Part(NamedTuple):
    result: Future[_Checked]
    origin: tuple[int, int] | None
    """The line and column at which it starts, or None if that is where the previous part ended."""
    size: int


# In order: a file's name, then its parts, the framing errors between them, and perhaps the reason why it breaks off.
_Event = str | _Part | Diagnosis | Unreadable


def check_in_parallel(checker: Checker, names: list[str], results: ResultCollector, jobs: int) -> None:
    jobs = min(
        jobs, _MAX_JOBS_PER_CORE * (os.cpu_count() or 1), _MAX_JOBS_ON_WINDOWS if sys.platform == 'win32' else jobs
    )
    # A fork has the model already. Elsewhere forking is not safe, and each worker imports it again.
    context = multiprocessing.get_context('fork' if sys.platform == 'linux' else 'spawn')
    pool = ProcessPoolExecutor(jobs, context, initializer=_start_worker, initargs=(checker.job,))
    try:
        for is_json, run in groupby(names, lambda name: checker.job.framing.for_name(name).conversion is None):
            if is_json:
                events = (event for name in run for event in _Planner(checker, pool, jobs, name).plan())
                _collect(_read_ahead(events, jobs * _PARTS_IN_FLIGHT_PER_JOB), results)
            else:
                check_serially(checker, list(run), results)
    except BrokenProcessPool:
        raise CannotCheck('a worker process died; --jobs 1 may show why') from None
    except KeyboardInterrupt:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _read_ahead(events: Iterator[_Event], limit: int) -> Iterator[_Event]:
    waiting: deque[_Event] = deque()
    for event in events:
        waiting.append(event)
        while waiting and (len(waiting) > limit or not isinstance(waiting[0], _Part) or waiting[0].result.done()):
            yield waiting.popleft()
    yield from waiting


def _collect(events: Iterator[_Event], results: ResultCollector) -> None:
    records = 0
    line = 1
    readable = True
    for event in events:
        if isinstance(event, str):
            records = 0
            line = 1
            readable = True
            results.start_file(event)
        elif isinstance(event, Diagnosis):
            results.add(event._replace(record=replace(event.record, index=records)))
            records += not event.record.fatal
        elif readable:
            try:
                if isinstance(event, Unreadable):
                    raise event
                checked = event.result.result()
            except Unreadable as error:
                readable = False
                results.unreadable(str(error))
                continue
            for bad in checked.bad:
                results.add(bad._replace(record=bad.record.moved(records, *(event.origin or (line, 1)))))
            results.output(checked.valid)
            results.note_loss(checked.loss)
            records += checked.records
            line += checked.lines
            results.reach(records)
            results.advance(event.size)


class _Planner:
    """Cuts one file into parts and submits them."""

    def __init__(self, checker: Checker, pool: ProcessPoolExecutor, jobs: int, name: str) -> None:
        self._checker = checker
        self._pool = pool
        self._jobs = jobs
        self._name = name
        self._framing = checker.job.framing
        self._bytes_read = 0

    def plan(self) -> Iterator[_Event]:
        name = self._name
        yield name
        try:
            with open_input(name) as file:
                with input_errors():
                    path, status = os.path.realpath(name), os.fstat(file.fileno())
                    on_disk = name != '-' and stat.S_ISREG(status.st_mode) and status.st_size and os.path.isfile(path)
                    plain = plain_text(file, self._framing) if on_disk else None
                if plain and plain.format == 'lines':
                    next(self._chunks(file))  # Raises for a file that is not JSON.
                    yield from self._ranges(path, status.st_size)
                elif plain:
                    yield from self._batches(self._chunks(file), StoredText(path, plain.start, status.st_size))
                else:
                    yield from self._batches(coalesce_chunks(self._chunks(file), _BATCH_BYTES), stored=None)
        except NotJson as error:
            yield diagnose_other_format(error)
        except Unreadable as error:
            yield error

    def _part_bytes(self, file_size: int) -> int:
        share = file_size // (self._jobs * _PARTS_IN_FLIGHT_PER_JOB**2)
        return min(max(share, _MIN_RANGE_BYTES), _MAX_RANGE_BYTES)

    def _ranges(self, path: str, size: int) -> Iterator[_Event]:
        for each in split(size, self._part_bytes(size)):
            yield _Part(self._pool.submit(_check_range, path, each), None, each.end - each.start)

    def _batches(self, chunks: Iterator[bytes], stored: StoredText | None) -> Iterator[_Event]:
        framing, found = find_batches(chunks, self._framing, with_text=stored is None)
        for item in found if stored is None else join_batches(found, self._part_bytes(stored.size)):
            if isinstance(item, RawRejected):
                yield self._checker.diagnose(item)
            else:
                size, self._bytes_read = self._bytes_read, 0
                yield _Part(self._pool.submit(_check_batch, item, stored, framing), item.origin, size)

    def _chunks(self, file: IO[bytes]) -> Iterator[bytes]:
        chunks = unpack(read_input(read_file(file), self._count), self._framing.encoding)
        return refuse_other_formats(chunks, self._name)

    def _count(self, size: int) -> None:
        self._bytes_read += size


_worker_checker: Checker


def _start_worker(job: Job) -> None:
    global _worker_checker
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _worker_checker = Checker(job)


def _end_with_parent() -> None:
    """A parent that is killed cannot shut its pool down."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _check_range(path: str, part: ByteRange) -> _Checked:
    with open_input(path) as file, input_errors():
        return _check(part.read(file), part.framing(_worker_checker.job.framing))


def _check_batch(batch: RecordBatch, stored: StoredText | None, framing: Framing) -> _Checked:
    if stored is None:
        return _check(batch.enclose([batch.text or b'']), framing)
    with open_input(stored.path) as file, input_errors():
        return _check(batch.enclose(read_stored(file, stored.start + batch.offset, batch.size)), framing)


def _check(chunks: Iterator[bytes], framing: Framing) -> _Checked:
    found: list[Diagnosis] = []
    valid: list[bytes] = []

    def keep(bad: Diagnosis) -> None:
        found.append(bad)
        if bad.crash is not None or len(found) == _worker_checker.job.max_errors:
            raise EnoughErrors

    with suppress(EnoughErrors):
        extent = _worker_checker.check(chunks, framing, keep, valid.append)
        return _Checked(*extent, found, b''.join(valid), _worker_checker.loss)
    # The report ends within this part, so nobody reads its counts.
    return _Checked(0, 0, found)
