"""One function for each kind of rule. A `message` may use the entries of its error's context as `{name}`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any, get_args, overload

from ..core_schema._extensions import Comparison, Operator, Rule, RuleCondition, RuleType, rule

_COMPARISONS = get_args(Comparison)
_MEMBERSHIPS = ('in', 'not in')
_ABSENT: Any = object()


def exactly_one(*fields: str, message: str | None = None) -> Rule:
    """One of the fields is given, and no other."""
    return _group('exactly_one', fields, message)


def at_least_one(*fields: str, message: str | None = None) -> Rule:
    """One or more of the fields are given."""
    return _group('at_least_one', fields, message)


def at_most_one(*fields: str, message: str | None = None) -> Rule:
    """No two of the fields are given together."""
    return _group('at_most_one', fields, message)


def all_or_none(*fields: str, message: str | None = None) -> Rule:
    """If one of the fields is given, all are."""
    return _group('all_or_none', fields, message)


def required_if(field: str, condition: RuleCondition | str, *, message: str | None = None) -> Rule:
    """The field is given whenever the condition holds."""
    return rule('required_if', _name(field), when=_condition(condition), message=message)


def allowed_if(field: str, condition: RuleCondition | str, *, message: str | None = None) -> Rule:
    """The field is given only if the condition holds."""
    return rule('allowed_if', _name(field), when=_condition(condition), message=message)


def compare(field: str, operator: Comparison, other: str, *, message: str | None = None) -> Rule:
    """The values of two fields compare in this way, unless either is None."""
    _check_operator(operator, _COMPARISONS)
    return rule('compare', _name(field), _name(other), operator=operator, message=message)


@overload
def when(field: str) -> RuleCondition: ...
@overload
def when(field: str, operator: Operator, value: Any) -> RuleCondition: ...
def when(field: str, operator: Operator = _ABSENT, value: Any = _ABSENT) -> RuleCondition:
    """A condition on a field's validated value, or its default. With the field alone: that it is given."""
    if operator is _ABSENT and value is _ABSENT:
        return {'field': _name(field)}
    _check_operator(operator, (*_COMPARISONS, *_MEMBERSHIPS))
    if value is _ABSENT:
        raise TypeError(f'when({field!r}, {operator!r}) needs a value to compare with')
    if operator in _MEMBERSHIPS:
        if isinstance(value, (str, bytes)) or not isinstance(value, Iterable):
            raise TypeError(f'{operator!r} takes a collection of values, not {value!r}')
        # A set's order changes between runs, and would change the messages and the JSON Schema with it.
        value = sorted(value, key=repr) if isinstance(value, Set) else list(value)
    return {'field': _name(field), 'operator': operator, 'value': value}


def _group(kind: RuleType, fields: tuple[str, ...], message: str | None) -> Rule:
    if len(set(map(_name, fields))) < max(len(fields), 2):
        raise ValueError(f'{kind}() takes two or more different fields, not {fields!r}')
    return rule(kind, *fields, message=message)


def _condition(condition: RuleCondition | str) -> RuleCondition:
    if isinstance(condition, str):
        return when(condition)
    if not isinstance(condition, Mapping) or 'field' not in condition:
        raise TypeError(f'a condition is a field name or comes from when(), not {condition!r}')
    return condition


def _name(field: str) -> str:
    if not isinstance(field, str):
        raise TypeError(f'a field is named by a string, not {field!r}')
    return field


def _check_operator(operator: str, known: tuple[str, ...]) -> None:
    if operator not in known:
        raise ValueError(f'unknown operator {operator!r}: use one of {", ".join(known)}')
