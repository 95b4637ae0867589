"""Running out of memory is a `MemoryError`, after which the engine still works."""

import gc
import itertools
from contextlib import contextmanager, suppress

import pytest

from tamis import SchemaSerializer, SchemaValidator, to_json
from tamis import core_schema as cs

from .catalog import ANY, INT, NUMBERS, STR, Model, model_fields
from .support import capped, error_from, with_memory_limits

LONG = 'x' * 1_000_000


def validate(schema, value):
    return lambda: SchemaValidator(schema).validate_python(value)


def validate_json(schema, item, count):
    return lambda: SchemaValidator(schema).validate_json(b'[' + item * count + item[:-1] + b']')


def error_with_long_texts():
    return error_from(SchemaValidator(cs.list_schema(cs.literal_schema([LONG[:10_000]]))).validate_python, [0] * 5000)


GROWING = {
    'list': validate(NUMBERS, itertools.repeat(1)),
    'tuple': validate(cs.tuple_variable_schema(INT), itertools.repeat(1)),
    'set': validate(cs.set_schema(INT), itertools.count()),
    'union': validate(cs.union_schema([NUMBERS, INT]), itertools.repeat(1)),
    'bytes': validate(cs.list_schema(cs.bytes_schema()), [LONG] * 100),
    'strings': validate(cs.list_schema(STR), [LONG.encode()] * 100),
    'json list': validate_json(NUMBERS, b'1,', 3_000_000),
    'json tuple': validate_json(cs.tuple_variable_schema(INT), b'1,', 3_000_000),
    'json any': validate_json(ANY, b'1,', 3_000_000),
    'json dicts': validate_json(ANY, b'{"a":[]},', 500_000),
    'json models': validate_json(cs.list_schema(cs.model_schema(Model, model_fields())), b'{"a":1},', 300_000),
    'dump': lambda: to_json([LONG] * 100),
    'dump objects': lambda: SchemaSerializer(ANY).to_python([[{}] * 1000] * 1000),
    'dump generator': lambda: SchemaSerializer(ANY).to_python(itertools.repeat(1), mode='json'),
    'error text': lambda: str(error_with_long_texts()),
    'error list': lambda: error_with_long_texts().errors(),
    'error json': lambda: error_with_long_texts().json(),
}


@contextmanager
def room_of(megabytes):
    """Fills the memory first, since what earlier tests freed is still the process's own, and under any cap."""
    import resource

    limit, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
    raised = (limit + (megabytes << 20), ceiling)
    ballast = []
    with suppress(MemoryError):
        while True:
            ballast.append(bytes(8192))
    resource.setrlimit(resource.RLIMIT_DATA, raised)
    yield


@with_memory_limits
@pytest.mark.parametrize('name', GROWING)
@capped(megabytes=1)
def test_a_result_that_outgrows_memory(name):
    with room_of(megabytes=10), pytest.raises(MemoryError):
        GROWING[name]()
    assert gc.isenabled()
    assert SchemaValidator(NUMBERS).validate_json('[1]') == [1]
