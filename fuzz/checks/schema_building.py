"""A schema, sound or not, is refused with an exception or gives a validator and a serializer that are safe to use.

Schemas are drawn from the annotations of `core_schema`, so a new type or key is covered as soon as it is declared.
"""

import collections.abc
import dataclasses
import datetime as dt
import enum
import re
import types
import typing
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import islice

from typing_extensions import NotRequired, Required, get_type_hints, is_typeddict

import tamis
from tamis import core_schema

from . import render
from .drawing import Draw, random_seeds

MAX_DEPTH = 7


class Model:
    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')
    __pydantic_root_model__ = False
    c = property(lambda self: 1)


@dataclasses.dataclass
class Data:
    a: object = 1
    b: object = 'b'


class Colour(enum.Enum):
    A = 'a'
    ONE = 1


def refuse(*arguments):
    raise ValueError('refused')


def omit(*arguments):
    raise tamis.PydanticOmit


def first(*arguments, **named):
    return arguments[0] if arguments else None


def call_handler(value, handler, *rest):
    return handler(value)


Pair = collections.namedtuple('Pair', 'a b')

NAMES = ('a', 'b', 'c', '', 'root', '__dict__', 'é', '\ud800', 'int_type', 'greater_than', '{a}', '^a+$', '(', '.2f')
NUMBERS = (0, 1, 2, -1, 3, 255, 86400, 2**31, 2**63 - 1, -(2**63), 2**64, 10**30)
SAMPLES = {
    str: NAMES,
    int: NUMBERS,
    bool: (True, False),
    float: (0.0, 1.5, -1.0, 0.01, 1e308, 5e-324, float('inf'), float('nan')),
    Decimal: tuple(map(Decimal, ('0', '1.5', '-1', '1e-30', '1e999999', 'Infinity', 'NaN', 'sNaN'))),
    Fraction: (Fraction(0), Fraction(1, 3)),
    dt.date: (dt.date.min, dt.date(2020, 1, 1), dt.date.max),
    dt.time: (dt.time.min, dt.time(12, tzinfo=dt.timezone.max), dt.time.max),
    dt.datetime: (dt.datetime.min, dt.datetime(2020, 1, 1, tzinfo=dt.timezone.min), dt.datetime.max),
    dt.timedelta: (dt.timedelta(0), dt.timedelta.min, dt.timedelta.resolution, dt.timedelta.max),
    type: (Model, Data, Pair, Colour, int, dict, object, tuple),
    re.Pattern: (re.compile('a'), re.compile(b'a')),
    collections.abc.Callable: (first, call_handler, refuse, omit),
}
SCALARS = (None, b'a', '1', '2020-01-01', 'http://a/b', ..., *Colour, *(v for vs in SAMPLES.values() for v in vs))


def any_value(draw, depth=0):
    shape = draw.below(8) if depth < 3 else 0
    if shape < 3:
        return draw.pick(SCALARS)
    items = draw.several(lambda: any_value(draw, depth + 1), 3)
    if shape == 3:
        return draw.pick((list, tuple, iter, collections.deque))(items)
    if shape == 4:
        return draw.pick((Data, Pair))(*[*items, 1, 1][:2])
    return dict(zip('abc', items, strict=False)) if shape < 7 else items


@cache
def keys_of(typed_dict):
    keys = []
    for name, hint in get_type_hints(typed_dict, include_extras=True).items():
        wrapper = typing.get_origin(hint)
        required = wrapper is Required or (typed_dict.__total__ and wrapper is not NotRequired)
        keys.append((name, typing.get_args(hint)[0] if wrapper in (Required, NotRequired) else hint, required))
    return keys


def value_of(hint, draw, depth):
    """Mostly what the annotation asks for, and now and then anything."""
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin is typing.Literal and len(arguments) == 1:
        return arguments[0]
    if draw.one_in(100):
        return any_value(draw)
    if origin in (typing.Union, types.UnionType):
        if core_schema.AnySchema in arguments and (depth > MAX_DEPTH or draw.below(8) == 0):
            return {'type': draw.pick(('int', 'any', 'str'))}
        return value_of(draw.pick(arguments), draw, depth)
    if is_typeddict(hint):
        keys = ((name, inner) for name, inner, required in keys_of(hint) if required or draw.one_in(5))
        return {name: value_of(inner, draw, depth + 1) for name, inner in keys}
    if origin is typing.Literal:
        return draw.pick(arguments)
    if origin in (list, set):
        items = draw.several(lambda: value_of(arguments[0], draw, depth), 3)
        return items if origin is list else {item for item in items if isinstance(item, (int, str))}
    if origin is tuple:
        return tuple(value_of(inner, draw, depth) for inner in arguments)
    if origin is dict:
        return dict(draw.several(lambda: (draw.pick(NAMES), value_of(arguments[1], draw, depth)), 3))
    return draw.pick(SAMPLES[origin]) if origin in SAMPLES else any_value(draw)


@contextmanager
def ordinary_exceptions():
    """A schema that lies may cause any exception, except those by which the interpreter reports a broken extension."""
    try:
        yield
    except (SystemError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, tamis.ValidationError):
            render(error)


def use(validator, serializer, value):
    results = [value]
    calls = (
        lambda: validator.validate_python(value),
        lambda: validator.validate_python(value, strict=True, from_attributes=True),
        lambda: validator.validate_json(tamis.to_json(value, serialize_unknown=True)),
        lambda: validator.validate_strings(value),
        lambda: validator.validate_assignment(results[-1], 'a', value),
    )
    for call in calls if validator else ():
        with ordinary_exceptions():
            results.append(call())
            if isinstance(results[-1], collections.abc.Iterator):
                list(islice(results[-1], 4))
    for result in results[:3] if serializer else ():
        with ordinary_exceptions():
            serializer.to_python(result, exclude_defaults=True, round_trip=True)
        with ordinary_exceptions():
            serializer.to_python(result, mode='json', by_alias=True, exclude={'b': True, 0: True})
        with ordinary_exceptions():
            serializer.to_json(result)


def check(data):
    draw = Draw(data)
    schema = value_of(core_schema.CoreSchema, draw, 0)
    if draw.one_in(3) and isinstance(schema, dict):
        # Gives references something to find, and lets them lead round in a circle.
        schema = core_schema.definitions_schema(core_schema.definition_reference_schema('a'), [{**schema, 'ref': 'a'}])
    config = value_of(core_schema.CoreConfig, draw, 0) if draw.one_in(4) else None
    validator = serializer = None
    with ordinary_exceptions():
        validator = tamis.SchemaValidator(schema, config)
        repr(validator)
    with ordinary_exceptions():
        serializer = tamis.SchemaSerializer(schema, config)
        repr(serializer)
    if validator or serializer:
        for _ in range(2):
            use(validator, serializer, any_value(draw))


def seeds():
    return random_seeds(400)
