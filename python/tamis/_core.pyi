"""Types of the extension module."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, Final, Generic, Literal, TypeAlias, TypeVar, final

from typing_extensions import LiteralString, Self, disjoint_base

from ._details import ErrorDetails, ErrorTypeInfo, InitErrorDetails, MultiHostHost
from .core_schema import CoreConfig, CoreSchema, ErrorType, ExtraBehavior
from .files._locating import ErrorPath
from .files._options import Framing, Validation
from .files._rejected import Rejected

__all__ = [
    'ArgsKwargs',
    'CallInterceptor',
    'DamagedSource',
    'DepartureLog',
    'DraftReader',
    'MultiHostUrl',
    'NoInputYet',
    'PydanticCustomError',
    'PydanticKnownError',
    'PydanticOmit',
    'PydanticSerializationError',
    'PydanticSerializationUnexpectedValue',
    'PydanticUndefined',
    'PydanticUndefinedType',
    'PydanticUseDefault',
    'RecordBatches',
    'RecordReader',
    'RecordSpan',
    'SchemaError',
    'SchemaSerializer',
    'SchemaValidator',
    'Some',
    'TzInfo',
    'Url',
    'ValidationError',
    '__version__',
    '_dict_subclass',
    '_error_table',
    '_own_error',
    '_recursion_limit',
    '_schema_gather',
    '_set_quirks',
    '_tricks',
    'build_info',
    'build_profile',
    'byte_order_mark_length',
    'convert_untyped',
    'copy_jsonable',
    'error_at_index',
    'from_json',
    'list_all_errors',
    'locate_errors',
    'set_limits',
    'sort_json_keys',
    'to_json',
    'to_jsonable_python',
    'try_json_dumps',
    'try_json_loads',
]

_T = TypeVar('_T', covariant=True)
_AllowPartial: TypeAlias = bool | Literal['off', 'on', 'trailing-strings']
_Warnings: TypeAlias = bool | Literal['none', 'warn', 'error']
_Filter: TypeAlias = (
    set[int]
    | set[str]
    | Mapping[int, _Filter | bool]
    | Mapping[str, _Filter | bool]
    | Mapping[int | str, _Filter | bool]
)

__version__: str
build_info: str
build_profile: str
_recursion_limit: int
_schema_gather: ModuleType

def set_limits(*, max_errors: int) -> None:
    """Set how many errors one validation keeps, for the whole process."""

@final
class SchemaValidator:
    """Validates input against a core schema."""

    def __new__(cls, schema: CoreSchema, config: CoreConfig | None = None, _use_prebuilt: bool = True) -> Self: ...
    @property
    def title(self) -> str:
        """The name that errors give to the schema."""

    def validate_python(
        self,
        input: Any,
        *,
        strict: bool | None = None,
        extra: ExtraBehavior | None = None,
        from_attributes: bool | None = None,
        context: Any = None,
        self_instance: Any = None,
        allow_partial: _AllowPartial = ...,
        by_alias: bool | None = None,
        by_name: bool | None = None,
    ) -> Any:
        """Return the validated form of a Python object, or raise `ValidationError`."""

    def isinstance_python(
        self,
        input: Any,
        *,
        strict: bool | None = None,
        extra: ExtraBehavior | None = None,
        from_attributes: bool | None = None,
        context: Any = None,
        self_instance: Any = None,
        by_alias: bool | None = None,
        by_name: bool | None = None,
    ) -> bool:
        """Whether `validate_python` would accept the object."""

    def validate_json(
        self,
        input: str | bytes | bytearray,
        *,
        strict: bool | None = None,
        extra: ExtraBehavior | None = None,
        context: Any = None,
        self_instance: Any = None,
        allow_partial: _AllowPartial = ...,
        by_alias: bool | None = None,
        by_name: bool | None = None,
    ) -> Any:
        """Validate a JSON document while reading it."""

    def validate_strings(
        self,
        input: Any,
        *,
        strict: bool | None = None,
        extra: ExtraBehavior | None = None,
        context: Any = None,
        allow_partial: _AllowPartial = ...,
        by_alias: bool | None = None,
        by_name: bool | None = None,
    ) -> Any:
        """Validate a string, or nested dicts of strings such as a query or the environment."""

    def validate_assignment(
        self,
        obj: Any,
        field_name: str,
        field_value: Any,
        *,
        strict: bool | None = None,
        extra: ExtraBehavior | None = None,
        from_attributes: bool | None = None,
        context: Any = None,
        by_alias: bool | None = None,
        by_name: bool | None = None,
    ) -> Any:
        """Validate a new value for one field of `obj`, and set it."""

    def get_default_value(self, *, strict: bool | None = None, context: Any = None) -> Some[Any] | None:
        """The schema's default, or None if it has none."""

