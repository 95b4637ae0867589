"""The keys that most schemas share, and those of the schemas for `serialization`."""

from typing import Any, Literal

from typing_extensions import Required, TypedDict

from .._deferred import completes_declared
from .._hooks import (
    SerializerFunction,
    WrapSerializerFunction,
)
from .._names import (
    ExpectedSerializationTypes,
    WhenUsed,
)
from . import CoreSchemaRef as CoreSchema
from . import SerSchema


# Made by `simple_ser_schema`.
@completes_declared
class SimpleSerSchema(TypedDict, total=False):
    type: Required[ExpectedSerializationTypes]


# Made by `plain_serializer_function_ser_schema`.
@completes_declared
class PlainSerializerFunctionSerSchema(TypedDict, total=False):
    type: Required[Literal['function-plain']]
    function: Required[SerializerFunction]
    is_field_serializer: bool
    info_arg: bool
    return_schema: CoreSchema
    when_used: WhenUsed


# Made by `wrap_serializer_function_ser_schema`.
@completes_declared
class WrapSerializerFunctionSerSchema(TypedDict, total=False):
    type: Required[Literal['function-wrap']]
    function: Required[WrapSerializerFunction]
    is_field_serializer: bool
    info_arg: bool
    schema: CoreSchema
    return_schema: CoreSchema
    when_used: WhenUsed


# Made by `format_ser_schema`.
@completes_declared
class FormatSerSchema(TypedDict, total=False):
    type: Required[Literal['format']]
    formatting_string: Required[str]
    when_used: WhenUsed


# Made by `to_string_ser_schema`.
@completes_declared
class ToStringSerSchema(TypedDict, total=False):
    type: Required[Literal['to-string']]
    when_used: WhenUsed


# Made by `model_ser_schema`.
@completes_declared
class ModelSerSchema(TypedDict, total=False):
    type: Required[Literal['model']]
    cls: Required[type[Any]]
    schema: Required[CoreSchema]


class _Schema(TypedDict, total=False):
    ref: str
    metadata: dict[str, Any]
    serialization: SerSchema
