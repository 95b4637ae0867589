"""The keys of the schemas for single values."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from re import Pattern
from typing import Any, Literal

from typing_extensions import Required, TypedDict

from .common import CoreSchema, SerSchema, _Schema


class InvalidSchema(_Schema, total=False):
    """Made by `invalid_schema`."""

    type: Required[Literal['invalid']]


class AnySchema(_Schema, total=False):
    """Made by `any_schema`."""

    type: Required[Literal['any']]


class NoneSchema(_Schema, total=False):
    """Made by `none_schema`."""

    type: Required[Literal['none']]


class BoolSchema(_Schema, total=False):
    """Made by `bool_schema`."""

    type: Required[Literal['bool']]
    strict: bool


class IntSchema(_Schema, total=False):
    """Made by `int_schema`."""

    type: Required[Literal['int']]
    multiple_of: int
    le: int
    ge: int
    lt: int
    gt: int
    strict: bool


class FloatSchema(_Schema, total=False):
    """Made by `float_schema`."""

    type: Required[Literal['float']]
    allow_inf_nan: bool
    multiple_of: float
    le: float
    ge: float
    lt: float
    gt: float
    strict: bool


class DecimalSchema(_Schema, total=False):
    """Made by `decimal_schema`."""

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


class FractionSchema(_Schema, total=False):
    """Made by `fraction_schema`."""

    type: Required[Literal['fraction']]
    multiple_of: Fraction
    le: Fraction
    ge: Fraction
    lt: Fraction
    gt: Fraction
    strict: bool


class ComplexSchema(_Schema, total=False):
    """Made by `complex_schema`."""

    type: Required[Literal['complex']]
    strict: bool


class StringSchema(_Schema, total=False):
    """Made by `str_schema`."""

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


class BytesSchema(_Schema, total=False):
    """Made by `bytes_schema`."""

    type: Required[Literal['bytes']]
    max_length: int
    min_length: int
    strict: bool


class DateSchema(_Schema, total=False):
    """Made by `date_schema`."""

    type: Required[Literal['date']]
    strict: bool
    le: date
    ge: date
    lt: date
    gt: date
    now_op: Literal['past', 'future']
    now_utc_offset: int


class TimeSchema(_Schema, total=False):
    """Made by `time_schema`."""

    type: Required[Literal['time']]
    strict: bool
    le: time
    ge: time
    lt: time
    gt: time
    tz_constraint: Literal['aware', 'naive'] | int
    microseconds_precision: Literal['truncate', 'error']


class DatetimeSchema(_Schema, total=False):
    """Made by `datetime_schema`."""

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


class TimedeltaSchema(_Schema, total=False):
    """Made by `timedelta_schema`."""

    type: Required[Literal['timedelta']]
    strict: bool
    multiple_of: timedelta
    le: timedelta
    ge: timedelta
    lt: timedelta
    gt: timedelta
    microseconds_precision: Literal['truncate', 'error']


class LiteralSchema(_Schema, total=False):
    """Made by `literal_schema`."""

    type: Required[Literal['literal']]
    expected: Required[list[Any]]


class EnumSchema(_Schema, total=False):
    """Made by `enum_schema`."""

    type: Required[Literal['enum']]
    cls: Required[Any]
    members: Required[list[Any]]
    sub_type: Literal['str', 'int', 'float']
    missing: Callable[[Any], Any]
    strict: bool


class MissingSentinelSchema(TypedDict, total=False):
    """Made by `missing_sentinel_schema`."""

    type: Required[Literal['missing-sentinel']]
    schema: CoreSchema
    metadata: dict[str, Any]
    serialization: SerSchema


class EllipsisSchema(TypedDict, total=False):
    """Made by `ellipsis_schema`."""

    type: Required[Literal['ellipsis']]
    metadata: dict[str, Any]
    serialization: SerSchema


class IsInstanceSchema(_Schema, total=False):
    """Made by `is_instance_schema`."""

    type: Required[Literal['is-instance']]
    cls: Required[Any]
    cls_repr: str


class IsSubclassSchema(_Schema, total=False):
    """Made by `is_subclass_schema`."""

    type: Required[Literal['is-subclass']]
    cls: Required[type[Any]]
    cls_repr: str


class CallableSchema(_Schema, total=False):
    """Made by `callable_schema`."""

    type: Required[Literal['callable']]


class UuidSchema(_Schema, total=False):
    """Made by `uuid_schema`."""

    type: Required[Literal['uuid']]
    version: Literal[1, 3, 4, 5, 7]
    strict: bool


class UrlSchema(_Schema, total=False):
    """Made by `url_schema`."""

    type: Required[Literal['url']]
    max_length: int
    allowed_schemes: list[str]
    host_required: bool
    default_host: str
    default_port: int
    default_path: str
    strict: bool


class MultiHostUrlSchema(_Schema, total=False):
    """Made by `multi_host_url_schema`."""

    type: Required[Literal['multi-host-url']]
    max_length: int
    allowed_schemes: list[str]
    host_required: bool
    default_host: str
    default_port: int
    default_path: str
    strict: bool
