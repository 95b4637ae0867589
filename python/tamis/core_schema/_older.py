"""`pydantic_core.core_schema` as older versions of pydantic-core have it.

pydantic wants one of its own methods for each schema type that the literals name, so these must be its core's.
"""

from __future__ import annotations

import functools
import operator
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, get_args

from .. import _core, core_schema
from ._options import without_none

if TYPE_CHECKING:
    from . import EnumSchema, MissingSentinelSchema, SerSchema

# What came with pydantic 2.14: each type, with its builder and its class.
_NEWER_TYPES = {
    'counter': ('counter_schema', 'CounterSchema'),
    'deque': ('deque_schema', 'DequeSchema'),
    'ellipsis': ('ellipsis_schema', 'EllipsisSchema'),
    'fraction': ('fraction_schema', 'FractionSchema'),
    'frozendict': ('frozendict_schema', 'FrozenDictSchema'),
    'named-tuple': ('named_tuple_schema', 'NamedTupleSchema'),
    'named-tuple-field': ('named_tuple_field', 'NamedTupleField'),
    'ordered-dict': ('ordered_dict_schema', 'OrderedDictSchema'),
}


def module_with(quirks: frozenset[str]) -> ModuleType:
    """A copy of `tamis.core_schema` for a core with these quirks, which must be in force."""
    module = ModuleType(core_schema.__name__)
    names = vars(module)
    names.update(vars(core_schema))
    names['ErrorType'] = _literal(error['type'] for error in _core.list_all_errors())
    if 'EnumTakesMissing' in quirks:
        names['enum_schema'] = enum_schema
    if 'FewerSchemaTypes' in quirks:
        names['missing_sentinel_schema'] = missing_sentinel_schema
        _drop_newer_types(names)
    for builder in (enum_schema, missing_sentinel_schema):
        builder.__module__ = 'pydantic_core.core_schema'
    return module


def _drop_newer_types(names: dict[str, Any]) -> None:
    for name in ('CoreSchemaType', 'CoreSchemaFieldType', 'ExpectedSerializationTypes'):
        names[name] = _literal(member for member in get_args(names[name]) if member not in _NEWER_TYPES)
    dropped = [names.pop(name) for pair in _NEWER_TYPES.values() for name in pair]
    members = [member for member in get_args(names['CoreSchema']) if member not in dropped]
    names['CoreSchema'] = functools.reduce(operator.or_, members)
    names['__all__'] = [name for name in names['__all__'] if name in names]

    # The module's own would find the dropped names again.
    def __getattr__(name: str) -> object:
        if name in core_schema.__all__:
            raise AttributeError(f"module 'pydantic_core' has no attribute {name!r}")
        return vars(core_schema)['__getattr__'](name)

    names['__getattr__'] = __getattr__


def _literal(members: Any) -> Any:
    return Literal[tuple(members)]


@functools.wraps(core_schema.enum_schema)
def enum_schema(cls: Any, members: list[Any], *, missing: Any = None, **options: Any) -> EnumSchema:
    return without_none(**core_schema.enum_schema(cls, members, **options), missing=missing)


def missing_sentinel_schema(
    metadata: dict[str, Any] | None = None, serialization: SerSchema | None = None
) -> MissingSentinelSchema:
    """The `MISSING` sentinel."""
    return core_schema.missing_sentinel_schema(metadata=metadata, serialization=serialization)
