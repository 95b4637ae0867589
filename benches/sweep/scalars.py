"""Lists of each kind of single value, in each form that it may be given in, and long single values."""

import random
import re
from collections.abc import Callable, Hashable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, Flag, IntEnum
from fractions import Fraction
from ipaddress import IPv4Address
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import (
    AfterValidator,
    AnyUrl,
    AwareDatetime,
    BeforeValidator,
    ConfigDict,
    Field,
    HttpUrl,
    InstanceOf,
    Json,
    PastDate,
    PlainSerializer,
    PlainValidator,
    PostgresDsn,
    SecretStr,
    StringConstraints,
    WrapSerializer,
    WrapValidator,
)

from .jobs import BUILDING, DUMPS, READING, USUAL, Workload, case

PYTHON = ('validate_python',)
START = datetime(2001, 2, 3, 4, 5, 6)


def long_float(seed: int) -> float:
    return random.Random(seed).random()


def many(name: str, annotation: Any, make_item: Callable[[int], object], jobs=READING, **settings: Any) -> None:
    case(name, 50, lambda size: Workload(list[annotation], [make_item(n) for n in range(size)], jobs, **settings))


def unchanged(value: object) -> object:
    return value


INFERRED = (*USUAL, 'infer_json')
many('none', None, lambda n: None, INFERRED)
many('bool', bool, lambda n: n % 3 == 0, INFERRED)
many('bool-from-text', bool, lambda n: ('yes', 'Off', '1')[n % 3])
many('int', int, lambda n: n * 7919, INFERRED)
many('int-64-bits', int, lambda n: 2**62 + n, INFERRED)
many('int-big', int, lambda n: 10**40 + n, INFERRED)
many('int-bounded', Annotated[int, Field(ge=0, lt=10**9, multiple_of=3)], lambda n: n * 3)
many('int-big-bounded', Annotated[int, Field(gt=10**30, multiple_of=3)], lambda n: 3 * 10**40 + n * 3)
many('int-from-text', int, lambda n: str(n * 7919))
many('int-from-padded-text', int, lambda n: f' 00{n}_000.0 ')
many('int-from-float', int, lambda n: float(n))
many('int-from-large-float', int, lambda n: 1e15 + n * 1000)
many('int-from-decimal', int, Decimal, PYTHON)
many('int-invalid', int, lambda n: f'x{n}', is_invalid=True)
many('int-out-of-bounds', Annotated[int, Field(lt=0)], unchanged, is_invalid=True)
many('float-short', float, lambda n: round(long_float(n) - 0.5, 4), INFERRED)
many('float-long', float, long_float, INFERRED)
many('float-tiny', float, lambda n: long_float(n) * 1e-40, INFERRED)
many('float-from-int', float, unchanged)
many('float-from-text', float, lambda n: str(long_float(n)))
many('float-bounded', Annotated[float, Field(ge=0, multiple_of=0.25, allow_inf_nan=False)], lambda n: n / 4)
many('float-no-multiple', Annotated[float, Field(multiple_of=0.25)], lambda n: n + 0.1, is_invalid=True)
many('complex', complex, lambda n: complex(n, 1.5), INFERRED)
many('decimal', Decimal, lambda n: Decimal(n) / 4, INFERRED)
many('decimal-long', Decimal, lambda n: Decimal(n + 1) / 7, INFERRED)
many('decimal-with-exponent', Decimal, lambda n: Decimal(f'{n}.5e30'), INFERRED)
many('decimal-from-short-float', Decimal, lambda n: n + 0.25)
many('decimal-from-long-float', Decimal, long_float)
many('decimal-from-tiny-float', Decimal, lambda n: long_float(n) * 1e-9)
many('decimal-from-long-text', Decimal, lambda n: str(Decimal(n + 1) / 7))
many('decimal-bounded', Annotated[Decimal, Field(ge=0, le=10**6, multiple_of=Decimal('0.25'))], lambda n: n / 4)
many('decimal-digits', Annotated[Decimal, Field(max_digits=40, decimal_places=30)], lambda n: Decimal(n + 1) / 7)
many('decimal-behind-hook', Annotated[Decimal, BeforeValidator(unchanged)], long_float)
many('fraction', Fraction, lambda n: Fraction(n, 7), INFERRED)
many('fraction-from-float', Fraction, lambda n: n + 0.25)
many('str', str, lambda n: f'word {n}', INFERRED)
many('str-not-ascii', str, lambda n: f'słowo 言葉 {n}', INFERRED)
many('str-from-bytes', str, lambda n: b'word %d' % n, PYTHON)
many('str-from-number', str, long_float, config=ConfigDict(coerce_numbers_to_str=True))
many('str-uncached', str, lambda n: f'word {n}', ('validate_json',), config=ConfigDict(cache_strings=False))
many('str-tidied', Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True)], lambda n: f' Word {n} ')
many('str-bounded', Annotated[str, Field(min_length=1, max_length=50)], lambda n: f'słowo {n}')
many('str-pattern', Annotated[str, Field(pattern=r'^\w+ \d+$')], lambda n: f'word {n}')
many('str-python-pattern', Annotated[str, Field(pattern=re.compile(r'^\w+ \d+$'))], lambda n: f'word {n}')
many('bytes', bytes, lambda n: b'word %d' % n, INFERRED)
for encoding in ('base64', 'hex'):
    config = ConfigDict(val_json_bytes=encoding, ser_json_bytes=encoding)
    many(f'bytes-{encoding}', bytes, lambda n: f'{n:032x}', USUAL, config=config)
