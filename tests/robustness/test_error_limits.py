"""What errors may cost: their number is limited, and they share their inputs."""

import itertools
import json
import pickle
from collections.abc import Mapping

import pytest

import tamis
from tamis import SchemaValidator
from tamis import core_schema as cs

from .catalog import ANY, INT, NUMBERS, STR, model_fields, record, recursive, render
from .support import DEFAULT_MAX_ERRORS, capped, error_from, error_types, max_errors, nest

WRONG = [None] * 100
KEYED = {f'key {index}': None for index in range(100)}


def through(value, handler):
    return handler(value)


MANY = {
    'list': (NUMBERS, WRONG),
    'tuple': (cs.tuple_variable_schema(INT), WRONG),
    'set': (cs.set_schema(INT), WRONG),
    'nested': (cs.list_schema(NUMBERS), [[None] * 3] * 30),
    'dict values': (cs.dict_schema(STR, INT), KEYED),
    'dict keys': (cs.dict_schema(INT), KEYED),
    'missing fields': (record(**dict.fromkeys(KEYED, INT)), {}),
    'wrong fields': (record(**dict.fromkeys(reversed(KEYED), INT)), KEYED),
    'extras': (model_fields(extra_behavior='forbid'), KEYED),
    'arguments': (cs.arguments_schema([], var_args_schema=INT), WRONG),
    'keywords': (cs.arguments_v3_schema([cs.arguments_v3_parameter('a', INT, mode='var_args')]), {'a': WRONG}),
    'union': (cs.union_schema([NUMBERS, cs.list_schema(STR)]), [None] * 7),
    'wrap': (cs.list_schema(cs.no_info_wrap_validator_function(through, NUMBERS)), [WRONG] * 2),
    'json': (cs.list_schema(cs.json_schema(NUMBERS)), [json.dumps(WRONG)] * 2),
}


@pytest.mark.parametrize('name', MANY)
@pytest.mark.parametrize('limit', [1, 10])
def test_errors_stop_at_the_limit(name, limit):
    schema, value = MANY[name]
    validator = SchemaValidator(schema)
    for call, given in (validator.validate_python, value), (validator.validate_json, json.dumps(value)):
        every = error_from(call, given).errors()
        with max_errors(limit):
            error = error_from(call, given)
        *kept, last = error.errors()
        assert kept == every[:limit]
        assert (last['type'], last['loc'], last['ctx']) == ('too_many_errors', (), {'max_errors': limit})
        assert f'limit of {limit} errors' in str(pickle.loads(pickle.dumps(error)))


def test_exactly_the_limit_is_no_excess():
    with max_errors(100):
        assert error_types(error_from(SchemaValidator(NUMBERS).validate_python, WRONG)) == ['int_type'] * 100


@pytest.mark.parametrize(
    'schema',
    [
        cs.union_schema([NUMBERS, cs.list_schema(cs.none_schema())]),
        cs.union_schema([NUMBERS, cs.list_schema(cs.none_schema())], mode='left_to_right'),
        cs.with_default_schema(NUMBERS, default=WRONG, on_error='default'),
    ],
)
def test_errors_that_are_recovered_from_do_not_count(schema):
    validator = SchemaValidator(cs.list_schema(schema))
    with max_errors(3):
        assert validator.validate_python([WRONG] * 5) == validator.validate_json(json.dumps([WRONG] * 5)) == [WRONG] * 5


@pytest.mark.parametrize('limit', [0, -1])
def test_a_limit_must_be_positive(limit):
    with pytest.raises(ValueError, match='at least 1'):
        tamis.set_limits(max_errors=limit)


@capped
def test_endless_invalid_input_ends():
    class Endless(Mapping):
        __getitem__ = __len__ = lambda self, *key: None
        __iter__ = itertools.count

    with max_errors(100):
        assert error_from(SchemaValidator(NUMBERS).validate_python, itertools.repeat(None)).error_count() == 101
        assert error_from(SchemaValidator(cs.dict_schema(ANY, INT)).validate_python, Endless()).error_count() == 101


@capped
def test_an_error_about_an_endless_iterator_can_be_dumped():
    (line,) = json.loads(error_from(SchemaValidator(INT).validate_python, {'rows': itertools.repeat(1)}).json())
    assert line['input'] == {'rows': 'repeat(1)'}


@capped(megabytes=250)
def test_the_default_limit():
    """Without a limit, these 300 kB would give ten million errors."""
    validator = SchemaValidator(cs.list_schema(record(**dict.fromkeys(KEYED, INT))))
    assert error_from(validator.validate_json, json.dumps([{}] * 100_000)).error_count() == DEFAULT_MAX_ERRORS + 1


@capped
def test_long_locations_count_towards_the_limit():
    document = '[' * 199 + '0,' * 25_000 + '0' + ']' * 199
    error = error_from(SchemaValidator(recursive(cs.list_schema)).validate_json, document)
    assert error.error_count() == 4_000_000 // 199 + 1


@capped(megabytes=1000)
def test_long_keys_count_towards_the_limit():
    """In full, the text about these 400 kB would take 8 GB."""
    document = json.dumps({'k' * 200_000: [None] * 40_000})
    error = error_from(SchemaValidator(cs.dict_schema(STR, NUMBERS)).validate_json, document)
    assert 'too_many_errors' in str(error)[-200:]


def test_errors_share_their_inputs():
    schema = recursive(lambda itself: record(inner=cs.nullable_schema(itself), a=INT, b=INT))
    error = error_from(SchemaValidator(schema).validate_json, json.dumps(nest(lambda inner: {'inner': inner}, 2, None)))
    inner, inner_again, outer, outer_again = (line['input'] for line in error.errors())
    assert inner is inner_again is outer['inner']
    assert outer is outer_again


@capped(megabytes=50)
def test_inputs_are_shared_through_hooks_and_unions():
    wide = record(**dict.fromkeys(KEYED, INT))
    document = json.dumps({'blob': [[index] for index in range(50_000)]})
    for schema in wide, cs.no_info_wrap_validator_function(through, wide), cs.union_schema([wide] * 20):
        error = error_from(SchemaValidator(schema).validate_json, document)
        assert len({id(line['input']) for line in error.errors()}) == 1
    assert all(render(error_from(SchemaValidator(wide).validate_json, '{}')))
