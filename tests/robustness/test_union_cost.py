"""Recursive unions without hooks never take time that doubles with each level."""

import json
from collections import OrderedDict
from dataclasses import dataclass
from enum import Enum
from random import Random
from types import MappingProxyType, SimpleNamespace

import pytest
from reference_engine import load_reference

import tamis
from tamis import SchemaSerializer, SchemaValidator
from tamis import core_schema as cs

from .catalog import INT, Model, record, recursive
from .support import capped, error_from, max_errors, nest

DEPTH = 60
TAGS = ('abs', 'neg', 'not')


class Op(str, Enum):
    ABS = 'abs'
    NEG = 'neg'
    NOT = 'not'


def model(**fields):
    fields = cs.model_fields_schema({name: cs.model_field(schema) for name, schema in fields.items()})
    return cs.model_schema(type('Node', (Model,), {}), fields)


def data_class(**fields):
    cls = dataclass(type('Node', (), {'__annotations__': dict.fromkeys(fields, object)}))
    arguments = cs.dataclass_args_schema('Node', [cs.dataclass_field(name, schema) for name, schema in fields.items()])
    return cs.dataclass_schema(cls, arguments, list(fields))


def expression(member, **options):
    return recursive(lambda itself: cs.union_schema([*(member(tag, itself) for tag in TAGS), INT], **options))


def literal(tag):
    return cs.literal_schema([tag])


def tagged(tag, itself):
    return model(op=literal(tag), arg=itself)


def neg(arg):
    return {'op': 'neg', 'arg': arg}


SHAPES = {
    'models': (expression(tagged), neg),
    'left to right': (expression(tagged, mode='left_to_right'), neg),
    'tag last': (expression(lambda tag, of: model(arg=of, op=literal(tag))), lambda arg: {'arg': arg, 'op': 'neg'}),
    'typed dicts': (expression(lambda tag, of: record(arg=of, op=literal(tag))), lambda arg: {'arg': arg, 'op': 'neg'}),
    'dataclasses': (expression(lambda tag, of: data_class(op=literal(tag), arg=of)), neg),
    'enum tags': (expression(lambda tag, of: model(op=literal(Op(tag)), arg=of)), neg),
    'tag left out': (
        expression(lambda tag, of: model(op=cs.with_default_schema(literal(tag), default=tag), arg=of)),
        lambda arg: {'arg': arg},
    ),
    'lists of members': (expression(lambda tag, of: cs.list_schema(tagged(tag, of))), lambda arg: [neg(arg)]),
    'tuples': (expression(lambda tag, of: cs.tuple_schema([of, literal(tag)])), lambda arg: [arg, 'neg']),
    'unions of unions': (expression(lambda tag, of: cs.union_schema([tagged(tag, of), tagged(tag * 2, of)])), neg),
    'no tags': (expression(lambda tag, of: model(arg=of, **{tag: INT})), lambda arg: {'arg': arg, 'neg': 1}),
}


@pytest.mark.parametrize('shape', SHAPES)
@capped(seconds=20)
def test_deep_valid_input(shape):
    schema, wrap = SHAPES[shape]
    validator, serializer = SchemaValidator(schema), SchemaSerializer(schema)
    value = nest(wrap, DEPTH, 1)
    for result in validator.validate_python(value), validator.validate_json(json.dumps(value)):
        dumped = json.loads(serializer.to_json(result, exclude_unset=True))
        assert dumped == serializer.to_python(result, mode='json', exclude_unset=True) == value


@pytest.mark.parametrize('kind', [OrderedDict, MappingProxyType, lambda fields: SimpleNamespace(**fields)])
@capped(seconds=20)
def test_deep_input_of_other_kinds(kind):
    schema = SHAPES['models'][0]
    result = SchemaValidator(schema).validate_python(nest(lambda arg: kind(neg(arg)), DEPTH, 1), from_attributes=True)
    assert SchemaSerializer(schema).to_python(result) == nest(neg, DEPTH, 1)


@capped(seconds=20)
def test_each_level_is_read_a_fixed_number_of_times():
    reads = []

    class Tag(str, Enum):
        ABS = 'abs'
        NEG = 'neg'
        NOT = 'not'

        def __hash__(self):
            reads.append(self)
            return str.__hash__(self)

    validator = SchemaValidator(expression(lambda tag, of: model(op=literal(Tag(tag)), arg=of)))
    counts = []
    for depth in 1, DEPTH:
        reads.clear()
        validator.validate_python(nest(lambda arg: {'op': Tag.NEG, 'arg': arg}, depth, 1))
        counts.append(len(reads))
    assert counts[1] == counts[0] * DEPTH > 0


def test_a_part_that_stands_twice_in_the_input_gives_two_results():
    schema = expression(lambda tag, of: model(left=of, right=of, **{tag: INT}))
    part = nest(lambda arg: {'left': arg, 'right': 1, 'neg': 1}, 6, 1)
    result = SchemaValidator(schema).validate_python({'left': part, 'right': part, 'neg': 1})
    assert result.left is not result.right
    assert result.left.left is not result.right.left


