"""What pydantic-core's own tests read from its debug text, checked here through behaviour."""

import pickle
from datetime import timedelta

import pytest

from tamis import ArgsKwargs, SchemaSerializer, SchemaValidator, ValidationError
from tamis import core_schema as cs

INT, STR = cs.int_schema(), cs.str_schema()


class Box:
    __slots__ = '__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__'


def box_schema(cls, content, **options):
    return cs.model_schema(cls, cs.model_fields_schema({'content': cs.model_field(content)}), **options)


def error_types(validator, value):
    with pytest.raises(ValidationError) as caught:
        validator.validate_python(value)
    return [line['type'] for line in caught.value.errors()]


@pytest.mark.parametrize(
    ('schema', 'title'),
    [
        (cs.bool_schema(strict=True), 'bool'),
        (cs.int_schema(multiple_of=3), 'constrained-int'),
        (cs.float_schema(multiple_of=3), 'constrained-float'),
        (cs.decimal_schema(multiple_of=3), 'decimal'),
        (cs.str_schema(strict=True, to_upper=False), 'str'),
        (cs.literal_schema([None]), 'literal[None]'),
        (cs.deque_schema(min_length=1), 'deque[any]'),
        (cs.frozenset_schema(min_length=1), 'frozenset[any]'),
        (cs.union_schema([INT]), 'int'),
        (cs.call_schema(cs.any_schema(), sorted), 'call[sorted]'),
        (cs.call_schema(cs.any_schema(), sorted, function_name='order'), 'call[order]'),
        (
            cs.definitions_schema(cs.set_schema(cs.definition_reference_schema('n')), [cs.int_schema(ref='n')]),
            'set[int]',
        ),
        (box_schema(Box, INT), 'Box'),
    ],
)
def test_the_repr_is_short_and_has_the_title(schema, title):
    validator = SchemaValidator(schema)
    assert validator.title == title
    assert repr(validator).startswith('SchemaValidator(')
    assert title in repr(validator)
    assert len(repr(validator)) < 120
    assert repr(SchemaSerializer(schema)).startswith('SchemaSerializer(')


@pytest.mark.parametrize(
    ('schema', 'expected'),
    [
        (cs.chain_schema([STR, INT]), 'int'),
        (cs.no_info_before_validator_function(abs, INT), 'int'),
        (cs.no_info_after_validator_function(abs, INT), 'int'),
        (cs.lax_or_strict_schema(INT, STR), 'str'),
    ],
)
def test_a_wrapper_is_dumped_as_its_inner_schema(schema, expected):
    with pytest.warns(UserWarning, match=f'Expected `{expected}`'):
        assert SchemaSerializer(schema).to_json([0.5]) == b'[0.5]'


@pytest.mark.parametrize('schema', [cs.no_info_plain_validator_function(abs), cs.simple_ser_schema('any')])
def test_an_opaque_schema_is_dumped_by_the_value(schema):
    assert SchemaSerializer(schema).to_json({1: b'a'}, warnings='error') == b'{"1":"a"}'


@pytest.mark.parametrize(
    ('config', 'shared'), [({}, True), ({'cache_strings': 'keys'}, False), ({'cache_strings': False}, False)]
)
def test_cache_strings(config, shared):
    first, second = SchemaValidator(cs.list_schema(STR), config).validate_json('["text", "text"]')
    assert (first is second) == shared


@pytest.mark.parametrize('sign', [1, -1])
@pytest.mark.parametrize('parts', [(0, 0, 0), (0, 0, 1), (0, 86399, 999999), (1, 0, 0), (400, 7, 5), (999999998, 1, 1)])
def test_timedelta_bounds_are_exact(sign, parts):
    bound = sign * timedelta(*parts)
    validator = SchemaValidator(cs.timedelta_schema(gt=bound))
    assert validator.isinstance_python(bound + timedelta.resolution)
    assert error_types(validator, bound) == ['greater_than']


def test_inner_config_decides_on_extra_fields():
    schema = box_schema(Box, box_schema(Box, INT, config={'extra_fields_behavior': 'allow'}), config={})
    box = SchemaValidator(schema).validate_python({'content': {'content': 1, 'kept': 2}, 'dropped': 3})
    assert SchemaSerializer(schema).to_json(box) == b'{"content":{"content":1,"kept":2}}'


def test_a_typed_dict_of_many_fields():
    fields = {f'n{index}': cs.typed_dict_field(cs.nullable_schema(INT)) for index in range(300)}
    assert error_types(SchemaValidator(cs.typed_dict_schema(fields)), {}) == ['missing'] * 300


@pytest.mark.parametrize(
    ('record', 'field'), [(cs.typed_dict_schema, cs.typed_dict_field), (cs.model_fields_schema, cs.model_field)]
)
def test_alias_paths(record, field):
    validator = SchemaValidator(record({'n': field(INT, validation_alias=[['a', 'b', 'c'], ['a', 1]])}))
    assert validator.isinstance_python({'a': {'b': {'c': 1}}})
    assert validator.isinstance_python({'a': ['skipped', 1]})
    assert error_types(validator, {'a': [1]}) == ['missing']


def test_keyword_only_parameters_take_no_position():
    parameters = [cs.arguments_parameter('a', INT), cs.arguments_parameter('b', INT, mode='keyword_only')]
    errors = error_types(SchemaValidator(cs.arguments_schema(parameters)), ArgsKwargs((1, 2), {'b': 3}))
    assert errors == ['unexpected_positional_argument']
    parameters = [cs.arguments_v3_parameter('a', INT), cs.arguments_v3_parameter('b', INT, mode='keyword_only')]
    errors = error_types(SchemaValidator(cs.arguments_v3_schema(parameters)), ArgsKwargs((1, 2), {'b': 3}))
    assert errors == ['unexpected_positional_argument']


def test_a_wrap_handler_has_a_repr():
    validator = SchemaValidator(cs.no_info_wrap_validator_function(lambda _, handler: repr(handler), INT))
    assert validator.validate_python(1).startswith('ValidatorCallable(')


class Finished(Box):
    __pydantic_complete__ = True


def test_a_finished_class_lends_its_validator_except_to_a_pickle(monkeypatch):
    monkeypatch.setattr(Finished, '__pydantic_validator__', SchemaValidator(box_schema(Finished, INT)), raising=False)
    schema = cs.list_schema(box_schema(Finished, STR))
    lent = SchemaValidator(schema)
    assert lent.validate_python([{'content': '1'}])[0].content == 1
    for own in (SchemaValidator(schema, _use_prebuilt=False), pickle.loads(pickle.dumps(lent))):
        assert own.validate_python([{'content': '1'}])[0].content == '1'


def test_a_serializer_function_is_checked_against_its_return_schema():
    def dumper(returns):
        return SchemaSerializer(
            cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(abs, return_schema=returns))
        )

    assert dumper(cs.any_schema()).to_json(-1, warnings='error') == b'1'
    with pytest.warns(UserWarning, match='Expected `str`'):
        assert dumper(STR).to_json(-1) == b'1'