@final
class SchemaSerializer:
    """Dumps values by a core schema."""

    def __new__(cls, schema: CoreSchema, config: CoreConfig | None = None, _use_prebuilt: bool = True) -> Self: ...
    def to_python(
        self,
        value: Any,
        *,
        mode: str | None = None,
        include: _Filter | None = None,
        exclude: _Filter | None = None,
        by_alias: bool | None = None,
        exclude_unset: bool = False,
        exclude_defaults: bool = False,
        exclude_none: bool = False,
        exclude_computed_fields: bool = False,
        round_trip: bool = False,
        warnings: _Warnings = ...,
        fallback: Callable[[Any], Any] | None = None,
        serialize_as_any: bool = False,
        polymorphic_serialization: bool | None = None,
        context: Any = None,
    ) -> Any:
        """Dump to Python objects; with `mode='json'`, only to those that JSON can hold."""

    def to_json(
        self,
        value: Any,
        *,
        indent: int | None = None,
        ensure_ascii: bool = False,
        include: _Filter | None = None,
        exclude: _Filter | None = None,
        by_alias: bool | None = None,
        exclude_unset: bool = False,
        exclude_defaults: bool = False,
        exclude_none: bool = False,
        exclude_computed_fields: bool = False,
        round_trip: bool = False,
        warnings: _Warnings = ...,
        fallback: Callable[[Any], Any] | None = None,
        serialize_as_any: bool = False,
        polymorphic_serialization: bool | None = None,
        context: Any = None,
    ) -> bytes:
        """Dump to JSON in UTF-8."""

def from_json(
    data: str | bytes | bytearray,
    *,
    allow_inf_nan: bool = True,
    cache_strings: bool | Literal['all', 'keys', 'none'] = ...,
    allow_partial: _AllowPartial = ...,
) -> Any:
    """Parse JSON with no schema. Malformed input is a `ValueError`."""

def to_json(
    value: Any,
    *,
    indent: int | None = None,
    ensure_ascii: bool = False,
    include: _Filter | None = None,
    exclude: _Filter | None = None,
    by_alias: bool = True,
    exclude_none: bool = False,
    round_trip: bool = False,
    timedelta_mode: Literal['iso8601', 'float'] = 'iso8601',
    temporal_mode: Literal['iso8601', 'seconds', 'milliseconds'] = 'iso8601',
    bytes_mode: Literal['utf8', 'base64', 'hex'] = 'utf8',
    inf_nan_mode: Literal['null', 'constants', 'strings'] = 'constants',
    serialize_unknown: bool = False,
    fallback: Callable[[Any], Any] | None = None,
    serialize_as_any: bool = False,
    polymorphic_serialization: bool | None = None,
    context: Any = None,
) -> bytes:
    """Dump to JSON with no schema, by each value's own type."""

def to_jsonable_python(
    value: Any,
    *,
    include: _Filter | None = None,
    exclude: _Filter | None = None,
    by_alias: bool = True,
    exclude_none: bool = False,
    round_trip: bool = False,
    timedelta_mode: Literal['iso8601', 'float'] = 'iso8601',
    temporal_mode: Literal['iso8601', 'seconds', 'milliseconds'] = 'iso8601',
    bytes_mode: Literal['utf8', 'base64', 'hex'] = 'utf8',
    inf_nan_mode: Literal['null', 'constants', 'strings'] = 'constants',
    serialize_unknown: bool = False,
    fallback: Callable[[Any], Any] | None = None,
    serialize_as_any: bool = False,
    polymorphic_serialization: bool | None = None,
    context: Any = None,
) -> Any:
    """Dump to objects that JSON can hold, with no schema."""

def list_all_errors() -> list[ErrorTypeInfo]:
    """Every built-in error type, with its message and an example."""

def _dict_subclass(metaclass: type, module: str, name: str) -> type: ...
def _error_table() -> list[dict[str, Any]]: ...
def _own_error(name: str, context: dict[str, Any]) -> PydanticCustomError: ...
def _set_quirks(names: list[str]) -> None: ...
def _tricks() -> dict[str, bool]: ...

@final
class SchemaError(Exception):
    """A core schema that cannot be built."""

    def __new__(cls, message: str) -> Self: ...
    def error_count(self) -> int: ...
    def errors(self) -> list[ErrorDetails]: ...

@disjoint_base
class ValidationError(ValueError):
    """Everything that was wrong with one input."""

    rejected: Rejected
    """Only on an error that `tamis.stream` raises: the record, and where it is."""

    def __new__(
        cls, title: str, line_errors: Sequence[Any], input_type: str = 'python', hide_input: bool = False
    ) -> Self:
        """For `from_exception_data` to call; its lines are opaque."""

    @classmethod
    def from_exception_data(
        cls,
        title: str,
        line_errors: list[InitErrorDetails],
        input_type: Literal['python', 'json', 'string'] = 'python',
        hide_input: bool = False,
    ) -> Self: ...
    @property
    def title(self) -> str: ...
    def error_count(self) -> int: ...
    def errors(
        self, *, include_url: bool = True, include_context: bool = True, include_input: bool = True
    ) -> list[ErrorDetails]: ...
    def json(
        self,
        *,
        indent: int | None = None,
        include_url: bool = True,
        include_context: bool = True,
        include_input: bool = True,
    ) -> str: ...

