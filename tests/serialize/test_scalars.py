"""Single values and object keys."""

import itertools
import json
import math
import random
from collections import deque
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, IntEnum
from fractions import Fraction
from uuid import UUID

import pytest
from reference_engine import load_reference

from tamis import SchemaSerializer
from tamis import core_schema as cs


class Level(IntEnum):
    LOW = 1


class Shouted(Enum):
    HELLO = 'hello'

    @property
    def value(self):
        return self._value_.upper()


@pytest.mark.parametrize(
    ('kind', 'value', 'written'),
    [
        ('int', -(2**63), '-9223372036854775808'),
        ('int', 10**30, '1' + '0' * 30),
        ('int', Level.LOW, '1'),
        ('float', 1e16, '1e+16'),
        ('float', 1e-5, '0.00001'),
        ('float', -0.0, '-0.0'),
        ('str', 'a"\\\n\x00\x7fé', '"a\\"\\\\\\n\\u0000\x7fé"'),
        ('bytes', b'a\n', '"a\\n"'),
        ('decimal', Decimal('1.10'), '"1.10"'),
        ('complex', 1 - 2.5j, '"1-2.5j"'),
        ('uuid', UUID(int=2**127 + 10), '"80000000-0000-0000-0000-00000000000a"'),
        ('date', date(1, 2, 3), '"0001-02-03"'),
        ('time', time(1, 2, 3, 40), '"01:02:03.000040"'),
        ('datetime', datetime(2026, 1, 2, tzinfo=timezone.utc), '"2026-01-02T00:00:00Z"'),
        ('datetime', datetime(2026, 1, 2, tzinfo=timezone(-timedelta(minutes=210))), '"2026-01-02T00:00:00-03:30"'),
        ('timedelta', timedelta(400, 3661, 500_000), '"P1Y35DT1H1M1.5S"'),
        ('timedelta', timedelta(seconds=-1), '"-PT1S"'),
    ],
)
@pytest.mark.parametrize('is_inferred', [False, True])
def test_scalar(dumps, kind, value, written, is_inferred):
    python, jsonable, text = dumps({'type': 'any' if is_inferred else kind}, value)
    assert python is value
    assert (text, jsonable, type(jsonable)) == (written, json.loads(written), type(json.loads(written)))


def test_a_fraction_is_text_in_every_mode(dumps):
    assert dumps(cs.fraction_schema(), Fraction(1, 3)) == ('1/3', '1/3', '"1/3"')


@pytest.mark.parametrize('is_inferred', [False, True])
def test_an_enum_may_redefine_value(dumps, is_inferred):
    schema = cs.any_schema() if is_inferred else cs.enum_schema(Shouted, list(Shouted))
    assert dumps(schema, Shouted.HELLO) == (Shouted.HELLO, 'HELLO', '"HELLO"')


@pytest.mark.parametrize(
    ('config', 'value', 'written'),
    [
        ({'ser_json_temporal': 'seconds'}, datetime(1969, 12, 31, 23, 59, 59, 250_000), '-0.75'),
        ({'ser_json_temporal': 'milliseconds'}, time(0, 0, 1, 500), '1000.5'),
        ({'ser_json_timedelta': 'float'}, timedelta(853063, 33096, 576605), '73704676296.57661'),
        ({'ser_json_timedelta': 'float', 'ser_json_temporal': 'iso8601'}, timedelta(1), '"P1D"'),
        ({'ser_json_bytes': 'base64'}, b'\xff\xfe', '"__4="'),
        ({'ser_json_bytes': 'hex'}, b'\xff\xfe', '"fffe"'),
        ({}, math.inf, 'null'),
        ({'ser_json_inf_nan': 'constants'}, -math.inf, '-Infinity'),
        ({'ser_json_inf_nan': 'strings'}, math.nan, '"NaN"'),
    ],
)
def test_settings(dumps, config, value, written):
    assert dumps({'type': type(value).__name__}, value, config)[2] == written
    assert dumps(cs.any_schema(), value, config)[2] == written


def test_keys_become_strings(dumps):
    value = {1: 0, None: 0, False: 0, (2, 'a'): 0, date(2026, 1, 2): 0, 1e16: 0, Shouted.HELLO: 0}
    keys = ['1', 'None', 'false', '2,a', '2026-01-02', '1e+16', 'HELLO']
    python, jsonable, text = dumps(cs.dict_schema(), value)
    assert (python, list(jsonable), list(json.loads(text))) == (value, keys, keys)


