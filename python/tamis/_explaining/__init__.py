"""`explain`: what is wrong with an input, without the errors of the union members that it was not meant for."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from .._schema.built import Schema
from .._schema.locs import LocReader
from .._schema.secrets import Secrets
from .._schema.targets import validator_of
from .choosing import find_mistakes
from .report import Report, note_on

if TYPE_CHECKING:
    from typing import Protocol

    class _HasErrors(Protocol):
        def errors(self) -> Any: ...


__all__ = ['Report', 'explain', 'find_mistakes', 'note_on']


def explain(error: _HasErrors, target: Any, *, max_length: int | None = 2000) -> Report:
    """A short report of the error. For each union it keeps the member that the input was meant for.

    It reads only the error and the schema, and validates nothing.

    Args:
        error: A `ValidationError` of either engine. That of a record from `stream` keeps its index first in each `loc`.
        target: What was validated: a model, any type that pydantic accepts, a `TypeAdapter` or a `SchemaValidator`.
        max_length: The most characters that `str(report)` has. None lifts the limit.
    """
    if not isinstance(error, ValueError) or not hasattr(error, 'from_exception_data'):
        raise TypeError(f'explain() takes a ValidationError first, not {type(error).__name__}')
    if max_length is not None and max_length < 1:
        raise ValueError(f'max_length must be at least 1, not {max_length}')
    reader, secrets = _facts_of(validator_of(target))
    # `stream` marks its errors with the record's text.
    mistakes = find_mistakes(reader, error.errors(), skip=int(hasattr(error, '_record')))
    hides_input = bool(error.__reduce__()[1][3])
    return Report(mistakes, secrets, hides_input=hides_input, max_length=max_length)


@functools.lru_cache(maxsize=32)
def _facts_of(validator: Any) -> tuple[LocReader, Secrets]:
    """Kept for the last few validators, since a large schema takes longer to read than an error does."""
    schema = Schema.of(validator)
    return LocReader(schema), Secrets(schema)