@disjoint_base
class PydanticCustomError(ValueError):
    """Raise in a validator for an error of your own type. `{name}` in the template is filled from `context`."""

    def __new__(
        cls, error_type: LiteralString, message_template: LiteralString, context: dict[str, Any] | None = None, /
    ) -> Self: ...
    @property
    def type(self) -> str: ...
    @property
    def message_template(self) -> str: ...
    @property
    def context(self) -> dict[str, Any] | None: ...
    def message(self) -> str: ...

@final
class PydanticKnownError(ValueError):
    """Raise in a validator for an error of a built-in type."""

    def __new__(cls, error_type: ErrorType, context: dict[str, Any] | None = None, /) -> Self: ...
    @property
    def type(self) -> ErrorType: ...
    @property
    def message_template(self) -> str: ...
    @property
    def context(self) -> dict[str, Any] | None: ...
    def message(self) -> str: ...

@final
class PydanticOmit(Exception):
    """Raise in a validator to drop the value from its container."""

    def __new__(cls) -> Self: ...

@final
class PydanticUseDefault(Exception):
    """Raise in a validator to use the field's default."""

    def __new__(cls) -> Self: ...

@final
class PydanticSerializationError(ValueError):
    """A value could not be dumped."""

    def __new__(cls, message: str, /) -> Self: ...

@final
class PydanticSerializationUnexpectedValue(ValueError):
    """Raise in a serializer when the value is not of its type, so that a union tries its next choice."""

    def __new__(
        cls,
        message: str | None = None,
        field_name: str | None = None,
        field_type: str | None = None,
        input_value: Any = None,
        /,
    ) -> Self: ...

@disjoint_base
class Url:
    """A parsed and normalized absolute URL."""

    def __new__(cls, url: str, *, preserve_empty_path: bool = False) -> Self: ...
    @classmethod
    def build(
        cls,
        *,
        scheme: str,
        host: str,
        username: str | None = None,
        password: str | None = None,
        port: int | None = None,
        path: str | None = None,
        query: str | None = None,
        fragment: str | None = None,
    ) -> Self: ...
    @property
    def scheme(self) -> str: ...
    @property
    def username(self) -> str | None: ...
    @property
    def password(self) -> str | None: ...
    @property
    def host(self) -> str | None: ...
    @property
    def port(self) -> int | None: ...
    @property
    def path(self) -> str | None: ...
    @property
    def query(self) -> str | None: ...
    @property
    def fragment(self) -> str | None: ...
    def unicode_host(self) -> str | None: ...
    def unicode_string(self) -> str: ...
    def query_params(self) -> list[tuple[str, str]]: ...
    def __deepcopy__(self, memo: dict[int, Any], /) -> Self: ...
    def __lt__(self, other: Url, /) -> bool: ...
    def __le__(self, other: Url, /) -> bool: ...
    def __gt__(self, other: Url, /) -> bool: ...
    def __ge__(self, other: Url, /) -> bool: ...

@disjoint_base
class MultiHostUrl:
    """A URL with several hosts, as database drivers take."""

    def __new__(cls, url: str, *, preserve_empty_path: bool = False) -> Self: ...
    @classmethod
    def build(
        cls,
        *,
        scheme: str,
        hosts: Sequence[MultiHostHost] | None = None,
        path: str | None = None,
        query: str | None = None,
        fragment: str | None = None,
        host: str | None = None,
        username: str | None = None,
        password: str | None = None,
        port: int | None = None,
    ) -> Self: ...
    @property
    def scheme(self) -> str: ...
    @property
    def path(self) -> str | None: ...
    @property
    def query(self) -> str | None: ...
    @property
    def fragment(self) -> str | None: ...
    def hosts(self) -> list[MultiHostHost]: ...
    def unicode_string(self) -> str: ...
    def query_params(self) -> list[tuple[str, str]]: ...
    def __deepcopy__(self, memo: dict[int, Any], /) -> Self: ...
    def __lt__(self, other: MultiHostUrl, /) -> bool: ...
    def __le__(self, other: MultiHostUrl, /) -> bool: ...
    def __gt__(self, other: MultiHostUrl, /) -> bool: ...
    def __ge__(self, other: MultiHostUrl, /) -> bool: ...

