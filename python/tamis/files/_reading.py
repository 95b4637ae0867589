"""`stream`: validated records from a source of any size."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, overload

from .. import _core
from ._asynchronous import AsyncChunks, AsyncRecordStream, AsyncSource, PendingReport, is_asynchronous
from ._formats import DecimalMark, name_of, read_csv_options
from ._options import MAX_RECORD_BYTES, Extra, Format, Validation, read_framing
from ._record_type import RecordType
from ._rejected import RawRejected, Rejected
from ._sources import Chunks, Source, open_source

if TYPE_CHECKING:
    from pydantic import TypeAdapter
    from typing_extensions import Self, TypedDict, Unpack

    class _Options(TypedDict, total=False):
        format: Format | None
        at: str | Sequence[str | int] | None
        encoding: str | None
        delimiter: str | None
        columns: Iterable[str] | None
        nulls: str | Iterable[str]
        decimal: DecimalMark
        on_error: OnError | None
        max_record_bytes: int | None
        strict: bool | None
        extra: Extra | None
        context: Any
        by_alias: bool | None
        by_name: bool | None


_Record = TypeVar('_Record')

OnError = Callable[[Rejected], object] | Callable[[int, int, bytes, _core.ValidationError], object]


class RecordStream(_core.RecordReader, Generic[_Record]):
    """An iterator of records. A file that it opened is closed at the end, by `close()`, or when it is dropped."""

    _chunks: Chunks | AsyncChunks

    if TYPE_CHECKING:

        def __next__(self) -> _Record: ...

    def close(self) -> None:
        self._stop()
        self._chunks.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


@overload
def stream(
    target: type[_Record] | TypeAdapter[_Record], source: Source, **options: Unpack[_Options]
) -> RecordStream[_Record]: ...
@overload
def stream(
    target: type[_Record] | TypeAdapter[_Record], source: AsyncSource, **options: Unpack[_Options]
) -> AsyncRecordStream[_Record]: ...
@overload
def stream(target: Any, source: Source, **options: Unpack[_Options]) -> RecordStream[Any]: ...
@overload
def stream(target: Any, source: AsyncSource, **options: Unpack[_Options]) -> AsyncRecordStream[Any]: ...
def stream(
    target: Any,
    source: Source | AsyncSource,
    *,
    format: Format | None = None,
    at: str | Sequence[str | int] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    columns: Iterable[str] | None = None,
    nulls: str | Iterable[str] = (),
    decimal: DecimalMark = '.',
    on_error: OnError | None = None,
    max_record_bytes: int | None = MAX_RECORD_BYTES,
    strict: bool | None = None,
    extra: Extra | None = None,
    context: Any = None,
    by_alias: bool | None = None,
    by_name: bool | None = None,
) -> RecordStream[Any] | AsyncRecordStream[Any]:
    """Yields the validated records of JSON, CSV, YAML or TOML, holding one at a time.

    Args:
        target: The type of one record: a model, any type that pydantic accepts, a `TypeAdapter` or a `SchemaValidator`.
        source: A path, a file object, bytes, or an iterable of chunks that may split anywhere.
            gzip, bzip2, xz and zstd are unpacked. For an asynchronous file or iterable, use `async for`.
        format: `'lines'`, `'array'`, `'document'`, `'documents'` or `'sequence'` for JSON; or `'csv'`, `'tsv'`,
            `'yaml'` or `'toml'`. By default the content decides and, unless that is JSON, the name's suffix.
        at: Where the array is inside a document: `'data.items'`, or `['data', 'items']`. With `'rows.*'`, the
            records are the values of the object `rows`.
        encoding: The codec of a file in a legacy code page. UTF-8, UTF-16 and UTF-32 are recognized without it.
        delimiter: What separates the cells of CSV. By default the header shows it.
        columns: The names of the columns, for CSV without a header.
        nulls: Cells of CSV that stand for None, such as `['NULL']`.
        decimal: `','` if the numbers of CSV have a decimal comma.
        on_error: Gets a `Rejected` for each bad record, and the stream goes on. A function of four parameters gets
            its `index`, `line`, `raw` and `error` instead.
        max_record_bytes: A longer record is refused without being held. None lifts the limit.
        strict, extra, context, by_alias, by_name: As for `validate_json`.

    Raises:
        ValidationError: pydantic's. While iterating, for a bad record if there is no `on_error`, and in any case when
            the rest of the file cannot be read. Each `loc` starts with the record's index, and `.rejected` tells its
            line.
    """
    csv = read_csv_options(delimiter, columns, nulls, decimal)
    framing = read_framing(format, at, encoding, max_record_bytes, csv).for_name(name_of(source))
    record_type = RecordType(target)
    report = None if on_error is None else _taking_rejected(on_error)
    path = os.fsdecode(source) if isinstance(source, (str, os.PathLike)) else None
    is_awaited = is_asynchronous(source)
    if not is_awaited and inspect.iscoroutinefunction(on_error):
        raise TypeError('on_error is asynchronous, but the source is not: nothing would await it')

    def on_rejected(record: RawRejected) -> None:
        rejected = record_type.rejected(record, path)
        if report is None or record.fatal:
            raise _with_place(rejected)
        result = report(rejected)
        if is_awaited and inspect.isawaitable(result):
            raise PendingReport(result)

    chunks = (
        AsyncChunks(source, framing.encoding) if is_awaited else open_source(cast('Source', source), framing.encoding)
    )
    validation = Validation(strict, extra, context, by_alias, by_name)
    records = record_type.reader(RecordStream, chunks, framing.for_schema(record_type.schema), validation, on_rejected)
    records._chunks = chunks
    return AsyncRecordStream(records, chunks) if isinstance(chunks, AsyncChunks) else records


def _with_place(rejected: Rejected) -> _core.ValidationError:
    error = rejected.error
    file = '' if rejected.path is None else f' of {rejected.path}'
    vars(error).update(rejected=rejected, __notes__=[f'record {rejected.index} is at line {rejected.line}{file}'])
    return error


def _taking_rejected(on_error: Callable[..., object]) -> Callable[[Rejected], object]:
    if not callable(on_error):
        raise TypeError(f'on_error must be a function, not {on_error!r}')
    try:
        signature = inspect.signature(on_error)
    except ValueError:  # Some built-in functions have none.
        return on_error

    def accepts(*arguments: None, **named: None) -> bool:
        try:
            signature.bind(*arguments, **named)
        except TypeError:
            return False
        return True

    if accepts(None):
        return on_error
    if accepts(index=None, line=None, raw=None, error=None):
        return lambda bad: on_error(index=bad.index, line=bad.line, raw=bad.raw, error=bad.error)
    if accepts(None, None, None, None):
        return lambda bad: on_error(bad.index, bad.line, bad.raw, bad.error)
    raise TypeError(f'on_error must take one Rejected, or index, line, raw and error, but it takes {signature}')
