"""The keys of the schemas for sequences, sets and mappings."""

from typing import Any, Literal, TypeAlias

from typing_extensions import Required, TypedDict

from .common import CoreSchema, IncExDict, SerSchema, _Schema


class _Container(TypedDict, total=False):
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool


class IncExSeqSerSchema(TypedDict, total=False):
    """Made by `filter_seq_schema`."""

    type: Required[Literal['include-exclude-sequence']]
    include: set[int]
    exclude: set[int]


IncExSeqOrElseSerSchema: TypeAlias = IncExSeqSerSchema | SerSchema


class _Sequence(_Container, total=False):
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


class ListSchema(_Sequence, total=False):
    """Made by `list_schema`."""

    type: Required[Literal['list']]
    items_schema: CoreSchema


class DequeSchema(_Sequence, total=False):
    """Made by `deque_schema`."""

    type: Required[Literal['deque']]
    items_schema: CoreSchema


class TupleSchema(_Sequence, total=False):
    """Made by `tuple_schema`."""

    type: Required[Literal['tuple']]
    items_schema: Required[list[CoreSchema]]
    variadic_item_index: int


class SetSchema(_Container, _Schema, total=False):
    """Made by `set_schema`."""

    type: Required[Literal['set']]
    items_schema: CoreSchema


class FrozenSetSchema(_Container, _Schema, total=False):
    """Made by `frozenset_schema`."""

    type: Required[Literal['frozenset']]
    items_schema: CoreSchema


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


IncExDictOrElseSerSchema: TypeAlias = IncExDictSerSchema | SerSchema


class _Mapping(_Container, total=False):
    keys_schema: CoreSchema
    values_schema: CoreSchema
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema


class DictSchema(_Mapping, total=False):
    """Made by `dict_schema`."""

    type: Required[Literal['dict']]


class FrozenDictSchema(_Mapping, total=False):
    """Made by `frozendict_schema`."""

    type: Required[Literal['frozendict']]


class OrderedDictSchema(_Mapping, total=False):
    """Made by `ordered_dict_schema`."""

    type: Required[Literal['ordered-dict']]


class CounterSchema(_Mapping, total=False):
    """Made by `counter_schema`."""

    type: Required[Literal['counter']]
