"""Converts the constants in rules to the types of their fields. The engine and the JSON Schema code both call this."""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

from . import _core
from ._schema import pydantic_modules
from ._schema.fields import fields_of
from ._schema.functions import Owner, function_of, is_constraint, is_validator_function, module_of, owner_of
from ._schema.marks import as_declared, has_date_keys
from ._schema.walk import VALIDATION_KEYS, Node, children, members_of, nodes_in, rewritten, without
from ._sentinels import MISSING

_NUMBERS = (int, float, Decimal, Fraction)
_NUMERIC_TYPES = ('int', 'float', 'decimal', 'fraction', 'bool')
_ORDERINGS = ('<', '<=', '>', '>=')
# What an ordering needs of a type. The rest are constraints, which a limit need not meet.
_TYPE_KEYS = ('type', 'formats', 'formats_iso', 'tz_constraint', 'timezone', 'strip_whitespace', 'to_lower', 'to_upper')
# The modules of the functions with which pydantic makes paths, addresses and URLs.
_TYPE_MODULES = (
    pydantic_modules.SCHEMA_GENERATION,
    pydantic_modules.VALIDATORS,
    pydantic_modules.NETWORK_TYPES,
    'ipaddress',
)
_OPAQUE_TYPES = ('model', 'dataclass', 'typed-dict', 'definition-ref', 'generator', 'call', 'tagged-union')


class _NeverMatches(Exception):
    pass


def coerce_constants(
    rules: Iterable[Any],
    schema: Node,
    config: Node | None,
    definitions: Iterable[Node],
    are_inherited: bool,
    engine: Any = _core,
) -> list[Any]:
    """The rules with each constant converted to the type of its field.

    Args:
        rules: As `core_schema.rule` makes them.
        schema: That of the fields, or of the class that holds them.
        config: The config in force for the fields.
        definitions: The schemas that references may lead to.
        are_inherited: A subclass may narrow a field until a condition of its base never holds, which is no mistake.
        engine: The module of the engine that the schema was made for.

    Raises:
        ValueError: If no value of a field could match its constant.
    """
    coercer = _Coercer(
        fields_of(schema), config or {}, {definition['ref']: definition for definition in definitions}, engine
    )
    return [coercer.rule(rule, are_inherited) for rule in rules]


def holds(condition: Mapping[str, Any], value: Any) -> bool:
    """Whether the engine finds that the value satisfies the condition."""
    name = condition['field']
    field = {'type': 'typed-dict-field', 'schema': {'type': 'any'}}
    rule = {'type': 'allowed_if', 'fields': [f'{name}?'], 'when': condition}
    schema: Any = {'type': 'typed-dict', 'fields': {name: field, f'{name}?': field}, 'rules': [rule]}
    return _core.SchemaValidator(schema).isinstance_python(
        {name: MISSING if is_missing(value) else value, f'{name}?': True}
    )


def meanings_of_given(rule: Mapping[str, Any]) -> set[str]:
    """Each `given` that the rule or one of its conditions sets."""
    parts = [rule, rule.get('when', {}), rule.get('then', {})]
    return {part['given'] for part in parts if 'given' in part}


def is_missing(value: Any) -> bool:
    """Whether it is the `MISSING` of either engine."""
    return value is MISSING or value is getattr(sys.modules.get('pydantic_core'), 'MISSING', MISSING)


def enum_value(value: Any) -> Any:
    return value.value if isinstance(value, Enum) else value


