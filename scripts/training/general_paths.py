"""The inputs that leave the fast paths: other ways to find a field, coercions, rarer types, cut and malformed JSON.

Each is run just often enough for the compiler not to take its code for cold.
"""

import dataclasses
import json
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, IntEnum
from fractions import Fraction
from types import MappingProxyType
from typing import Annotated, Any, Literal, NamedTuple, Union
from uuid import UUID

from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BeforeValidator,
    ConfigDict,
    Field,
    Json,
    OnErrorOmit,
    PastDatetime,
    PostgresDsn,
    SecretBytes,
    StringConstraints,
    TypeAdapter,
    create_model,
)
from typing_extensions import TypedDict

import tamis

from .values import anything, integer, number, prose, rng, word

CALLS_EACH = 200


def repeat(call: Callable[..., object], *arguments: object, **options: Any) -> None:
    for _ in range(CALLS_EACH):
        with suppress(ValueError):
            call(*arguments, **options)


def exercise(annotation: Any, data: object, config: ConfigDict | None = None, **options: Any) -> None:
    adapter = TypeAdapter(annotation, config=config)
    repeat(adapter.validator.validate_python, data, **options)
    repeat(adapter.validator.validate_json, tamis.to_json(data), **options)


def train_building(annotation: Any) -> None:
    for build in (tamis.SchemaValidator, tamis.SchemaSerializer):
        repeat(build, TypeAdapter(annotation).core_schema, _use_prebuilt=False)


def several(make: Callable[[], object]) -> list[Any]:
    return [make() for _ in range(rng.randrange(40, 80))]


def instant() -> datetime:
    return datetime(1990, 1, 1) + timedelta(seconds=rng.randrange(10**9))


def coercions() -> Iterator[tuple[Any, Callable[[], object]]]:
    yield bool, lambda: rng.choice(['true', 'no', 'ON', 0, 1.0])
    yield int, lambda: rng.choice(['{}', ' {:_} ', '{}.00']).format(integer())
    yield int, lambda: rng.choice([float(integer()), 1e15 + rng.randrange(10**15), Decimal(integer())])
    yield Annotated[int, Field(ge=0)], lambda: rng.getrandbits(rng.choice([63, 64, 128]))
    yield float, lambda: rng.choice([str(number()), rng.random() * 10.0 ** rng.randrange(-60, 60)])
    yield Annotated[float, Field(multiple_of=0.5, le=1e20)], lambda: integer() / 2
    yield complex, lambda: complex(number(), number())
    yield Decimal, lambda: rng.choice([rng.random(), rng.random() / 1e8, Decimal(integer()) / 13])
    yield Annotated[Decimal, Field(max_digits=60, ge=-(10**20))], lambda: Decimal(integer()) / 13
    yield Annotated[list[Decimal], BeforeValidator(list)], lambda: [rng.random(), number()]
    yield Fraction, lambda: Fraction(integer(), 12)
    yield Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, max_length=9999)], prose
    yield Annotated[str, Field(min_length=2, max_length=9999)], lambda: rng.choice([prose(), f'{word()} ≈ {word()}'])
    yield str, lambda: word().encode()
    yield SecretBytes, lambda: word().encode()
    yield Annotated[datetime, Field(lt=datetime(2100, 1, 1))], instant
    yield Annotated[date, Field(gt=date(1900, 1, 1))], lambda: instant().date()
    yield float, integer
    yield bytes, word
    yield date, lambda: rng.choice([instant().date(), instant().date().isoformat() + 'T00:00:00'])
    yield time, lambda: instant().time()
    yield PastDatetime, lambda: rng.choice([instant(), instant().timestamp(), f'{instant()}-03:20'])
    yield timedelta, lambda: rng.choice([timedelta(seconds=rng.randrange(10**7)), rng.random() * 1000])
    yield UUID, lambda: rng.randbytes(16).hex()
    yield PostgresDsn, lambda: f'postgresql://{word()}:1,{word()}/{word()}'
    yield Json[Any], lambda: json.dumps(anything(1))
    yield OnErrorOmit[int], lambda: rng.choice([integer, word])()
    yield Annotated[int | date | str, Field(union_mode='left_to_right')], word
    yield date | UUID | float, lambda: rng.choice([str(instant().date()), str(number())])
    yield list[str] | list[int] | list[float], lambda: [number() for _ in range(rng.randrange(9))]
    yield dict[str, bool] | dict[str, str], lambda: {word(): word()}


def train_single_values() -> None:
    for annotation, make in coercions():
        exercise(list[annotation], several(make))
    exercise(list[str], several(rng.random), ConfigDict(coerce_numbers_to_str=True))
    for unit in ('seconds', 'milliseconds'):
        serializer = TypeAdapter(list[datetime], config=ConfigDict(ser_json_temporal=unit)).serializer
        repeat(serializer.to_json, several(instant))
        repeat(serializer.to_python, several(instant), mode='json')
    for encoding in ('hex', 'base64'):
        exercise(list[bytes], several(lambda: rng.randbytes(12).hex()), ConfigDict(val_json_bytes=encoding))
    words, codes = sorted(set(several(word))), sorted(set(several(integer)))
    for annotation, values in (
        (Literal[tuple(words)], words),
        (Literal[tuple(codes)], codes),
        (Enum('Word', {f'W{n}': value for n, value in enumerate(words)}), words),
        (Enum('Text', {f'T{n}': value for n, value in enumerate(words)}, type=str), words),
        (IntEnum('Code', {f'C{n}': value for n, value in enumerate(codes)}), codes),
        (Enum('Ratio', {f'R{n}': value / 8 for n, value in enumerate(codes)}, type=float), [n / 8 for n in codes]),
    ):
        exercise(list[annotation], values)
        exercise(list[annotation | list[date]], values)
        exercise(dict[annotation, int], dict.fromkeys(values, 0))
        train_building(annotation)


