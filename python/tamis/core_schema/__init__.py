"""Builders and types for core schemas: the dicts that `SchemaValidator` and `SchemaSerializer` are made from.

Most builders share four options. `strict` turns coercion off. `ref` names the schema for `definition_reference_schema`.
`metadata` is the caller's own and is never read. `serialization` replaces the way that the value is dumped.
"""

# ruff: noqa: F403, F405

import sys
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, TypeVar

from .._core import PydanticUndefined

if TYPE_CHECKING:
    from ._calls import *
    from ._combinators import *
    from ._containers import *
    from ._deprecated import *
    from ._extensions import rule as rule
    from ._extensions import with_date_format as with_date_format
    from ._extensions import with_rules as with_rules
    from ._extensions import with_timezone as with_timezone
    from ._functions import *
    from ._hooks import *
    from ._names import *
    from ._records import *
    from ._scalars import *
    from ._serialization import *
    from ._temporal import *
    from ._types import *

__all__ = [
    'AfterValidatorFunctionSchema',
    'AnySchema',
    'ArgumentsParameter',
    'ArgumentsSchema',
    'ArgumentsV3Parameter',
    'ArgumentsV3Schema',
    'BeforeValidatorFunctionSchema',
    'BoolSchema',
    'BytesSchema',
    'CallSchema',
    'CallableSchema',
    'ChainSchema',
    'ComplexSchema',
    'ComputedField',
    'ContextT',
    'CoreConfig',
    'CoreSchema',
    'CoreSchemaFieldType',
    'CoreSchemaType',
    'CounterSchema',
    'CustomErrorSchema',
    'DataclassArgsSchema',
    'DataclassField',
    'DataclassSchema',
    'DateSchema',
    'DatetimeSchema',
    'DecimalSchema',
    'DefinitionReferenceSchema',
    'DefinitionsSchema',
    'DequeSchema',
    'DictSchema',
    'EllipsisSchema',
    'EnumSchema',
    'ErrorType',
    'ExpectedSerializationTypes',
    'ExtraBehavior',
    'FieldPlainInfoSerializerFunction',
    'FieldPlainNoInfoSerializerFunction',
    'FieldSerializationInfo',
    'FieldWrapInfoSerializerFunction',
    'FieldWrapNoInfoSerializerFunction',
    'FloatSchema',
    'FormatSerSchema',
    'FractionSchema',
    'FrozenDictSchema',
    'FrozenSetSchema',
    'GeneralPlainInfoSerializerFunction',
    'GeneralPlainNoInfoSerializerFunction',
    'GeneralWrapInfoSerializerFunction',
    'GeneralWrapNoInfoSerializerFunction',
    'GeneratorSchema',
    'IncExCall',
    'IncExDict',
    'IncExDictOrElseSerSchema',
    'IncExDictSerSchema',
    'IncExSeqOrElseSerSchema',
    'IncExSeqSerSchema',
    'IntSchema',
    'InvalidSchema',
    'IsInstanceSchema',
    'IsSubclassSchema',
    'JsonOrPythonSchema',
    'JsonSchema',
    'JsonType',
    'LaxOrStrictSchema',
    'ListSchema',
    'LiteralSchema',
    'MissingSentinelSchema',
    'ModelField',
    'ModelFieldsSchema',
    'ModelSchema',
    'ModelSerSchema',
    'MultiHostUrlSchema',
    'NamedTupleField',
    'NamedTupleSchema',
    'NoInfoValidatorFunction',
    'NoInfoValidatorFunctionSchema',
    'NoInfoWrapValidatorFunction',
    'NoInfoWrapValidatorFunctionSchema',
    'NoneSchema',
    'NullableSchema',
    'OrderedDictSchema',
    'PlainSerializerFunctionSerSchema',
    'PlainValidatorFunctionSchema',
    'PydanticUndefined',
    'SerSchema',
    'SerializationInfo',
    'SerializerFunction',
    'SerializerFunctionWrapHandler',
    'SetSchema',
    'SimpleSerSchema',
    'StringSchema',
    'TaggedUnionSchema',
    'TimeSchema',
    'TimedeltaSchema',
    'ToStringSerSchema',
    'TupleSchema',
    'TypedDictField',
    'TypedDictSchema',
    'UnionSchema',
    'UrlSchema',
    'UuidSchema',
    'ValidationFunction',
    'ValidationInfo',
    'ValidatorFunctionWrapHandler',
    'VarKwargsMode',
    'WhenUsed',
    'WithDefaultSchema',
    'WithInfoValidatorFunction',
    'WithInfoValidatorFunctionSchema',
    'WithInfoWrapValidatorFunction',
    'WithInfoWrapValidatorFunctionSchema',
    'WrapSerializerFunction',
    'WrapSerializerFunctionSerSchema',
    'WrapValidatorFunction',
    'WrapValidatorFunctionSchema',
    'any_schema',
    'arguments_parameter',
    'arguments_schema',
    'arguments_v3_parameter',
    'arguments_v3_schema',
    'bool_schema',
    'bytes_schema',
    'call_schema',
    'callable_schema',
    'chain_schema',
    'complex_schema',
    'computed_field',
    'counter_schema',
    'custom_error_schema',
    'dataclass_args_schema',
    'dataclass_field',
    'dataclass_schema',
    'date_schema',
    'datetime_schema',
    'decimal_schema',
    'definition_reference_schema',
    'definitions_schema',
    'deque_schema',
    'dict_schema',
    'ellipsis_schema',
    'enum_schema',
    'field_after_validator_function',
    'field_before_validator_function',
    'field_plain_validator_function',
    'field_wrap_validator_function',
    'filter_dict_schema',
    'filter_seq_schema',
    'float_schema',
    'format_ser_schema',
    'fraction_schema',
    'frozendict_schema',
    'frozenset_schema',
    'general_after_validator_function',
    'general_before_validator_function',
    'general_plain_validator_function',
    'general_wrap_validator_function',
    'generator_schema',
    'int_schema',
    'invalid_schema',
    'is_instance_schema',
    'is_subclass_schema',
    'iter_union_choices',
    'json_or_python_schema',
    'json_schema',
    'lax_or_strict_schema',
    'list_schema',
    'literal_schema',
    'missing_sentinel_schema',
    'model_field',
    'model_fields_schema',
    'model_schema',
    'model_ser_schema',
    'multi_host_url_schema',
    'named_tuple_field',
    'named_tuple_schema',
    'no_info_after_validator_function',
    'no_info_before_validator_function',
    'no_info_plain_validator_function',
    'no_info_wrap_validator_function',
    'none_schema',
    'nullable_schema',
    'ordered_dict_schema',
    'plain_serializer_function_ser_schema',
    'set_schema',
    'simple_ser_schema',
    'str_schema',
    'tagged_union_schema',
    'time_schema',
    'timedelta_schema',
    'to_string_ser_schema',
    'tuple_positional_schema',
    'tuple_schema',
    'tuple_variable_schema',
    'typed_dict_field',
    'typed_dict_schema',
    'union_schema',
    'url_schema',
    'uuid_schema',
    'with_default_schema',
    'with_info_after_validator_function',
    'with_info_before_validator_function',
    'with_info_plain_validator_function',
    'with_info_wrap_validator_function',
    'wrap_serializer_function_ser_schema',
]


