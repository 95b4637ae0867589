"""Schemas as the reference gets them: copies whose hooks are watched, and from which a sandbox can build again."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from .attributes import watch_method, watch_property
from .classes import facts_of
from .engines import REFERENCE
from .intercepting import pickled_as
from .recording import WatchedHook

Schema: TypeAlias = dict[str, Any]

# The keys that hold schemas or fields: one, a list of them, or for `fields` and `choices` also a dict of them.
INNER_KEYS = frozenset(
    (
        *('schema', 'items_schema', 'keys_schema', 'values_schema', 'extras_schema', 'extras_keys_schema'),
        *('lax_schema', 'strict_schema', 'json_schema', 'python_schema', 'return_schema', 'serialization'),
        *('arguments_schema', 'var_args_schema', 'var_kwargs_schema', 'computed_fields', 'definitions'),
        *('fields', 'choices', 'steps', 'function'),
    )
)
_HOOK_KEYS = frozenset(('function', 'default_factory', 'discriminator', 'serialization_exclude_if', 'missing'))
OWN_ATTRIBUTES = {'SchemaValidator': '__pydantic_validator__', 'SchemaSerializer': '__pydantic_serializer__'}


def copy_schema(schema: Schema, edit: Callable[[Schema], None]) -> Schema:
    """Copies the dicts and lists that make up a schema, and lets `edit` change each dict after those within it."""
    copies: dict[int, Schema] = {}

    def copy(value: Any) -> Any:
        if type(value) in (list, tuple):
            return type(value)(map(copy, value))
        if type(value) not in (dict, InstrumentedSchema):
            return value
        if id(value) not in copies:
            node = copies[id(value)] = dict(value)
            for key in INNER_KEYS.intersection(node):
                if key in ('fields', 'choices') and type(node[key]) is dict:
                    node[key] = node[key].copy()
                    node[key].update([(name, copy(inner)) for name, inner in node[key].items()])
                else:
                    node[key] = copy(node[key])
            edit(node)
        return copies[id(value)]

    try:
        root: Schema = copy(schema)
    finally:
        # The function refers to itself, so it lives until a collection.
        copies.clear()
    return root


def nodes_of(schema: Schema) -> list[Schema]:
    nodes: list[Schema] = []
    copy_schema(schema, nodes.append)
    return nodes


class InstrumentedSchema(dict[str, Any]):
    """The root of such a schema. A validator has room for no attributes, but `__reduce__` gives its schema back."""

    def __init__(self, builder: str, schema: Schema, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        # `SchemaValidator` or `SchemaSerializer`, and its other arguments.
        self.builder = builder
        self.args = tuple(dict(value) if type(value) is dict else value for value in args)
        self.kwargs = kwargs
        self.original = schema
        # Each finished class whose own validator or serializer the engine may reuse, with the schema of that.
        self.prebuilt: dict[int, tuple[type, InstrumentedSchema]] = {}
        self.reads_attributes = False
        self.revalidates = False
        for config in (*self.args, kwargs.get('config')):
            self._note_settings(config)
        # By sandbox: what it has built from this, or the exception that it raised.
        self.built: dict[object, Any] = {}
        self.update(copy_schema(schema, self._watch))

    def __reduce_ex__(self, protocol: object) -> Any:
        return pickled_as(self.original)

    def _watch(self, node: Schema) -> None:
        for key in _HOOK_KEYS.intersection(node):
            function = node[key]
            # These three have no effect to record, and tamis has a fast path for them.
            is_plain_factory = key == 'default_factory' and any(function is plain for plain in (list, dict, set))
            if callable(function) and type(function) is not WatchedHook and not is_plain_factory:
                node[key] = WatchedHook.around(function)
        if node.get('type') in ('model', 'model-fields', 'dataclass'):
            self._note_settings(node)
            self._note_settings(node.get('config'))
        cls = node.get('cls')
        if not issubclass(type(cls), type):
            return
        assert isinstance(cls, type)
        if node.get('type') == 'enum':
            watch_method(cls, '_missing_')
        elif node.get('type') in ('model', 'dataclass'):
            self._watch_class(cls, node)

    def _note_settings(self, settings: object) -> None:
        if type(settings) is dict:
            self.reads_attributes |= bool(settings.get('from_attributes'))
            self.revalidates |= settings.get('revalidate_instances') not in (None, 'never')
            self.revalidates |= 'generic_origin' in settings

    def _watch_class(self, cls: type, node: Schema) -> None:
        facts_of(cls).has_fields = True
        if node.get('post_init'):
            watch_method(cls, '__post_init__' if node['type'] == 'dataclass' else node['post_init'])
        if node.get('custom_init'):
            watch_method(cls, '__init__')
        for layer in layers_of(node):
            for field in layer.get('computed_fields') or ():
                watch_property(cls, field['property_name'])
        if vars(cls).get('__pydantic_complete__') is True:
            instrumented = instrumented_schema_of(vars(cls).get(OWN_ATTRIBUTES[self.builder]))
            if instrumented is not None:
                self.prebuilt[id(cls)] = cls, instrumented


def layers_of(node: Any) -> Iterator[Schema]:
    """A schema, the one that it wraps, and so on."""
    while isinstance(node, dict):
        yield node
        node = node.get('schema')


_BUILDERS = tuple(REFERENCE.functions[builder] for builder in OWN_ATTRIBUTES)


def instrumented_schema_of(built: Any) -> InstrumentedSchema | None:
    """What a validator or serializer of the reference was built from, if that was watched."""
    if type(built).__name__ == 'PluggableSchemaValidator':
        built = built._schema_validator
    schema = built.__reduce__()[1][0] if type(built) in _BUILDERS else None
    return schema if type(schema) is InstrumentedSchema else None
