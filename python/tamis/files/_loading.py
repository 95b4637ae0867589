"""`load`: one validated document of JSON, YAML or TOML."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args, overload

from .. import _core
from ._formats import Conversion, format_of_name, name_of
from ._options import MAX_RECORD_BYTES, Extra, Validation, read_framing
from ._record_type import RecordType
from ._rejected import RawRejected, Rejected
from ._sources import Source, open_source

DocumentFormat = Literal['json', 'yaml', 'toml']

if TYPE_CHECKING:
    from pydantic import TypeAdapter
    from typing_extensions import TypedDict, Unpack

    class _Options(TypedDict, total=False):
        format: DocumentFormat | None
        encoding: str | None
        max_record_bytes: int | None
        strict: bool | None
        extra: Extra | None
        context: Any
        by_alias: bool | None
        by_name: bool | None


_Value = TypeVar('_Value')

# For so many errors, a traceback says where they are.
_MAX_NOTES = 20


@overload
def load(target: type[_Value] | TypeAdapter[_Value], source: Source, **options: Unpack[_Options]) -> _Value: ...
@overload
def load(target: Any, source: Source, **options: Unpack[_Options]) -> Any: ...
def load(
    target: Any,
    source: Source,
    *,
    format: DocumentFormat | None = None,
    encoding: str | None = None,
    max_record_bytes: int | None = MAX_RECORD_BYTES,
    strict: bool | None = None,
    extra: Extra | None = None,
    context: Any = None,
    by_alias: bool | None = None,
    by_name: bool | None = None,
) -> Any:
    """Reads and validates one document of JSON, YAML or TOML.

    Args:
        target: A model, any type that pydantic accepts, a `TypeAdapter` or a `SchemaValidator`.
        source: A path, a file object, bytes, or an iterable of chunks. A `str` is a path.
        format: `'json'`, `'yaml'` or `'toml'`. By default the name's suffix decides, and without one it is JSON.
        encoding: The codec of a file in a legacy code page. UTF-8, UTF-16 and UTF-32 are recognized without it.
        max_record_bytes: A longer document is refused. None lifts the limit.
        strict, extra, context, by_alias, by_name: As for `validate_json`.

    Raises:
        ValidationError: pydantic's, also for bad syntax. `.rejected.locate()` gives each error's line and column.
    """
    path = name_of(source)
    named = format or format_of_name(path)
    if named not in (None, *get_args(DocumentFormat)):
        raise ValueError(f"load reads the formats 'json', 'yaml' and 'toml', not {named!r}; stream also reads CSV")
    conversion = Conversion(named or 'json', is_single=True)
    framing = read_framing(None, None, encoding, max_record_bytes)._replace(conversion=conversion)
    validation = Validation(strict, extra, context, by_alias, by_name)
    record_type = RecordType(target)

    def on_rejected(record: RawRejected) -> None:
        if named is None and record.error_type == 'json_invalid':
            record = replace(record, advice=f'{record.advice or "read as JSON"}; for YAML or TOML, pass format=')
        raise _error(record, record_type, path)

    with closing(open_source(source, framing.encoding)) as chunks:
        (value,) = record_type.reader(_core.RecordReader, chunks, framing, validation, on_rejected)
    return value


def _error(record: RawRejected, record_type: RecordType, path: str | None) -> Any:
    error: Any = record.error or record_type.framing_error(record, record_type.validator.title, loc=())
    if record_type.is_bug(record):
        return error
    rejected = Rejected(0, record.line, record.column, record.raw, error, path, record_type.places(record))
    notes = []
    for place in rejected.locate()[:_MAX_NOTES]:
        position = f'{path}:{place.line}:{place.column}' if path else f'line {place.line} column {place.column}'
        notes.append(f'{".".join(map(str, place.loc)) or "the error"} is at {position}')
    vars(error).update(rejected=rejected, __notes__=notes)
    return error