# Each part is imported when a name is missed that no earlier part has. What most programs need comes first.
_PARTS = (
    '_types',
    '_names',
    '_scalars',
    '_records',
    '_combinators',
    '_hooks',
    '_containers',
    '_functions',
    '_serialization',
    '_temporal',
    '_calls',
    '_deprecated',
)
_EXTENSIONS = ('rule', 'with_date_format', 'with_rules', 'with_timezone')
_EXPORTS = frozenset(__all__)
_loaded: set[str] = set()
_published_as: str | None = None


def _publish_as(module_name: str) -> None:
    """Sets the module under which pickles and messages name the classes and functions, those of later parts too."""
    global _published_as
    _published_as = module_name
    for name in _EXPORTS.intersection(globals()):
        _publish(globals()[name])


def _publish(value: object) -> object:
    if _published_as and isinstance(value, (type, FunctionType, TypeVar)) and value.__module__.startswith(__name__):
        value.__module__ = _published_as
    return value


def _import(part: str) -> ModuleType:
    __import__(f'{__name__}.{part}')
    return sys.modules[f'{__name__}.{part}']


def _load(part: str) -> None:
    if part not in _loaded:
        names = vars(_import(part))
        for name in _EXPORTS.intersection(names).difference(globals()):
            globals()[name] = _publish(names[name])
        _loaded.add(part)


class _PartlyLoaded(ModuleType):
    """This module's class until `vars` or `dir` asks for all of its names."""

    @property
    def __dict__(self) -> dict[str, object]:  # type: ignore[override]
        for part in _PARTS:
            _load(part)
        self.__class__ = ModuleType  # type: ignore[assignment]
        return globals()


sys.modules[__name__].__class__ = _PartlyLoaded

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for part in _PARTS if name in _EXPORTS else ():
            _load(part)
            if name in globals():
                return globals()[name]
        if name in _EXTENSIONS:
            return getattr(_import('_extensions'), name)
        if name.endswith(('Info', 'Function')) and name in (deprecated := _import('_deprecated')).RENAMED_TYPES:
            return deprecated.renamed_type(name)
        # pydantic-core names its top-level package here.
        raise AttributeError(f"module 'pydantic_core' has no attribute {name!r}")
