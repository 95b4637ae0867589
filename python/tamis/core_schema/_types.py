"""The keys of every kind of schema. They share a file because they all refer to `CoreSchema`, their union."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from re import Pattern
from typing import Any, Literal, TypeAlias, Union

from typing_extensions import Required, TypedDict

from ._config import CoreConfig, ExtraBehavior
from ._hooks import (
    NoInfoValidatorFunction,
    NoInfoWrapValidatorFunction,
    SerializerFunction,
    WithInfoValidatorFunction,
    WithInfoWrapValidatorFunction,
    WrapSerializerFunction,
)
from ._names import (
    ExpectedSerializationTypes,
    VarKwargsMode,
    WhenUsed,
)

SerSchema: TypeAlias = 'SimpleSerSchema | PlainSerializerFunctionSerSchema | WrapSerializerFunctionSerSchema | FormatSerSchema | ToStringSerSchema | ModelSerSchema | CoreSchema'
IncExDict: TypeAlias = set[int | str]


class _Schema(TypedDict, total=False):
    ref: str
    metadata: dict[str, Any]
    serialization: SerSchema


class SimpleSerSchema(TypedDict, total=False):
    """Made by `simple_ser_schema`."""

    type: Required[ExpectedSerializationTypes]


class PlainSerializerFunctionSerSchema(TypedDict, total=False):
    """Made by `plain_serializer_function_ser_schema`."""

    type: Required[Literal['function-plain']]
    function: Required[SerializerFunction]
    is_field_serializer: bool
    info_arg: bool
    return_schema: CoreSchema
    when_used: WhenUsed


class WrapSerializerFunctionSerSchema(TypedDict, total=False):
    """Made by `wrap_serializer_function_ser_schema`."""

    type: Required[Literal['function-wrap']]
    function: Required[WrapSerializerFunction]
    is_field_serializer: bool
    info_arg: bool
    schema: CoreSchema
    return_schema: CoreSchema
    when_used: WhenUsed


class FormatSerSchema(TypedDict, total=False):
    """Made by `format_ser_schema`."""

    type: Required[Literal['format']]
    formatting_string: Required[str]
    when_used: WhenUsed


class ToStringSerSchema(TypedDict, total=False):
    """Made by `to_string_ser_schema`."""

    type: Required[Literal['to-string']]
    when_used: WhenUsed


class ModelSerSchema(TypedDict, total=False):
    """Made by `model_ser_schema`."""

    type: Required[Literal['model']]
    cls: Required[type[Any]]
    schema: Required[CoreSchema]


class InvalidSchema(_Schema, total=False):
    """Made by `invalid_schema`."""

    type: Required[Literal['invalid']]


class ComputedField(TypedDict, total=False):
    """Made by `computed_field`."""

    type: Required[Literal['computed-field']]
    property_name: Required[str]
    return_schema: Required[CoreSchema]
    alias: str
    serialization_exclude_if: Callable[[Any], bool]
    metadata: dict[str, Any]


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


class IncExSeqSerSchema(TypedDict, total=False):
    """Made by `filter_seq_schema`."""

    type: Required[Literal['include-exclude-sequence']]
    include: set[int]
    exclude: set[int]


class ListSchema(TypedDict, total=False):
    """Made by `list_schema`."""

    type: Required[Literal['list']]
    items_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


class DequeSchema(TypedDict, total=False):
    """Made by `deque_schema`."""

    type: Required[Literal['deque']]
    items_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


class TupleSchema(TypedDict, total=False):
    """Made by `tuple_schema`."""

    type: Required[Literal['tuple']]
    items_schema: Required[list[CoreSchema]]
    variadic_item_index: int
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


class SetSchema(_Schema, total=False):
    """Made by `set_schema`."""

    type: Required[Literal['set']]
    items_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool


class FrozenSetSchema(_Schema, total=False):
    """Made by `frozenset_schema`."""

    type: Required[Literal['frozenset']]
    items_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool


class GeneratorSchema(TypedDict, total=False):
    """Made by `generator_schema`."""

    type: Required[Literal['generator']]
    items_schema: CoreSchema
    min_length: int
    max_length: int
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


class IncExDictSerSchema(TypedDict, total=False):
    """Made by `filter_dict_schema`."""

    type: Required[Literal['include-exclude-dict']]
    include: IncExDict
    exclude: IncExDict


class DictSchema(TypedDict, total=False):
    """Made by `dict_schema`."""

    type: Required[Literal['dict']]
    keys_schema: CoreSchema
    values_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema


class FrozenDictSchema(TypedDict, total=False):
    """Made by `frozendict_schema`."""

    type: Required[Literal['frozendict']]
    keys_schema: CoreSchema
    values_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema


class OrderedDictSchema(TypedDict, total=False):
    """Made by `ordered_dict_schema`."""

    type: Required[Literal['ordered-dict']]
    keys_schema: CoreSchema
    values_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema


class CounterSchema(TypedDict, total=False):
    """Made by `counter_schema`."""

    type: Required[Literal['counter']]
    keys_schema: CoreSchema
    values_schema: CoreSchema
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema


class NoInfoValidatorFunctionSchema(TypedDict):
    """A validator function that takes the value alone."""

    type: Literal['no-info']
    function: NoInfoValidatorFunction


class WithInfoValidatorFunctionSchema(TypedDict, total=False):
    """A validator function that also takes a `ValidationInfo`."""

    type: Required[Literal['with-info']]
    function: Required[WithInfoValidatorFunction]
    field_name: str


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
    choices: Required[list[CoreSchema | tuple[CoreSchema, str]]]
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


class TypedDictField(TypedDict, total=False):
    """Made by `typed_dict_field`."""

    type: Required[Literal['typed-dict-field']]
    schema: Required[CoreSchema]
    required: bool
    validation_alias: str | list[str | int] | list[list[str | int]]
    serialization_alias: str
    serialization_exclude: bool
    metadata: dict[str, Any]
    serialization_exclude_if: Callable[[Any], bool]


class TypedDictSchema(_Schema, total=False):
    """Made by `typed_dict_schema`."""

    type: Required[Literal['typed-dict']]
    fields: Required[dict[str, TypedDictField]]
    cls: type[Any]
    cls_name: str
    computed_fields: list[ComputedField]
    strict: bool
    extras_schema: CoreSchema
    extra_behavior: ExtraBehavior
    total: bool
    config: CoreConfig


class ModelField(TypedDict, total=False):
    """Made by `model_field`."""

    type: Required[Literal['model-field']]
    schema: Required[CoreSchema]
    validation_alias: str | list[str | int] | list[list[str | int]]
    serialization_alias: str
    serialization_exclude: bool
    serialization_exclude_if: Callable[[Any], bool]
    frozen: bool
    metadata: dict[str, Any]


class ModelFieldsSchema(_Schema, total=False):
    """Made by `model_fields_schema`."""

    type: Required[Literal['model-fields']]
    fields: Required[dict[str, ModelField]]
    model_name: str
    computed_fields: list[ComputedField]
    strict: bool
    extras_schema: CoreSchema
    extras_keys_schema: CoreSchema
    extra_behavior: ExtraBehavior
    from_attributes: bool


class ModelSchema(_Schema, total=False):
    """Made by `model_schema`."""

    type: Required[Literal['model']]
    cls: Required[type[Any]]
    generic_origin: type[Any]
    schema: Required[CoreSchema]
    custom_init: bool
    root_model: bool
    post_init: str
    revalidate_instances: Literal['always', 'never', 'subclass-instances']
    strict: bool
    frozen: bool
    extra_behavior: ExtraBehavior
    config: CoreConfig


class DataclassField(TypedDict, total=False):
    """Made by `dataclass_field`."""

    type: Required[Literal['dataclass-field']]
    name: Required[str]
    schema: Required[CoreSchema]
    kw_only: bool
    init: bool
    init_only: bool
    frozen: bool
    validation_alias: str | list[str | int] | list[list[str | int]]
    serialization_alias: str
    serialization_exclude: bool
    metadata: dict[str, Any]
    serialization_exclude_if: Callable[[Any], bool]


class DataclassArgsSchema(_Schema, total=False):
    """Made by `dataclass_args_schema`."""

    type: Required[Literal['dataclass-args']]
    dataclass_name: Required[str]
    fields: Required[list[DataclassField]]
    computed_fields: list[ComputedField]
    collect_init_only: bool
    extra_behavior: ExtraBehavior


class DataclassSchema(_Schema, total=False):
    """Made by `dataclass_schema`."""

    type: Required[Literal['dataclass']]
    cls: Required[type[Any]]
    generic_origin: type[Any]
    schema: Required[CoreSchema]
    fields: Required[list[str]]
    cls_name: str
    post_init: bool
    revalidate_instances: Literal['always', 'never', 'subclass-instances']
    strict: bool
    frozen: bool
    slots: bool
    config: CoreConfig


class NamedTupleField(TypedDict, total=False):
    """Made by `named_tuple_field`."""

    type: Required[Literal['named-tuple-field']]
    name: Required[str]
    schema: Required[CoreSchema]
    validation_alias: str | list[str | int] | list[list[str | int]]
    metadata: dict[str, Any]


class NamedTupleSchema(_Schema, total=False):
    """Made by `named_tuple_schema`."""

    type: Required[Literal['named-tuple']]
    cls: Required[type[Any]]
    fields: Required[list[NamedTupleField]]
    cls_name: str


class ArgumentsParameter(TypedDict, total=False):
    """Made by `arguments_parameter`."""

    name: Required[str]
    schema: Required[CoreSchema]
    mode: Literal['positional_only', 'positional_or_keyword', 'keyword_only']
    alias: str | list[str | int] | list[list[str | int]]


class ArgumentsSchema(_Schema, total=False):
    """Made by `arguments_schema`."""

    type: Required[Literal['arguments']]
    arguments_schema: Required[list[ArgumentsParameter]]
    validate_by_name: bool
    validate_by_alias: bool
    var_args_schema: CoreSchema
    var_kwargs_mode: VarKwargsMode
    var_kwargs_schema: CoreSchema


class ArgumentsV3Parameter(TypedDict, total=False):
    """Made by `arguments_v3_parameter`."""

    name: Required[str]
    schema: Required[CoreSchema]
    mode: Literal[
        'positional_only',
        'positional_or_keyword',
        'keyword_only',
        'var_args',
        'var_kwargs_uniform',
        'var_kwargs_unpacked_typed_dict',
    ]
    alias: str | list[str | int] | list[list[str | int]]


class ArgumentsV3Schema(_Schema, total=False):
    """Made by `arguments_v3_schema`."""

    type: Required[Literal['arguments-v3']]
    arguments_schema: Required[list[ArgumentsV3Parameter]]
    validate_by_name: bool
    validate_by_alias: bool
    extra_behavior: Literal['forbid', 'ignore']


class CallSchema(_Schema, total=False):
    """Made by `call_schema`."""

    type: Required[Literal['call']]
    arguments_schema: Required[CoreSchema]
    function: Required[Callable[..., Any]]
    function_name: str
    return_schema: CoreSchema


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


IncExSeqOrElseSerSchema: TypeAlias = Union[IncExSeqSerSchema, SerSchema]  # noqa: UP007 (one side is a string)
IncExDictOrElseSerSchema: TypeAlias = Union[IncExDictSerSchema, SerSchema]  # noqa: UP007
ValidationFunction: TypeAlias = NoInfoValidatorFunctionSchema | WithInfoValidatorFunctionSchema
WrapValidatorFunction: TypeAlias = NoInfoWrapValidatorFunctionSchema | WithInfoWrapValidatorFunctionSchema

# mypy takes this name to be true. It is given a plain mapping, as pydantic-core gives it, so that schemas pass between
# code typed against either package.
MYPY = False
if MYPY:
    CoreSchema: TypeAlias = Mapping[str, Any]
else:
    CoreSchema = (
        InvalidSchema
        | AnySchema
        | NoneSchema
        | BoolSchema
        | IntSchema
        | FloatSchema
        | DecimalSchema
        | FractionSchema
        | StringSchema
        | BytesSchema
        | DateSchema
        | TimeSchema
        | DatetimeSchema
        | TimedeltaSchema
        | LiteralSchema
        | MissingSentinelSchema
        | EllipsisSchema
        | EnumSchema
        | IsInstanceSchema
        | IsSubclassSchema
        | CallableSchema
        | ListSchema
        | DequeSchema
        | TupleSchema
        | SetSchema
        | FrozenSetSchema
        | GeneratorSchema
        | DictSchema
        | FrozenDictSchema
        | OrderedDictSchema
        | CounterSchema
        | AfterValidatorFunctionSchema
        | BeforeValidatorFunctionSchema
        | WrapValidatorFunctionSchema
        | PlainValidatorFunctionSchema
        | WithDefaultSchema
        | NullableSchema
        | UnionSchema
        | TaggedUnionSchema
        | ChainSchema
        | LaxOrStrictSchema
        | JsonOrPythonSchema
        | TypedDictSchema
        | ModelFieldsSchema
        | ModelSchema
        | DataclassArgsSchema
        | DataclassSchema
        | NamedTupleSchema
        | ArgumentsSchema
        | ArgumentsV3Schema
        | CallSchema
        | CustomErrorSchema
        | JsonSchema
        | UrlSchema
        | MultiHostUrlSchema
        | DefinitionsSchema
        | DefinitionReferenceSchema
        | UuidSchema
        | ComplexSchema
    )
