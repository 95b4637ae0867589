"""Rules across fields, as an "after" function around the fields.

A "wrap" function could report them beside the fields' own errors, but would make a strict model refuse JSON.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any, NamedTuple

import pydantic_core

from .. import _core
from .._rule_constants import coerce_constants
from .._schema.fields import Path, fields_of, input_paths
from .._schema.functions import function_node
from .._schema.marks import EMULATED, RULES, RULES_EMULATED
from .._schema.walk import Node, without
from .._sentinels import MISSING
from .errors import validation_error

# While the fields of a dataclass or a typed dict are validated, `info.data` has the names of those that were given.
_GIVEN = '__tamis_given__'
_KEY_PREFIX = '\0'
_AFTER_REVALIDATION = '__tamis_check_rules__'


class _Assignment(NamedTuple):
    instance: Any
    name: str
    value: Any


_assignment: ContextVar[_Assignment | None] = ContextVar('tamis_assignment', default=None)


def checking_class_rules(node: Node, definitions: dict[str, Node]) -> Node:
    """A `model` or `dataclass` node that checks the rules of its class."""
    cls = node['cls']
    config = node.get('config', {})
    rules = []
    for base in reversed(cls.__mro__):
        try:
            rules += coerce_constants(
                vars(base).get(RULES, ()), node, config, definitions.values(), base is not cls, pydantic_core
            )
        except ValueError as error:
            raise pydantic_core.SchemaError(
                f'Error building "{node["type"]}" validator:\n  ValueError: {error}'
            ) from None
    checker = _Checker(rules, node, config)
    changes: Node = {'metadata': {**node.get('metadata', {}), RULES_EMULATED: True}}
    revalidates = node.get('revalidate_instances', config.get('revalidate_instances', 'never')) != 'never'
    if node['type'] == 'model' and (revalidates or 'generic_origin' in node):
        # The fields of an instance that is validated again all look given. Only the new instance knows which were.
        checker.waits_for_instance = True
        setattr(cls, _AFTER_REVALIDATION, functools.partialmethod(_check_instance, checker, node.get('post_init')))
        changes['post_init'] = _AFTER_REVALIDATION
    settings = getattr(cls, 'model_config', None) or getattr(cls, '__pydantic_config__', {})
    if settings.get('validate_assignment') and not hasattr(cls.__setattr__, '__tamis_notes_assignments__'):
        cls.__setattr__ = _noting_assignments(cls)

    def around_fields(inner: Node) -> Node:
        return checker.around(inner) if 'fields' in inner else {**inner, 'schema': around_fields(inner['schema'])}

    return {**node, **changes, 'schema': around_fields(node['schema'])}


def checking_rules(node: Node, config: Node, definitions: dict[str, Node]) -> Node:
    """In the place of a node with fields and `rules`."""
    rules = coerce_constants(node['rules'], node, config, definitions.values(), False, pydantic_core)
    checked = _Checker(rules, node, config).around(without(node, 'rules', 'ref'))
    reference = {'ref': node['ref']} if 'ref' in node else {}
    return {**checked, **reference, 'metadata': {EMULATED: without(node, 'ref')}}


def _check_instance(instance: Any, checker: _Checker, post_init: str | None, context: Any) -> None:
    checker.check(vars(instance), instance.__pydantic_fields_set__)
    if post_init is not None:
        getattr(instance, post_init)(context)


def _noting_assignments(cls: Any) -> Callable[[Any, str, Any], None]:
    """A validator function is told neither the instance nor, reliably, that it runs for an assignment."""
    own = vars(cls).get('__setattr__')

    def __setattr__(instance: Any, name: str, value: Any) -> None:
        token = _assignment.set(_Assignment(instance, name, value))
        try:
            own(instance, name, value) if own else super(cls, instance).__setattr__(name, value)
        finally:
            _assignment.reset(token)

    __setattr__.__tamis_notes_assignments__ = True  # type: ignore[attr-defined]
    return __setattr__


def _note_as_given(name: str, default: Node, value: Any, info: Any) -> Any:
    """`default` is empty unless the default is validated too, and so comes here though it was not given."""
    if info.data is not None and not ('default' in default and value == default['default']):
        info.data.setdefault(_GIVEN, set()).add(name)
    return value


class _Record:
    """Has what the extension needs of a model's instance."""

    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')

    def __init__(self, values: dict[str, Any], given: Iterable[str]) -> None:
        self.__dict__ = values
        self.__pydantic_fields_set__ = set(given)
        self.__pydantic_extra__ = self.__pydantic_private__ = None


