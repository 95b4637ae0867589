"""Settings that pydantic-core's own suite checks only through the debug text of a `repr`, which tamis lacks."""

from datetime import timedelta

import pytest

from tamis import SchemaValidator
from tamis import core_schema as cs


@pytest.mark.parametrize(
    ('config', 'keys', 'values'),
    [
        ({}, True, True),
        ({'cache_strings': True}, True, True),
        ({'cache_strings': 'keys'}, True, False),
        ({'cache_strings': False}, False, False),
    ],
)
def test_which_strings_are_shared(config, keys, values):
    validator = SchemaValidator(cs.dict_schema(cs.str_schema(), cs.str_schema()), config)
    first, second = (validator.validate_json('{"some key": "some value"}').popitem() for _ in range(2))
    assert (first[0] is second[0], first[1] is second[1]) == (keys, values)


def test_a_models_config_allows_extras_in_its_own_dump_alone(engine):
    class Model:
        __slots__ = ('__dict__', '__pydantic_extra__')

    def schema(config, **fields):
        fields = {name: cs.model_field(field) for name, field in fields.items()}
        return cs.model_schema(Model, cs.model_fields_schema(fields), config=config)

    outer, inner = Model(), Model()
    outer.inner, outer.__pydantic_extra__, inner.__pydantic_extra__ = inner, {'a': 1}, {'b': 2}
    serializer = engine.SchemaSerializer(schema({}, inner=schema({'extra_fields_behavior': 'allow'})))
    assert serializer.to_python(outer) == {'inner': {'b': 2}}


@pytest.mark.parametrize('wrap', [cs.no_info_before_validator_function, cs.no_info_after_validator_function])
def test_a_validator_function_is_dumped_by_its_inner_schema(engine, wrap):
    with pytest.warns(UserWarning, match='Expected `int`'):
        assert engine.SchemaSerializer(wrap(abs, cs.int_schema())).to_json('text') == b'"text"'


def test_a_plain_validator_function_is_dumped_by_inference(engine):
    serializer = engine.SchemaSerializer(cs.no_info_plain_validator_function(abs))
    assert serializer.to_json([-1, 'text'], warnings='error') == b'[-1,"text"]'


@pytest.mark.parametrize('limit', [timedelta(3), timedelta(-1), timedelta(2, 42, 123), timedelta(-2, 10, 999_999)])
def test_a_limit_on_a_duration_is_exact(engine, limit):
    is_valid = engine.SchemaValidator(cs.timedelta_schema(gt=limit)).isinstance_python
    assert (is_valid(limit), is_valid(limit + timedelta.resolution)) == (False, True)


def test_options_that_are_false_change_no_string(engine):
    validator = engine.SchemaValidator(cs.str_schema(to_lower=False), {'str_strip_whitespace': False})
    assert (validator.title, validator.validate_python(' A ')) == ('str', ' A ')


@pytest.mark.parametrize(('inner', 'expected'), [(None, '1'), (cs.any_schema(), '1'), (cs.int_schema(), 1)])
def test_the_inner_schema_of_json(engine, inner, expected):
    assert engine.SchemaValidator(cs.json_schema(inner)).validate_python('"1"') == expected