def expected_locations(depth, labels):
    """Of the errors for `nest(neg, depth, None)`: every member reports on every level."""
    if depth == 0:
        return [(label,) for label in labels]
    below, locations = expected_locations(depth - 1, labels), []
    for label in labels[:-1]:
        locations += [(label, 'op')] * (label != 'neg') + [(label, 'arg', *rest) for rest in below]
    return [*locations, (labels[-1],)]


def test_invalid_input_gets_every_members_errors():
    schema = recursive(lambda itself: cs.union_schema([*((tagged(tag, itself), tag) for tag in TAGS), INT]))
    validator, value = SchemaValidator(schema), nest(neg, 6, None)
    for error in error_from(validator.validate_python, value), error_from(validator.validate_json, json.dumps(value)):
        assert [line['loc'] for line in error.errors()] == expected_locations(6, [*TAGS, 'int'])


def random_union(random, itself):
    """Members that overlap, so that only trying them all tells which fits best."""
    optional = cs.with_default_schema(INT, default=0)
    members = [
        record(a=itself),
        record(a=itself, b=optional),
        record(b=INT, a=itself),
        record('forbid', a=cs.nullable_schema(itself)),
        record(a=itself, b=cs.literal_schema([1])),
        record(a=itself, b=cs.with_default_schema(itself, default=None, on_error='default')),
        record(a=cs.union_schema([itself, cs.bool_schema()])),
        cs.dict_schema(cs.str_schema(), itself),
    ]
    mode = random.choice(['smart', 'left_to_right'])
    return cs.union_schema([*random.sample(members, 3), random.choice([INT, cs.float_schema()])], mode=mode)


def random_value(random, depth):
    if depth == 0:
        return random.choice([1, 1, '2', 1.5, None, 'true'])
    other = random.choice([{}, {'b': 1}, {'b': '2'}, {'b': random_value(random, depth // 3)}])
    return {'a': random_value(random, depth - 1), **other}


def assert_as_on_the_reference(schema, values):
    def result(engine, method, value):
        try:
            return repr(getattr(engine.SchemaValidator(schema), method)(value))
        except engine.ValidationError as error:
            return error.errors(include_url=False)

    for value in values:
        for call in ('validate_python', value), ('validate_json', json.dumps(value)):
            assert result(tamis, *call) == result(load_reference(), *call)


@pytest.mark.parametrize('seed', range(6))
def test_remembered_verdicts_change_no_result(seed):
    random = Random(seed)
    schema = recursive(lambda itself: random_union(random, itself))
    assert_as_on_the_reference(schema, [random_value(random, 6) for _ in range(3)])


def test_remembered_verdicts_change_no_ranking():
    """From left to right, the members that failed count too for the smart union around them."""
    random = Random(0)
    inner = cs.definition_reference_schema('inner')
    rivals = [inner, record(a=inner), record(a=inner, b=cs.any_schema()), cs.dict_schema(cs.str_schema(), inner)]
    for _ in range(60):
        definition = {**random_union(random, inner), 'mode': 'left_to_right', 'ref': 'inner'}
        ranked = cs.union_schema(random.sample(rivals, 3), custom_error_type='int_type')
        assert_as_on_the_reference(cs.definitions_schema(ranked, [definition]), [random_value(random, 5)])


def test_a_member_that_is_ruled_out_copies_no_default():
    class Unique(list):
        def __deepcopy__(self, memo):
            raise AssertionError('it was copied')

    unique = cs.with_default_schema(cs.any_schema(), default=Unique())
    members = [model(op=literal('abs'), price=cs.decimal_schema(), arg=unique), model(op=literal('neg'))]
    assert SchemaValidator(cs.union_schema(members)).validate_python({'op': 'neg', 'price': 1}).op == 'neg'


@capped
def test_deep_invalid_input_ends_at_the_limit():
    """The numbers are valid, so reading them once for each way down would add no error, only hours."""
    schema = expression(lambda tag, of: model(op=literal(tag), arg=of, numbers=cs.list_schema(INT)))
    bottom = {**neg(None), 'numbers': [1] * 100_000}
    document = json.dumps(nest(lambda arg: {**neg(arg), 'numbers': []}, DEPTH, bottom))
    with max_errors(20_000):
        assert error_from(SchemaValidator(schema).validate_json, document).error_count() == 20_001


@capped(seconds=20)
def test_a_member_that_fails_deep_down_does_not_slow_the_one_that_fits():
    validator = SchemaValidator(cs.list_schema(cs.union_schema([SHAPES['models'][0], cs.dict_schema()])))
    values = [nest(neg, DEPTH, None)] * 20
    assert validator.validate_json(json.dumps(values)) == values
