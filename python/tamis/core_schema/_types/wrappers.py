"""The keys of the schemas that call functions, or wrap and combine other schemas."""

from collections.abc import Callable
from typing import Any, Literal, Union

from typing_extensions import Required, TypedDict

from .._deferred import completes_declared
from .._hooks import (
    NoInfoValidatorFunction,
    NoInfoWrapValidatorFunction,
    WithInfoValidatorFunction,
    WithInfoWrapValidatorFunction,
)
from . import CoreSchemaRef as CoreSchema
from . import SerSchema, ValidationFunction, WrapValidatorFunction
from .common import _Schema


# A validator function that takes the value alone.
@completes_declared
class NoInfoValidatorFunctionSchema(TypedDict):
    type: Literal['no-info']
    function: NoInfoValidatorFunction


# A validator function that also takes a `ValidationInfo`.
@completes_declared
class WithInfoValidatorFunctionSchema(TypedDict, total=False):
    type: Required[Literal['with-info']]
    function: Required[WithInfoValidatorFunction]
    field_name: str


# Made by `no_info_before_validator_function` and `with_info_before_validator_function`.
@completes_declared
class BeforeValidatorFunctionSchema(_Schema, total=False):
    type: Required[Literal['function-before']]
    function: Required[ValidationFunction]
    schema: Required[CoreSchema]
    json_schema_input_schema: CoreSchema


# Made by `no_info_after_validator_function` and `with_info_after_validator_function`.
@completes_declared
class AfterValidatorFunctionSchema(_Schema, total=False):
    type: Required[Literal['function-after']]
    function: Required[ValidationFunction]
    schema: Required[CoreSchema]


# A wrap validator function that takes the value and a handler.
@completes_declared
class NoInfoWrapValidatorFunctionSchema(TypedDict):
    type: Literal['no-info']
    function: NoInfoWrapValidatorFunction


# A wrap validator function that also takes a `ValidationInfo`.
@completes_declared
class WithInfoWrapValidatorFunctionSchema(TypedDict, total=False):
    type: Required[Literal['with-info']]
    function: Required[WithInfoWrapValidatorFunction]
    field_name: str


# Made by `no_info_wrap_validator_function` and `with_info_wrap_validator_function`.
@completes_declared
class WrapValidatorFunctionSchema(_Schema, total=False):
    type: Required[Literal['function-wrap']]
    function: Required[WrapValidatorFunction]
    schema: Required[CoreSchema]
    json_schema_input_schema: CoreSchema


# Made by `no_info_plain_validator_function` and `with_info_plain_validator_function`.
@completes_declared
class PlainValidatorFunctionSchema(_Schema, total=False):
    type: Required[Literal['function-plain']]
    function: Required[ValidationFunction]
    json_schema_input_schema: CoreSchema


# Made by `with_default_schema`.
@completes_declared
class WithDefaultSchema(_Schema, total=False):
    type: Required[Literal['default']]
    schema: Required[CoreSchema]
    default: Any
    default_factory: Callable[[], Any] | Callable[[dict[str, Any]], Any]
    default_factory_takes_data: bool
    on_error: Literal['raise', 'omit', 'default']
    validate_default: bool
    strict: bool


# Made by `nullable_schema`.
@completes_declared
class NullableSchema(_Schema, total=False):
    type: Required[Literal['nullable']]
    schema: Required[CoreSchema]
    strict: bool


# Made by `union_schema`.
@completes_declared
class UnionSchema(_Schema, total=False):
    type: Required[Literal['union']]
    choices: Required[list[Union[CoreSchema, tuple[CoreSchema, str]]]]  # noqa: UP007 (one side is a forward reference)
    auto_collapse: bool
    custom_error_type: str
    custom_error_message: str
    custom_error_context: dict[str, str | int | float]
    mode: Literal['smart', 'left_to_right']
    strict: bool


# Made by `tagged_union_schema`.
@completes_declared
class TaggedUnionSchema(_Schema, total=False):
    type: Required[Literal['tagged-union']]
    choices: Required[dict[Any, CoreSchema]]
    discriminator: Required[str | list[str | int] | list[list[str | int]] | Callable[[Any], Any]]
    custom_error_type: str
    custom_error_message: str
    custom_error_context: dict[str, str | int | float]
    strict: bool
    from_attributes: bool


# Made by `chain_schema`.
@completes_declared
class ChainSchema(_Schema, total=False):
    type: Required[Literal['chain']]
    steps: Required[list[CoreSchema]]


# Made by `lax_or_strict_schema`.
@completes_declared
class LaxOrStrictSchema(_Schema, total=False):
    type: Required[Literal['lax-or-strict']]
    lax_schema: Required[CoreSchema]
    strict_schema: Required[CoreSchema]
    strict: bool


# Made by `json_or_python_schema`.
@completes_declared
class JsonOrPythonSchema(_Schema, total=False):
    type: Required[Literal['json-or-python']]
    json_schema: Required[CoreSchema]
    python_schema: Required[CoreSchema]


# Made by `custom_error_schema`.
@completes_declared
class CustomErrorSchema(_Schema, total=False):
    type: Required[Literal['custom-error']]
    schema: Required[CoreSchema]
    custom_error_type: Required[str]
    custom_error_message: str
    custom_error_context: dict[str, str | int | float]


# Made by `json_schema`.
@completes_declared
class JsonSchema(_Schema, total=False):
    type: Required[Literal['json']]
    schema: CoreSchema


# Made by `definitions_schema`.
@completes_declared
class DefinitionsSchema(TypedDict, total=False):
    type: Required[Literal['definitions']]
    schema: Required[CoreSchema]
    definitions: Required[list[CoreSchema]]
    metadata: dict[str, Any]
    serialization: SerSchema


# Made by `definition_reference_schema`.
@completes_declared
class DefinitionReferenceSchema(_Schema, total=False):
    type: Required[Literal['definition-ref']]
    schema_ref: Required[str]
