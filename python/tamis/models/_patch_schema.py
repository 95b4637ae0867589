"""A model's core schema with wrappers that know stored values from new ones. All else runs as it always does."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from .._schema.fields import fields_of
from .._schema.functions import function_node, is_validator_function
from .._schema.marks import RULES, rules_of
from .._schema.pydantic_private import build_validator
from .._schema.walk import Node, find_layer, without
from .._switch import is_active
from ._applied import ModelSchema, root_field, runs_once
from ._field_wrapper import LEFT_OUT, FieldWrapper, run_unless_done
from ._instances import Temporary
from ._keys import key_for, paths_to
from ._model_wrapper import ModelWrapper
from ._nodes import (
    change_layer,
    intercept,
    map_parts,
    model_of,
)

# A value under these is the field's own value, and so can be merged. One under any other is an item of a container.
_WRAPPERS = ('function-', 'default', 'nullable', 'union', 'tagged-union', 'chain', 'missing-sentinel', 'custom-error')


def patch_validator(model: type[BaseModel]) -> Any:
    return _validator(model, ModelSchema.of(model))


@functools.lru_cache(maxsize=256)
def _validator(model: type[BaseModel], schema: ModelSchema) -> Any:
    rewriter = _Rewriter(schema.definitions)
    root = rewriter.model(model, schema.root, mergeable=True)
    definitions = [*schema.definitions.values(), *rewriter.rewritten.values()]
    whole = {'type': 'definitions', 'schema': root, 'definitions': definitions} if definitions else root
    return build_validator(whole, schema.config, __name__, 'apply_patch')


@dataclass
class _Rewriter:
    definitions: dict[str, Node]
    rewritten: dict[str, Node] = field(default_factory=dict)

    def model(self, model: type[BaseModel], schema: Node, *, mergeable: bool) -> Node:
        post_init = (find_layer(schema, 'model') or {}).get('post_init')
        wrapper = ModelWrapper(model, mergeable, patch_validator, post_init)

        def change_model(node: Node) -> Node:
            config = node.get('config', {})
            if node.get('root_model'):
                original = root_field(node)
                inner = _replaced(node['schema'], original, self.field(model, 'root', original, config))
            else:
                inner = change_layer(node['schema'], 'model-fields', change_fields(config))
            # The engine would use the class's own validator for it, so it fills a temporary class, with the same rules.
            rules = self.rules(model, node)
            base = type('WithRules', (Temporary,), {RULES: rules}) if rules else Temporary
            temporary = type(model.__name__, (base,), {})
            kept: Node = {key: node[key] for key in ('type', 'config', 'root_model', 'extra_behavior') if key in node}
            return function_node(
                'wrap', wrapper.instantiate, {**kept, 'cls': temporary, 'schema': inner, 'strict': False}
            )

        def change_fields(config: Node) -> Callable[[Node], Node]:
            def change(node: Node) -> Node:
                fields = {name: self.entry(model, name, entry, config) for name, entry in node['fields'].items()}
                return function_node('before', wrapper.before_fields, {**node, 'fields': fields})

            return change

        return function_node('wrap', wrapper.enter, change_layer(without(schema, 'ref'), 'model', change_model))

    def rules(self, model: type[BaseModel], node: Node) -> list[Any]:
        """The model's rules, with the constants and defaults that the engine could not find behind the wrappers."""
        # On pydantic-core, they are function nodes of the schema already.
        if not (rules := rules_of(model)) or not is_active():
            return []
        from .._rule_constants import coerce_constants, meanings_of_given

        defaults = {}
        if any('non-default' in meanings_of_given(rule) for rule in rules):
            for name, entry in fields_of(node).items():
                if 'default' in (schema := entry['schema']):
                    defaults[name] = schema['default']
                elif 'default_factory' in schema and not schema.get('default_factory_takes_data'):
                    defaults[name] = schema['default_factory']()
        rules = coerce_constants(rules, node, node.get('config'), self.definitions.values(), are_inherited=True)
        return [{**rule, 'validated_defaults': defaults | rule.get('validated_defaults', {})} for rule in rules]

    def entry(self, model: type[BaseModel], name: str, entry: Node, config: Node) -> Node:
        schema = self.field(model, name, entry['schema'], config)
        if entry['schema']['type'] == 'default':
            schema = {
                'type': 'default',
                'schema': schema,
                'default_factory': lambda: LEFT_OUT,
                'validate_default': True,
            }
        paths = paths_to(model, name)
        if all(len(path) > 1 for path in paths):
            entry = {**entry, 'validation_alias': [*map(list, paths), [key_for(model, name)]]}
        return {**entry, 'schema': schema}

    def field(self, model: type[BaseModel], name: str, schema: Node, config: Node) -> Node:
        validate = FieldWrapper(model, name, schema, config, self.definitions).validate
        return function_node('wrap', validate, self.value(schema, mergeable=True))

    def value(self, node: Node, *, mergeable: bool) -> Node:
        if node['type'] == 'definition-ref':
            reference = f'patch:{mergeable}:{node["schema_ref"]}'
            if reference not in self.rewritten:
                self.rewritten[reference] = {}  # Taken, for a definition that refers to itself.
                definition = self.value(self.definitions[node['schema_ref']], mergeable=mergeable)
                self.rewritten[reference] = {**definition, 'ref': reference}
            return {'type': 'definition-ref', 'schema_ref': reference}
        if (model := model_of(node)) is not None:
            return self.model(model, node, mergeable=mergeable)
        if node['type'] == 'union':
            node = {**node, 'choices': [self.labelled(choice) for choice in node['choices']]}
        mergeable = mergeable and node['type'].startswith(_WRAPPERS)
        changed = map_parts(without(node, 'ref'), lambda child: self.value(child, mergeable=mergeable))
        if runs_once(node) and not is_validator_function(node):
            return function_node('wrap', lambda *arguments: run_unless_done(node, *arguments), changed)
        return intercept(changed, run_unless_done) if runs_once(node) else changed

    def labelled(self, choice: Any) -> Any:
        """Keeps a model's name, and not that of its wrapper, in the locations of a union's errors."""
        if isinstance(choice, tuple):
            return choice
        model = model_of(self.definitions[choice['schema_ref']] if choice['type'] == 'definition-ref' else choice)
        return choice if model is None else (choice, model.__name__)


def _replaced(node: Node, old: Node, new: Node) -> Node:
    return new if node is old else {**node, 'schema': _replaced(node['schema'], old, new)}
