"""Rules as JSON Schema: as keywords where those say exactly what the engine checks, and otherwise in words."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .._rule_constants import coerce_constants, enum_value, holds, is_missing
from .._schema.fields import alias_paths, fields_of, output_key
from .._schema.functions import Owner, function_of, owner_of
from .._schema.marks import OMISSIBLE
from .._schema.walk import find_layer, layers_of
from .._sentinels import MISSING
from ..core_schema._extensions import Given, Rule, RuleCondition

Schema = dict[str, Any]

_BOUNDS = {'<': 'exclusiveMaximum', '<=': 'maximum', '>': 'exclusiveMinimum', '>=': 'minimum'}
_GROUPS = {
    'exactly_one': 'Exactly one',
    'at_least_one': 'At least one',
    'at_most_one': 'At most one',
    'all_or_none': 'Either all or none',
}
_WHEN_GIVEN = {
    'not-null': '',
    'present': ' A null counts as given.',
    'non-default': ' A default does not count as given.',
}
_STRING_CHANGES = ('strip_whitespace', 'to_lower', 'to_upper')


class _Inexpressible(Exception):
    """JSON Schema would accept or refuse something that the engine does not."""


def fields_read(rule: Rule) -> list[str]:
    conditions = [rule.get('when'), rule.get('then')]
    return [*rule['fields'], *(condition['field'] for condition in conditions if condition)]


def describe(
    rules: Iterable[Rule], schema: Schema, definitions: list[Schema], json_schema: Schema, handler: Any
) -> None:
    """Adds the rules of the class with this core schema to its JSON Schema. Doing so twice changes nothing."""
    import pydantic_core

    if find_layer(schema, 'model-fields', 'dataclass-args') is None:
        return
    config: Schema = next((layer['config'] for layer in layers_of(schema) if 'config' in layer), {})
    fields = fields_of(schema)
    for rule in coerce_constants(rules, schema, config, definitions, are_inherited=True, engine=pydantic_core):
        if rule['type'] in _GROUPS and not rule['fields']:
            if not fields:
                continue
            rule = {**rule, 'fields': list(fields)}
        defaults = rule.get('validated_defaults', {})
        document = _Document(fields, defaults, json_schema.get('properties', {}), config, handler)
        try:
            keywords = document.keywords(rule)
        except _Inexpressible:
            sentence, description = document.sentence(rule), json_schema.get('description', '')
            if sentence not in description:
                json_schema['description'] = f'{description}\n\n{sentence}'.lstrip()
            continue
        if keywords not in (existing := json_schema.get('allOf', [])):
            json_schema['allOf'] = [*existing, keywords]
        if rule['type'] == 'required':  # Here too, as that is where generators of clients look.
            keys = [*json_schema.get('required', ()), *map(document.key, rule['fields'])]
            json_schema['required'] = list(dict.fromkeys(keys))


@dataclass
class _Document:
    fields: dict[str, Schema]
    validated_defaults: dict[str, Any]
    properties: Schema
    config: Schema
    handler: Any

    @property
    def is_output(self) -> bool:
        return bool(self.handler.mode == 'serialization')

    def label(self, name: str) -> str:
        """The name under which the document lists the field."""
        field = self.fields[name]
        inputs = [path[0] for path in alias_paths(field.get('validation_alias')) if len(path) == 1]
        keys = [output_key(name, field, self.config, by_alias=True)] if self.is_output else inputs
        by_alias = self.handler.generate_json_schema.by_alias
        return str(keys[0]) if keys and by_alias and keys[0] in self.properties else name

    def key(self, name: str) -> str:
        label, field = self.label(name), self.fields[name]
        at_a_path = not self.is_output and isinstance(field.get('validation_alias'), list) and label == name
        if label not in self.properties or at_a_path or (self.is_output and 'serialization_exclude_if' in field):
            raise _Inexpressible
        return label

    def keywords(self, rule: Rule) -> Schema:
        if rule['type'] == 'compare':
            raise _Inexpressible
        meaning = rule.get('given', 'not-null')
        given = [self.given(name, meaning) for name in rule['fields']]
        none = {'not': {'anyOf': given}}
        match rule['type']:
            case 'exactly_one':
                return {'oneOf': given}
            case 'at_least_one':
                return {'anyOf': given}
            case 'at_most_one':
                return {'oneOf': [*given, none]}
            case 'all_or_none':
                return {'anyOf': [{'allOf': given}, none]}
            case 'required':
                return given[0] if len(given) == 1 else {'allOf': given}
            case 'required_if':
                return {'if': self.condition(rule['when'], meaning), 'then': given[0]}
            case 'allowed_if':
                return {'if': given[0], 'then': self.condition(rule['when'], meaning)}
            case 'implies':
                return {'if': self.condition(rule['when'], meaning), 'then': self.condition(rule['then'], meaning)}

    def default(self, name: str) -> Any:
        """MISSING if the field has none."""
        schema = self.fields[name]['schema']
        if schema['type'] != 'default':
            return MISSING
        factory = schema.get('default_factory')
        # A partial class has a factory that gives None.
        if factory in (list, dict) or owner_of(factory) is Owner.TAMIS:
            return schema['default_factory']()
        if 'default' not in schema:
            raise _Inexpressible
        default = self.validated_defaults.get(name, schema['default'])
        return MISSING if is_missing(default) else default

    def given(self, name: str, meaning: Given) -> Schema:
        key = self.key(name)
        present: Schema = {'required': [key]}
        not_null = {**present, 'properties': {key: {'not': {'type': 'null'}}}}
        if meaning != 'non-default':
            # In a dump, a default looks like a value that was given.
            if self.is_output and (default := self.default(name)) is not MISSING:
                if default is not None or meaning == 'present':
                    raise _Inexpressible
            return present if meaning == 'present' else not_null
        default = self.default(name)
        if default is MISSING or default is None:
            return not_null if default is None else present
        schema = self.fields[name]['schema']
        differs = self.values_that_satisfy({'field': name, 'operator': '!=', 'value': default}, schema)
        return {**present, 'properties': {key: differs}}

    def condition(self, condition: RuleCondition, meaning: Given) -> Schema:
        name = condition['field']
        if 'operator' not in condition:
            return self.given(name, condition.get('given', meaning))
        schema, key = self.fields[name]['schema'], self.key(name)
        keywords: Schema = {'properties': {key: self.values_that_satisfy(condition, schema)}}
        holds_by_default = schema['type'] == 'default' and holds(condition, self.default(name))
        return keywords if holds_by_default else {'required': [key], **keywords}

    def values_that_satisfy(self, condition: RuleCondition, schema: Schema) -> Schema:
        if self.is_output and 'serialization' in schema:
            raise _Inexpressible
        match schema['type']:
            case 'default' | 'nullable' | 'missing-sentinel' if 'schema' in schema:
                return self.values_that_satisfy(condition, schema['schema'])
            case 'function-after' if owner_of(function_of(schema)) is Owner.TAMIS:
                return self.values_that_satisfy(condition, schema['schema'])
            case 'chain' if schema.get('metadata', {}).get(OMISSIBLE):
                return self.values_that_satisfy(condition, schema['steps'][0])
            case 'bool' | 'literal' | 'enum':
                choices = [*(schema.get('expected') or schema.get('members') or (False, True)), None]
                return _one_of(_json(choice) for choice in choices if holds(condition, choice))
            case 'str' if any(schema.get(key, self.config.get(f'str_{key}')) for key in _STRING_CHANGES):
                raise _Inexpressible
            case 'str' | 'int' | 'float':
                return _scalars_that_satisfy(condition, numeric=schema['type'] != 'str')
            case 'list' | 'dict' if condition['operator'] in ('==', '!=') and condition['value'] in ([], {}):
                empty = {'enum': [condition['value']]}
                return empty if condition['operator'] == '==' else {'not': empty}
            case 'definition-ref' if (enum := _enum_of(self.handler, schema)) is not None:
                return self.values_that_satisfy(condition, {'type': 'enum', 'members': enum})
        raise _Inexpressible

    def sentence(self, rule: Rule) -> str:
        names = [f'`{self.label(name)}`' for name in rule['fields']]
        if rule['type'] == 'compare':
            return f'{names[0]} must be {rule["operator"]} {names[1]}.'
        if rule['type'] in _GROUPS:
            text = f'{_GROUPS[rule["type"]]} of {", ".join(names)} must be given.'
        elif rule['type'] == 'required':
            text = f'{", ".join(names)} must be given.'
        elif rule['type'] == 'implies':
            text = f'If {self.clause(rule["when"])}, then {self.clause(rule["then"])}.'
        else:
            verb = 'is required' if rule['type'] == 'required_if' else 'is only allowed'
            text = f'{names[0]} {verb} when {self.clause(rule["when"])}.'
        return text + _WHEN_GIVEN[rule.get('given', 'not-null')]

    def clause(self, when: RuleCondition) -> str:
        test = f'{when["operator"]} {_shown(when["value"])}' if 'operator' in when else 'is given'
        return f'`{self.label(when["field"])}` {test}'


def _enum_of(handler: Any, reference: Schema) -> list[Any] | None:
    """The values of an enum that the model uses twice, which pydantic keeps among its definitions."""
    try:
        definition = handler.resolve_ref_schema(handler.generate_json_schema.generate_inner(reference))
    except LookupError:  # A model that contains itself, and is still being described.
        return None
    values: list[Any] | None = definition.get('enum')
    return values


def _scalars_that_satisfy(condition: RuleCondition, *, numeric: bool) -> Schema:
    symbol, operand = condition['operator'], condition['value']
    values = [_json(value) for value in (operand if symbol in ('in', 'not in') else [operand])]
    values = [int(value) if isinstance(value, bool) else value for value in values]  # In Python, True == 1.
    if symbol in ('==', 'in'):
        return _one_of(values)
    if symbol in ('!=', 'not in'):
        return {'not': _one_of(values)}
    if numeric and isinstance(values[0], (int, float)):
        return {'type': 'number', _BOUNDS[symbol]: values[0]}
    raise _Inexpressible


def _one_of(values: Iterable[Any]) -> Schema:
    # Never `const`: FastAPI drops `"const": null` from its documents.
    unique = list({(type(value), value): value for value in values}.values())
    return {'enum': unique} if unique else {'not': {}}


def _json(value: Any) -> Any:
    value = enum_value(value)
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise _Inexpressible


def _shown(value: Any) -> str:
    value = enum_value(value)
    if isinstance(value, list):
        return f'[{", ".join(map(_shown, value))}]'
    return repr(value) if isinstance(value, str) else str(value)
