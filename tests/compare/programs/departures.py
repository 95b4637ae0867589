"""Meets each listed departure, with a model that is named after it and that has a `count` beside it.

With the argument `faulty`, an engine that turns that count from 7 into 8 takes tamis's place.
"""

import contextlib
import sys
import time
import warnings
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import Enum
from types import SimpleNamespace
from typing import Annotated, Any, Literal
from unittest import mock

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    Json,
    PastDate,
    PlainSerializer,
    WrapValidator,
    create_model,
    model_validator,
    with_config,
)
from typing_extensions import TypeAliasType, TypedDict

import tamis
from tamis._compare.engines import TAMIS
from tamis._core import _recursion_limit


def miscounting(function):
    def faulty(engine, value, *args, **options):
        if isinstance(value, (str, bytes)):
            seven, eight = ('"count": 7', '"count": 8') if isinstance(value, str) else (b'"count": 7', b'"count": 8')
            value = value.replace(seven, eight)
        elif isinstance(value, dict) and 'count' in value:
            value = {**value, 'count': '8'}
        elif hasattr(value, '__dict__') and 'count' in vars(value):
            vars(value)['count'] = 8
        return function(engine, value, *args, **options)

    return faulty


if 'faulty' in sys.argv:
    TAMIS.functions.update({name: miscounting(call) for name, call in TAMIS.functions.items() if '.' in name})


def model(name, annotation, config=None):
    # The hook lets the count be compared even where the call then fails.
    return create_model(name, count=Annotated[int, AfterValidator(abs)], x=annotation, __config__=config)


def from_python(name, annotation, value, method='model_validate'):
    with contextlib.suppress(ValueError, ArithmeticError, TypeError):
        getattr(model(name, annotation), method)({'count': '7', 'x': value})


def from_json(name, annotation, text, config=None, **options):
    with contextlib.suppress(ValueError, ArithmeticError):
        model(name, annotation, config).model_validate_json(f'{{"count": 7, "x": {text}}}', **options)


def dump(name, annotation, value, config=None, **options):
    with contextlib.suppress(ValueError, TypeError), warnings.catch_warnings():
        warnings.simplefilter('ignore')
        model(name, annotation, config).model_construct(count=7, x=value).model_dump_json(**options)


def refuse(text):
    raise ValueError(text)


class Pair(TypedDict):
    left: str


class Tree(BaseModel):
    kids: list['Tree'] = []

    @model_validator(mode='after')
    def check(self):
        return self


class Leaf(TypedDict):
    size: Annotated[int, PlainSerializer(lambda size: size)]
    kind: Literal['leaf']


class Branch(TypedDict):
    size: int
    kind: Literal['branch']
    next: 'Leaf | Branch'


class Aliased(BaseModel, extra='allow'):
    price: int = Field(alias='unitPrice')


class Duration(timedelta):
    pass


class Maybe(Enum):
    NOTHING = None


class Lenient(Enum):
    ONE = 'one'

    @classmethod
    def _missing_(cls, value):
        return cls.ONE if value == 'ONE' else None


@with_config(extra='allow')
class Priced(TypedDict):
    price: Annotated[int, Field(alias='unitPrice')]


class Size(BaseModel):
    width: int
    height: int


LONG = '[1.5, 12345678901234567.89]'
from_json('ExactDigits', list[Decimal], LONG)
from_json('ExactDigits_through_hook', list[Annotated[Decimal, BeforeValidator(lambda x: x)]], LONG)
from_json('ExactDigits_into_hook', list[Annotated[Decimal, AfterValidator(lambda x: x)]], LONG)
from_json('ExactDigits_of_int', int, '1.0000000000000000001')
from_python('ByteOrderMark', Json[int], b'\xef\xbb\xbf1')
from_python('LargeMultiples', Annotated[float, Field(multiple_of=0.01)], 98765432.07)
from_python('TypedDictStrings', Pair, {'left': 1}, 'model_validate_strings')
from_python('LeastDuration', timedelta, '-P999999999DT1S')
from_python('LoneSurrogate', Annotated[Any, AfterValidator(refuse)], '\ud800')
from_python('DigitLimit', int, Decimal('1e30000'))
from_json('IntegerKeys', dict[Literal[1], int], '{"1": 1}')
from_python('HooksRunOnce', Tree, {'kids': [{}]})
dump('FieldBeforeExtra', Aliased, Aliased(unitPrice=1, price='unchecked'))
dump('SubclassMilliseconds', timedelta, Duration(1), {'ser_json_temporal': 'milliseconds'})
dump('WarningsArgument', int, 1, warnings=3)
with mock.patch.object(time, 'localtime', lambda: SimpleNamespace(tm_gmtoff=None)):
    from_python('FrozenClock', PastDate, '2000-01-01')
tamis.set_limits(max_errors=2)
from_python('ErrorLimit', list[int], ['a'] * 5)
tamis.set_limits(max_errors=1000)
branch = {'size': 1, 'kind': 'leaf'}
for _ in range(6):
    branch = {'size': 1, 'kind': 'branch', 'next': branch}
dump('RuledOutMember', Leaf | Branch, branch)
Nest = TypeAliasType('Nest', 'int | list[list[Nest]]')
nest = 1
for _ in range(_recursion_limit // 2 + 3):
    nest = [[nest]]
dump('DeepUnion', Nest, nest)

# The bugs of older cores.
from_json('HugeDuration', timedelta, '9223372036854775807')
from_json('LateTimestamp', datetime, '"253402300800000.5"')
from_json('RepeatedKey', int, '1, "y": 1, "y": 2', {'extra': 'forbid'})
from_json('ExtraNamedLikeField', Priced, '{"unitPrice": 1, "price": "unchecked"}')
from_json('NegativeTimestamp', datetime, '-1.25')
from_json('EnumAndNone', Maybe, '5')
from_json('EnumAndNone_with_missing', Lenient, '"ONE"')
from_json('LongDecimal', Annotated[Decimal, Field(max_digits=30)], f'"1.{"1" * 40}"')
from_json('DecimalMultiple', Annotated[Decimal, Field(multiple_of=Decimal('0.01'))], '"1e40"')
from_json('DecimalArray', Decimal, '[5, [1], 0]')
from_json('NamesBehindWrap', Annotated[Aliased, WrapValidator(lambda x, go_on: go_on(x))], '{"price": 1}', by_name=True)
dump('TimestampOffset', datetime, datetime.fromisoformat('2025-01-01T00:00+02:00'), {'ser_json_temporal': 'seconds'})
dump('DatesStayText', Any, date(2025, 1, 1), {'ser_json_timedelta': 'float'})
dump('ImaginarySign', complex, complex(1, -0.0))
dump('FieldCount', Size | Pair, Size(width=1, height=2), include={'count': True, 'x': {'width'}})
dump('UnreadInfo', Annotated[int, PlainSerializer(lambda value, info: value)], 1, exclude_none=True)
