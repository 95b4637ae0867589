"""Builders for single values: numbers, text, identifiers, constants and instance checks."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from re import Pattern
from typing import Any, Literal

from ._options import without_none
from ._types import (
    AnySchema,
    BoolSchema,
    BytesSchema,
    CallableSchema,
    ComplexSchema,
    CoreSchema,
    DecimalSchema,
    EllipsisSchema,
    EnumSchema,
    FloatSchema,
    FractionSchema,
    IntSchema,
    InvalidSchema,
    IsInstanceSchema,
    LiteralSchema,
    MissingSentinelSchema,
    MultiHostUrlSchema,
    NoneSchema,
    SerSchema,
    StringSchema,
    UrlSchema,
    UuidSchema,
)


def invalid_schema(ref: str | None = None, metadata: dict[str, Any] | None = None) -> InvalidSchema:
    """A placeholder for an unfinished schema. Building a validator from it is a `SchemaError`."""
    return without_none(type='invalid', ref=ref, metadata=metadata)


def any_schema(
    *, ref: str | None = None, metadata: dict[str, Any] | None = None, serialization: SerSchema | None = None
) -> AnySchema:
    """Any value, unchanged."""
    return without_none(type='any', ref=ref, metadata=metadata, serialization=serialization)


def none_schema(
    *, ref: str | None = None, metadata: dict[str, Any] | None = None, serialization: SerSchema | None = None
) -> NoneSchema:
    """Only `None`."""
    return without_none(type='none', ref=ref, metadata=metadata, serialization=serialization)


def bool_schema(
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> BoolSchema:
    """A `bool`. Lax mode also reads 0, 1 and words such as 'yes' and 'off'."""
    return without_none(type='bool', strict=strict, ref=ref, metadata=metadata, serialization=serialization)


def int_schema(
    *,
    multiple_of: int | None = None,
    le: int | None = None,
    ge: int | None = None,
    lt: int | None = None,
    gt: int | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> IntSchema:
    """An `int`. Lax mode also reads digits in text, and other numbers that are whole."""
    return without_none(
        type='int',
        multiple_of=multiple_of,
        le=le,
        ge=ge,
        lt=lt,
        gt=gt,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def float_schema(
    *,
    allow_inf_nan: bool | None = None,
    multiple_of: float | None = None,
    le: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    gt: float | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> FloatSchema:
    """A `float`. Infinities and NaN pass unless `allow_inf_nan` is false."""
    return without_none(
        type='float',
        allow_inf_nan=allow_inf_nan,
        multiple_of=multiple_of,
        le=le,
        ge=ge,
        lt=lt,
        gt=gt,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def decimal_schema(
    *,
    allow_inf_nan: bool | None = None,
    multiple_of: Decimal | None = None,
    le: Decimal | None = None,
    ge: Decimal | None = None,
    lt: Decimal | None = None,
    gt: Decimal | None = None,
    max_digits: int | None = None,
    decimal_places: int | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> DecimalSchema:
    """A `Decimal`, with at most `max_digits` digits, `decimal_places` of them after the point."""
    return without_none(
        type='decimal',
        gt=gt,
        ge=ge,
        lt=lt,
        le=le,
        max_digits=max_digits,
        decimal_places=decimal_places,
        multiple_of=multiple_of,
        allow_inf_nan=allow_inf_nan,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def fraction_schema(
    *,
    multiple_of: Fraction | None = None,
    le: Fraction | None = None,
    ge: Fraction | None = None,
    lt: Fraction | None = None,
    gt: Fraction | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> FractionSchema:
    """A `Fraction`. Lax mode also reads numbers and text such as '3/4'."""
    return without_none(
        type='fraction',
        multiple_of=multiple_of,
        gt=gt,
        ge=ge,
        lt=lt,
        le=le,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def complex_schema(
    *,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> ComplexSchema:
    """A `complex`. Lax mode also reads numbers and text such as '1+2j'."""
    return without_none(type='complex', strict=strict, ref=ref, metadata=metadata, serialization=serialization)


def str_schema(
    *,
    pattern: str | Pattern[str] | None = None,
    max_length: int | None = None,
    min_length: int | None = None,
    strip_whitespace: bool | None = None,
    to_lower: bool | None = None,
    to_upper: bool | None = None,
    ascii_only: bool | None = None,
    regex_engine: Literal['rust-regex', 'python-re'] | None = None,
    strict: bool | None = None,
    coerce_numbers_to_str: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> StringSchema:
    """A `str`. `pattern` may match anywhere in it, so anchor it to match the whole."""
    return without_none(
        type='str',
        pattern=pattern,
        max_length=max_length,
        min_length=min_length,
        strip_whitespace=strip_whitespace,
        to_lower=to_lower,
        to_upper=to_upper,
        ascii_only=ascii_only,
        regex_engine=regex_engine,
        strict=strict,
        coerce_numbers_to_str=coerce_numbers_to_str,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def bytes_schema(
    *,
    max_length: int | None = None,
    min_length: int | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> BytesSchema:
    """A `bytes` value. Lax mode also takes `bytearray` and text."""
    return without_none(
        type='bytes',
        max_length=max_length,
        min_length=min_length,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def uuid_schema(
    *,
    version: Literal[1, 3, 4, 5, 6, 7, 8] | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> UuidSchema:
    """A `UUID`, of one `version` if that is given."""
    return without_none(
        type='uuid', version=version, strict=strict, ref=ref, metadata=metadata, serialization=serialization
    )


def url_schema(
    *,
    max_length: int | None = None,
    allowed_schemes: list[str] | None = None,
    host_required: bool | None = None,
    default_host: str | None = None,
    default_port: int | None = None,
    default_path: str | None = None,
    preserve_empty_path: bool | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> UrlSchema:
    """An absolute URL, as a `Url`. The `default_*` options fill in parts that it lacks."""
    return without_none(
        type='url',
        max_length=max_length,
        allowed_schemes=allowed_schemes,
        host_required=host_required,
        default_host=default_host,
        default_port=default_port,
        default_path=default_path,
        preserve_empty_path=preserve_empty_path,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def multi_host_url_schema(
    *,
    max_length: int | None = None,
    allowed_schemes: list[str] | None = None,
    host_required: bool | None = None,
    default_host: str | None = None,
    default_port: int | None = None,
    default_path: str | None = None,
    preserve_empty_path: bool | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> MultiHostUrlSchema:
    """A URL with a comma-separated list of hosts, as a `MultiHostUrl`."""
    return without_none(
        type='multi-host-url',
        max_length=max_length,
        allowed_schemes=allowed_schemes,
        host_required=host_required,
        default_host=default_host,
        default_port=default_port,
        default_path=default_path,
        preserve_empty_path=preserve_empty_path,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def literal_schema(
    expected: list[Any],
    *,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> LiteralSchema:
    """One of the `expected` values."""
    return without_none(type='literal', expected=expected, ref=ref, metadata=metadata, serialization=serialization)


def enum_schema(
    cls: Any,
    members: list[Any],
    *,
    sub_type: Literal['str', 'int', 'float'] | None = None,
    missing: Callable[[Any], Any] | None = None,
    strict: bool | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> EnumSchema:
    """One of the `members` of the enum `cls`, or its value. `sub_type` names the type that the values share.

    `missing` is deprecated and has no effect.
    """
    if missing is not None:
        message = 'The `missing` argument on `enum_schema()` is deprecated and no longer used.'
        warnings.warn(message, DeprecationWarning, stacklevel=2)
    return without_none(
        type='enum',
        cls=cls,
        members=members,
        sub_type=sub_type,
        missing=missing,
        strict=strict,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def missing_sentinel_schema(
    schema: CoreSchema | None = None, *, metadata: dict[str, Any] | None = None, serialization: SerSchema | None = None
) -> MissingSentinelSchema:
    """The `MISSING` sentinel, or else a value that fits `schema`."""
    return without_none(type='missing-sentinel', schema=schema, metadata=metadata, serialization=serialization)


def ellipsis_schema(metadata: dict[str, Any] | None = None, serialization: SerSchema | None = None) -> EllipsisSchema:
    """Only `...`."""
    return without_none(type='ellipsis', metadata=metadata, serialization=serialization)


def is_instance_schema(
    cls: Any,
    *,
    cls_repr: str | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> IsInstanceSchema:
    """Any object for which `isinstance(value, cls)` holds. Errors call the class `cls_repr`."""
    return without_none(
        type='is-instance', cls=cls, cls_repr=cls_repr, ref=ref, metadata=metadata, serialization=serialization
    )


def is_subclass_schema(
    cls: type[Any],
    *,
    cls_repr: str | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> IsInstanceSchema:
    """Any class for which `issubclass(value, cls)` holds. Errors call the class `cls_repr`."""
    return without_none(
        type='is-subclass', cls=cls, cls_repr=cls_repr, ref=ref, metadata=metadata, serialization=serialization
    )


def callable_schema(
    *, ref: str | None = None, metadata: dict[str, Any] | None = None, serialization: SerSchema | None = None
) -> CallableSchema:
    """Any object that can be called."""
    return without_none(type='callable', ref=ref, metadata=metadata, serialization=serialization)