def test_a_container_is_no_key(engine):
    with pytest.raises(TypeError, match='`frozenset` not valid as object key'):
        engine.to_jsonable_python({frozenset(): 1})


def test_inferred_containers_keep_their_type(dumps):
    value = [(1,), {2}, deque([b'x'], maxlen=3)]
    python, jsonable, text = dumps(cs.any_schema(), value)
    assert (python, python[2].maxlen, jsonable, text) == (value, 3, [[1], [2], ['x']], '[[1],[2],["x"]]')


@pytest.mark.parametrize('indent', [None, 0, 3])
@pytest.mark.parametrize('ensure_ascii', [False, True])
def test_text_is_laid_out_like_the_json_module(engine, indent, ensure_ascii):
    rng = random.Random(0)

    def text():
        return ''.join(rng.choices('aaaaaaaaaaaa ,:[]{}"\\\n\t\x01é😀', k=rng.randrange(70)))

    def document(depth):
        items = [document(depth - 1) for _ in range(rng.randrange(4) if depth else 0)]
        return rng.choice([text(), rng.randrange(-99, 10**12), None, items, {text(): item for item in items}])

    value = [document(4) for _ in range(300)]
    separators = (',', ':' if indent is None else ': ')
    expected = json.dumps(value, indent=indent, ensure_ascii=ensure_ascii, separators=separators)
    assert engine.to_json(value, indent=indent, ensure_ascii=ensure_ascii).decode() == expected


def test_a_wrong_warnings_argument_is_explained():
    with pytest.raises(TypeError, match=r"^Invalid warnings parameter, should be `'none'`, `'warn'`, `'error'` or a"):
        SchemaSerializer(cs.int_schema()).to_python(1, warnings='loud')


def test_a_tuple_that_needs_no_work_is_not_copied():
    serializer = SchemaSerializer(cs.tuple_schema([cs.float_schema(), cs.any_schema()]))
    holder = (1.5, [2])
    assert serializer.to_python(holder) == holder
    assert serializer.to_python(holder)[1] is not holder[1]

    serializer = SchemaSerializer(cs.tuple_schema([cs.float_schema(), cs.str_schema()]))
    plain = (1.5, 'a')
    assert serializer.to_python(plain) is plain
    assert serializer.to_python(plain, mode='json') == [1.5, 'a']
    assert serializer.to_python(plain, exclude={0}) == ('a',)


def test_the_longest_duration_as_seconds(engine):
    assert engine.to_jsonable_python(timedelta.min, temporal_mode='seconds') == -86399999913600.0


def test_ints_of_every_length():
    rng = random.Random(0)
    edges = [base**power + step for base in (2, 10) for power in range(70) for step in (-1, 0, 1)]
    spread = [rng.randrange(10 ** rng.randrange(1, 20)) for _ in range(20_000)]
    ints = [*edges, *(-edge for edge in edges), *spread, *range(20_000), *range(0, 10**8, 10_001)]
    assert SchemaSerializer(cs.list_schema(cs.int_schema())).to_json(ints).decode() == str(ints).replace(' ', '')


def test_uuids_of_every_length():
    uuids = [UUID(int=2**bits - step) for bits in range(2, 129) for step in (1, 3)]
    assert SchemaSerializer(cs.list_schema(cs.uuid_schema())).to_python(uuids, mode='json') == list(map(str, uuids))


@pytest.mark.parametrize('schema', [cs.any_schema(), cs.dict_schema(cs.str_schema(), cs.list_schema(cs.int_schema()))])
def test_lists_and_dicts_are_always_new(engine, schema):
    value = {'gone': [], 'a': [1], 'b': [2], 'c': [], 'd': [3]}
    del value['gone']
    dump = engine.SchemaSerializer(schema).to_python(value)
    assert list(dump.items()) == list(value.items())
    assert not any(dump[key] is value[key] for key in value)


def test_durations_with_any_of_their_parts():
    parts = [0, 365, 999_999_634], [0, 1, 364], [0, 23], [0, 59], [0, 10, 59], [0, 1, 500_000, 999_999]
    lengths = [
        timedelta(years + days, hours=hours, minutes=minutes, seconds=seconds, microseconds=microseconds)
        for years, days, hours, minutes, seconds, microseconds in itertools.product(*parts)
    ]
    lengths += [-length for length in lengths] + [timedelta.min, timedelta.max]
    schema = cs.list_schema(cs.timedelta_schema())
    assert SchemaSerializer(schema).to_json(lengths) == load_reference().SchemaSerializer(schema).to_json(lengths)
