"""The keys of the schemas for values with named fields, and for calls."""

from collections.abc import Callable
from typing import Any, Literal

from typing_extensions import Required, TypedDict

from .._deferred import completes_declared
from .._names import (
    ExtraBehavior,
    VarKwargsMode,
)
from . import CoreConfig
from . import CoreSchemaRef as CoreSchema
from .common import _Schema


# Made by `computed_field`.
@completes_declared
class ComputedField(TypedDict, total=False):
    type: Required[Literal['computed-field']]
    property_name: Required[str]
    return_schema: Required[CoreSchema]
    alias: str
    serialization_exclude_if: Callable[[Any], bool]
    metadata: dict[str, Any]


# Made by `typed_dict_field`.
@completes_declared
class TypedDictField(TypedDict, total=False):
    type: Required[Literal['typed-dict-field']]
    schema: Required[CoreSchema]
    required: bool
    validation_alias: str | list[str | int] | list[list[str | int]]
    serialization_alias: str
    serialization_exclude: bool
    metadata: dict[str, Any]
    serialization_exclude_if: Callable[[Any], bool]


# Made by `typed_dict_schema`.
@completes_declared
class TypedDictSchema(_Schema, total=False):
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


# Made by `model_field`.
@completes_declared
class ModelField(TypedDict, total=False):
    type: Required[Literal['model-field']]
    schema: Required[CoreSchema]
    validation_alias: str | list[str | int] | list[list[str | int]]
    serialization_alias: str
    serialization_exclude: bool
    serialization_exclude_if: Callable[[Any], bool]
    frozen: bool
    metadata: dict[str, Any]


# Made by `model_fields_schema`.
@completes_declared
class ModelFieldsSchema(_Schema, total=False):
    type: Required[Literal['model-fields']]
    fields: Required[dict[str, ModelField]]
    model_name: str
    computed_fields: list[ComputedField]
    strict: bool
    extras_schema: CoreSchema
    extras_keys_schema: CoreSchema
    extra_behavior: ExtraBehavior
    from_attributes: bool


# Made by `model_schema`.
@completes_declared
class ModelSchema(_Schema, total=False):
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


# Made by `dataclass_field`.
@completes_declared
class DataclassField(TypedDict, total=False):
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


# Made by `dataclass_args_schema`.
@completes_declared
class DataclassArgsSchema(_Schema, total=False):
    type: Required[Literal['dataclass-args']]
    dataclass_name: Required[str]
    fields: Required[list[DataclassField]]
    computed_fields: list[ComputedField]
    collect_init_only: bool
    extra_behavior: ExtraBehavior


# Made by `dataclass_schema`.
@completes_declared
class DataclassSchema(_Schema, total=False):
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


# Made by `named_tuple_field`.
@completes_declared
class NamedTupleField(TypedDict, total=False):
    type: Required[Literal['named-tuple-field']]
    name: Required[str]
    schema: Required[CoreSchema]
    validation_alias: str | list[str | int] | list[list[str | int]]
    metadata: dict[str, Any]


# Made by `named_tuple_schema`.
@completes_declared
class NamedTupleSchema(_Schema, total=False):
    type: Required[Literal['named-tuple']]
    cls: Required[type[Any]]
    fields: Required[list[NamedTupleField]]
    cls_name: str


# Made by `arguments_parameter`.
@completes_declared
class ArgumentsParameter(TypedDict, total=False):
    name: Required[str]
    schema: Required[CoreSchema]
    mode: Literal['positional_only', 'positional_or_keyword', 'keyword_only']
    alias: str | list[str | int] | list[list[str | int]]


# Made by `arguments_schema`.
@completes_declared
class ArgumentsSchema(_Schema, total=False):
    type: Required[Literal['arguments']]
    arguments_schema: Required[list[ArgumentsParameter]]
    validate_by_name: bool
    validate_by_alias: bool
    var_args_schema: CoreSchema
    var_kwargs_mode: VarKwargsMode
    var_kwargs_schema: CoreSchema


# Made by `arguments_v3_parameter`.
@completes_declared
class ArgumentsV3Parameter(TypedDict, total=False):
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


# Made by `arguments_v3_schema`.
@completes_declared
class ArgumentsV3Schema(_Schema, total=False):
    type: Required[Literal['arguments-v3']]
    arguments_schema: Required[list[ArgumentsV3Parameter]]
    validate_by_name: bool
    validate_by_alias: bool
    extra_behavior: Literal['forbid', 'ignore']


# Made by `call_schema`.
@completes_declared
class CallSchema(_Schema, total=False):
    type: Required[Literal['call']]
    arguments_schema: Required[CoreSchema]
    function: Required[Callable[..., Any]]
    function_name: str
    return_schema: CoreSchema
