"""Sets that tamis makes, or reads in place, have the items, the order and the behaviour of CPython's own."""

import json
import random

import pytest

from tamis import core_schema as cs


def item_lists():
    rng = random.Random(0)
    awkward = [0, -1, -2, 2**61 - 2, 2**61 - 1, 2**61, -(2**61) + 1, 2**70]
    for size in [*range(24), 76, 77, 78, 400]:
        yield (
            cs.int_schema(),
            [rng.choice([*awkward, rng.randrange(-50, 50) << rng.randrange(40)]) for _ in range(size)],
        )
        yield cs.int_schema(), [rng.randrange(999) * 64 for _ in range(size)]
        yield cs.str_schema(), [f'é{rng.randrange(300)}' for _ in range(size)]


def added_one_by_one(items):
    return list(set(iter(items)))


@pytest.mark.parametrize('kind', [set, frozenset])
def test_items_and_order(engine, kind):
    for item_schema, items in item_lists():
        schema = {'type': kind.__name__, 'items_schema': item_schema}
        validator, serializer = engine.SchemaValidator(schema), engine.SchemaSerializer(schema)
        for made in (validator.validate_python(items), validator.validate_json(json.dumps(items))):
            assert (type(made), list(made), len(made)) == (kind, added_one_by_one(items), len(set(items)))
            assert all(item in made for item in items)
        assert list(validator.validate_python(made)) == list(serializer.to_python(made)) == added_one_by_one(made)
        assert json.loads(serializer.to_json(made)) == list(made)


def test_a_set_from_which_items_were_removed(engine):
    schema = cs.set_schema(cs.int_schema())
    numbers = set(range(10))
    numbers.discard(3)
    numbers.pop()
    assert engine.SchemaValidator(schema).validate_python(numbers) == numbers
    assert engine.SchemaSerializer(schema).to_json(numbers) == b'[1,2,4,5,6,7,8,9]'


def test_an_item_that_needs_converting_after_plain_ones(build):
    validator = build(cs.set_schema(cs.int_schema()))
    for given in ([1, 2, '3', 2.0], {1, 2, '3'}):
        assert validator.validate_python(given) == validator.validate_json(json.dumps(list(given))) == {1, 2, 3}