@final
class TzInfo(datetime.tzinfo):
    """A fixed offset from UTC."""

    def __new__(cls, seconds: float = 0.0) -> Self: ...
    def utcoffset(self, dt: datetime.datetime | None) -> datetime.timedelta: ...
    def tzname(self, dt: datetime.datetime | None) -> str: ...
    def dst(self, dt: datetime.datetime | None) -> None: ...
    def __deepcopy__(self, memo: dict[int, Any], /) -> Self: ...
    def fromutc(self, dt: datetime.datetime) -> datetime.datetime: ...

@final
class ArgsKwargs:
    """The arguments of a call, as input for an arguments schema."""

    def __new__(cls, args: tuple[Any, ...], kwargs: dict[str, Any] | None = None) -> Self: ...
    @property
    def args(self) -> tuple[Any, ...]: ...
    @property
    def kwargs(self) -> dict[str, Any] | None: ...

@final
class Some(Generic[_T]):
    """A value that is present, even if it is None."""

    __match_args__ = ('value',)
    def __new__(cls, value: _T) -> Self: ...
    @classmethod
    def __class_getitem__(cls, item: Any, /) -> Any: ...
    @property
    def value(self) -> _T: ...

@final
class PydanticUndefinedType:
    """The type of `PydanticUndefined`, which stands for "no default"."""

    @staticmethod
    def new() -> PydanticUndefinedType: ...
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, memo: dict[int, Any], /) -> Self: ...

PydanticUndefined: Final[PydanticUndefinedType]

@disjoint_base
class CallInterceptor:
    """Serves `tamis compare`, and is not public."""

    def __new__(cls, function: Callable[..., Any], observer: Callable[[Any, Any, int], Any]) -> Self: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...
    @property
    def __wrapped__(self) -> Callable[..., Any]: ...
    @staticmethod
    def note_collection(phase: str, _details: object) -> None: ...

@final
class DepartureLog:
    """Serves `tamis compare` and the differential tests, and is not public."""

    def __new__(cls, suspended: Iterable[str]) -> Self: ...
    @staticmethod
    def table() -> list[tuple[str, str, str | None]]: ...
    @property
    def met(self) -> list[str]: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...

# The rest serves `tamis.files`, and is not public.

class DamagedSource(Exception): ...
class NoInputYet(Exception): ...

@disjoint_base
class RecordReader:
    def __new__(
        cls,
        validator: SchemaValidator | Callable[[bytes], object],
        chunks: Iterator[bytes],
        framing: Framing,
        validation: Validation,
        on_rejected: Callable[[tuple[Any, ...]], object],
    ) -> Self: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...
    def _stop(self) -> None: ...
    @property
    def count(self) -> int:
        """How many records were met so far, valid or not."""
    @property
    def line(self) -> int:
        """The line, from 1, on which the latest record ends."""
    @property
    def format(self) -> str | None:
        """The format that was given or found, or None until enough was read."""

@final
class RecordSpan:
    line: Final[int]
    column: Final[int]
    offset: Final[int]
    size: Final[int]
    section: Final[int]
    in_object: Final[bool]
    text: Final[bytes | None]

@final
class RecordBatches:
    def __new__(cls, chunks: Iterator[bytes], framing: Framing) -> Self: ...
    def detect(self) -> tuple[str, bool]: ...
    def take(self, with_text: bool) -> list[RecordSpan | tuple[Any, ...]]: ...
    def count(self) -> tuple[int, int]: ...

def convert_untyped(convert: Callable[[Any], object], sorts_dicts: bool, value: object, /) -> Any: ...
def sort_json_keys(text: bytes) -> bytes: ...
def try_json_loads(body: bytes) -> Any: ...
def try_json_dumps(value: object) -> bytes | None: ...
def copy_jsonable(value: object, convert: Callable[[Any, int], object], depth: int) -> object: ...
def byte_order_mark_length(text: bytes) -> int: ...
def error_at_index(error: ValidationError, index: int, title: str) -> ValidationError: ...
def locate_errors(
    error: object, paths: list[ErrorPath], document: bytes, was_text: bool
) -> list[tuple[int, int, int, int, tuple[int, int]]]: ...

@disjoint_base
class DraftReader:
    def __new__(cls, planner: object, openers: bytes | None, max_bytes: int) -> Self: ...
    def feed(self, chunk: str | bytes | bytearray | memoryview | None, /) -> None:
        """Adds the next piece of the text, which may be cut anywhere. An empty chunk and None are passed over."""
    def draft(self) -> Any:
        """What is certain so far, or None. It is the same object until more is certain."""
    def _faults(self) -> list[tuple[tuple[str | int, ...], Any]]: ...
    def _document(self) -> bytes: ...
    @property
    def _length(self) -> int: ...
    @property
    def _has_bytes(self) -> bool: ...
    @property
    def _is_malformed(self) -> bool: ...
    @property
    def _is_too_large(self) -> bool: ...
