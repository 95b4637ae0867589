"""Derives from a schema what the target wants at each position of a document.

YAML and CSV do not say whether `007` is a number or text. The extension decides that by these shapes, as it rewrites a
record as JSON. `src/formats/shape.rs` reads them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, IntFlag, auto
from typing import Any, NamedTuple

from .._schema.built import Schema
from .._schema.fields import Path, fields_of, input_paths
from .._schema.functions import Owner, function_of, is_secret, owner_of
from .._schema.marks import as_declared
from .._schema.walk import Node, members_of
from ._marked import MARK
from ._options import Validation


class Kinds(IntFlag):
    """The scalars that a position accepts."""

    NULL = auto()
    BOOL = auto()
    INT = auto()
    FLOAT = auto()
    DECIMAL = auto()
    #: Any text, as it is.
    STR = auto()
    #: Some text, which is parsed: a UUID, or in lax mode a number.
    PARSED = auto()
    #: A date or a datetime in ISO 8601, or as a Unix time.
    DATE = auto()
    TIME = auto()
    #: Any value, which reaches an `any` schema.
    ANY = auto()
    #: Any value, as far as the schema tells.
    UNKNOWN = auto()
    #: A function of the user's sees the value before it is validated.
    HOOK = auto()
    #: The number or bool is that of a literal or an enum.
    LITERAL = auto()


class Field(NamedTuple):
    name: str | None
    """A header may use it in place of the first key."""
    keys: list[tuple[str, int]]
    """Each key that validation looks for, in order, with the shape of its value."""
    is_required: bool


class Mapping(NamedTuple):
    fields: list[Field]
    keys: int | None = None
    values: int | None = None
    """The shape of the values that belong to no field, if they are kept."""
    forbids_extra: bool = False


class Sequence(NamedTuple):
    first: list[int]
    rest: int | None


@dataclass
class Shape:
    """What one position accepts. That of a union holds those of all its members."""

    kinds: int = 0
    choices: list[str] = field(default_factory=list)
    """The strings of literals and enums."""
    mappings: list[Mapping] = field(default_factory=list)
    sequences: list[Sequence] = field(default_factory=list)


class Shapes(NamedTuple):
    all: list[Shape]
    """The target's comes first. They refer to each other by index, since types may be recursive."""
    has_secrets: bool
    """If so, no message quotes the data."""
    mark: str = MARK


_SCALARS = {
    'none': Kinds.NULL,
    'bool': Kinds.BOOL,
    'int': Kinds.INT,
    'float': Kinds.FLOAT,
    'decimal': Kinds.DECIMAL,
    'fraction': Kinds.DECIMAL,
    'timedelta': Kinds.INT | Kinds.FLOAT | Kinds.PARSED,
    'date': Kinds.DATE,
    'datetime': Kinds.DATE,
    'time': Kinds.TIME,
    'any': Kinds.ANY,
    **dict.fromkeys(('str', 'bytes'), Kinds.STR),
    **dict.fromkeys(('uuid', 'url', 'multi-host-url', 'json', 'complex'), Kinds.PARSED),
}
_COLLECTIONS = ('list', 'set', 'frozenset', 'generator', 'deque')
_DICTS = ('dict', 'frozendict', 'ordered-dict', 'counter')
_ANY: Node = {'type': 'any'}
_UNKNOWN: Node = {'type': 'unknown'}


def shapes_of(schema: Schema, validation: Validation) -> Shapes:
    builder = _Builder(schema.definitions(), validation)
    builder.shape_of(schema.root, schema.config)
    builder.finish()
    configs = [schema.config, *(node.get('config', {}) for node in schema.nodes())]
    hides_input = any(config.get('hide_input_in_errors') for config in configs)
    return Shapes(builder.shapes, hides_input or any(map(is_secret, schema.nodes())))


