"""Validates files on a Dask cluster. Needs the extra `tamis[dask]`."""

from __future__ import annotations

import os
import pickle
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from glob import has_magic
from typing import IO, Any, NamedTuple
from uuid import uuid4

try:
    import cloudpickle  # type: ignore[import-untyped]
    import dask.bag
    import fsspec  # type: ignore[import-untyped]
    from dask.utils import parse_bytes
except ImportError as error:
    raise ImportError(f"tamis.dask needs {error.name}: run `pip install 'tamis[dask]'`") from error

from . import _core
from ._switch import install, is_active
from .files._finding import FileFinder
from .files._formats import DecimalMark, read_csv_options, suffixes_of
from .files._options import MAX_RECORD_BYTES, Extra, Format, Framing, Validation, read_framing
from .files._ranges import ByteRange, is_splittable, split
from .files._record_type import RecordType
from .files._rejected import RawRejected, Rejected
from .files._sources import read_file, unpack

__all__ = ['Bags', 'read', 'read_with_rejected']

_Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


class Bags(NamedTuple):
    """Two views of one reading. Compute them in one call, and each block is read and validated once."""

    records: dask.bag.Bag
    rejected: dask.bag.Bag


def read(target: Any, paths: _Paths, **options: Any) -> dask.bag.Bag:
    """A bag of the validated records of some files, in order. Computing it raises `ValidationError` at a bad one.

    Takes the arguments of `read_with_rejected`.
    """
    return _bags(_plan(target, paths, **options), skip_bad=False).records


def read_with_rejected(target: Any, paths: _Paths, **options: Any) -> Bags:
    """A bag of the valid records of some files, and a bag with a `Rejected` for each of the others.

    Args:
        target: The type of one record, as for `tamis.stream`.
        paths: A path, folder, glob or fsspec URL, or a list of them.
        blocksize: How much of a JSON Lines file goes into one partition: bytes, or text such as `'64MiB'`. None gives
            each file one partition, as any other file always gets.
        storage_options: For fsspec.
        options: Those of `tamis.stream`, other than `on_error`.
    """
    return _bags(_plan(target, paths, **options), skip_bad=True)


@dataclass(frozen=True)
class _Block:
    """The work of one partition."""

    job: bytes
    """The target and the validation options, pickled apart: loading them imports pydantic, which has to wait."""
    file: Any
    framing: Framing
    range: ByteRange | None

    def reader(self, file: IO[bytes], on_rejected: Callable[[RawRejected], None]) -> _core.RecordReader:
        record_type, validation = _load(self.job)
        chunks: Iterator[bytes]
        if self.range is None:
            chunks, framing = unpack(read_file(file), self.framing.encoding), self.framing
        else:
            chunks, framing = self.range.read(file), self.range.framing(self.framing)
        return record_type.reader(_core.RecordReader, chunks, framing, validation, on_rejected)

    def open(self) -> IO[bytes]:
        # Without blocks, fsspec asks a web server for no ranges, which it may not serve.
        options = {'block_size': 0} if self.range is None and 'https' in self.file.fs.protocol else {}
        file: IO[bytes] = self.file.fs.open(self.file.path, 'rb', **options)
        return file


class _Extent(NamedTuple):
    records: int
    lines: int


class _Reading(NamedTuple):
    records: list[Any]
    unplaced: list[RawRejected]
    extent: _Extent