@dataclass
class _Coercer:
    fields: dict[str, Node]
    config: Node
    definitions: dict[str, Node]
    engine: Any

    def rule(self, rule: Any, is_inherited: bool) -> Any:
        if not isinstance(rule, dict):
            return rule  # For the engine to refuse, as it does any other malformed rule.
        conditions = {key: rule[key] for key in ('when', 'then') if isinstance(rule.get(key), dict)}
        coerced = {**rule, **{key: self.condition(when, is_inherited) for key, when in conditions.items()}}
        if not conditions and rule.get('given') != 'non-default':
            return coerced
        defaults = {name: self.validated_default(name) for name in self.fields if self.validates_default(name)}
        return {**coerced, 'validated_defaults': defaults} if defaults else coerced

    def validates_default(self, name: str) -> bool:
        schema = self.fields[name]['schema']
        return 'default' in schema and bool(schema.get('validate_default', self.config.get('validate_default')))

    def validated_default(self, name: str) -> Any:
        schema = self.fields[name]['schema']
        try:
            return self.coerce(schema['default'], schema['schema'], ordering=False)
        except _NeverMatches:
            return schema['default']

    def condition(self, condition: dict[str, Any], is_inherited: bool) -> dict[str, Any]:
        name, operator = condition.get('field'), condition.get('operator')
        if name not in self.fields or 'value' not in condition:
            return condition
        field, ordering = self.fields[name], operator in _ORDERINGS

        def coerce(constant: Any) -> Any:
            try:
                if constant is None and ordering:
                    raise _NeverMatches
                if constant is None and field['type'] == 'typed-dict-field':
                    return None  # It may be left out.
                return self.coerce(constant, field['schema'], ordering=ordering)
            except _NeverMatches:
                if is_inherited:
                    return constant
                verb = 'be compared with' if ordering else 'equal'
                raise ValueError(f'the field {name!r} can never {verb} {constant!r}') from None

        value = condition['value']
        return {**condition, 'value': [*map(coerce, value)] if operator in ('in', 'not in') else coerce(value)}

    def coerce(self, constant: Any, schema: Node, *, ordering: bool, entered: frozenset[str] = frozenset()) -> Any:
        """The constant as the field would hold it; unchanged if it is equal to that, or if nothing can be known."""
        coerce = functools.partial(self.coerce, constant, ordering=ordering, entered=entered)
        schema = as_declared(schema)
        kind = schema['type']
        if kind == 'default' and not ordering and _may_default_to(schema, constant):
            try:
                return coerce(schema['schema'])
            except _NeverMatches:
                return constant
        if kind in ('nullable', 'missing-sentinel') and constant is None:
            return None
        if kind == 'missing-sentinel' and 'schema' not in schema:
            raise _NeverMatches
        if kind in ('default', 'nullable', 'missing-sentinel', 'function-before', 'json', 'custom-error'):
            return coerce(schema['schema']) if 'schema' in schema else constant
        if kind == 'definition-ref':
            reference = schema['schema_ref']
            if reference in entered or reference not in self.definitions:
                return constant
            return coerce(self.definitions[reference], entered=entered | {reference})
        if kind == 'chain':
            return coerce(schema['steps'][-1])
        if kind == 'union':
            return _first_coerced(constant, coerce, members_of(schema))
        if kind in ('function-after', 'function-wrap') and not _is_part_of_type(schema):
            try:
                return coerce(schema['schema'])
            except _NeverMatches:
                if is_constraint(schema) or owner_of(function_of(schema)) is Owner.TAMIS:
                    raise
                return constant  # The function may return anything.
        if kind in ('literal', 'enum'):
            return self.choice(constant, schema, ordering=ordering)
        schema = rewritten(schema, lambda node, _: as_declared(node))
        return self.converted(constant, schema, ordering=ordering) if _is_self_contained(schema) else constant

    def choice(self, constant: Any, schema: Node, *, ordering: bool) -> Any:
        choices = [enum_value(choice) for choice in schema.get('expected') or schema['members']]
        if enum_value(constant) in choices:
            return constant
        if ordering and any(_are_ordered(choice, enum_value(constant)) for choice in choices):
            return constant
        return self.converted(constant, schema, ordering=False)

    def converted(self, constant: Any, schema: Node, *, ordering: bool) -> Any:
        kind, value = schema['type'], enum_value(constant)
        if isinstance(value, _NUMBERS):
            if kind in ('date', 'datetime', 'time'):
                raise _NeverMatches  # A year, more likely than a timestamp.
            if ordering and kind in _NUMERIC_TYPES and not (kind == 'decimal' and isinstance(value, float)):
                return constant
        schema = without(schema, 'ref', 'now_op')
        if ordering and not kind.startswith('function-') and not children(schema, VALIDATION_KEYS):
            schema = {key: item for key, item in schema.items() if key in _TYPE_KEYS or key == 'cls'}
        if 'formats' in schema:
            schema['formats_iso'] = True
        if 'timezone' in schema:
            schema['timezone'] = {key: zone for key, zone in schema['timezone'].items() if key == 'assume'}
        config: Any = {
            key: item
            for key, item in self.config.items()
            if key.startswith(('str_', 'regex_', 'coerce_')) and not (ordering and key.endswith('_length'))
        }
        # Values such as URLs are of the classes of pydantic's engine, but only the extension reads a date's format.
        engine = _core if any(map(has_date_keys, nodes_in(schema))) else self.engine
        try:
            result = engine.SchemaValidator(schema, config).validate_python(value, strict=False)
        except engine.ValidationError:
            raise _NeverMatches from None
        # Kept if it can be, so that messages show 18 and not 18.0.
        return constant if _are_equal(result, value) else result


def _first_coerced(constant: Any, coerce: Any, members: list[Node]) -> Any:
    coerced = []
    for member in members:
        try:
            coerced.append(coerce(member))
        except _NeverMatches:
            pass
    if not coerced:
        raise _NeverMatches
    return constant if any(value is constant for value in coerced) else coerced[0]


def _may_default_to(schema: Node, constant: Any) -> bool:
    """A default need not be of the field's type. A condition sees MISSING as None."""
    if 'default' not in schema:
        return constant is None
    default = None if is_missing(schema['default']) else schema['default']
    return _are_equal(enum_value(default), enum_value(constant))


def _is_part_of_type(schema: Node) -> bool:
    return not is_constraint(schema) and module_of(function_of(schema)) in _TYPE_MODULES


def _is_self_contained(schema: Node) -> bool:
    """Whether a value can be validated against the schema alone, without running the user's code."""
    return not any(
        node['type'] in _OPAQUE_TYPES or (is_validator_function(node) and not _is_part_of_type(node))
        for node in nodes_in(schema, lambda node: children(node, VALIDATION_KEYS))
    )


def _are_equal(value: Any, other: Any) -> bool:
    try:
        return value is other or bool(value == other)
    except (TypeError, ValueError, ArithmeticError):
        return False


def _are_ordered(value: Any, other: Any) -> bool:
    try:
        return isinstance(value < other, bool)
    except TypeError:
        return False
