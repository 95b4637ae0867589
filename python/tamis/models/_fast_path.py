"""Patching a model whose fields do not depend on each other: only the patched values are validated.

Anything else is left to the general path. That is decided before any validator runs, so none runs twice.
"""

from __future__ import annotations

import functools
from collections import Counter
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from .._schema.functions import Owner, function_node, function_of, owner_of, takes_info
from .._schema.marks import rules_of
from .._schema.pydantic_private import build_validator
from .._schema.sqlmodel import is_table
from .._schema.walk import VALIDATION_KEYS, Node, children, nodes_in
from ._applied import ModelSchema
from ._changes import Change, Changes, is_mergeable
from ._instances import SCALARS, copied, finish_instance, new_plain_instance
from ._keys import paths_to
from ._nodes import unchanged, without_default
from ._patch_state import holds_model, holds_patch


@dataclass(slots=True)
class FastPatch:
    """A patch of one instance, sorted by what remains to be done."""

    instance: BaseModel
    fields: _IndependentFields
    #: By key. A nested model's is a `FastPatch` too.
    raw: dict[str, Any]
    #: By field name.
    validated: dict[str, Any]

    @staticmethod
    def of(instance: BaseModel, changes: Changes) -> FastPatch | None:
        """None if the patch needs the general path."""
        fields = _independent_fields(type(instance), ModelSchema.of(type(instance)))
        if fields is None or (changes.keyed and changes.patch_class) or not instance.__dict__.keys() >= fields.names:
            return None
        if (extras := instance.__pydantic_extra__) and any(key in fields.all_keys for key in extras):
            return None
        patch, seen = FastPatch(instance, fields, {}, {}), set()
        for key, change in changes.keyed.items():
            if (name := fields.name_by_key.get(key)) is None or name in seen or not patch._add(name, key, change):
                return None
            seen.add(name)
        for name, change in changes.fields.items():
            if (key := fields.key_by_name.get(name)) is None or not patch._add(name, key, change):
                return None
        return patch

    def _add(self, name: str, key: str, change: Change) -> bool:
        value, applied = change.value, change.applied
        if type(value) not in SCALARS:
            if is_mergeable(stored := self.instance.__dict__[name], change):
                is_declared_class = type(stored) is self.fields.nested.get(name)
                self.raw[key] = FastPatch.of(stored, Changes.of(value, type(stored))) if is_declared_class else None
                return self.raw[key] is not None
            if holds_model(value) if change.holds_own_patches else holds_patch(value):
                return False
            value = copied(value)
        if applied is None or (change.siblings is not None and not applied.steps):
            self.raw[key] = value
        elif change.siblings is None and applied is self.fields.schema.applied_to(name):
            self.validated[name] = value
        else:
            return False
        return True

    def apply(self, context: Any) -> Any:
        instance, changed = self.instance, self.validated
        if self.raw:
            changed |= self.fields.validator.validate_python(self.raw, context=context)
        stored, values = instance.__dict__, {}
        copies: dict[int, Any] = {}
        for name in self.fields.names:
            value = stored[name]
            values[name] = value if type(value) in SCALARS or name in changed else copied(value, copies)
        values.update(changed)
        extras = instance.__pydantic_extra__
        fields_set = instance.__pydantic_fields_set__.union(changed)
        result = new_plain_instance(type(instance), values, extras if extras is None else copied(extras), fields_set)
        return finish_instance(result, instance, instance.__pydantic_post_init__, context)


class _IndependentFields:
    def __init__(self, model: type[BaseModel], schema: ModelSchema) -> None:
        self.schema = schema
        entries: dict[str, Node] = schema.root['schema']['fields']
        self.names = entries.keys()
        paths = [(name, path) for name in entries for path in paths_to(model, name)]
        self.all_keys = Counter(path[0] for _, path in paths)
        #: The keys that give one field its whole value, and mean nothing to any other.
        self.name_by_key = {path[0]: name for name, path in paths if len(path) == 1 and self.all_keys[path[0]] == 1}
        self.key_by_name = {name: str(key) for key, name in reversed(self.name_by_key.items())}
        #: The class of each field that is just a model, or an optional one.
        self.nested = {name: cls for name, entry in entries.items() if (cls := self._model_in(entry['schema']))}

        fields = {name: self._optional(name, entry) for name, entry in entries.items()}
        root = {'type': 'typed-dict', 'fields': fields, 'config': schema.config}
        self.validator = build_validator(schema.with_definitions(root), schema.config, __name__, 'apply_patch')

    def _model_in(self, node: Node) -> type | None:
        node = without_default(node)
        node = node['schema'] if node['type'] == 'nullable' else node
        node = self.schema.definitions[node['schema_ref']] if node['type'] == 'definition-ref' else node
        return node['cls'] if node['type'] == 'model' else None

    def _optional(self, name: str, entry: Node) -> Node:
        node = entry['schema']
        # Under a function, a default still serves a validator that asks for it, but does not fill a left-out field.
        if name in self.nested:
            node = function_node('wrap', _apply_or_validate, node)
        elif node['type'] == 'default':
            node = function_node('after', unchanged, node)
        alias = {'validation_alias': entry['validation_alias']} if 'validation_alias' in entry else {}
        return {'type': 'typed-dict-field', 'schema': node, 'required': False, **alias}


def _apply_or_validate(value: Any, handler: Any, info: Any) -> Any:
    return value.apply(info.context) if type(value) is FastPatch else handler(value)


@functools.lru_cache(maxsize=256)
def _independent_fields(model: type[BaseModel], schema: ModelSchema) -> _IndependentFields | None:
    root = schema.root
    has_validators = root['type'] != 'model' or root.get('root_model') or root['schema']['type'] != 'model-fields'
    has_post_init = model.__pydantic_post_init__ and owner_of(model.model_post_init) is not Owner.PYDANTIC_INTERNALS
    if has_validators or has_post_init or rules_of(model) or is_table(model):
        return None
    # A model that holds itself is one of its own nested models.
    nodes = nodes_in(
        root['schema'],
        lambda node: (
            [schema.definitions[node['schema_ref']]] if 'schema_ref' in node else children(node, VALIDATION_KEYS)
        ),
    )
    return None if any(map(_needs_general_path, nodes)) else _IndependentFields(model, schema)


def _needs_general_path(node: Node) -> bool:
    """Whether it may read other fields, or is a nested model whose `__init__` a patch must not call."""
    may_read_fields = takes_info(node) and owner_of(function_of(node)) is Owner.USER
    return bool(may_read_fields or node.get('default_factory_takes_data') or node.get('custom_init'))