many('date', date, lambda n: START.date() + timedelta(n), INFERRED)
many('date-from-datetime', date, lambda n: datetime(2001, 2, 3) + timedelta(n))
many('date-past', PastDate, lambda n: START.date() + timedelta(n))
many('date-invalid', date, lambda n: f'2001-13-{n}', is_invalid=True)
many('time', time, lambda n: time(n % 24, n % 60, 1, n), INFERRED)
many('datetime', datetime, lambda n: START + timedelta(n, n, n), INFERRED)
many('datetime-aware', AwareDatetime, lambda n: START.replace(tzinfo=timezone(timedelta(minutes=n))), INFERRED)
many('datetime-from-text', datetime, lambda n: f'{START + timedelta(n)}+01:00', PYTHON)
many('datetime-from-number', datetime, lambda n: 1e9 + n / 4)
many('datetime-bounded', Annotated[datetime, Field(ge=START)], lambda n: START + timedelta(n))
many('datetime-as-number', datetime, lambda n: START + timedelta(n), DUMPS, config={'ser_json_temporal': 'seconds'})
many('timedelta', timedelta, lambda n: timedelta(n, n, n), INFERRED)
many('timedelta-from-number', timedelta, lambda n: n / 4)
many('uuid', UUID, lambda n: UUID(int=n * 10**30), INFERRED)
many('uuid-from-text', UUID, lambda n: UUID(int=n * 10**30).hex)
many('uuid-from-bytes', UUID, lambda n: UUID(int=n * 10**30).bytes, PYTHON)
many('url', HttpUrl, lambda n: f'https://example.com/items/{n}?page=2#top', INFERRED)
many('url-not-ascii', AnyUrl, lambda n: f'https://bücher.example/ü/{n}')
many('url-many-hosts', PostgresDsn, lambda n: f'postgres://u:p@a.example:1,b.example:2/db{n}', USUAL)
many('path', PurePosixPath, lambda n: f'/srv/{n}', USUAL)
many('ip-address', IPv4Address, lambda n: f'10.0.0.{n % 256}', USUAL)
many('secret', SecretStr, str, USUAL)
many('json', Json[list[int]], lambda n: f'[{n}, 2]', USUAL)
many('json-any', Json, lambda n: f'{{"a": {n}}}')
many('nullable', int | None, lambda n: n if n % 2 else None, USUAL)
many('any', Any, lambda n: (n, str(n), n / 4, None)[n % 4], USUAL)
many('is-instance', InstanceOf[Hashable], unchanged, PYTHON)
many('is-subclass', type[int], lambda n: bool, PYTHON)
many('callable', Callable, lambda n: len, PYTHON)
many('hook-before', Annotated[int, BeforeValidator(unchanged)], unchanged)
many('hook-after', Annotated[int, AfterValidator(unchanged)], unchanged)
many('hook-plain-with-info', Annotated[int, PlainValidator(lambda value, info: value)], unchanged)
many('hook-wrap', Annotated[int, WrapValidator(lambda value, handler: handler(value))], unchanged)
many('hook-raises', Annotated[str, AfterValidator(lambda value: float(value))], lambda n: 'x', is_invalid=True)
many('serializer-plain', Annotated[int, PlainSerializer(lambda value: value + 1)], unchanged, DUMPS)
many('serializer-wrap', Annotated[int, WrapSerializer(lambda value, handler: handler(value))], unchanged, DUMPS)

