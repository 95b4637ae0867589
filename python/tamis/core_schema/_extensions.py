"""Builders for what tamis adds to pydantic-core's schemas: rules across fields, date formats and time zones.

Each adds keys to a schema of an existing type, because pydantic walks, constrains and describes schemas by their type.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import timedelta, tzinfo
from typing import Any, Literal, TypeVar, cast, get_args

from typing_extensions import NotRequired, TypedDict

from ._options import without_none

SchemaT = TypeVar('SchemaT', bound=Mapping[str, Any])

RuleType = Literal[
    'exactly_one',
    'at_least_one',
    'at_most_one',
    'all_or_none',
    'required',
    'required_if',
    'allowed_if',
    'implies',
    'compare',
]
#: What makes a field that the input has count as given.
Given = Literal['not-null', 'present', 'non-default']
Comparison = Literal['==', '!=', '<', '<=', '>', '>=']
Operator = Comparison | Literal['in', 'not in']


class RuleCondition(TypedDict):
    """`field operator value`; without an operator, that the field is given."""

    field: str
    operator: NotRequired[Operator]
    value: NotRequired[Any]
    given: NotRequired[Given]


class Rule(TypedDict):
    """A check across fields. Its `type` is also the type of its error."""

    type: RuleType
    fields: list[str]
    when: NotRequired[RuleCondition]
    then: NotRequired[RuleCondition]
    given: NotRequired[Given]
    operator: NotRequired[Comparison]
    message: NotRequired[str]


def rule(
    type: RuleType,
    *fields: str,
    when: RuleCondition | None = None,
    then: RuleCondition | None = None,
    given: Given | None = None,
    operator: Comparison | None = None,
    message: str | None = None,
) -> Rule:
    """A rule for `with_rules`.

    `required_if` and `allowed_if` take one field and `when`; `implies` no field, `when` and `then`; `compare` two
    fields and `operator`; `required` one or more; the rest two or more, or none to mean all.
    """
    if type not in get_args(RuleType):
        raise ValueError(f'unknown rule {type!r}')
    return cast(
        Rule,
        without_none(
            type=type, fields=list(fields), when=when, then=then, given=given, operator=operator, message=message
        ),
    )


def with_rules(schema: SchemaT, *rules: Rule) -> SchemaT:
    """A copy of a `model-fields`, `dataclass-args` or `typed-dict` schema that also checks the rules."""
    _prepare(schema, 'with_rules', 'model-fields', 'dataclass-args', 'typed-dict')
    return cast(SchemaT, {**schema, 'rules': [*schema.get('rules', ()), *rules]})


def with_date_format(schema: SchemaT, *formats: str, iso: bool = False) -> SchemaT:
    """A copy of a `date`, `time` or `datetime` schema that reads these `strftime` patterns and writes the first."""
    _prepare(schema, 'with_date_format', 'date', 'time', 'datetime')
    return cast(SchemaT, {**schema, 'formats': list(formats), 'formats_iso': iso})


def with_timezone(
    schema: SchemaT,
    *,
    convert_to: str | tzinfo | None = None,
    assume: str | tzinfo | None = None,
    name: str | None = None,
    min_offset: timedelta | None = None,
    max_offset: timedelta | None = None,
) -> SchemaT:
    """A copy of a `datetime` schema whose values have a time zone. See `tamis.dates.Timezone` for the options."""
    _prepare(schema, 'with_timezone', 'datetime')
    given: dict[str, Any] = without_none(
        convert_to=convert_to, assume=assume, name=name, min_offset=min_offset, max_offset=max_offset
    )
    return cast(SchemaT, {**schema, 'timezone': {**schema.get('timezone', {}), **given}})


def _prepare(schema: Mapping[str, Any], builder: str, *types: str) -> None:
    """Also sees to it that pydantic-core, if pydantic runs on it, will not ignore the keys that the builder adds."""
    from .._emulation import emulate_if_needed  # Not earlier, since every program imports this module.

    if schema['type'] not in types:
        raise TypeError(f'{builder}() takes a schema of type {_either(types)}, not {schema["type"]!r}')
    emulate_if_needed()


def _either(names: Iterable[str]) -> str:
    return ' or '.join(map(repr, names))
