"""Rules as JSON Schema: as keywords where those say exactly what the engine checks, and otherwise in words."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..core_schema._extensions import Rule, RuleCondition

Schema = dict[str, Any]

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    '==': operator.eq,
    '!=': operator.ne,
    '<': operator.lt,
    '<=': operator.le,
    '>': operator.gt,
    '>=': operator.ge,
    'in': lambda value, values: value in values,
    'not in': lambda value, values: value not in values,
}
_BOUNDS = {'<': 'exclusiveMaximum', '<=': 'maximum', '>': 'exclusiveMinimum', '>=': 'minimum'}
_GROUPS = {
    'exactly_one': 'Exactly one',
    'at_least_one': 'At least one',
    'at_most_one': 'At most one',
    'all_or_none': 'Either all or none',
}
_STRING_CHANGES = ('strip_whitespace', 'to_lower', 'to_upper')


class _Inexpressible(Exception):
    """JSON Schema would accept or refuse something that the engine does not."""


def fields_read(rule: Rule) -> list[str]:
    return [*rule['fields'], *([rule['when']['field']] if 'when' in rule else [])]


def describe(rules: Iterable[Rule], schema: Schema, json_schema: Schema, handler: Any) -> None:
    """Adds the rules of the class with this core schema to its JSON Schema. Doing so twice changes nothing."""
    config: Schema = {}
    while schema['type'] not in ('model-fields', 'dataclass-args'):
        config = schema.get('config', config)
        if 'schema' not in schema:
            return
        schema = schema['schema']
    fields = schema['fields']
    document = _Document(
        fields=fields if isinstance(fields, dict) else {field['name']: field for field in fields},
        properties=json_schema.get('properties', {}),
        config=config,
        handler=handler,
    )
    for rule in rules:
        try:
            keywords = document.keywords(rule)
        except _Inexpressible:
            sentence, description = document.sentence(rule), json_schema.get('description', '')
            if sentence not in description:
                json_schema['description'] = f'{description}\n\n{sentence}'.lstrip()
        else:
            if keywords not in (existing := json_schema.get('allOf', [])):
                json_schema['allOf'] = [*existing, keywords]


@dataclass
class _Document:
    fields: dict[str, Schema]
    properties: Schema
    config: Schema
    handler: Any

    @property
    def is_output(self) -> bool:
        return bool(self.handler.mode == 'serialization')

    def label(self, name: str) -> str:
        """The name under which the document lists the field."""
        alias = self.fields[name].get('serialization_alias' if self.is_output else 'validation_alias')
        keys = [alias] if isinstance(alias, str) else [p[0] for p in alias or () if isinstance(p, list) and len(p) == 1]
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
        given = [self.given(name) for name in rule['fields']]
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
            case 'required_if':
                return {'if': self.condition(rule['when']), 'then': given[0]}
            case 'allowed_if':
                return {'if': given[0], 'then': self.condition(rule['when'])}

    def given(self, name: str) -> Schema:
        schema = self.fields[name]['schema']
        # In a dump, a default looks like a value that was given.
        if self.is_output and schema['type'] == 'default' and schema.get('default', ...) is not None:
            raise _Inexpressible
        key = self.key(name)
        return {'required': [key], 'properties': {key: {'not': {'type': 'null'}}}}

    def condition(self, condition: RuleCondition) -> Schema:
        name = condition['field']
        if 'operator' not in condition:
            return self.given(name)
        schema = self.fields[name]['schema']
        if schema['type'] == 'default' and 'default' not in schema:
            raise _Inexpressible
        key = self.key(name)
        keywords: Schema = {'properties': {key: self.values_that_satisfy(condition, schema)}}
        holds_by_default = schema['type'] == 'default' and _holds(condition, schema['default'])
        return keywords if holds_by_default else {'required': [key], **keywords}

    def values_that_satisfy(self, condition: RuleCondition, schema: Schema) -> Schema:
        if self.is_output and 'serialization' in schema:
            raise _Inexpressible
        match schema['type']:
            case 'default' | 'nullable':
                return self.values_that_satisfy(condition, schema['schema'])
            case 'bool' | 'literal' | 'enum':
                choices = [*(schema.get('expected') or schema.get('members') or (False, True)), None]
                return _one_of(_json(choice) for choice in choices if _holds(condition, choice))
            case 'str' if any(schema.get(key, self.config.get(f'str_{key}')) for key in _STRING_CHANGES):
                raise _Inexpressible
            case 'str' | 'int' | 'float':
                return _scalars_that_satisfy(condition, numeric=schema['type'] != 'str')
            case 'definition-ref' if (enum := _enum_of(self.handler, schema)) is not None:
                return self.values_that_satisfy(condition, {'type': 'enum', 'members': enum})
        raise _Inexpressible

    def sentence(self, rule: Rule) -> str:
        names = [f'`{self.label(name)}`' for name in rule['fields']]
        if rule['type'] == 'compare':
            return f'{names[0]} must be {rule["operator"]} {names[1]}.'
        if rule['type'] in _GROUPS:
            return f'{_GROUPS[rule["type"]]} of {", ".join(names)} must be given.'
        when = rule['when']
        test = f'{when["operator"]} {_shown(when["value"])}' if 'operator' in when else 'is given'
        verb = 'is required' if rule['type'] == 'required_if' else 'is only allowed'
        return f'{names[0]} {verb} when `{self.label(when["field"])}` {test}.'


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


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.value if isinstance(value, Enum) else value


def _json(value: Any) -> Any:
    value = _plain(value)
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise _Inexpressible


def _shown(value: Any) -> str:
    value = _plain(value)
    if isinstance(value, list):
        return f'[{", ".join(map(_shown, value))}]'
    return repr(value) if isinstance(value, str) else str(value)


def _holds(condition: RuleCondition, value: Any) -> bool:
    try:
        return bool(_OPERATORS[condition['operator']](_plain(value), _plain(condition['value'])))
    except TypeError:
        return False
