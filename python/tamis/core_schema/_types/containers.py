"""The keys of the schemas for sequences, sets and mappings."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Union

from typing_extensions import Required, TypedDict

from .common import IncExDict, SerSchema, _Schema

if TYPE_CHECKING:
    from . import CoreSchema


class IncExSeqSerSchema(TypedDict, total=False):
    """Made by `filter_seq_schema`."""

    type: Required[Literal['include-exclude-sequence']]
    include: set[int]
    exclude: set[int]


IncExSeqOrElseSerSchema: TypeAlias = Union[IncExSeqSerSchema, SerSchema]  # noqa: UP007 (one side is a string)


class ListSchema(TypedDict, total=False):
    """Made by `list_schema`."""

    type: Required[Literal['list']]
    items_schema: 'CoreSchema'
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
    items_schema: 'CoreSchema'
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
    items_schema: Required[list['CoreSchema']]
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
    items_schema: 'CoreSchema'
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool


class FrozenSetSchema(_Schema, total=False):
    """Made by `frozenset_schema`."""

    type: Required[Literal['frozenset']]
    items_schema: 'CoreSchema'
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool


class GeneratorSchema(TypedDict, total=False):
    """Made by `generator_schema`."""

    type: Required[Literal['generator']]
    items_schema: 'CoreSchema'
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


IncExDictOrElseSerSchema: TypeAlias = Union[IncExDictSerSchema, SerSchema]  # noqa: UP007


class DictSchema(TypedDict, total=False):
    """Made by `dict_schema`."""

    type: Required[Literal['dict']]
    keys_schema: 'CoreSchema'
    values_schema: 'CoreSchema'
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
    keys_schema: 'CoreSchema'
    values_schema: 'CoreSchema'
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
    keys_schema: 'CoreSchema'
    values_schema: 'CoreSchema'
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
    keys_schema: 'CoreSchema'
    values_schema: 'CoreSchema'
    min_length: int
    max_length: int
    fail_fast: bool
    strict: bool
    ref: str
    metadata: dict[str, Any]
    serialization: IncExDictOrElseSerSchema
