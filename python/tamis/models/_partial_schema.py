"""Turning the core schema that pydantic makes for a partial class into one that validates patches."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from .._schema.functions import function_node, takes_info
from .._schema.marks import OMISSIBLE
from .._schema.pydantic_private import json_schema_metadata
from .._schema.walk import Node, without
from ._annotations import has_untagged_union, is_model, models_in
from ._deferral import ValidatorDeferral, state_in
from ._instances import STATE
from ._keys import keys_of, refusal
from ._nodes import (
    ATTACHES_STATE,
    change_layer,
    map_parts,
    parts_of,
    unchanged,
    without_default,
)
from ._spec import is_partial, own_spec, spec_of

if TYPE_CHECKING:
    from ._partial import PartialModel


def make_fields_optional(cls: type[PartialModel], schema: Node, handler: Any) -> None:
    """Changes the schema in place, as pydantic has already filed it under its reference."""

    def with_state(node: Node) -> Node:
        node = change_layer(without(node, 'ref'), 'model-fields', functools.partial(_optional_fields, cls, handler))
        return {**function_node('after', _attach_state, node), 'metadata': {ATTACHES_STATE: True}}

    if not schema.get('metadata', {}).get('tamis_partial'):
        optional = change_layer(schema, 'model', with_state)
        optional['metadata'] = {**optional.get('metadata', {}), 'tamis_partial': True}
        if 'ref' in schema:
            optional['ref'] = schema['ref']
        schema.clear()
        schema.update(optional)


def sees_input(model: type[BaseModel]) -> bool:
    """Whether a model validator gets the input before the fields do."""
    decorators = model.__pydantic_decorators__
    validators: list[Any] = [*decorators.model_validators.values(), *decorators.root_validators.values()]
    return any(validator.info.mode != 'after' for validator in validators)


def is_inherited(cls: type[PartialModel], name: str) -> bool:
    """False for a field that a subclass of the partial class adds, or gives a type of its own."""
    if own_spec(cls):
        return True
    base: Any = next(base for base in cls.__mro__ if own_spec(base))
    own, original = cls.__pydantic_fields__[name], base.__pydantic_fields__.get(name)
    return original is not None and (own.annotation, own.metadata) == (original.annotation, original.metadata)


def _optional_fields(cls: type[PartialModel], handler: Any, schema: Node) -> Node:
    spec = spec_of(cls)
    readable = frozenset(n for n, field in cls.__pydantic_fields__.items() if field.is_required() or spec.may_omit(n))
    fields: dict[str, Node] = {}
    for name, field in schema['fields'].items():
        node, inner = field['schema'], without_default(field['schema'])
        annotation = cls.__pydantic_fields__[name].annotation
        # pydantic refuses a wrap validator around the tag of a union.
        if is_inherited(cls, name) and inner['type'] != 'literal':
            # The member of a union that fits a patch need not be the one that fits the merged value.
            is_undecided = has_untagged_union(cls.__pydantic_fields__[name]) and not cls.model_config.get('strict')
            keeps_input = sees_input(spec.model) or (is_undecided and not spec.excluded_under(name))
            deferral = ValidatorDeferral(
                name, bool(models_in(annotation)), keeps_input and name not in spec.tags, readable
            )
            inner = deferral.rewrite(_with_aliases_inlined(inner, handler), node if node['type'] == 'default' else None)
        if node['type'] != 'default':
            node = inner
        elif spec.may_omit(name) and node.get('default', ...) is None:
            node = _omissible(
                inner, node.get('serialization'), nullable=spec.nullable, nested=_has_optional_fields(annotation)
            )
        else:
            node = {**node, 'schema': inner}
        if cls.model_config.get('extra') == 'allow' and node['type'] == 'default' and name not in keys_of(cls, name):
            node = {**node, 'schema': function_node('after', functools.partial(_note_as_given, name), node['schema'])}
        fields[name] = {**field, 'schema': node}

    optional = {**schema, 'fields': fields}
    write_state = functools.partial(_write_state, cls)
    if cls.model_config.get('extra') in ('allow', 'forbid'):
        return function_node('after', write_state, optional)
    # The keys to ignore are read as extras, and moved to the state.
    return {**function_node('after', write_state, {**optional, 'extra_behavior': 'allow'}), 'serialization': optional}


def _with_aliases_inlined(node: Node, handler: Any, entered: frozenset[str] = frozenset()) -> Node:
    """Brings the validators that take `info` out of `type X = ...` aliases, whose definitions others share."""
    if node['type'] != 'definition-ref':
        return map_parts(node, lambda child: _with_aliases_inlined(child, handler, entered))
    reference = node['schema_ref']
    try:
        definition = handler.resolve_ref_schema(node)
    except LookupError:  # Still being defined.
        return node
    if reference in entered or any(inner['type'] == 'model' for inner in parts_of(definition)):
        return node
    inlined = _with_aliases_inlined(without(definition, 'ref'), handler, entered | {reference})
    return {**inlined, **without(node, 'type', 'schema_ref')} if any(map(takes_info, parts_of(inlined))) else node


def _note_as_given(name: str, value: Any, info: Any) -> Any:
    state_in(info.data).given_by_alias.add(name)
    return value


def _write_state(cls: type[PartialModel], parts: Any, _info: Any) -> Any:
    values, extras, fields_set = parts
    spec, state = spec_of(cls), state_in(values)
    for name in sorted(spec.exclude & (spec.model.__pydantic_fields__.keys() - cls.__pydantic_fields__.keys())):
        keys = {name, *keys_of(spec.model, name)}
        if refused := {key: value for key, value in (extras or {}).items() if key in keys}:
            raise refusal(cls, 'extra_forbidden', refused)
    state.values = without(values, STATE)
    # The engine counts the key of an extra as set, which must not make a field of that name look so.
    fields_set -= {name for name in extras or () if values.get(name, ...) is None} - state.given_by_alias
    if cls.model_config.get('extra') == 'allow':
        state.extras = dict(extras or {})
        return values, extras, fields_set
    state.ignored = extras or {}
    return values, None, {name for name in fields_set if name in values}


def _attach_state(instance: Any, _info: Any) -> Any:
    if (state := instance.__dict__.pop(STATE, None)) is not None:
        object.__setattr__(instance, STATE, state)
    return instance


def _has_optional_fields(annotation: Any) -> bool:
    return is_model(annotation) and is_partial(annotation) and not annotation.__pydantic_root_model__


def _omissible(schema: Node, serialization: Any, *, nullable: bool, nested: bool) -> Node:
    """Reads as None when left out, and dumps None without showing it to the field's serializers."""
    # A factory, as JSON Schema would offer a plain default of null to clients, for whom null is not valid.
    default = {'type': 'default', 'default_factory': _none, 'validate_default': False}
    if not nullable and serialization is None and 'serialization' not in schema:
        if schema['type'] == 'nullable':
            return {**default, 'schema': schema}
        if nested and schema['type'] == 'definition-ref':
            # Without the chain below, to which pydantic would give a title beside its `$ref`.
            return {**default, 'schema': schema, 'metadata': json_schema_metadata(_null_in_dumps)}
    written = schema if serialization is None else {**default, 'schema': schema, 'serialization': serialization}
    or_none = {'type': 'nullable', 'schema': written}
    if nullable:
        return {**default, 'schema': or_none}
    # Dumps, and their JSON Schema, follow the last step of a chain, which here validates nothing.
    steps = [schema, function_node('wrap', unchanged, or_none)]
    return {**default, 'schema': {'type': 'chain', 'steps': steps, 'metadata': {OMISSIBLE: True}}}


def _null_in_dumps(schema: Node, handler: Any) -> Any:
    json_schema = handler(schema)
    return {'anyOf': [json_schema, {'type': 'null'}]} if handler.mode == 'serialization' else json_schema


def _none() -> None:
    return None
