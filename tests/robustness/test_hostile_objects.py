"""Every schema type meets objects whose every method raises, lies or looks at the collector."""

import gc
import itertools
import json
import signal
import sys
from collections import OrderedDict, deque
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

import pytest
from platforms import on_posix
from pydantic import BaseModel, create_model

from tamis import SchemaSerializer, SchemaValidator
from tamis import core_schema as cs

from .catalog import ANY, CASES, INT, Data, Model, Point, exhausted, operations, record
from .support import capped, error_from

METHODS = """__getattribute__ __iter__ __next__ __len__ __getitem__ __contains__ __hash__ __eq__ __ne__ __lt__ __le__
    __gt__ __ge__ __bool__ __int__ __index__ __float__ __complex__ __str__ __repr__ __format__ __mod__ __truediv__
    items keys get utcoffset total_seconds as_integer_ratio is_finite""".split()


class Trap:
    """Calls `spring` in the place of the `at`th call of any method of a hostile object."""

    def __init__(self):
        self.arm(None, None)

    def arm(self, at, spring):
        self.calls, self.at, self.spring, self.sprung_in = 0, at, spring, None

    def method(self, name, original):
        def method(*args):
            self.calls += 1
            if self.calls == self.at:
                self.sprung_in = name
                return self.spring()
            return original(*args)

        return method

    def subclass(self, base):
        methods = {name: self.method(name, getattr(base, name)) for name in METHODS if getattr(base, name, None)}
        return type(f'Hostile{base.__name__}', (base,), methods)


class Number:
    def __index__(self):
        return 1

    def __float__(self):
        return 1.0


class Record(Mapping):
    a = 1000

    def __iter__(self):
        return iter('a')

    def __len__(self):
        return 1

    def __getitem__(self, key):
        return {'a': 1000}[key]


class Zone(tzinfo):
    def utcoffset(self, moment):
        return timedelta(hours=1)


def hostile_values(trap):
    arguments = {
        Number: (),
        Record: (),
        int: (1000,),
        float: (2.5,),
        str: ('text',),
        bytes: (b'text',),
        Decimal: ('2',),
        Fraction: (1, 3),
        list: ([1000],),
        tuple: ([1000, 2000],),
        set: ([1000],),
        deque: ([1000],),
        dict: ({'a': 1000, 'tag': 'left'},),
        OrderedDict: ({'a': 1000},),
        date: (2020, 1, 2),
        datetime: (2020, 1, 2),
        timedelta: (1,),
        UUID: ('0' * 32,),
        Data: (1000,),
        Point: (1000, 2000),
        Model: (),
    }
    values = [trap.subclass(base)(*given) for base, given in arguments.items()]
    zone, odd, text = trap.subclass(Zone)(), values[0], values[4]
    containers = [[odd] * 2, {odd: odd}, {(odd,): 1}, {text: 1}, {'a': odd, 'b': odd, 'tag': odd}]
    return [*values, *containers, datetime(2020, 1, 2, tzinfo=zone), time(1, tzinfo=zone)]


def each_trapped_call(names, spring, most=4):
    """Yields what happened, and where, with `spring` in the place of each of the first calls of a method."""
    trap = Trap()
    values = hostile_values(trap)
    for name in CASES:
        run = operations(CASES[name].schema)
        for operation in names:
            for index, value in enumerate(values):
                for at in range(1, most + 1):
                    trap.arm(at, spring)
                    try:
                        outcome = run[operation](value)
                    except BaseException as raised:
                        outcome = raised
                    if trap.sprung_in is None:
                        break
                    yield outcome, f'{name}, {operation}, value {index}, {trap.sprung_in}'


def raising(kind):
    def spring():
        raise kind

    return spring


@pytest.mark.parametrize('operation', ['python', 'attributes', 'to_python', 'to_json'])
@capped
def test_interrupts_propagate(operation):
    outcomes = list(each_trapped_call([operation], raising(KeyboardInterrupt)))
    assert len(outcomes) > 1000
    lost = [where for outcome, where in outcomes if type(outcome) is not KeyboardInterrupt]
    assert not lost, lost
    assert gc.isenabled()


@pytest.mark.parametrize(
    'spring', [raising(ZeroDivisionError), lambda: None, lambda: -(10**30)], ids=['raise', 'None', 'huge']
)
@capped
def test_methods_that_raise_or_lie(spring):
    sys.unraisablehook = lambda unraisable: None
    outcomes = list(each_trapped_call(['python', 'to_json'], spring, most=2))
    assert len(outcomes) > 1000
    panics = [where for outcome, where in outcomes if type(outcome).__name__ in ('PanicException', 'SystemError')]
    assert not panics, panics


