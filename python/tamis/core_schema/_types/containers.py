"""The keys of the schemas for sequences, sets and mappings."""

from typing import Any, Literal

from typing_extensions import Required, TypedDict

from .._deferred import completes_declared
from . import CoreSchemaRef as CoreSchema
from . import IncExDict, IncExDictOrElseSerSchema, IncExSeqOrElseSerSchema
from .common import _Schema


class _Container(TypedDict, total=False):
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool


# Made by `filter_seq_schema`.
@completes_declared
class IncExSeqSerSchema(TypedDict, total=False):
    type: Required[Literal['include-exclude-sequence']]
    include: set[int]
    exclude: set[int]


class _Sequence(_Container, total=False):
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


# Made by `list_schema`.
@completes_declared
class ListSchema(_Sequence, total=False):
    type: Required[Literal['list']]
    items_schema: CoreSchema


# Made by `deque_schema`.
@completes_declared
class DequeSchema(_Sequence, total=False):
    type: Required[Literal['deque']]
    items_schema: CoreSchema


# Made by `tuple_schema`.
@completes_declared
class TupleSchema(_Sequence, total=False):
    type: Required[Literal['tuple']]
    items_schema: Required[list[CoreSchema]]
    variadic_item_index: int


# Made by `set_schema`.
@completes_declared
class SetSchema(_Container, _Schema, total=False):
    type: Required[Literal['set']]
    items_schema: CoreSchema


# Made by `frozenset_schema`.
@completes_declared
class FrozenSetSchema(_Container, _Schema, total=False):
    type: Required[Literal['frozenset']]
    items_schema: CoreSchema


# Made by `generator_schema`.
@completes_declared
class GeneratorSchema(TypedDict, total=False):
    type: Required[Literal['generator']]
    items_schema: CoreSchema
    min_length: int
    max_length: int
    ref: str
    metadata: dict[str, Any]
    serialization: IncExSeqOrElseSerSchema


# Made by `filter_dict_schema`.
@completes_declared
class IncExDictSerSchema(TypedDict, total=False):
    type: Required[Literal['include-exclude-dict']]
    include: IncExDict
    exclude: IncExDict


class _Mapping(_Container, total=False):
    keys_schema: CoreSchema
    values_schema: CoreSchema
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema


# Made by `dict_schema`.
@completes_declared
class DictSchema(_Mapping, total=False):
    type: Required[Literal['dict']]


# Made by `frozendict_schema`.
@completes_declared
class FrozenDictSchema(_Mapping, total=False):
    type: Required[Literal['frozendict']]


# Made by `ordered_dict_schema`.
@completes_declared
class OrderedDictSchema(_Mapping, total=False):
    type: Required[Literal['ordered-dict']]


# Made by `counter_schema`.
@completes_declared
class CounterSchema(_Mapping, total=False):
    type: Required[Literal['counter']]
