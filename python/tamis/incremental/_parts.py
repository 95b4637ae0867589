"""Validators for the parts of a document, each built by the engine that built the whole."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple, NoReturn

from .._schema.fields import FIELD_LISTS
from .._schema.functions import is_validator_function, takes_info
from .._schema.walk import VALIDATION_KEYS, Node, children, find_layer, map_children, nodes_in, without
from ._classes import CLASSES, has_class_code
from ._draft import CONSTANT_FACTORIES, with_drafts
from ._plans import CheckLength, Validate

ANY: Node = {'type': 'any'}
#: What the function of a list's item returns if the list leaves that item out.
OMITTED = object()
# How the keys of a config start that apply to single values, and not to classes, errors or dumps.
_SETTINGS_FOR_VALUES = ('str', 'val_', 'url_', 'regex_', 'allow_inf_nan', 'coerce_')


@dataclass(eq=False)
class Definitions:
    """Those of one validator that the planner has passed on its way down."""

    config: Node
    """The engine builds each under that validator's config, whichever class refers to it."""
    nodes: dict[str, Node] = field(default_factory=dict)


class Place(NamedTuple):
    """What a value's validation depends on, besides its schema."""

    config: Node
    definitions: Definitions
    field_name: str | None = None
    item_of: Literal['list', 'set'] | None = None
    is_root: bool = False


class Invalid(Exception):
    """Errors that were adjusted after the engine raised them."""

    def errors(self, **options: bool) -> list[dict[str, Any]]:
        error, adjust = self.args
        return [{**details, **adjust(details)} for details in error.errors(**options)]


class NeedsDocument(BaseException):
    """Stops a validator that needs more than its own value. As no `Exception`, it passes the validator's handlers."""


def _stop(*arguments: object) -> NoReturn:
    raise NeedsDocument


class _PartInfo:
    """The `info` of a validator that runs apart from the other fields."""

    def __init__(self, info: Any, field_name: str | None) -> None:
        self._info = info
        self.field_name = field_name

    data = property(_stop)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._info, name)


def _apart(node: Node, field_name: str | None) -> Node:
    """A copy that stops where it would need the fields around it. Its own fields have each other."""
    if node['type'] in FIELD_LISTS:
        return node
    node = map_children(node, lambda child: _apart(child, field_name), VALIDATION_KEYS)
    if takes_info(node):
        function = node['function']['function']

        def call(*arguments: Any) -> Any:
            return function(*arguments[:-1], _PartInfo(arguments[-1], field_name))

        # A union labels its members' errors with this name.
        call.__name__ = getattr(function, '__name__', None) or repr(function)
        node['function'] = {**node['function'], 'function': call}
    if _has_varying_default(node):
        node['default_factory'] = _stop
    return node


def _has_varying_default(node: Node) -> bool:
    return node['type'] == 'default' and node.get('default_factory', list) not in CONSTANT_FACTORIES


class Parts:
    def __init__(self, engine: Any, options: dict[str, Any]) -> None:
        self._engine = engine
        self._options = options

    def validator(self, node: Node, config: Node | None = None) -> Validate:
        """For a node that refers to no definition."""
        validate: Validate = self._engine.SchemaValidator(node, config).validate_json
        return partial(validate, **self._options) if self._options else validate

    def refusing(self, node: Node, place: Place) -> Validate:
        """For a value of a kind that the node refuses before it runs any function, such as a number for a list."""
        return self._standing_alone(node, _reached_from(node, place), place)

    def whole(self, node: Node, place: Place) -> Validate | None:
        """For a value that has ended. None if it has to wait for the whole document."""
        reached = _reached_from(node, place)
        # A generator validates as it is read, and can be read only once.
        if any(inner['type'] == 'generator' or has_class_code(inner) for inner in reached):
            return None
        if _needs_two_configs(reached, place):
            return None
        if place.is_root or (place.item_of != 'set' and any(map(_has_varying_default, reached))):
            node = {'type': 'function-after', 'function': {'type': 'no-info', 'function': with_drafts}, 'schema': node}
        may_be_omitted = any(is_validator_function(inner) or inner.get('on_error') == 'omit' for inner in reached)
        if place.item_of == 'set' or (place.item_of and may_be_omitted):
            validate = self._standing_alone({'type': place.item_of, 'items_schema': node}, reached, place)
            return partial(self._only_item, validate)
        return self._standing_alone(node, reached, place)

    def key(self, node: Node, place: Place) -> Validate:
        """For an object with one member, whose key it gives."""
        validate = self.whole({'type': 'dict', 'keys_schema': node}, place) or _stop
        return lambda text: _only_key(validate(text))

    def length_check(self, node: Node) -> CheckLength | None:
        limits = {key: node[key] for key in ('min_length', 'max_length') if node.get(key) is not None}
        if node['type'] == 'tuple':
            validate = self.validator({**without(node, 'ref'), 'items_schema': [ANY] * len(node['items_schema'])})
            return lambda text, values: validate(text)
        if not limits or node['type'] == 'generator':
            return None
        # Not of the text: validation may have left items out, or made them equal.
        validator = self._engine.SchemaValidator({'type': node['type'], **limits})

        def check(text: bytes, values: Any) -> None:
            try:
                validator.validate_python(values)
            except self._engine.ValidationError as error:
                raise Invalid(error, lambda details: {'input': self._engine.from_json(text)}) from None

        return check

    def _only_item(self, validate: Validate, text: bytes) -> Any:
        try:
            return next(iter(validate(b'[%b]' % text)), OMITTED)
        except self._engine.ValidationError as error:
            raise Invalid(error, lambda details: {'loc': details['loc'][1:]}) from None

    def _standing_alone(self, node: Node, reached: list[Node], place: Place) -> Validate:
        if definitions := _definitions_among(reached, place):
            # The node may be one of them.
            node = {'type': 'definitions', 'schema': without(node, 'ref'), 'definitions': definitions}
        return self.validator(_apart(node, place.field_name), place.config)


def _reached_from(root: Node, place: Place) -> list[Node]:
    def inner(node: Node) -> list[Node]:
        named = place.definitions.nodes.get(node.get('schema_ref', ''))
        return children(node, VALIDATION_KEYS) if named is None else [named]

    return list(nodes_in(root, inner))


def _definitions_among(reached: list[Node], place: Place) -> list[Node]:
    names = dict.fromkeys(node['schema_ref'] for node in reached if node['type'] == 'definition-ref')
    return [place.definitions.nodes[name] for name in names if name in place.definitions.nodes]


def _needs_two_configs(reached: list[Node], place: Place) -> bool:
    """Whether the part refers to a definition that has no config of its own, and must not have the part's."""
    differs = _for_values(place.config) != _for_values(place.definitions.config)
    return differs and not all(find_layer(node, *CLASSES, 'enum') for node in _definitions_among(reached, place))


def _for_values(config: Node) -> Node:
    return {key: value for key, value in config.items() if key.startswith(_SETTINGS_FOR_VALUES)}


def _only_key(entries: dict[Any, Any]) -> Any:
    # Its validator may have left it out.
    return next(iter(entries)) if entries else _stop()
