"""Whatever the body and whatever the result, the accelerated app replies as the plain one does."""

import dataclasses
import enum
import json
import math
import random
import struct
from collections import OrderedDict, deque, namedtuple
from datetime import datetime
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Annotated, Any

import pytest
from fastapi import Body, Request
from fastapi.responses import JSONResponse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pydantic import BaseModel, ConfigDict, Field, RootModel, StrictInt, field_serializer

from tamis._core import try_json_dumps, try_json_loads

from .support import Twins

examples = settings(max_examples=150, deadline=None, suppress_health_check=list(HealthCheck))


class Order(BaseModel):
    model_config = ConfigDict(extra='allow')

    a: StrictInt = 0
    b: Annotated[datetime, Field(strict=True)] | Decimal | None = None
    c: set[float] | list['Order'] | str = Field('', serialization_alias='_safe')


class Holder(BaseModel):
    item: Any = Field(serialization_alias='Item')


class Root(RootModel[Any]):
    pass


@dataclasses.dataclass
class Box:
    item: Any


class Plain:
    def __init__(self, item):
        self.item = item
        self._sa_instance_state = 'hidden'


class Color(enum.Enum):
    RED = 'red'
    PAIR = (1, 2)
    PRICE = Decimal(1)


class Level(enum.IntEnum):
    LOW = 1


class Text(str):
    pass


Pair = namedtuple('Pair', 'left right')
make_result = [None]


def add_routes(app):
    @app.post('/repr')
    async def show(request: Request, value: Annotated[Any, Body()] = None):
        return ascii(value)

    @app.post('/echo')
    async def echo(value: Annotated[Any, Body()]):
        return value

    @app.post('/order')
    async def order(order: Order) -> Order:
        return order

    @app.post('/embedded')
    def embedded(a: Annotated[int, Body()], c: Order | None = None):
        return {'a': a, 'c': c}

    @app.post('/result')
    async def result():
        return make_result[0]()

    @app.post('/thread')
    def thread():
        return make_result[0]()

    @app.post('/declared', response_model=Holder, response_class=JSONResponse)
    async def declared():
        return {'item': make_result[0]()}


twins = Twins(add_routes)
BODY_PATHS = ('/repr', '/echo', '/order', '/embedded')

texts = st.text(max_size=6) | st.sampled_from(['\ud800', 'a\udfff', '\x00\x1f\x7f"\\/\u2028', '2024-01-02T03:04:05'])
names = st.sampled_from(['a', 'b', 'c', '_sa', '_sa\ud800', '_s', '1']) | texts
numbers = st.integers(-9, 9) | st.integers() | st.floats()
documents = st.recursive(
    st.none() | st.booleans() | numbers | texts,
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(names, inner, max_size=4),
    max_leaves=15,
)


@st.composite
def bodies(draw):
    text = json.dumps(draw(documents), ensure_ascii=draw(st.booleans()), indent=draw(st.sampled_from([None, 1])))
    body = text.encode(draw(st.sampled_from(['utf-8'] * 8 + ['utf-8-sig', 'utf-16', 'utf-32-be'])), 'surrogatepass')
    if draw(st.integers(0, 3)) == 3:
        at = draw(st.integers(0, len(body)))
        patch = draw(st.sampled_from([b'', b'\xff', b'\x00', *(bytes([byte]) for byte in b',:"\\0e.-+[]{}\n')]))
        body = body[:at] + patch + body[at + draw(st.integers(0, 1)) :]
    return body


@examples
@given(bodies(), st.sampled_from(BODY_PATHS), st.sampled_from(['application/json'] * 5 + ['application/x+json', None]))
def test_generated_bodies(body, path, content_type):
    twins.send(path, body, content_type)


hashables = st.one_of(
    st.none(),
    st.booleans(),
    numbers,
    names,
    st.binary(max_size=3),
    st.decimals(-(10**20), 10**20) | st.sampled_from([Decimal('NaN'), Decimal('1E+30'), Decimal('1E-30')]),
    st.dates() | st.times() | st.datetimes() | st.timedeltas() | st.uuids() | st.ip_addresses(),
    st.sampled_from([*Color, Level.LOW, Text('_sa'), Text('x'), PurePosixPath('/a'), (1, 2), 1j, Box]),
)
results = st.recursive(
    hashables | st.sets(hashables, max_size=3) | st.frozensets(hashables, max_size=3),
    lambda inner: st.one_of(
        st.lists(inner, max_size=4),
        st.dictionaries(names | st.integers(), inner, max_size=4),
        st.dictionaries(hashables, inner, max_size=3),
        st.dictionaries(names, inner, max_size=2).map(OrderedDict),
        st.lists(inner, max_size=2).map(deque),
        st.tuples(inner, inner),
        *(st.builds(kind, inner) for kind in (Box, Plain, Root, lambda item: Holder(item=item))),
        st.builds(Pair, inner, inner),
    ),
    max_leaves=8,
)


