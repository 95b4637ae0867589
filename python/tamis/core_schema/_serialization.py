"""Builders for the `serialization` option of a schema."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ._hooks import (
    SerializerFunction,
    WrapSerializerFunction,
)
from ._names import (
    ExpectedSerializationTypes,
    WhenUsed,
)
from ._options import without_none
from ._types import (
    ComputedField,
    CoreSchema,
    FormatSerSchema,
    IncExDict,
    IncExDictSerSchema,
    IncExSeqSerSchema,
    ModelSerSchema,
    PlainSerializerFunctionSerSchema,
    SimpleSerSchema,
    ToStringSerSchema,
    WrapSerializerFunctionSerSchema,
)


def simple_ser_schema(type: ExpectedSerializationTypes) -> SimpleSerSchema:
    """Serialize a value as the named type, whatever its schema validates."""
    return {'type': type}


def plain_serializer_function_ser_schema(
    function: SerializerFunction,
    *,
    is_field_serializer: bool | None = None,
    info_arg: bool | None = None,
    return_schema: CoreSchema | None = None,
    when_used: WhenUsed = 'always',
) -> PlainSerializerFunctionSerSchema:
    """Serialize with `function(value)` in place of the usual serializer.

    `is_field_serializer` passes the model first, `info_arg` passes a `SerializationInfo` last, and `return_schema`
    serializes the result.
    """
    return without_none(
        type='function-plain',
        function=function,
        is_field_serializer=is_field_serializer,
        info_arg=info_arg,
        return_schema=return_schema,
        when_used=None if when_used == 'always' else when_used,
    )


def wrap_serializer_function_ser_schema(
    function: WrapSerializerFunction,
    *,
    is_field_serializer: bool | None = None,
    info_arg: bool | None = None,
    schema: CoreSchema | None = None,
    return_schema: CoreSchema | None = None,
    when_used: WhenUsed = 'always',
) -> WrapSerializerFunctionSerSchema:
    """Serialize with `function(value, handler)`, where `handler` runs the usual serializer, or that of `schema`.

    `is_field_serializer` passes the model first, `info_arg` passes a `SerializationInfo` last, and `return_schema`
    serializes the result.
    """
    return without_none(
        type='function-wrap',
        function=function,
        is_field_serializer=is_field_serializer,
        info_arg=info_arg,
        schema=schema,
        return_schema=return_schema,
        when_used=None if when_used == 'always' else when_used,
    )


def format_ser_schema(formatting_string: str, *, when_used: WhenUsed = 'json-unless-none') -> FormatSerSchema:
    """Serialize as `format(value, formatting_string)`."""
    return without_none(
        type='format',
        formatting_string=formatting_string,
        when_used=None if when_used == 'json-unless-none' else when_used,
    )


def to_string_ser_schema(*, when_used: WhenUsed = 'json-unless-none') -> ToStringSerSchema:
    """Serialize as `str(value)`."""
    if when_used == 'json-unless-none':
        return {'type': 'to-string'}
    return {'type': 'to-string', 'when_used': when_used}


def model_ser_schema(cls: type[Any], schema: CoreSchema) -> ModelSerSchema:
    """Serialize an instance of `cls` by applying `schema` to its attributes."""
    return {'type': 'model', 'cls': cls, 'schema': schema}


def computed_field(
    property_name: str,
    return_schema: CoreSchema,
    *,
    alias: str | None = None,
    serialization_exclude_if: Callable[[Any], bool] | None = None,
    metadata: dict[str, Any] | None = None,
) -> ComputedField:
    """A property that is read when its model is serialized, and written after the fields."""
    return without_none(
        type='computed-field',
        property_name=property_name,
        return_schema=return_schema,
        alias=alias,
        serialization_exclude_if=serialization_exclude_if,
        metadata=metadata,
    )


def filter_seq_schema(*, include: set[int] | None = None, exclude: set[int] | None = None) -> IncExSeqSerSchema:
    """Keep only, or drop, the items of a sequence at these indexes when serializing."""
    return without_none(type='include-exclude-sequence', include=include, exclude=exclude)


def filter_dict_schema(*, include: IncExDict | None = None, exclude: IncExDict | None = None) -> IncExDictSerSchema:
    """Keep only, or drop, these keys of a mapping when serializing."""
    return without_none(type='include-exclude-dict', include=include, exclude=exclude)
