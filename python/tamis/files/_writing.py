"""`write_stream`: records to JSON Lines or an array, in flat memory."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import IO, Any, Literal, NamedTuple

from .. import _core
from ._compression import compression_of_name
from ._file_objects import writer_of
from ._options import MAX_RECORD_BYTES, Framing
from ._replacing import is_written_in_place, replacing
from ._round_trip import RoundTripCheck
from ._round_trip_dump import round_trip_dump
from ._schemas import Schema
from ._sources import CHUNK_BYTES
from ._targets import serializer_of


class _Punctuation(NamedTuple):
    before_first: bytes = b''
    before_others: bytes = b''
    after_each: bytes = b''
    closing: bytes = b''
    empty_file: bytes = b''


_PUNCTUATION = {
    'lines': _Punctuation(after_each=b'\n'),
    'array': _Punctuation(before_first=b'[\n', before_others=b',\n', closing=b'\n]\n', empty_file=b'[]\n'),
}


def write_stream(
    target: Any,
    records: Iterable[Any],
    destination: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: Literal['lines', 'array'] = 'lines',
    **options: Any,
) -> int:
    """Writes records as they come, so that `stream` reads them back equal, and returns how many there were.

    Args:
        target: The type of one record: a model, any type that pydantic accepts, a `TypeAdapter` or a
            `SchemaSerializer`.
        records: Any iterable. It may be a stream that reads the destination itself.
        destination: A path, which is replaced only once every record is written, and compressed if it ends in `.gz`,
            `.bz2`, `.xz` or `.zst`; or a file object, which is left open.
        format: `'lines'` for JSON Lines, or `'array'`.
        options: As for `model_dump_json`: `by_alias`, `exclude_none`, `context` and the rest.

    Warns:
        ReadBackWarning: Once, if a field will not read back, such as a secret. `warnings=False` turns that off.
    """
    if format not in _PUNCTUATION:
        raise ValueError(f"format must be 'lines' or 'array', not {format!r}")
    if format == 'lines' and options.get('indent') is not None:
        raise ValueError("JSON Lines has one line for each record: indent needs format='array'")
    schema = Schema.of(serializer_of(target))
    dump = round_trip_dump(schema, options)
    to_json: Callable[[Any], bytes] = partial(dump.schema.serializer().to_json, **dump.options)
    losses = RoundTripCheck(schema, options, may_validate=not isinstance(target, _core.SchemaSerializer))
    punctuation = _PUNCTUATION[format]
    first_lines: list[bytes] = []

    with ExitStack() as stack:
        # A collection never keeps the next record waiting.
        write = _open(stack, destination, may_be_slow=not isinstance(records, (list, tuple, set, frozenset)))
        count = 0
        for record in records:
            text = to_json(record)
            write((punctuation.before_others if count else punctuation.before_first) + text + punctuation.after_each)
            count += 1
            if losses.is_active:
                losses.check(record, text)
            if count <= 2:
                first_lines.append(text + b'\n')
        if end := punctuation.closing if count else punctuation.empty_file:
            write(end)
        if format == 'lines' and not _reads_as_lines(first_lines, schema):
            losses.warn(
                "the first record is an array, and will read back as its items unless stream gets format='lines'"
            )
    return count


def _open(stack: ExitStack, destination: Any, may_be_slow: bool) -> Callable[[bytes], object]:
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


def _reads_as_lines(first_lines: list[bytes], schema: Schema) -> bool:
    framing = Framing(None, (), MAX_RECORD_BYTES, records_are_arrays=schema.accepts_only_arrays())
    format, _ = _core.RecordBatches(iter(first_lines), framing).detect()
    return format == 'lines'