@capped
def test_errors_can_be_shown_whatever_the_input_does():
    trap = Trap()
    values = hostile_values(trap)
    loop, unborn = [], BaseModel.__new__(create_model('Unborn', a=int))
    loop.append({'loop': loop})
    values += [loop, unborn, Data.__new__(Data), UUID.__new__(UUID), {float('nan'): 1, b'\xff': 2, frozenset(): 3}]
    values += [{'\ud800': ['\udfff']}, 10**5000, Fraction(10**5000), Decimal('sNaN'), Data, memoryview(b'\xff')]
    schema = cs.union_schema([cs.ellipsis_schema(), cs.dict_schema(cs.none_schema(), cs.none_schema())])
    for value in values:
        trap.arm(None, None)
        error = error_from(SchemaValidator(schema).validate_python, value)
        for spring, at in itertools.product([raising(ZeroDivisionError), lambda: None], range(1, 12)):
            trap.arm(at, spring)
            assert len(json.loads(error.json(), parse_int=str)) == len(error.errors()) == error.error_count()
            trap.arm(at, spring)
            assert 'validation errors' in str(error)


@capped
def test_methods_see_the_collector_on():
    seen_off = []
    trap = Trap()
    values = hostile_values(trap)
    for name, case in CASES.items():
        validator = SchemaValidator(cs.list_schema(case.schema, fail_fast=True))
        for index, value in enumerate(values):
            trap.arm(1, lambda where=(name, index): gc.isenabled() or seen_off.append(where))
            with suppress(Exception):
                validator.validate_python([value] * 20)
    assert not seen_off, str(seen_off)


@pytest.mark.parametrize(
    'read',
    [
        SchemaValidator(cs.set_schema()).validate_python,
        lambda items: SchemaSerializer(ANY).to_json(items, exclude={'__all__'}),
        lambda items: next(SchemaSerializer(ANY).to_python(items, exclude={'__all__'})),
    ],
)
@on_posix
@capped(seconds=10)
def test_a_signal_ends_an_endless_iterator(read):
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        read(itertools.repeat(1))


def hooked_schemas(hook):
    plain = cs.no_info_plain_validator_function(hook)
    return [
        plain,
        cs.no_info_wrap_validator_function(lambda value, handler: handler(value), plain),
        cs.with_default_schema(plain, default=1, on_error='default'),
        cs.with_default_schema(plain, on_error='omit'),
        cs.custom_error_schema(plain, 'int_type'),
        cs.union_schema([plain, ANY]),
        cs.union_schema([cs.lax_or_strict_schema(ANY, plain), ANY]),
        cs.tagged_union_schema({1: ANY}, hook),
        cs.generator_schema(plain),
        record(absent=cs.with_default_schema(ANY, default_factory=hook)),
    ]


@pytest.mark.parametrize('kind', [KeyboardInterrupt, SystemExit, MemoryError, GeneratorExit])
@pytest.mark.parametrize('is_enabled', [True, False])
def test_interrupts_from_hooks_propagate_and_leave_the_collector_alone(kind, is_enabled):
    def hook(*arguments):
        raise kind

    calls = []
    for schema in hooked_schemas(hook):
        validator = SchemaValidator(cs.list_schema(schema))
        calls.append(lambda validator=validator: exhausted(validator.validate_python([{'a': 1}] * 20)[0]))
        calls.append(lambda validator=validator: exhausted(validator.validate_json('[{"a": 1}]')[0]))
    for builder in cs.plain_serializer_function_ser_schema, cs.wrap_serializer_function_ser_schema:
        hooked = cs.any_schema(serialization=builder(hook))
        for schema in hooked, cs.union_schema([hooked, INT]), cs.tagged_union_schema({1: INT, 2: ANY}, hook):
            serializer = SchemaSerializer(schema)
            calls += [lambda dump=dump: dump(1) for dump in (serializer.to_python, serializer.to_json)]
    calls.append(lambda: SchemaSerializer(ANY).to_json(object(), fallback=hook))
    (gc.enable if is_enabled else gc.disable)()
    try:
        for call in calls:
            with pytest.raises(kind):
                call()
            assert gc.isenabled() == is_enabled
    finally:
        gc.enable()