class _Builder:
    def __init__(self, definitions: dict[str, Node], validation: Validation) -> None:
        self.shapes: list[Shape] = []
        self._definitions = definitions
        self._extra = validation.extra
        self._naming = {'by_alias': validation.by_alias, 'by_name': validation.by_name}
        self._known: dict[tuple[int, int], int] = {}
        # A list of work, and no recursion: models may refer to each other in chains of any length.
        self._pending: list[tuple[Shape, Node, Node]] = []

    def shape_of(self, node: Node, config: Node) -> int:
        key = id(node), id(config)
        if key not in self._known:
            self._known[key] = self._new(shape := Shape())
            self._pending.append((shape, node, config))
        return self._known[key]

    def finish(self) -> None:
        while self._pending:
            self._add(*self._pending.pop(), references=set())

    def _new(self, shape: Shape) -> int:
        self.shapes.append(shape)
        return len(self.shapes) - 1

    def _add(self, shape: Shape, node: Node, config: Node, references: set[str]) -> None:
        """Adds what the node accepts to the shape."""
        node = as_declared(node)
        config = node.get('config', config)
        kind = node['type']
        inner: list[Node] = []
        if kind in _SCALARS:
            shape.kinds |= Kinds.PARSED if 'formats' in node else _SCALARS[kind]
        elif kind in ('literal', 'enum'):
            for value in node['expected' if kind == 'literal' else 'members']:
                _add_choice(shape, value.value if isinstance(value, Enum) else value)
        elif kind in _COLLECTIONS:
            shape.sequences.append(Sequence([], self.shape_of(node.get('items_schema', _UNKNOWN), config)))
        elif kind == 'tuple':
            items = [self.shape_of(item, config) for item in node['items_schema']]
            repeated = node.get('variadic_item_index')
            shape.sequences.append(Sequence(items[:repeated], None if repeated is None else items[repeated]))
        elif 'fields' in node or kind == 'arguments':
            self._add_fields(shape, node, config)
        elif kind in _DICTS:
            keys, values = (self.shape_of(node.get(key, _UNKNOWN), config) for key in ('keys_schema', 'values_schema'))
            shape.mappings.append(Mapping([], keys, values))
        elif kind == 'definition-ref':
            inner = [] if node['schema_ref'] in references else [self._definitions[node['schema_ref']]]
            references.add(node['schema_ref'])
        else:
            inner = _inner_nodes(node)
            shape.kinds |= _kinds_of_wrapper(node) if inner else _kinds_of_function(node)
        for each in inner:
            self._add(shape, each, config, references)

    def _add_fields(self, shape: Shape, node: Node, config: Node) -> None:
        # Before pydantic 2.14, a named tuple is a call with arguments.
        parameters = {each['name']: each for each in node.get('arguments_schema', ())}
        fields = parameters or {name: each for name, each in fields_of(node).items() if each.get('init') is not False}
        extra = node.get('extra_behavior') or config.get('extra_fields_behavior')
        values = None
        if (self._extra or extra) == 'allow':
            has_schema = extra == 'allow' and node['type'] != 'dataclass-args'
            values = self.shape_of(node.get('extras_schema', _ANY) if has_schema else _UNKNOWN, config)
        is_total = node.get('total', config.get('typed_dict_total')) is not False
        described = [self._field(name, each, config, is_total) for name, each in fields.items()]
        shape.mappings.append(Mapping(described, None, values, (self._extra or extra) == 'forbid'))
        if node['type'] in ('named-tuple', 'arguments'):
            shape.sequences.append(Sequence([self.shape_of(each['schema'], config) for each in fields.values()], None))

    def _field(self, name: str, node: Node, config: Node, is_total: bool) -> Field:
        paths = input_paths(name, node.get('validation_alias', node.get('alias')), config, **self._naming)
        value = self.shape_of(node['schema'], config)
        keys = [(str(path[0]), self._holding(path[1:], value)) for path in paths]
        has_default = 'default' in node['schema'] or 'default_factory' in node['schema']
        return Field(name if len(paths[0]) == 1 else None, keys, node.get('required', is_total) and not has_default)

    def _holding(self, path: Path, value: int) -> int:
        """The shape of the containers through which an `AliasPath` leads to a value."""
        for step in reversed(path):
            if isinstance(step, str):
                value = self._new(Shape(mappings=[Mapping([Field(None, [(step, value)], True)])]))
            elif 0 <= step < 100:
                value = self._new(Shape(sequences=[Sequence([*[self._new(Shape())] * step, value], None)]))
            else:
                value = self._new(Shape(sequences=[Sequence([], value)]))
        return value


def _add_choice(shape: Shape, value: Any) -> None:
    if isinstance(value, str):
        shape.choices.append(value)
    else:
        by_type = {bool: Kinds.BOOL, int: Kinds.INT, float: Kinds.FLOAT}
        shape.kinds |= Kinds.NULL if value is None else by_type.get(type(value), Kinds.PARSED) | Kinds.LITERAL


def _inner_nodes(node: Node) -> list[Node]:
    """The nodes that get the same input from JSON as this one does."""
    match node['type']:
        case 'union' | 'tagged-union':
            return members_of(node)
        case 'lax-or-strict':
            return [node['lax_schema']]
        case 'json-or-python':
            # As in `JsonValue`, it accepts anything only because JSON holds nothing else.
            return [] if node['json_schema']['type'] == 'any' else [node['json_schema']]
        case 'call':
            return [node['arguments_schema']]
        case 'chain':
            return [node['steps'][0]]
    return [node['schema']] if 'schema' in node else []


def _kinds_of_function(node: Node) -> int:
    """pydantic's own functions parse text, such as a pattern or an address."""
    return Kinds.STR if owner_of(function_of(node)) is Owner.PYDANTIC_INTERNALS else Kinds.UNKNOWN


def _kinds_of_wrapper(node: Node) -> int:
    if node['type'] == 'nullable':
        return Kinds.NULL
    if node['type'] in ('function-before', 'function-wrap'):
        return Kinds.HOOK if owner_of(function_of(node)) in (Owner.USER, Owner.STANDARD_LIBRARY) else 0
    return Kinds.HOOK if node.get('custom_init') or callable(node.get('discriminator')) else 0
