"""Schemas as the reference gets them: their hooks are watched, and a sandbox can build from them again.

Every model of the program comes through here, though few may ever be compared. So only the nodes that lead to a hook
are copied, and a finished class within a schema is not entered again.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from .._schema.walk import CHILD_KEYS, Node, layers_of, map_children
from .attributes import watch_method, watch_property
from .classes import facts_of
from .engines import REFERENCE
from .recording import WatchedHook

OWN_ATTRIBUTES = {'SchemaValidator': '__pydantic_validator__', 'SchemaSerializer': '__pydantic_serializer__'}
# Only pydantic reads these.
UNREAD_KEYS = frozenset(('metadata', 'json_schema_input_schema'))
_INNER_KEYS = CHILD_KEYS - UNREAD_KEYS
_KEYS_BESIDE_FIELDS = _INNER_KEYS - {'schema'}
_HOOK_KEYS = frozenset(('function', 'default_factory', 'discriminator', 'serialization_exclude_if', 'missing'))
_KEYS_OF_INTEREST = _INNER_KEYS | _HOOK_KEYS | {'cls'}
_CLASS_TYPES = ('model', 'dataclass')
# Taken before the session replaces them with methods that hide the instrumented schema.
REDUCERS: dict[object, Any] = {
    REFERENCE.functions[builder]: REFERENCE.functions[builder].__reduce__ for builder in OWN_ATTRIBUTES
}


def replaced_hooks(node: Node, replace: Callable[[Any], Any]) -> Node:
    """The entries of a node that hold a hook, with that hook replaced."""
    entries: Node = {}
    for key in _HOOK_KEYS.intersection(node):
        value = node[key]
        # These three have no effect to record, and tamis has a fast path for them.
        if key == 'default_factory' and any(value is plain for plain in (list, dict, set)):
            continue
        if type(value) is dict:
            entries[key] = {**value, **replaced_hooks(value, replace)}
        elif callable(value):
            entries[key] = replace(value)
    return entries


class InstrumentedSchema(dict[str, Any]):
    """The root of such a schema. A validator has room for no attributes, but `__reduce__` gives its schema back."""

    def __init__(self, builder: str, schema: Node, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        # `SchemaValidator` or `SchemaSerializer`, and its other arguments.
        self.builder = builder
        self.args = tuple(dict(value) if type(value) is dict else value for value in args)
        self.kwargs = kwargs
        self.original = schema
        self.may_reuse = args[1] if len(args) > 1 else kwargs.get('_use_prebuilt', True)
        layers = list(layers_of(_target_of(schema)))
        # Engines reuse a class's own validator or serializer in other schemas, unless a function is around the class.
        self.is_reusable = layers[0].get('type') in _CLASS_TYPES and 'serialization' not in layers[0]
        # What is within the class, if this is the schema of one: as it was given, and instrumented.
        self.given_fields = next((layer['schema'] for layer in layers if layer.get('type') in _CLASS_TYPES), None)
        # The finished class that has this as its own, once that is known.
        self.owner: type | None = None
        # The own schema of each finished class that was met.
        self.prebuilt: list[InstrumentedSchema] = []
        self.reads_attributes = False
        self.revalidates = False
        for config in (*self.args, kwargs.get('config')):
            self._note_settings(config)
        # By sandbox: what it has built from this, or the exception that it raised.
        self.built: dict[object, Any] = {}
        done: dict[int, Node] = {}
        self.update(self._instrument(schema, done))
        self.watched_fields = done.get(id(self.given_fields))

    def keys_read(self, node: Node, own: InstrumentedSchema | None) -> frozenset[str]:
        """The keys whose nodes an engine reads. `own` is the schema of the node's class, if that is finished."""
        is_reused = own is not None and own.is_reusable and self.may_reuse and 'generic_origin' not in node
        return _KEYS_BESIDE_FIELDS if is_reused and node is not self and node is not self.original else _INNER_KEYS

    def finished_classes(self) -> dict[int, InstrumentedSchema]:
        """The own schema of each finished class that an engine comes to in this one, by the id of the class."""
        found: dict[int, InstrumentedSchema] = {}
        pending = list(self.prebuilt)
        for own in pending:
            if id(own.owner) not in found:
                found[id(own.owner)] = own
                pending += () if own.is_reusable else own.prebuilt
        return found

    def _instrument(self, node: Node, done: dict[int, Node]) -> Node:
        """The node itself, unless it leads to a hook."""
        if _is_plain_type(node):
            return node
        if id(node) in done:
            return done[id(node)]
        own = self._watch_class(node) if 'cls' in node or 'from_attributes' in node else None
        keys = self.keys_read(node, own)
        changes = {} if _HOOK_KEYS.isdisjoint(node) else replaced_hooks(node, WatchedHook.around)
        if own is not None and 'schema' in keys and self.may_reuse and own.watches(node['schema']):
            keys = _KEYS_BESIDE_FIELDS
            changes.update({} if own.watched_fields is own.given_fields else {'schema': own.watched_fields})
        has_changed = bool(changes)

        def instrument(child: Node) -> Node:
            nonlocal has_changed
            instrumented = self._instrument(child, done)
            has_changed |= instrumented is not child
            return instrumented

        copy = node if keys.isdisjoint(node) else map_children(node, instrument, keys)
        done[id(node)] = copy | changes if has_changed else node
        return done[id(node)]

    def watches(self, fields: Node) -> bool:
        """Whether `watched_fields` can stand for these. A schema may have been edited in place since it was copied."""
        return fields is self.given_fields and (self.watched_fields is fields or self.watched_fields == fields)

    def _note_settings(self, settings: object) -> None:
        if isinstance(settings, dict):
            self.reads_attributes |= bool(settings.get('from_attributes'))
            self.revalidates |= settings.get('revalidate_instances') not in (None, 'never')
            self.revalidates |= 'generic_origin' in settings

    def _watch_class(self, node: Node) -> InstrumentedSchema | None:
        """Watches the hooks on the node's class. Gives the class's own schema, if it is finished."""
        kind = node.get('type')
        if kind == 'enum':
            watch_method(node['cls'], '_missing_')
        elif kind == 'model-fields':
            self._note_settings(node)
        if kind not in _CLASS_TYPES:
            return None
        cls = node['cls']
        self._note_settings(node)
        self._note_settings(node.get('config'))
        namespace = vars(cls)
        built = namespace.get(OWN_ATTRIBUTES[self.builder])
        own = instrumented_schema_of(built) if namespace.get('__pydantic_complete__') is True else None
        if own is None or own.given_fields is not node['schema']:
            _watch_attributes(cls, node)
        if own is not None:
            own.owner = cls
            # Older cores do not reuse a validator that a plugin has wrapped.
            own.is_reusable &= type(built) in REDUCERS
            self.prebuilt.append(own)
            self.reads_attributes |= own.reads_attributes
            self.revalidates |= own.revalidates
        return own


