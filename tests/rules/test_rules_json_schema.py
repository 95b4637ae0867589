import json
from datetime import date
from enum import Enum
from typing import Annotated, Literal

from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from pydantic import AfterValidator, BaseModel, Field, ValidationError, create_model

from tamis.rules import (
    all_or_none,
    allowed_if,
    at_least_one,
    at_most_one,
    compare,
    exactly_one,
    implies,
    required,
    required_if,
    rules,
    when,
)


class Colour(Enum):
    RED = 'red'
    BLUE = 'blue'


# Each field's type, and JSON values of that type.
FIELDS = {
    'count': (int, [0, 1, 2]),
    'ratio': (float, [0.5, 1, 2.0]),
    'text': (str, ['', 'a', 'red']),
    'flag': (bool, [False, True]),
    'kind': (Literal['a', 'b'], ['a', 'b']),
    'colour': (Colour, ['red', 'blue']),
    'shade': (Colour, ['red', 'blue']),
}
names = st.sampled_from(list(FIELDS))
meanings = st.sampled_from(['not-null', 'present', 'non-default'])
# Constants of another type, which are converted.
CONVERTED = {'count': ['1', True, 2.0], 'ratio': ['0.5'], 'flag': ['true', 0], 'colour': [Colour.BLUE]}


def conditions_on(name):
    operands = st.sampled_from([None, *FIELDS[name][1], *CONVERTED.get(name, ())])
    return st.one_of(
        st.builds(when, st.just(name), given=st.none() | meanings),
        st.builds(when, st.just(name), st.sampled_from(['==', '!=']), operands),
        st.builds(when, st.just(name), st.sampled_from(['in', 'not in']), st.lists(operands, max_size=3)),
    )


limits = st.sampled_from([0, 1, 1.5, '2'])
conditions = names.flatmap(conditions_on) | st.builds(
    when, st.sampled_from(['count', 'ratio']), st.sampled_from(['<', '<=', '>', '>=']), limits
)
checks = st.one_of(
    st.builds(
        lambda rule, fields, meaning: rule(*fields, given=meaning),
        st.sampled_from([exactly_one, at_least_one, at_most_one, all_or_none]),
        st.just([]) | st.lists(names, min_size=2, max_size=3, unique=True),
        meanings,
    ),
    st.builds(required, names, given=meanings),
    st.builds(required_if, names, conditions, given=meanings),
    st.builds(allowed_if, names, conditions, given=meanings),
    st.builds(implies, conditions, conditions, given=meanings),
)
documents = st.fixed_dictionaries(
    {}, optional={name.upper(): st.sampled_from([None, *values]) for name, (_, values) in FIELDS.items()}
)


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.lists(checks, min_size=1, max_size=2), documents, st.lists(documents, min_size=8, max_size=8))
def test_the_jsonschema_package_and_the_validator_agree(checks, defaults, inputs):
    fields = {
        name: (kind | None, Field(defaults.get(name.upper()), alias=name.upper(), validate_default=True))
        for name, (kind, _) in FIELDS.items()
    }
    model = rules(*checks)(create_model('Model', **fields))
    schema = model.model_json_schema()
    assert 'description' not in schema
    dumps = Draft202012Validator(model.model_json_schema(mode='serialization'))
    for data in inputs:
        try:
            instance = model.model_validate_json(json.dumps(data))
        except ValidationError:
            assert not Draft202012Validator(schema).is_valid(data)
        else:
            Draft202012Validator(schema).validate(data)
            dumps.validate(instance.model_dump(mode='json', by_alias=True))


def is_given(key):
    return {'required': [key], 'properties': {key: {'not': {'type': 'null'}}}}


def test_keywords_follow_aliases_and_the_mode():
    @rules(exactly_one('a', 'b'))
    class Model(BaseModel):
        a: int | None = Field(None, validation_alias='in', serialization_alias='out')
        b: int | None = None

    for options, key in ({}, 'in'), ({'mode': 'serialization'}, 'out'), ({'by_alias': False}, 'a'):
        schema = Model.model_json_schema(**options)
        Draft202012Validator.check_schema(schema)
        assert schema['allOf'] == [{'oneOf': [is_given(key), is_given('b')]}]


def test_what_json_schema_cannot_say_is_described():
    @rules(
        compare('start', '<=', 'end'),
        required_if('note', when('start', '<', date(2000, 1, 1))),
        allowed_if('note', when('code', 'in', ['A'])),
        at_most_one('note', 'code'),
    )
    class Stay(BaseModel):
        """A stay."""

        start: date = Field(alias='from')
        end: date
        note: str | None = None
        code: Annotated[str, AfterValidator(str.upper)] = ''

    sentences = [
        'A stay.',
        '`from` must be <= `end`.',
        '`note` is required when `from` < 2000-01-01.',
        "`note` is only allowed when `code` in ['A'].",
    ]
    assert Stay.model_json_schema()['description'].split('\n\n') == sentences
    in_dumps = Stay.model_json_schema(mode='serialization')
    assert in_dumps['description'].split('\n\n') == [*sentences, 'At most one of `note`, `code` must be given.']
    assert 'allOf' not in in_dumps


def test_nesting_recursion_inheritance_and_hooks_of_ones_own():
    @rules(at_least_one('value', 'next'))
    class Node(BaseModel):
        value: int | None = None
        next: 'Node | None' = None

    @rules(at_most_one('value', 'next'))
    class Leaf(Node):
        @classmethod
        def __get_pydantic_json_schema__(cls, schema, handler):
            return {**super().__get_pydantic_json_schema__(schema, handler), 'x-leaf': True}

    class Pair(BaseModel):
        left: Node
        right: Leaf
        other: Leaf

    definitions = Pair.model_json_schema()['$defs']
    assert [len(definitions[name]['allOf']) for name in ('Node', 'Leaf')] == [1, 2]
    assert definitions['Leaf']['x-leaf']


def test_a_subclass_keeps_the_rules_under_a_hook_that_does_not_call_its_parents():
    seen = []

    @rules(exactly_one('a', 'b'))
    class Base(BaseModel):
        a: int | None = None
        b: int | None = None

        def __init_subclass__(cls, label=None):
            super().__init_subclass__()
            seen.append(label)

    class Marked:
        @classmethod
        def __get_pydantic_json_schema__(cls, schema, handler):
            return {**handler(schema), 'x-marked': True}

    class Child(Marked, Base, label='child'):
        pass

    schema = Child.model_json_schema()
    assert (schema['allOf'], schema['x-marked'], seen) == (Base.model_json_schema()['allOf'], True, ['child'])