class _Checker:
    """Has the extension check the rules, by validating again a record that holds the values in fields of any type."""

    def __init__(self, rules: list[Any], node: Node, config: Node) -> None:
        self.waits_for_instance = False
        self.config = config
        self.labels: dict[str, Path] = {}
        self.required = set()
        fields = {}
        for name, field in fields_of(node).items():
            label = input_paths(name, field.get('validation_alias'), config)[0]
            self.labels[name] = label if config.get('loc_by_alias', True) else (name,)
            schema: Node = {'type': 'any'}
            if field['schema']['type'] == 'default':
                schema = {
                    **without(field['schema'], 'serialization', 'ref'),
                    'schema': schema,
                    'validate_default': False,
                }
            else:
                self.required.add(name)
            # Messages show a field's first alias. The value is under the second, which no other field can share.
            aliases = [list(self.labels[name]), [_KEY_PREFIX + name]]
            fields[name] = {'type': 'model-field', 'schema': schema, 'validation_alias': aliases}
        checked: Any = {'type': 'model-fields', 'fields': fields, 'rules': rules}
        record: Any = {'type': 'model', 'cls': _Record, 'schema': checked, 'revalidate_instances': 'always'}
        self.record_validator = _core.SchemaValidator(record)
        # Without a fields-set, as for a dataclass, a field that equals its default counts as not given.
        self.fields_validator = _core.SchemaValidator(checked)

    def around(self, node: Node) -> Node:
        if node['type'] == 'model-fields':
            return function_node('after', self.after_model_fields, node)
        fields = {name: self.noting_if_given(name, field) for name, field in fields_of(node).items()}
        noting = fields if isinstance(node['fields'], dict) else list(fields.values())
        return function_node('after', self.after_other_fields, {**node, 'fields': noting})

    def noting_if_given(self, name: str, field: Node) -> Node:
        schema = field['schema']
        if schema['type'] != 'default':
            return field
        is_validated = schema.get('validate_default', self.config.get('validate_default'))
        note = functools.partial(_note_as_given, name, schema if is_validated else {})
        return {**field, 'schema': {**schema, 'schema': function_node('after', note, schema['schema'])}}

    def after_model_fields(self, parts: Any, info: Any) -> Any:
        values, _, fields_set = parts
        if (assignment := _assignment_of(info)) is not None:
            self.check_assignment(values, assignment)
        elif not self.waits_for_instance:
            self.check(values, fields_set)
        return parts

    def after_other_fields(self, parts: Any, info: Any) -> Any:
        # A dataclass's init-only values come apart from the rest.
        values = parts[0] if isinstance(parts, tuple) else parts
        given = values.pop(_GIVEN, set())
        if (assignment := _assignment_of(info)) is not None:
            self.check_assignment(values, assignment)
            return parts
        if isinstance(parts, tuple) and parts[1]:
            values = {
                **values,
                **dict(zip((name for name in self.labels if name not in values), parts[1], strict=False)),
            }
        self.check(values, given | self.required)
        return parts

    def check(self, values: dict[str, Any], given: set[str]) -> None:
        record = _Record({_KEY_PREFIX + name: value for name, value in self.translated(values).items()}, given)
        try:
            self.record_validator.validate_python(record)
        except _core.ValidationError as error:
            raise validation_error(self.located(each, values, given) for each in error.errors()) from None

    def located(self, details: Any, values: dict[str, Any], given: set[str]) -> dict[str, Any]:
        name = details['loc'][0].removeprefix(_KEY_PREFIX) if details['loc'] else None
        shown = values[name] if name in given and name in values else values
        return {**details, 'loc': () if name is None else self.labels[name], 'input': shown}

    def check_assignment(self, values: dict[str, Any], assignment: _Assignment) -> None:
        values = self.translated(values)
        fields_set = getattr(assignment.instance, '__pydantic_fields_set__', None)
        if assignment.name not in values:
            return
        try:
            if fields_set is None:
                self.fields_validator.validate_assignment(values, assignment.name, values[assignment.name])
            else:
                record = _Record(values, fields_set)
                self.record_validator.validate_assignment(record, assignment.name, values[assignment.name])
        except _core.ValidationError as error:
            raise validation_error({**each, 'input': assignment.value} for each in error.errors()) from None

    def translated(self, values: dict[str, Any]) -> dict[str, Any]:
        """The value of each field, with tamis's `MISSING` for pydantic-core's and for a key that a typed dict lacks."""
        found = {name: values.get(name, MISSING) for name in self.labels}
        return {name: MISSING if value is pydantic_core.MISSING else value for name, value in found.items()}


def _assignment_of(info: Any) -> _Assignment | None:
    """None also for a value that is validated on the way, such as a nested instance of the same class."""
    assignment = _assignment.get()
    return assignment if assignment and info.data is None and info.field_name == assignment.name else None