def _plan(
    target: Any,
    paths: _Paths,
    *,
    blocksize: int | str | None = '32MiB',
    storage_options: dict[str, Any] | None = None,
    format: Format | None = None,
    at: str | Sequence[str | int] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    columns: Iterable[str] | None = None,
    nulls: str | Iterable[str] = (),
    decimal: DecimalMark = '.',
    max_record_bytes: int | None = MAX_RECORD_BYTES,
    strict: bool | None = None,
    extra: Extra | None = None,
    context: Any = None,
    by_alias: bool | None = None,
    by_name: bool | None = None,
) -> list[_Block]:
    framing = read_framing(format, at, encoding, max_record_bytes, read_csv_options(delimiter, columns, nulls, decimal))
    block_bytes = None if blocksize is None else parse_bytes(blocksize)
    if block_bytes is not None and block_bytes < 1:
        raise ValueError(f'blocksize must be at least one byte, not {blocksize!r}')
    framing = framing.for_schema(RecordType(target).schema)
    job = cloudpickle.dumps((is_active(), cloudpickle.dumps((target, strict, extra, context, by_alias, by_name))))
    blocks: list[_Block] = []
    for pattern in [paths] if isinstance(paths, (str, os.PathLike)) else paths:
        files = _expand(os.fspath(pattern), storage_options or {}, suffixes_of(format))
        if not files:
            raise FileNotFoundError(f'no file matches {os.fspath(pattern)!r}')
        for file in files:
            size = file.fs.size(file.path)
            ranges: Sequence[ByteRange | None] = [None]
            own = framing.for_name(file.path)
            if block_bytes is not None and size is not None and size > block_bytes and _can_split(file, size, own):
                ranges = split(size, block_bytes)
            blocks += [_Block(job, file, own, each) for each in ranges]
    if not blocks:
        raise ValueError('paths is empty')
    if is_active() and not _switch_cluster():
        _switch_process_pools()
    return blocks


def _expand(pattern: str, storage_options: dict[str, Any], suffixes: tuple[str, ...]) -> list[Any]:
    """The files that a pattern names. One whose own name holds `?` or `[` is taken as it is."""
    protocol, _ = fsspec.core.split_protocol(pattern)
    if protocol in (None, 'file', 'local') and '::' not in pattern:
        system = fsspec.filesystem('file', **storage_options)
        finder = FileFinder(suffixes)
        found = finder.find(fsspec.core.strip_protocol(pattern))
        if finder.errors:
            raise finder.errors[0]
        if finder.passed_over:
            warnings.warn(f'tamis.dask passed over {", ".join(finder.passed_over)} for their suffixes', stacklevel=4)
        return [fsspec.core.OpenFile(system, fsspec.implementations.local.make_path_posix(each)) for each in found]
    files = list(fsspec.open_files(pattern, 'rb', **storage_options))
    if '*' not in pattern:
        if not has_magic(pattern) or files[0].fs.exists(files[0].path):
            return files
        # fsspec expands `?` and `[` only in a list.
        files = [each for each in fsspec.open_files([pattern], 'rb', **storage_options) if not each.fs.isdir(each.path)]
    named = [part for part in re.split('/|::', pattern) if part.startswith('.')]

    def is_hidden(part: str) -> bool:
        return part.startswith('.') and not any(fnmatchcase(part, each) for each in named)

    return sorted((each for each in files if not any(map(is_hidden, each.path.split('/')))), key=lambda each: each.path)


def _can_split(file: Any, size: int, framing: Framing) -> bool:
    try:
        with file as opened:
            opened.seek(size - 1)
            opened.read(1)
            opened.seek(0)
            return is_splittable(opened, framing)
    except ValueError:  # What fsspec raises for a server that ignores ranges.
        return False


def _bags(blocks: list[_Block], skip_bad: bool) -> Bags:
    token = uuid4().hex
    reading, records, unplaced, extent, before, rejected = (
        f'tamis-{step}-{token}' for step in ('read', 'records', 'unplaced', 'extent', 'before', 'rejected')
    )
    graph: dict[Any, Any] = {}
    for number, block in enumerate(blocks):
        graph[reading, number] = (_read_block, block, skip_bad)
        graph[records, number] = (getattr, (reading, number), 'records')
    records_bag = dask.bag.Bag(dict(graph), records, len(blocks))
    # A block learns its first index and line from the counts of those before it. Only rejected records wait for that.
    for number, block in enumerate(blocks):
        graph[unplaced, number] = (getattr, (reading, number), 'unplaced')
        graph[extent, number] = (getattr, (reading, number), 'extent')
        follows = block.range is not None and block.range.start > 0
        graph[before, number] = (_add, (before, number - 1), (extent, number - 1)) if follows else (_add,)
        graph[rejected, number] = (_place, block, (unplaced, number), (before, number))
    return Bags(records_bag, dask.bag.Bag(graph, rejected, len(blocks)))


