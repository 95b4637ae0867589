"""The typed dict of every kind of schema, and the unions of them.

The modules that hold their keys are imported only when something looks inside one: see `_deferred.py`.
"""

# ruff: noqa: F403, F405

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ForwardRef, TypeAlias, Union

from .._deferred import declare

if TYPE_CHECKING:
    from .common import *
    from .config import *
    from .containers import *
    from .records import *
    from .scalars import *
    from .wrappers import *
else:
    _NAMES_BY_MODULE = {
        f'{__name__}.common': """
            SimpleSerSchema PlainSerializerFunctionSerSchema WrapSerializerFunctionSerSchema FormatSerSchema
            ToStringSerSchema ModelSerSchema
        """,
        f'{__name__}.config': 'CoreConfig',
        f'{__name__}.containers': """
            IncExSeqSerSchema ListSchema DequeSchema TupleSchema SetSchema FrozenSetSchema GeneratorSchema
            IncExDictSerSchema DictSchema FrozenDictSchema OrderedDictSchema CounterSchema
        """,
        f'{__name__}.records': """
            ComputedField TypedDictField TypedDictSchema ModelField ModelFieldsSchema ModelSchema DataclassField
            DataclassArgsSchema DataclassSchema NamedTupleField NamedTupleSchema ArgumentsParameter ArgumentsSchema
            ArgumentsV3Parameter ArgumentsV3Schema CallSchema
        """,
        f'{__name__}.scalars': """
            InvalidSchema AnySchema NoneSchema BoolSchema IntSchema FloatSchema DecimalSchema FractionSchema
            ComplexSchema StringSchema BytesSchema DateSchema TimeSchema DatetimeSchema TimedeltaSchema LiteralSchema
            EnumSchema MissingSentinelSchema EllipsisSchema IsInstanceSchema IsSubclassSchema CallableSchema
            UuidSchema UrlSchema MultiHostUrlSchema
        """,
        f'{__name__}.wrappers': """
            NoInfoValidatorFunctionSchema WithInfoValidatorFunctionSchema BeforeValidatorFunctionSchema
            AfterValidatorFunctionSchema NoInfoWrapValidatorFunctionSchema WithInfoWrapValidatorFunctionSchema
            WrapValidatorFunctionSchema PlainValidatorFunctionSchema WithDefaultSchema NullableSchema UnionSchema
            TaggedUnionSchema ChainSchema LaxOrStrictSchema JsonOrPythonSchema CustomErrorSchema JsonSchema
            DefinitionsSchema DefinitionReferenceSchema
        """,
        'tamis._details': 'ErrorDetails InitErrorDetails ErrorTypeInfo MultiHostHost',
    }
    globals().update(declare(_NAMES_BY_MODULE))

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

# What the keys call `CoreSchema`. As a forward reference, it keeps their `repr` short.
if TYPE_CHECKING:
    CoreSchemaRef: TypeAlias = CoreSchema
else:
    CoreSchemaRef = ForwardRef('CoreSchema', module=__name__)

SerSchema: TypeAlias = Union[  # noqa: UP007 (one member is a forward reference)
    SimpleSerSchema,
    PlainSerializerFunctionSerSchema,
    WrapSerializerFunctionSerSchema,
    FormatSerSchema,
    ToStringSerSchema,
    ModelSerSchema,
    CoreSchemaRef,
]
IncExDict: TypeAlias = set[int | str]
IncExSeqOrElseSerSchema: TypeAlias = IncExSeqSerSchema | SerSchema
IncExDictOrElseSerSchema: TypeAlias = IncExDictSerSchema | SerSchema
ValidationFunction: TypeAlias = NoInfoValidatorFunctionSchema | WithInfoValidatorFunctionSchema
WrapValidatorFunction: TypeAlias = NoInfoWrapValidatorFunctionSchema | WithInfoWrapValidatorFunctionSchema