def _watch_attributes(cls: type, node: Node) -> None:
    facts_of(cls).has_fields = True
    if node.get('post_init'):
        watch_method(cls, '__post_init__' if node['type'] == 'dataclass' else node['post_init'])
    if node.get('custom_init'):
        watch_method(cls, '__init__')
    for layer in layers_of(node):
        for field in layer.get('computed_fields') or ():
            watch_property(cls, field['property_name'])


def _is_plain_type(node: Any) -> bool:
    """A quick test for the many fields such as `list[str] | None`, which have neither a hook nor a class."""
    while type(node) is dict:
        keys = _KEYS_OF_INTEREST.intersection(node)
        if len(keys) != 1 or keys.isdisjoint(('schema', 'items_schema')):
            return not keys
        node = node[next(iter(keys))]
    return False


def _target_of(root: Node) -> Node:
    """The root, or what it refers to if it only lists definitions."""
    node: Node = root['schema'] if root.get('type') == 'definitions' else root
    if node.get('type') != 'definition-ref':
        return node
    return next((each for each in root.get('definitions', ()) if each.get('ref') == node['schema_ref']), node)


def schema_of(built: Any) -> Any:
    """What a validator or serializer of the reference was built from. None for any other object."""
    if type(built) not in REDUCERS and 'pydantic' in sys.modules:
        # This module loads while pydantic is still being imported.
        from .._schema.pydantic_private import unwrap_plugins

        built = unwrap_plugins(built)
    return REDUCERS[type(built)](built)[1][0] if type(built) in REDUCERS else None


def instrumented_schema_of(built: Any) -> InstrumentedSchema | None:
    schema = schema_of(built)
    return schema if type(schema) is InstrumentedSchema else None


def reduce_plainly(built: Any) -> Any:
    """The `__reduce__` that the program sees. Pickles, and tamis's helpers, need the schema as it was given."""
    cls, (schema, *rest) = REDUCERS[type(built)](built)
    return cls, (schema.original if type(schema) is InstrumentedSchema else schema, *rest)