TEXTS = {
    'plain': 'plain words. ',
    'lines': 'a line of code, indented\n    ',
    'escapes': '"\\\n\t',
    'controls': '\x01\x1f',
    'accents': 'déjà vu, señor. ',
    'chinese': '汉字文本',
    'emoji': '🙂 ok ',
}
for name, piece in TEXTS.items():
    case(f'long-str-{name}', 5000, lambda size, piece=piece: Workload(str, piece * (size // len(piece))))
case(
    'long-str-utf8', 5000, lambda size: Workload(str, None, ('validate_json',), f'"{"é汉 ab" * (size // 5)}"'.encode())
)
case(
    'long-str-as-ascii', 5000, lambda size: Workload(str, 'é汉' * size, DUMPS[2:], dump_options={'ensure_ascii': True})
)
case('long-str-bounded', 5000, lambda size: Workload(Annotated[str, Field(max_length=10**6)], 'wörd ' * size, READING))
case('long-bytes', 5000, lambda size: Workload(bytes, b'word ' * size))


def choices(name: str, make_type: Callable[[int], Any], make_value: Callable[[int], object], keys: bool = True) -> None:
    """A type with `size` values: alone, in a union, as a dict's key, and given something else."""

    def values(size: int) -> list[object]:
        return [make_value(n * 7 % size) for n in range(100)]

    case(name, 60, lambda size: Workload(list[make_type(size)], values(size), (*USUAL, *BUILDING)))
    case(f'{name}-in-union', 60, lambda size: Workload(list[make_type(size) | date], values(size)))
    case(f'{name}-invalid', 60, lambda size: Workload(list[make_type(size)], [-1] * 5, READING, is_invalid=True))
    jobs = USUAL if keys else ('validate_python', *DUMPS)
    case(f'{name}-as-key', 60, lambda size: Workload(dict[make_type(size), int], dict.fromkeys(values(size), 1), jobs))


def zone(n: int) -> str:
    return f'Region/City_{n}'


def mixed(n: int) -> object:
    return zone(n) if n % 2 else n


choices('literal-str', lambda size: Literal[tuple(map(zone, range(size)))], zone)
choices('literal-int', lambda size: Literal[tuple(range(size))], unchanged, keys=False)
choices('literal-mixed', lambda size: Literal[(None, *map(mixed, range(size)))], mixed, keys=False)
choices('enum-plain', lambda size: Enum('Zone', {f'Z{n}': zone(n) for n in range(size)}), zone)
choices('enum-str', lambda size: Enum('Zone', {f'Z{n}': zone(n) for n in range(size)}, type=str), zone)
choices('enum-int', lambda size: IntEnum('Code', {f'C{n}': n for n in range(size)}), unchanged)
choices('enum-float', lambda size: Enum('Rate', {f'R{n}': n / 4 for n in range(size)}, type=float), lambda n: n / 4)
many('enum-flag', Flag('Access', ['READ', 'WRITE', 'RUN']), lambda n: n % 8, USUAL)
