"""Which validators a value has been through, so that no validator transforms it twice."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import MethodType
from typing import Any, cast

from pydantic import BaseModel

from .._schema.built import Schema
from .._schema.fields import fields_of
from .._schema.functions import is_validator_function
from .._schema.marks import as_declared
from .._schema.pydantic_private import finish_model, unwrap_v1_adapter
from .._schema.walk import Node, find_layer
from ._nodes import (
    map_parts,
    may_transform,
    model_of,
    parts_of,
    without_default,
)

#: The records whose values would be validated again, unlike instances of models, with the type of those values.
RECORD_TYPES: dict[str, type] = {'typed-dict': dict, 'named-tuple': tuple, 'call': tuple}
_WITHOUT_EFFECT = ('metadata', 'serialization', 'json_schema_input_schema')
_TRANSFORMING_KEYS = ('strip_whitespace', 'to_lower', 'to_upper', 'timezone')
# The settings that change what a schema accepts without showing in it.
_SETTINGS = (
    'str_min_length',
    'str_max_length',
    'str_strip_whitespace',
    'str_to_lower',
    'str_to_upper',
    'allow_inf_nan',
)


@dataclass(frozen=True, eq=False)
class ModelSchema:
    """The parts of a model's core schema."""

    built: Schema
    #: The `model` node, with the model validators around it.
    root: Node
    definitions: dict[str, Node]

    @staticmethod
    def of(model: type[BaseModel]) -> ModelSchema:
        finish_model(model)
        return _model_schema(model, id(model.__pydantic_core_schema__))

    @property
    def config(self) -> Node:
        return cast(Node, (find_layer(self.root, 'model') or {}).get('config', {}))

    def with_definitions(self, root: Node) -> Node:
        definitions = list(self.definitions.values())
        return {'type': 'definitions', 'schema': root, 'definitions': definitions} if definitions else root

    def applied_to(self, name: str) -> AppliedValidators | None:
        """The validators that the model applies to the field; None if its schema is customised to have no fields."""
        return self._applied.get(name)

    @functools.cached_property
    def _applied(self) -> dict[str, AppliedValidators]:
        node = find_layer(self.root, 'model') or self.root
        if node.get('root_model'):
            return {'root': AppliedValidators(without_default(root_field(node)), self)}
        fields = fields_of(node).items()
        return {name: AppliedValidators(without_default(field['schema']), self) for name, field in fields}

    def applied_to_extras(self) -> AppliedValidators:
        return AppliedValidators(
            (find_layer(self.root, 'model-fields') or {}).get('extras_schema', {'type': 'any'}), self
        )


@functools.lru_cache(maxsize=512)
def _model_schema(model: type[BaseModel], _schema_id: int) -> ModelSchema:
    """The id is part of the key because a rebuilt class has a new schema."""
    whole = root = cast(Node, model.__pydantic_core_schema__)
    definitions = {}
    if whole['type'] == 'definitions':
        root, definitions = whole['schema'], {definition['ref']: definition for definition in whole['definitions']}
    built = Schema.of(model.__pydantic_serializer__)._replace(root=whole)
    return ModelSchema(
        built, definitions[root['schema_ref']] if root['type'] == 'definition-ref' else root, definitions
    )


def root_field(model_node: Node) -> Node:
    """The schema of a root model's field, under the model's "before" validators."""
    node: Node = model_node['schema']
    for validator in model_node['cls'].__pydantic_decorators__.model_validators.values():
        if validator.info.mode == 'before':
            node = node['schema']
    return node


@dataclass(frozen=True)
class AppliedValidators:
    """The validators that a value has been through: those in `schema`, which is part of `owner`."""

    schema: Node
    owner: ModelSchema

    @functools.cached_property
    def steps(self) -> list[Any]:
        """The `identity` of each of them that must not run again."""
        return [identity(node) for node in self._parts() if runs_once(node)]

    @functools.cached_property
    def may_have_transformed(self) -> bool:
        """Whether the value may be more than its input converted to a type."""
        return bool(self.steps) or any(
            node.get(key, node['type'] == 'str' and self.owner.config.get(f'str_{key}'))
            for node in self._parts()
            for key in _TRANSFORMING_KEYS
        )

    def _parts(self) -> Iterator[Node]:
        pending, entered = [self.schema], set()
        while pending:
            for node in parts_of(pending.pop()):
                yield node
                if node['type'] == 'definition-ref' and node['schema_ref'] not in entered:
                    entered.add(node['schema_ref'])
                    pending.append(self.owner.definitions[node['schema_ref']])

    def remaining(self, schema: Node, config: Mapping[str, Any], value: Any) -> list[Node] | None:
        """The "after" validators that another schema adds to these, in order; None if it differs in other ways."""
        if any(config.get(setting) != self.owner.config.get(setting) for setting in _SETTINGS):
            return None
        steps: list[Node] = []
        nullable = value is None  # It makes no difference to any other value.
        while schema is not self.schema and _signature(schema, nullable) != _signature(self.schema, nullable):
            if schema['type'] != 'function-after' or model_of(schema) is not None:
                return None
            steps.insert(0, schema)
            schema = schema['schema']
        return steps


def runs_once(node: Node) -> bool:
    """Whether the step may refuse or change its own result."""
    return node['type'] in ('json', *RECORD_TYPES) or may_transform(node)


def identity(node: Node) -> Any:
    """Equal for the same step in two classes, such as a validator that both inherit."""
    if not is_validator_function(node):
        return node['type'], node.get('ref') or node.get('cls') or node.get('function')
    function = unwrap_v1_adapter(node['function']['function'])
    if isinstance(function, MethodType):
        return function.__func__, (None if isinstance(function.__self__, type) else function.__self__)
    if isinstance(function, functools.partial):
        return function.func, function.args, function.keywords
    return function


def _signature(node: Node, nullable: bool) -> Any:
    """Equal for schemas that validate alike. Unless `nullable`, whether they accept None is left out."""
    node = as_declared(node)
    if node['type'] == 'nullable' and not nullable:
        return _signature(node['schema'], nullable)
    if reference := node.get('schema_ref') or node.get('ref'):
        return reference
    signature = map_parts(node, lambda child: _signature(child, nullable or not is_validator_function(node)))
    signature = {key: value for key, value in signature.items() if key not in _WITHOUT_EFFECT}
    return {**signature, 'function': identity(node)} if is_validator_function(node) else signature
