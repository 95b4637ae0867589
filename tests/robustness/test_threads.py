"""Validators, serializers, handlers and lazy iterators are shared between threads and entered again."""

import sys
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import pytest
from pydantic import BaseModel, field_validator

from tamis import SchemaSerializer, SchemaValidator, to_json
from tamis import core_schema as cs

from .catalog import ANY, CASES, INT, NUMBERS, operations
from .support import capped

THREADS = 4


def together(work):
    sys.setswitchinterval(1e-6)
    start = threading.Barrier(THREADS)
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(lambda index: (start.wait(), work(index))[1], range(THREADS)))


def pausing(value):
    time.sleep(0)
    return value


class Numbers:
    """Gives each number once. Without the GIL, the iterator of a range may give one to two threads."""

    def __init__(self, count):
        self.left = deque(range(count))

    def __iter__(self):
        return self

    def __next__(self):
        try:
            return pausing(self.left.popleft())
        except IndexError:
            raise StopIteration from None


def validation_handler(inner):
    return SchemaValidator(cs.no_info_wrap_validator_function(lambda _, handler: handler, inner)).validate_python(0)


def dump_handler(inner):
    kept = []
    keep = cs.wrap_serializer_function_ser_schema(lambda _, handler: kept.append(handler), schema=inner)
    SchemaSerializer(cs.any_schema(serialization=keep)).to_python(0)
    return kept[0]


def validating_iterator(inner, items):
    return SchemaValidator(cs.generator_schema(inner)).validate_python(items)


def dumping_iterator(inner, items):
    return SchemaSerializer(cs.generator_schema(inner)).to_python(items)


def hooked(hook):
    return cs.no_info_plain_validator_function(hook, serialization=cs.plain_serializer_function_ser_schema(hook))


@capped
def test_first_use_from_several_threads():
    # musl's default stack is too small for the recursive cases in an unoptimized build. The test has its own process.
    if sys.platform == 'linux':
        threading.stack_size(8 << 20)
    runs = [(operations(schema), valid) for schema, valid in CASES.values()]

    def outcomes(_):
        seen = []
        for run, valid in runs:
            for value in valid, 'wrong':
                try:
                    seen.append(run['to_json'](run['python'](value)))
                except ValueError as error:
                    seen.append(str(error))
        return seen

    for seen in together(outcomes):
        assert seen == outcomes(0)


@capped
def test_calls_do_not_mix():
    class Order(BaseModel):
        owner: int
        note: str

        @field_validator('note')
        @classmethod
        def sign(cls, note, info):
            return f'{pausing(note)} {info.data["owner"]} {info.context}'

    def work(index):
        orders = [Order.model_validate_json(f'{{"note": "by", "owner": {index}}}', context=index) for _ in range(200)]
        return {(order.model_dump_json(fallback=pausing), len(order.model_fields_set)) for order in orders}

    assert together(work) == [{(f'{{"owner":{index},"note":"by {index} {index}"}}', 2)} for index in range(THREADS)]


@pytest.mark.parametrize('make', [validation_handler, dump_handler])
@capped
def test_one_handler_on_several_threads(make):
    handler = make(cs.list_schema(hooked(pausing)))
    assert together(lambda index: handler([index] * 100)) == [[index] * 100 for index in range(THREADS)]


@pytest.mark.parametrize('make', [validating_iterator, dumping_iterator])
@capped
def test_one_iterator_on_several_threads(make):
    items = make(hooked(pausing), Numbers(1000))
    assert sorted(sum(together(lambda _: list(items)), [])) == list(range(1000))


@capped
def test_an_iterator_from_a_union_on_several_threads():
    schema = cs.union_schema([cs.tuple_schema([INT]), cs.generator_schema(INT)])
    items = SchemaValidator(schema).validate_python(Numbers(1000))
    assert sorted(sum(together(lambda _: list(items)), [])) == list(range(1000))


@capped
def test_threads_share_out_the_items_that_a_union_read_ahead():
    schema = cs.union_schema([cs.list_schema(cs.int_schema(lt=19)), cs.generator_schema(INT)], mode='left_to_right')
    validator = SchemaValidator(schema)
    iterators = [validator.validate_python(iter(range(20))) for _ in range(20_000)]
    shares = together(lambda _: [list(items) for items in iterators])
    assert all(sorted(sum(parts, [])) == list(range(20)) for parts in zip(*shares, strict=True))


def test_handlers_and_iterators_can_be_entered_again():
    for make in validation_handler, dump_handler:
        handler = make(hooked(lambda count: count and 1 + handler(count - 1)))  # noqa: B023
        assert handler(5) == 5
    for make in validating_iterator, dumping_iterator:
        items = make(hooked(lambda item: item + next(items, 0)), iter([1, 2, 3]))  # noqa: B023
        assert list(items) == [6]


def test_a_dump_inside_a_dump():
    inner = SchemaSerializer(NUMBERS)
    outer = SchemaSerializer(cs.list_schema(hooked(lambda value: inner.to_json(value).decode())))
    assert outer.to_json([[1], [2, 3]]) == b'["[1]","[2,3]"]'
    assert SchemaSerializer(ANY).to_json([1, object(), 2], fallback=lambda _: to_json([3]).decode()) == b'[1,"[3]",2]'
