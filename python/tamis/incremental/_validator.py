"""`IncrementalValidator`: is fed a document piece by piece."""

from __future__ import annotations

import operator
import sys
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar, overload

from .. import _core
from .._schema.built import Schema
from .._schema.targets import validator_of
from ._parts import ANY
from ._planner import Planner

if TYPE_CHECKING:
    from pydantic import TypeAdapter
    from typing_extensions import TypedDict, Unpack

    from .._details import ErrorDetails

    class Options(TypedDict, total=False):
        extract: bool
        max_record_bytes: int | None
        strict: bool | None
        extra: Literal['allow', 'ignore', 'forbid'] | None
        context: Any
        by_alias: bool | None
        by_name: bool | None
        experimental_allow_partial: bool | Literal['off', 'on', 'trailing-strings']


_Value = TypeVar('_Value')

MAX_RECORD_BYTES = 64 * 1024 * 1024
_SAMPLE_BYTES = 1024
_MISSING = ('missing', 'missing_argument')


class _Verdict(NamedTuple):
    """What `finish` gave for the text of this length. It is kept, so that no validator runs a third time."""

    length: int
    value: Any = None
    error: Exception | None = None


class IncrementalValidator(_core.DraftReader, Generic[_Value]):
    """Validates one JSON document while it arrives: `feed` it chunks, ask for a `draft` at any time, then `finish`.

    Args:
        target: A model, any type that pydantic accepts, a `TypeAdapter` or a `SchemaValidator`.
        extract: Passes over prose and a Markdown fence around the document.
        max_record_bytes: `feed` raises a `ValidationError` once the text is longer. None lifts the limit.
        strict, extra, context, by_alias, by_name: As for `validate_json`.
        experimental_allow_partial: As for `validate_json`. Only `finish` heeds it.
    """

    _validator: Any
    _schema: Schema
    _options: dict[str, Any]
    _max_bytes: int
    _verdict: _Verdict | None

    @overload
    def __new__(
        cls, target: type[_Value] | TypeAdapter[_Value], **options: Unpack[Options]
    ) -> IncrementalValidator[_Value]: ...
    @overload
    def __new__(cls, target: Any, **options: Unpack[Options]) -> IncrementalValidator[Any]: ...
    def __new__(
        cls,
        target: Any,
        *,
        extract: bool = False,
        max_record_bytes: int | None = MAX_RECORD_BYTES,
        strict: bool | None = None,
        extra: Literal['allow', 'ignore', 'forbid'] | None = None,
        context: Any = None,
        by_alias: bool | None = None,
        by_name: bool | None = None,
        experimental_allow_partial: bool | Literal['off', 'on', 'trailing-strings'] = False,
    ) -> IncrementalValidator[Any]:
        max_bytes = sys.maxsize if max_record_bytes is None else min(operator.index(max_record_bytes), sys.maxsize)
        if max_bytes < 1:
            raise ValueError(f'max_record_bytes must be at least 1, or None for no limit, not {max_record_bytes}')
        validator = validator_of(target)
        schema = Schema.of(validator)
        given = {'strict': strict, 'extra': extra, 'context': context, 'by_alias': by_alias, 'by_name': by_name}
        options = {name: value for name, value in given.items() if value is not None}
        final_options = {**options, 'allow_partial': experimental_allow_partial}
        # A wrong option fails now, and not after the whole reply has been paid for.
        schema.engine.SchemaValidator({'type': 'typed-dict', 'fields': {}}).validate_json(b'{}', **final_options)

        planner = Planner(schema, options)
        self = super().__new__(cls, planner, planner.openers() if extract else None, max_bytes)
        self._validator, self._schema, self._options = validator, schema, final_options
        self._max_bytes, self._verdict = max_bytes, None
        return self

    def errors(
        self, *, include_url: bool = True, include_context: bool = True, include_input: bool = True
    ) -> list[ErrorDetails]:
        """What is already wrong, in the order of the text: like `ValidationError.errors()`, without `missing`."""
        options = {'include_url': include_url, 'include_context': include_context, 'include_input': include_input}
        if self._is_too_large:
            return list(self._too_large().errors(**options))
        # The parser may need a few more bytes than the scanner did, to say what is wrong.
        if self._is_malformed and (error := self._syntax_error()) and not _is_early_end(error):
            return list(error.errors(**options))
        found: list[Any] = [
            {**details, 'loc': (*loc, *details['loc'])}
            for loc, error in self._faults()
            for details in error.errors(**options)
            if details['type'] not in _MISSING
        ]
        return found

    @property
    def cut_short(self) -> bool:
        """Whether the text is well-formed so far, but unfinished. Asking reads all of it again."""
        return not (self._is_too_large or self._is_malformed) and _is_early_end(self._syntax_error())

    def finish(self) -> _Value:
        """The value of `validate_json` on the whole text. If that was cut short, more may be fed afterwards.

        Raises:
            ValidationError: That of `validate_json`. Its `cut_short` tells unfinished text from invalid text.
        """
        if self._is_too_large:
            raise self._too_large()
        if self._verdict is None or self._verdict.length != self._length:
            try:
                self._verdict = _Verdict(self._length, self._validator.validate_json(self._text(), **self._options))
            except self._schema.engine.ValidationError as error:
                error.cut_short = error.error_count() == 1 and self.cut_short
                self._verdict = _Verdict(self._length, error=error)
        if self._verdict.error is not None:
            raise self._verdict.error
        value: _Value = self._verdict.value
        return value

    def _text(self) -> str | bytes:
        """The document as the type that it was given in, since an error may hold it."""
        return self._document() if self._has_bytes else self._document().decode('utf-8', 'surrogatepass')

    def _syntax_error(self) -> Any:
        try:
            self._schema.engine.SchemaValidator(ANY).validate_json(self._text())
        except self._schema.engine.ValidationError as error:
            return error
        return None

    def _too_large(self) -> Any:
        engine = self._schema.engine
        message = f'Document larger than {self._max_bytes} bytes (max_record_bytes= sets the limit)'
        kind = engine.PydanticCustomError('record_too_large', '{error}', {'error': message})
        details = {'type': kind, 'loc': (), 'input': self._document()[:_SAMPLE_BYTES]}
        hide_input = bool(self._schema.config.get('hide_input_in_errors'))
        error = engine.ValidationError.from_exception_data(self._validator.title, [details], 'json', hide_input)
        error.cut_short = False
        return error


def _is_early_end(error: Any) -> bool:
    """For an error about the syntax, or None."""
    return error is not None and error.errors()[0].get('ctx', {}).get('error', '').startswith('EOF while parsing')
