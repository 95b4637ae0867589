"""The type of a file's records, on either engine: validates them, and makes the errors of those that it rejects."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, TypeVar

from .. import _core
from .._schema.built import Schema
from .._schema.locs import LocReader
from .._schema.sqlmodel import validating_tables
from .._schema.targets import validator_of
from ._converted import traced_back
from ._locating import Place, place_of_character, places_of, shift
from ._marked import MarkedValidator
from ._options import Framing, Validation
from ._rejected import RawRejected, Rejected, error_lines
from ._shapes import shapes_of

_Reader = TypeVar('_Reader', bound=_core.RecordReader)


class RecordType:
    def __init__(self, target: Any) -> None:
        self.validator = validating_tables(validator_of(target))
        self.schema = Schema.of(self.validator)
        self._is_on_tamis = isinstance(self.validator, _core.SchemaValidator)

    @cached_property
    def loc_reader(self) -> LocReader:
        return LocReader(self.schema)

    def reader(
        self,
        cls: type[_Reader],
        chunks: Iterator[bytes],
        framing: Framing,
        validation: Validation,
        on_rejected: Callable[[RawRejected], object],
    ) -> _Reader:
        """Yields the valid records. The extension cuts them out on either engine."""
        validate = self.validator
        given = {name: value for name, value in validation._asdict().items() if value is not None}
        if not self._is_on_tamis:
            validate = partial(validate.validate_json, **given)
        if framing.conversion is None:
            return cls(validate, chunks, framing, validation, lambda fields: on_rejected(RawRejected(*fields)))
        shapes = shapes_of(self.schema, validation)
        if framing.conversion.format in ('yaml', 'toml'):
            validate = MarkedValidator(self.validator, given)

        def report(fields: tuple[Any, ...]) -> None:
            record = RawRejected(*fields)
            if record.converted is not None and not self.is_bug(record):
                record = traced_back(record, None if self._is_on_tamis else self.loc_reader, shapes.has_secrets)
            on_rejected(record)

        conversion = framing.conversion._replace(shapes=shapes)
        return cls(validate, chunks, framing._replace(conversion=conversion), validation, report)

    def is_bug(self, record: RawRejected) -> bool:
        """Whether a validator function raised something other than a validation error."""
        return record.error is not None and not isinstance(record.error, self.schema.engine.ValidationError)

    def places(self, record: RawRejected) -> list[Place]:
        """Where in the record's text each of its errors lies."""
        if record.places is not None:
            return record.places
        if record.error is None:
            return [place_of_character(record.raw, record.offset)]
        return places_of(record.error, record.raw, loc_reader=None if self._is_on_tamis else self.loc_reader)

    def rejected(self, record: RawRejected, path: str | None, title: str | None = None) -> Rejected:
        """Raises the record's error instead if that is a bug."""
        title = title or self.validator.title
        places = record.places
        if record.error is None:
            error = self.framing_error(record, title, (record.index,))
            places = self.places(record)
        elif self.is_bug(record):
            raise record.error
        elif isinstance(record.error, _core.ValidationError):
            error = _core.error_at_index(record.error, record.index, title)
        else:
            error = self._error_at_index(record.error, record.index, title)
            # Only the schema tells where pydantic-core's errors lie, and a Rejected must pickle without it.
            places = self.places(record)
        error._record = record.raw
        return Rejected(record.index, record.line, record.column, record.raw, error, path, places)

    def framing_error(self, record: RawRejected, title: str, loc: tuple[int, ...]) -> Any:
        """The error for a record that never reached the validator."""
        (place,) = self.places(record)
        line, column = shift(place.line, place.column, record.line, record.column)
        text = f'{record.message} at line {line} column {column}' + (f' ({record.advice})' if record.advice else '')
        details: dict[str, Any] = {'type': record.error_type, 'loc': loc, 'input': record.raw}
        if record.error_type == 'json_invalid':
            details['ctx'] = {'error': text}
        else:
            own = _core._own_error(record.error_type, {'error': text[:1].upper() + text[1:]})
            details['type'] = self.schema.engine.PydanticCustomError(own.type, own.message_template, own.context)
        hide_input = record.hides_text or bool(self.schema.config.get('hide_input_in_errors'))
        return self.schema.engine.ValidationError.from_exception_data(title, [details], 'json', hide_input)

    def _error_at_index(self, error: Any, index: int, title: str) -> Any:
        """What `_core.error_at_index` does, for an error of pydantic-core's."""
        rebuild, (_, _, input_type, hide_input) = error.__reduce__()
        lines = [{**line, 'loc': (index, *line['loc'])} for line in error_lines(error)]
        copy = rebuild(title, lines, input_type, hide_input)
        copy.__cause__ = error.__cause__
        return copy
