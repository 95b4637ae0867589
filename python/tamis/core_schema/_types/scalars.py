"""The keys of the schemas for single values."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from re import Pattern
from typing import Any, Literal

from typing_extensions import Required, TypedDict

from .._deferred import completes_declared
from . import CoreSchemaRef as CoreSchema
from . import SerSchema
from .common import _Schema


# Made by `invalid_schema`.
@completes_declared
class InvalidSchema(_Schema, total=False):
    type: Required[Literal['invalid']]


# Made by `any_schema`.
@completes_declared
class AnySchema(_Schema, total=False):
    type: Required[Literal['any']]


# Made by `none_schema`.
@completes_declared
class NoneSchema(_Schema, total=False):
    type: Required[Literal['none']]


# Made by `bool_schema`.
@completes_declared
class BoolSchema(_Schema, total=False):
    type: Required[Literal['bool']]
    strict: bool


# Made by `int_schema`.
@completes_declared
class IntSchema(_Schema, total=False):
    type: Required[Literal['int']]
    multiple_of: int
    le: int
    ge: int
    lt: int
    gt: int
    strict: bool


# Made by `float_schema`.
@completes_declared
class FloatSchema(_Schema, total=False):
    type: Required[Literal['float']]
    allow_inf_nan: bool
    multiple_of: float
    le: float
    ge: float
    lt: float
    gt: float
    strict: bool


# Made by `decimal_schema`.
@completes_declared
class DecimalSchema(_Schema, total=False):
    type: Required[Literal['decimal']]
    allow_inf_nan: bool
    multiple_of: Decimal
    le: Decimal
    ge: Decimal
    lt: Decimal
    gt: Decimal
    max_digits: int
    decimal_places: int
    strict: bool


# Made by `fraction_schema`.
@completes_declared
class FractionSchema(_Schema, total=False):
    type: Required[Literal['fraction']]
    multiple_of: Fraction
    le: Fraction
    ge: Fraction
    lt: Fraction
    gt: Fraction
    strict: bool


# Made by `complex_schema`.
@completes_declared
class ComplexSchema(_Schema, total=False):
    type: Required[Literal['complex']]
    strict: bool


# Made by `str_schema`.
@completes_declared
class StringSchema(_Schema, total=False):
    type: Required[Literal['str']]
    pattern: str | Pattern[str]
    max_length: int
    min_length: int
    strip_whitespace: bool
    to_lower: bool
    to_upper: bool
    ascii_only: bool
    regex_engine: Literal['rust-regex', 'python-re']
    strict: bool
    coerce_numbers_to_str: bool


# Made by `bytes_schema`.
@completes_declared
class BytesSchema(_Schema, total=False):
    type: Required[Literal['bytes']]
    max_length: int
    min_length: int
    strict: bool


# Made by `date_schema`.
@completes_declared
class DateSchema(_Schema, total=False):
    type: Required[Literal['date']]
    strict: bool
    le: date
    ge: date
    lt: date
    gt: date
    now_op: Literal['past', 'future']
    now_utc_offset: int


# Made by `time_schema`.
@completes_declared
class TimeSchema(_Schema, total=False):
    type: Required[Literal['time']]
    strict: bool
    le: time
    ge: time
    lt: time
    gt: time
    tz_constraint: Literal['aware', 'naive'] | int
    microseconds_precision: Literal['truncate', 'error']


# Made by `datetime_schema`.
@completes_declared
class DatetimeSchema(_Schema, total=False):
    type: Required[Literal['datetime']]
    strict: bool
    le: datetime
    ge: datetime
    lt: datetime
    gt: datetime
    now_op: Literal['past', 'future']
    tz_constraint: Literal['aware', 'naive'] | int
    now_utc_offset: int
    microseconds_precision: Literal['truncate', 'error']


# Made by `timedelta_schema`.
@completes_declared
class TimedeltaSchema(_Schema, total=False):
    type: Required[Literal['timedelta']]
    strict: bool
    multiple_of: timedelta
    le: timedelta
    ge: timedelta
    lt: timedelta
    gt: timedelta
    microseconds_precision: Literal['truncate', 'error']


# Made by `literal_schema`.
@completes_declared
class LiteralSchema(_Schema, total=False):
    type: Required[Literal['literal']]
    expected: Required[list[Any]]


# Made by `enum_schema`.
@completes_declared
class EnumSchema(_Schema, total=False):
    type: Required[Literal['enum']]
    cls: Required[Any]
    members: Required[list[Any]]
    sub_type: Literal['str', 'int', 'float']
    missing: Callable[[Any], Any]
    strict: bool


# Made by `missing_sentinel_schema`.
@completes_declared
class MissingSentinelSchema(TypedDict, total=False):
    type: Required[Literal['missing-sentinel']]
    schema: CoreSchema
    metadata: dict[str, Any]
    serialization: SerSchema


# Made by `ellipsis_schema`.
@completes_declared
class EllipsisSchema(TypedDict, total=False):
    type: Required[Literal['ellipsis']]
    metadata: dict[str, Any]
    serialization: SerSchema


# Made by `is_instance_schema`.
@completes_declared
class IsInstanceSchema(_Schema, total=False):
    type: Required[Literal['is-instance']]
    cls: Required[Any]
    cls_repr: str


# Made by `is_subclass_schema`.
@completes_declared
class IsSubclassSchema(_Schema, total=False):
    type: Required[Literal['is-subclass']]
    cls: Required[type[Any]]
    cls_repr: str


# Made by `callable_schema`.
@completes_declared
class CallableSchema(_Schema, total=False):
    type: Required[Literal['callable']]


# Made by `uuid_schema`.
@completes_declared
class UuidSchema(_Schema, total=False):
    type: Required[Literal['uuid']]
    version: Literal[1, 3, 4, 5, 7]
    strict: bool


# Made by `url_schema`.
@completes_declared
class UrlSchema(_Schema, total=False):
    type: Required[Literal['url']]
    max_length: int
    allowed_schemes: list[str]
    host_required: bool
    default_host: str
    default_port: int
    default_path: str
    strict: bool


# Made by `multi_host_url_schema`.
@completes_declared
class MultiHostUrlSchema(_Schema, total=False):
    type: Required[Literal['multi-host-url']]
    max_length: int
    allowed_schemes: list[str]
    host_required: bool
    default_host: str
    default_port: int
    default_path: str
    strict: bool
