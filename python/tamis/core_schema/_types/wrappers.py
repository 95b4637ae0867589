"""The keys of the schemas that call functions, or wrap and combine other schemas."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias, Union

from typing_extensions import Required, TypedDict

from .._hooks import (
    NoInfoValidatorFunction,
    NoInfoWrapValidatorFunction,
    WithInfoValidatorFunction,
    WithInfoWrapValidatorFunction,
)
from .common import CoreSchema, SerSchema, _Schema


class NoInfoValidatorFunctionSchema(TypedDict):
    """A validator function that takes the value alone."""

    type: Literal['no-info']
    function: NoInfoValidatorFunction


class WithInfoValidatorFunctionSchema(TypedDict, total=False):
    """A validator function that also takes a `ValidationInfo`."""

    type: Required[Literal['with-info']]
    function: Required[WithInfoValidatorFunction]
    field_name: str


ValidationFunction: TypeAlias = NoInfoValidatorFunctionSchema | WithInfoValidatorFunctionSchema


class BeforeValidatorFunctionSchema(_Schema, total=False):
    """Made by `no_info_before_validator_function` and `with_info_before_validator_function`."""

    type: Required[Literal['function-before']]
    function: Required[ValidationFunction]
    schema: Required[CoreSchema]
    json_schema_input_schema: CoreSchema


class AfterValidatorFunctionSchema(_Schema, total=False):
    """Made by `no_info_after_validator_function` and `with_info_after_validator_function`."""

    type: Required[Literal['function-after']]
    function: Required[ValidationFunction]
    schema: Required[CoreSchema]


class NoInfoWrapValidatorFunctionSchema(TypedDict):
    """A wrap validator function that takes the value and a handler."""

    type: Literal['no-info']
    function: NoInfoWrapValidatorFunction


class WithInfoWrapValidatorFunctionSchema(TypedDict, total=False):
    """A wrap validator function that also takes a `ValidationInfo`."""

    type: Required[Literal['with-info']]
    function: Required[WithInfoWrapValidatorFunction]
    field_name: str


WrapValidatorFunction: TypeAlias = NoInfoWrapValidatorFunctionSchema | WithInfoWrapValidatorFunctionSchema


class WrapValidatorFunctionSchema(_Schema, total=False):
    """Made by `no_info_wrap_validator_function` and `with_info_wrap_validator_function`."""

    type: Required[Literal['function-wrap']]
    function: Required[WrapValidatorFunction]
    schema: Required[CoreSchema]
    json_schema_input_schema: CoreSchema


class PlainValidatorFunctionSchema(_Schema, total=False):
    """Made by `no_info_plain_validator_function` and `with_info_plain_validator_function`."""

    type: Required[Literal['function-plain']]
    function: Required[ValidationFunction]
    json_schema_input_schema: CoreSchema


class WithDefaultSchema(_Schema, total=False):
    """Made by `with_default_schema`."""

    type: Required[Literal['default']]
    schema: Required[CoreSchema]
    default: Any
    default_factory: Callable[[], Any] | Callable[[dict[str, Any]], Any]
    default_factory_takes_data: bool
    on_error: Literal['raise', 'omit', 'default']
    validate_default: bool
    strict: bool


class NullableSchema(_Schema, total=False):
    """Made by `nullable_schema`."""

    type: Required[Literal['nullable']]
    schema: Required[CoreSchema]
    strict: bool


class UnionSchema(_Schema, total=False):
    """Made by `union_schema`."""

    type: Required[Literal['union']]
    choices: Required[list[Union[CoreSchema, tuple[CoreSchema, str]]]]  # noqa: UP007 (one side is a forward reference)
    auto_collapse: bool
    custom_error_type: str
    custom_error_message: str
    custom_error_context: dict[str, str | int | float]
    mode: Literal['smart', 'left_to_right']
    strict: bool


class TaggedUnionSchema(_Schema, total=False):
    """Made by `tagged_union_schema`."""

    type: Required[Literal['tagged-union']]
    choices: Required[dict[Any, CoreSchema]]
    discriminator: Required[str | list[str | int] | list[list[str | int]] | Callable[[Any], Any]]
    custom_error_type: str
    custom_error_message: str
    custom_error_context: dict[str, str | int | float]
    strict: bool
    from_attributes: bool


class ChainSchema(_Schema, total=False):
    """Made by `chain_schema`."""

    type: Required[Literal['chain']]
    steps: Required[list[CoreSchema]]


class LaxOrStrictSchema(_Schema, total=False):
    """Made by `lax_or_strict_schema`."""

    type: Required[Literal['lax-or-strict']]
    lax_schema: Required[CoreSchema]
    strict_schema: Required[CoreSchema]
    strict: bool


class JsonOrPythonSchema(_Schema, total=False):
    """Made by `json_or_python_schema`."""

    type: Required[Literal['json-or-python']]
    json_schema: Required[CoreSchema]
    python_schema: Required[CoreSchema]


class CustomErrorSchema(_Schema, total=False):
    """Made by `custom_error_schema`."""

    type: Required[Literal['custom-error']]
    schema: Required[CoreSchema]
    custom_error_type: Required[str]
    custom_error_message: str
    custom_error_context: dict[str, str | int | float]


class JsonSchema(_Schema, total=False):
    """Made by `json_schema`."""

    type: Required[Literal['json']]
    schema: CoreSchema


class DefinitionsSchema(TypedDict, total=False):
    """Made by `definitions_schema`."""

    type: Required[Literal['definitions']]
    schema: Required[CoreSchema]
    definitions: Required[list[CoreSchema]]
    metadata: dict[str, Any]
    serialization: SerSchema


class DefinitionReferenceSchema(_Schema, total=False):
    """Made by `definition_reference_schema`."""

    type: Required[Literal['definition-ref']]
    schema_ref: Required[str]
