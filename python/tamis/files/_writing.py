"""`write_stream`: records to JSON Lines or an array, in flat memory."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from typing import IO, Any, Literal, NamedTuple

from .. import _core
from .._schema.built import Schema
from .._schema.targets import serializer_of
from ..stable_json import DecimalFormat, Order, encoder_for
from ._compression import compression_of_name, suffix_of
from ._file_objects import writer_of
from ._options import MAX_RECORD_BYTES, Framing
from ._replacing import is_written_in_place, replacing
from ._round_trip import ReadBackWarning, RoundTripCheck
from ._round_trip_dump import round_trip_dump
from ._sources import CHUNK_BYTES, open_source


class _Punctuation(NamedTuple):
    before_first: bytes = b''
    before_others: bytes = b''
    after_each: bytes = b''
    ending: bytes = b''
    empty_file: bytes = b''


_PUNCTUATION = {
    'lines': _Punctuation(after_each=b'\n'),
    'array': _Punctuation(before_first=b'[\n', before_others=b',\n', ending=b'\n]\n', empty_file=b'[]\n'),
}
_OTHER_SUFFIXES = frozenset(
    '.csv .tsv .yaml .yml .toml .xml .html .xls .xlsx .ods .parquet .avro .orc .arrow .feather .msgpack .pickle .pkl '
    '.db .sqlite .json-seq .zip .tar .tgz .7z .rar .lz4 .lzma .br .snappy .gzip .bzip2 .zstd'.split()
)
_OTHER_LAYOUTS = {'array': 'one array', 'documents': 'indented JSON', 'sequence': 'a JSON text sequence'}


def write_stream(
    target: Any,
    records: Iterable[Any],
    destination: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: Literal['lines', 'array'] | None = None,
    order: Order = None,
    decimal_format: DecimalFormat = 'string',
    **options: Any,
) -> int:
    """Writes records as they come, so that `stream` reads them back equal, and returns how many there were.

    Args:
        target: The type of one record: a model, any type that pydantic accepts, a `TypeAdapter` or a
            `SchemaSerializer`.
        records: Any iterable. It may be a stream that reads the destination itself.
        destination: A path, which is replaced only once every record is written, and compressed if it ends in `.gz`,
            `.bz2`, `.xz` or `.zst`; or a file object, which is left open.
        format: `'lines'` for JSON Lines, which is the default, or `'array'`.
        order: `'deterministic'` or `'sorted'`, as for `tamis.dumps`.
        decimal_format: `'number'` writes a `Decimal` as a JSON number, as `tamis.dumps` does.
        options: As for `model_dump_json`: `by_alias`, `exclude_none`, `context` and the rest.

    Warns:
        ReadBackWarning: Once, if a field will not read back, such as a secret. Without `format`, also if the name or
            the old content of the file is that of another format. `warnings=False` turns both off.
    """
    if format is not None and format not in _PUNCTUATION:
        raise ValueError(f"format must be 'lines' or 'array', not {format!r}")
    if format != 'array' and options.get('indent') is not None:
        raise ValueError("JSON Lines has one line for each record: indent needs format='array'")
    to_json, round_trip = record_encoder(target, options, order, decimal_format)
    framing = Framing(None, (), MAX_RECORD_BYTES).for_schema(round_trip.schema)
    # A collection never keeps the next record waiting.
    may_be_slow = not isinstance(records, (list, tuple, set, frozenset))
    records = iter(records)

    def warn(message: str) -> None:
        if options.get('warnings', True) not in (False, 'none'):
            warnings.warn(f'tamis.write_stream: {message}', ReadBackWarning, stacklevel=3)

    if format is None and (doubt := doubt_about_lines(destination, framing)):
        warn(f"{doubt}, but gets JSON Lines: pass format='array' for one array, or format='lines' if you mean it")
    before, before_others, after, ending, empty_file = _PUNCTUATION[format or 'lines']
    first_lines: list[bytes] = []
    with ExitStack() as stack:
        write = open_destination(stack, destination, may_be_slow)
        count = 0
        for record in records:
            text = to_json(record)
            write(before + text + after)
            count += 1
            if count <= 2:
                before = before_others
                first_lines.append(text + b'\n')
            if loss := round_trip.find_loss(record, text):
                warn(loss)
        if end := ending if count else empty_file:
            write(end)
        if format != 'array' and not round_trip.found_loss and _layout_of(iter(first_lines), framing) != 'lines':
            warn("the first record is an array, and will read back as its items unless stream gets format='lines'")
    return count


def record_encoder(
    target: Any, options: dict[str, Any], order: Order = None, decimal_format: DecimalFormat = 'string'
) -> tuple[Callable[[Any], bytes], RoundTripCheck]:
    """The function that gives a record's JSON, and what checks that this reads back."""
    serializer = serializer_of(target)
    schema = Schema.of(serializer)
    try:
        schema.engine.SchemaSerializer({'type': 'none'}).to_json(None, **options)
    except TypeError as error:
        raise TypeError(f'write_stream takes the options of model_dump_json: {error}') from None
    dump = round_trip_dump(schema, options)
    # A decimal that is written as a number may be read as a float, so its type alone settles nothing.
    round_trip = RoundTripCheck(
        schema, options, may_validate=target is not serializer, may_go_by_types=decimal_format == 'string'
    )
    return encoder_for(dump.schema, order, decimal_format, dump.options), round_trip


def doubt_about_lines(destination: Any, framing: Framing) -> str | None:
    """Why JSON Lines is probably not what a path is meant to hold."""
    if not isinstance(destination, (str, os.PathLike)) or is_written_in_place(destination):
        return None
    name = os.fsdecode(destination)
    if suffix_of(name) in _OTHER_SUFFIXES:
        return f'{name} is named as a {suffix_of(name)} file'
    if suffix_of(name) not in ('.jsonl', '.ndjson'):
        with suppress(OSError), closing(open_source(name, None)) as chunks:
            if layout := _OTHER_LAYOUTS.get(_layout_of(chunks, framing)):
                return f'{name} holds {layout}'
    return None


def open_destination(stack: ExitStack, destination: Any, may_be_slow: bool = False) -> Callable[[bytes], object]:
    if not isinstance(destination, (str, os.PathLike)):
        return writer_of(destination, flushing=may_be_slow)
    # Nobody sees a draft before it is whole.
    flushing = may_be_slow and is_written_in_place(destination)
    file: Any = stack.enter_context(replacing(destination))
    if compression := compression_of_name(os.fsdecode(destination)):
        file = stack.enter_context(compression.compressing(file))
        if not flushing:
            file = stack.enter_context(io.BufferedWriter(file, CHUNK_BYTES))
    return writer_of(file, flushing=flushing)


def _layout_of(chunks: Iterator[bytes], framing: Framing) -> str:
    return _core.RecordBatches(chunks, framing).detect()[0]
