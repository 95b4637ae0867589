"""The keys of every kind of schema, and `CoreSchema`, their union.

These modules do not postpone annotations: a TypedDict compiles each one that is a string, which slows the import.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

from . import containers, records, scalars, wrappers

# mypy takes this name to be true. It is given a plain mapping, as pydantic-core gives it, so that schemas pass between
# code typed against either package.
MYPY = False
if MYPY:
    CoreSchema: TypeAlias = Mapping[str, Any]
else:
    CoreSchema = (
        scalars.InvalidSchema
        | scalars.AnySchema
        | scalars.NoneSchema
        | scalars.BoolSchema
        | scalars.IntSchema
        | scalars.FloatSchema
        | scalars.DecimalSchema
        | scalars.FractionSchema
        | scalars.StringSchema
        | scalars.BytesSchema
        | scalars.DateSchema
        | scalars.TimeSchema
        | scalars.DatetimeSchema
        | scalars.TimedeltaSchema
        | scalars.LiteralSchema
        | scalars.MissingSentinelSchema
        | scalars.EllipsisSchema
        | scalars.EnumSchema
        | scalars.IsInstanceSchema
        | scalars.IsSubclassSchema
        | scalars.CallableSchema
        | containers.ListSchema
        | containers.DequeSchema
        | containers.TupleSchema
        | containers.SetSchema
        | containers.FrozenSetSchema
        | containers.GeneratorSchema
        | containers.DictSchema
        | containers.FrozenDictSchema
        | containers.OrderedDictSchema
        | containers.CounterSchema
        | wrappers.AfterValidatorFunctionSchema
        | wrappers.BeforeValidatorFunctionSchema
        | wrappers.WrapValidatorFunctionSchema
        | wrappers.PlainValidatorFunctionSchema
        | wrappers.WithDefaultSchema
        | wrappers.NullableSchema
        | wrappers.UnionSchema
        | wrappers.TaggedUnionSchema
        | wrappers.ChainSchema
        | wrappers.LaxOrStrictSchema
        | wrappers.JsonOrPythonSchema
        | records.TypedDictSchema
        | records.ModelFieldsSchema
        | records.ModelSchema
        | records.DataclassArgsSchema
        | records.DataclassSchema
        | records.NamedTupleSchema
        | records.ArgumentsSchema
        | records.ArgumentsV3Schema
        | records.CallSchema
        | wrappers.CustomErrorSchema
        | wrappers.JsonSchema
        | scalars.UrlSchema
        | scalars.MultiHostUrlSchema
        | wrappers.DefinitionsSchema
        | wrappers.DefinitionReferenceSchema
        | scalars.UuidSchema
        | scalars.ComplexSchema
    )