@examples
@given(results, st.sampled_from(['/result', '/result', '/thread', '/declared']))
def test_generated_results(result, path):
    make_result[0] = lambda: [result]
    twins.send(path)
    make_result[0] = lambda: result
    twins.send(path)


@pytest.mark.parametrize(
    'body',
    [
        *b'null -0 -0.0 1E5 1e400 1e-400 01 1. +1 -Infinity -NaN inf 9223372036854775808 [1,] {"a":1,} [1]]'.split(),
        *rb'"\ud800" "\ud83d\ude00" "\ud83d\u0041" "\u00" "\x41" {"a":1,"\u0061":2} {"c":[NaN,NaN]} {"a":"1"}'.split(),
        b'',
        b' ',
        b'"\t"',
        b'"\xed\xa0\x80"',
        b'\x0c1',
        b'{"b":"2024-01-02T03:04:05"}',
        b'{"b":0.1000000000000000000001}',
        b'1' * 5000,
        *(b'[' * depth + b']' * depth for depth in (64, 65, 300, 100_000)),
    ],
    ids=lambda body: f'{body[:30]!r}-{len(body)}',
)
def test_unusual_bodies(body):
    for path in BODY_PATHS:
        twins.send(path, body)


def test_objects_that_repeat_or_change_their_keys():
    rng = random.Random(0)
    key_lists = ['', 'a', 'ab', 'abc', 'acb', 'aab', 'aba', ['\\u0061', 'b'], ['a', 'ab']]
    key_lists += [[f'k{number}' for number in range(width)] for width in (95, 96, 97, 120)]

    def run_of_objects(depth):
        keys = rng.choice(key_lists)
        value = (lambda: run_of_objects(depth - 1)) if depth and len(keys) < 4 else (lambda: rng.randrange(999))
        return ','.join('{' + ','.join(f'"{key}":[{value()}]' for key in keys) + '}' for _ in range(rng.randint(1, 5)))

    body = f'[{",".join(run_of_objects(1) for _ in range(150))}]'.encode()
    assert repr(try_json_loads(body)) == repr(json.loads(body))


def test_floats_are_read_and_written_as_python_does():
    rng = random.Random(0)
    floats = [*struct.unpack('5000d', rng.randbytes(40_000)), 0.0, -0.0, 5e-324]
    floats += [math.nextafter(10.0**power, towards) for power in range(-8, 24) for towards in (0, 10.0**power, 1e99)]
    # Few binary digits, so that two decimal forms may be equally near.
    floats += [math.ldexp(rng.getrandbits(rng.randint(1, 53)), -rng.randrange(30)) for _ in range(20_000)]
    floats += [math.ldexp(rng.getrandbits(53), -rng.randrange(5)) for _ in range(5000)]
    floats = [number for number in floats if math.isfinite(number)]
    body = JSONResponse(floats).body
    assert try_json_dumps(floats) == body
    assert try_json_loads(body) == floats


@pytest.mark.parametrize('depth', [63, 64, 65, 300, 1010, 5000])
def test_deep_results(depth):
    result = []
    for _ in range(depth):
        result = [result]
    make_result[0] = lambda: result
    assert twins.send('/result').status == (200 if depth < 1000 else 500)


def test_a_result_that_holds_itself():
    result = {}
    result['self'] = [result]
    make_result[0] = lambda: result
    assert twins.send('/result').error[0] is RecursionError


def test_user_code_runs_once_and_in_order():
    def make():
        log = []

        class Noisy(BaseModel):
            name: str

            @field_serializer('name')
            def note(self, name):
                log.append(name)
                return name

        # The last value makes `json.dumps` do the writing.
        return [log, Noisy(name='model'), log, (log.append(name) for name in ['generator']), log, 10**30]

    make_result[0] = make
    expected = [[], {'name': 'model'}, ['model'], [None], ['model', 'generator'], 10**30]
    assert json.loads(twins.send('/result').body) == expected