def train_containers() -> None:
    numbers, counts = several(integer), {word(): integer() for _ in range(50)}
    lazy = Annotated[Iterable[int], AfterValidator(list)]
    for annotation in (list[int], tuple[int, ...], set[int], frozenset[int], deque[int], lazy):
        for data in (numbers, [*numbers, '7'], [*numbers, None], set(numbers), tuple(numbers)):
            exercise(annotation, data)
        exercise(Annotated[annotation, Field(max_length=30)], numbers)
        exercise(annotation, numbers, allow_partial=True)
    for annotation in (dict[str, float], OrderedDict[str, int], Counter[str], dict[int | str, int]):
        exercise(annotation, counts)
        exercise(annotation, counts, allow_partial=True)
        repeat(TypeAdapter(annotation).validate_python, MappingProxyType(counts))
    exercise(dict[int, int], dict.fromkeys(numbers, 0))
    for annotation in (list[int] | str, set[int] | tuple[str, ...], Annotated[int, BeforeValidator(sum)] | list[int]):
        repeat(lambda validate: validate(iter(numbers)), TypeAdapter(annotation).validate_python)


def train_records(width: int) -> None:
    row = {f'{word()}_{n}': integer() for n in range(width)}
    names, more = list(row), {f'{word()} {n}': integer() for n in range(width // 2)}

    def record(alias: Callable[[int, str], Any] = lambda n, name: None, **config: Any) -> Any:
        fields = {name: (int, Field(0, validation_alias=alias(n, name))) for n, name in enumerate(names)}
        return create_model('Record', __cls_kwargs__=config, **fields)

    capitalized = record(lambda n, name: name.title())
    exercise(capitalized, row, by_name=True)
    exercise(capitalized, row | more, by_name=True, by_alias=False, extra='allow')
    exercise(record(lambda n, name: AliasChoices(name.upper(), name.title(), name)), row)
    exercise(record(lambda n, name: names[n // 3]), row)
    exercise(record(lambda n, name: AliasPath('inner', name) if n % 3 else name), {**row, 'inner': row})
    exercise(record(lambda n, name: AliasPath('cells', n)), {'cells': list(row.values())})
    exercise(record(lambda n, name: AliasPath(name, 'value')), {name: {'value': 1} for name in names})
    exercise(record(extra='forbid'), row | more)
    repeat(record().model_validate_json, json.dumps(row)[:-1] + ',' + json.dumps(row)[1:])
    repeat(record().model_validate_strings, dict.fromkeys(names, '12'))
    repeat(record().model_validate, MappingProxyType(row))
    allowing = record(extra='allow', revalidate_instances='always', validate_assignment=True)
    exercise(allowing, row | more)
    repeat(allowing.model_validate, allowing(**row, **more))
    repeat(setattr, allowing(**row, **more), names[-1], 1)
    fields = [(name, int) for name in names]
    for annotation in (TypedDict('Typed', dict(fields)), dataclasses.make_dataclass('Data', fields)):
        exercise(annotation, row | more)
        exercise(annotation, row | more, extra='allow')
        exercise(annotation, row, allow_partial=True)
        train_building(annotation)
    scope: dict[str, Any] = {}
    exec(f'def call({", ".join(f"{name}: int" for name in names)}): pass', scope)
    for annotation in (NamedTuple('Named', fields), scope['call']):
        exercise(annotation, row)
        exercise(annotation, tuple(row.values()))
        train_building(annotation)
    train_building(Union[tuple(create_model('Choice', **{name: int}) for name in names)])  # noqa: UP007


class Reply(TypedDict, total=False):
    thought: str
    scores: list[float]
    weights: list[float]


def train_cut_documents() -> None:
    """A reply as it arrives: each prefix is read as partial JSON, and is malformed as a whole."""
    reply = {'thought': ''.join(several(prose)), 'steps': several(lambda: anything(2)), 'scores': several(number)}
    reply |= {'summary': ' '.join(several(word)) * 9, 'weights': several(rng.random)}
    validators = TypeAdapter(dict[str, Any]).validator, TypeAdapter(Reply).validator
    for text in (json.dumps(reply), json.dumps(reply, ensure_ascii=False, indent=1)):
        for end in [len(text), *rng.sample(range(len(text)), 4)]:
            for read in (*(validator.validate_json for validator in validators), tamis.from_json):
                repeat(read, text[:end], allow_partial=rng.choice([True, 'trailing-strings']))
                repeat(read, text[:end].encode())


def train() -> None:
    train_single_values()
    train_containers()
    for width in (6, 25, 90):
        train_records(width)
    train_cut_documents()