class _PoolSettings(dict[str, Any]):
    """The section `multiprocessing` of Dask's configuration, with an initializer that is looked up but not listed.

    Some clusters send the whole configuration as JSON, which a function among its items would prevent.
    """

    def __missing__(self, key: str) -> Any:
        if key != 'initializer':
            raise KeyError(key)
        return _start_process


def _switch_process_pools() -> None:
    """Switches the processes of a bag's default scheduler as they start, for a task may import pydantic on arrival."""
    settings = _PoolSettings(dask.config.get('multiprocessing', None) or {})
    initializer = settings.pop('initializer', None)
    if initializer is not None:
        is_ours = getattr(initializer, 'func', None) is _start_process
        settings['initializer'] = initializer if is_ours else partial(_start_process, cloudpickle.dumps(initializer))
    if dask.config.get('pool', None) is None:
        dask.config.set(multiprocessing=settings)


def _start_process(pickled_initializer: bytes | None = None) -> None:
    # If it is too late, tamis's own tasks say so; an exception here would break the pool for all others too.
    with suppress(RuntimeError):
        install()
    if pickled_initializer is not None:
        pickle.loads(pickled_initializer)()


def _switch_cluster() -> bool:
    """Switches the current client's workers, and later ones, before a task imports pydantic. False if none."""
    try:
        from distributed import WorkerPlugin, default_client

        client = default_client()  # type: ignore[no-untyped-call]
    except (ImportError, ValueError):
        return False

    class SwitchEngine(WorkerPlugin):
        name = 'tamis-engine'
        idempotent = True

        def setup(self, worker: object) -> None:
            install()

    client.register_plugin(SwitchEngine())
    return True


@lru_cache(maxsize=8)
def _load(job: bytes) -> tuple[RecordType, Validation]:
    switched, pickled = pickle.loads(job)
    if switched:
        install()
    target, *options = pickle.loads(pickled)
    return RecordType(target), Validation(*options)


def _read_block(block: _Block, skip_bad: bool) -> _Reading:
    record_type, _ = _load(block.job)
    rejected = []

    def on_rejected(record: RawRejected) -> None:
        if record.fatal or not skip_bad or record_type.is_bug(record):
            raise _error(block, record)
        # An error loses its offsets when it is pickled.
        record.places = record_type.places(record)
        rejected.append(record)

    with block.open() as file:
        reader = block.reader(file, on_rejected)
        return _Reading(list(reader), rejected, _Extent(reader.count, reader.line - 1))


def _error(block: _Block, record: RawRejected) -> _core.ValidationError:
    """Counts what precedes the block only now, so that a run without errors never pays for it."""
    before = _Extent(0, 0)
    if block.range is not None and block.range.start > 0:
        earlier = ByteRange(0, block.range.start)
        with block.open() as file:
            counter = _core.RecordBatches(earlier.read(file), earlier.framing(block.framing))
            before = _Extent(*counter.count())
    record = record.moved(before.records, before.lines + 1)
    record_type, _ = _load(block.job)
    # The title is what survives the journey to the client.
    title = f'{record_type.validator.title} at {block.file.path}:{record.line}'
    return record_type.rejected(record, block.file.path, title).error


def _add(*extents: _Extent) -> _Extent:
    return _Extent(sum(extent.records for extent in extents), sum(extent.lines for extent in extents))


def _place(block: _Block, records: list[RawRejected], before: _Extent) -> list[Rejected]:
    record_type, _ = _load(block.job)
    return [record_type.rejected(each.moved(before.records, before.lines + 1), block.file.path) for each in records]
