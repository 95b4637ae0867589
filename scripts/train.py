"""The workloads from which `make wheel` learns what is hot.

They share no model and no input with the benchmark, so that what it measures holds for other programs too. Whatever
does not run here is compiled for size, so every common type and call should appear, roughly as often as in real use.
"""

import dataclasses
import io
import json
import random
import time
from collections import deque
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from datetime import time as time_of_day
from decimal import Decimal
from enum import Enum, IntEnum
from typing import Annotated, Any, Literal, NamedTuple
from uuid import UUID

from typing_extensions import NotRequired, TypedDict

import tamis

tamis.install()

import pydantic  # noqa: E402
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError  # noqa: E402

rng = random.Random(0)
LETTERS = 'etaoinshrdlucmfwypvbgk    '
RARE_LETTERS = ['\n', '"', '\\', '\t', 'ø', 'ß', 'ж', '語', '–', '🙂']


def word() -> str:
    return ''.join(rng.choices(LETTERS.strip(), k=rng.randrange(2, 14)))


def prose() -> str:
    letters = rng.choices(LETTERS, k=int(rng.expovariate(1 / 180)))
    rare = RARE_LETTERS if rng.random() < 0.3 else RARE_LETTERS[:4]
    for _ in range(rng.randrange(2 + len(letters) // 50)):
        letters.insert(rng.randrange(len(letters) + 1), rng.choice(rare))
    return ''.join(letters)


def integer() -> int:
    return rng.randrange(10 ** rng.choice([1, 2, 2, 4, 6, 9, 9, 13])) * rng.choice([1, 1, 1, 1, -1])


def number() -> float:
    return rng.choice([rng.uniform(-200, 200), rng.uniform(-200, 200), round(rng.uniform(0, 999), 2), rng.random()])


def moment() -> str:
    zone = rng.choice([timezone.utc, timezone.utc, timezone(timedelta(hours=rng.randrange(-8, 9))), None])
    seconds = rng.randrange(10**9, 2 * 10**9) + rng.choice([0, rng.random()])
    return datetime.fromtimestamp(seconds, zone).isoformat().replace('+00:00', 'Z')


def identifier() -> str:
    return str(UUID(int=rng.getrandbits(128), version=4))


def several(make: Callable[[], Any], most: int = 6) -> list[Any]:
    return [make() for _ in range(rng.randrange(most + 1))]


def maybe(make: Callable[[], Any]) -> Any:
    return make() if rng.random() < 0.6 else None


def anything(depth: int = 2) -> Any:
    makers = [word, integer, number, prose, lambda: rng.choice([True, False, None])]
    if depth:
        makers += [lambda: several(lambda: anything(depth - 1))]
        makers += [lambda: {word(): value for value in several(lambda: anything(depth - 1))}]
    return rng.choice(makers)()


class Unit(str, Enum):
    KELVIN = 'kelvin'
    PASCAL = 'pascal'
    LUX = 'lux'


class Severity(IntEnum):
    LOW = 1
    HIGH = 2


class Genre(Enum):
    FICTION = 'fiction'
    HISTORY = 'history'
    VERSE = 'verse'


class Reading(BaseModel):
    at: datetime
    value: float
    unit: Unit
    sequence: int
    suspect: bool = False


class Station(BaseModel):
    key: UUID
    label: str
    position: tuple[float, float, float]
    track: list[tuple[float, float]]
    readings: list[Reading]
    counters: dict[str, int]
    channels: list[int]
    retired: date | None = None


def station() -> dict[str, Any]:
    def reading() -> dict[str, Any]:
        return {'at': moment(), 'value': number(), 'unit': rng.choice(list(Unit)).value, 'sequence': integer()}

    return {
        'key': identifier(),
        'label': word(),
        'position': [number(), number(), integer()],
        'track': several(lambda: [number(), number()], 40),
        'readings': several(reading),
        'counters': {word(): value for value in several(integer)},
        'channels': several(integer, 12),
        'retired': maybe(lambda: moment()[:10]),
    }


class Writer(BaseModel):
    surname: str
    born: int | None
    living: bool


class Edition(BaseModel):
    year: int
    copies: int
    printers: list[int]


class Book(BaseModel):
    number: int
    catalogue_key: UUID
    heading: str
    blurb: str | None
    genre: Genre
    binding: Literal['cloth', 'paper', 'digital']
    writer: Writer
    editions: list[Edition]
    translators: dict[str, Writer]
    keywords: list[str] = []
    cost: Decimal
    rating: float | None = None
    added: datetime
    in_print: bool = True


def book() -> dict[str, Any]:
    def writer() -> dict[str, Any]:
        unread = {'biography': prose(), 'links': anything()} if rng.random() < 0.3 else {}
        return {'surname': word(), **unread, 'born': maybe(integer), 'living': rng.random() < 0.5}

    return {
        'number': integer(),
        'catalogue_key': identifier(),
        'heading': prose()[:50],
        'blurb': maybe(prose),
        'genre': rng.choice(list(Genre)).value,
        'binding': rng.choice(['cloth', 'paper', 'digital']),
        **({'excerpt': prose()} if rng.random() < 0.5 else {}),
        'writer': writer(),
        'editions': several(lambda: {'year': integer(), 'copies': integer(), 'printers': several(integer, 2)}),
        'translators': {word(): value for value in several(writer, 2)},
        **({'keywords': several(word)} if rng.random() < 0.5 else {}),
        'cost': f'{rng.uniform(0, 900):.2f}',
        'rating': maybe(number),
        'added': moment(),
    }


class Probe(BaseModel):
    host: str
    port: int
    healthy: bool
    latency: float
    region: str | None = None


def probe() -> dict[str, Any]:
    region = {'region': maybe(word)} if rng.random() < 0.5 else {}
    return {'host': word(), 'port': integer(), 'healthy': rng.random() < 0.5, 'latency': number(), **region}


class Account(BaseModel):
    model_config = ConfigDict(validate_assignment=True, validate_by_name=True, extra='forbid')

    handle: str = Field(alias='Handle', min_length=2, max_length=40, pattern=r'^\w+$')
    quota: int = Field(alias='Quota', ge=-(10**14), lt=10**14)
    share: float = Field(ge=-1000, le=1000)
    balance: Decimal = Field(max_digits=12, decimal_places=2)
    groups: Annotated[list[str], Field(max_length=9)]
    motto: Annotated[str, pydantic.BeforeValidator(str), pydantic.PlainSerializer(str.upper)]
    level: Annotated[int, pydantic.WrapValidator(lambda value, handler: handler(value))]
    seen: Annotated[datetime, pydantic.WrapSerializer(lambda value, handler: handler(value))]
    code: Annotated[str, pydantic.PlainValidator(str)]
    history: list[int] = Field(default_factory=list)

    @pydantic.field_validator('handle')
    @classmethod
    def fold(cls, value: str) -> str:
        return value.casefold()

    @pydantic.field_validator('share')
    @classmethod
    def needs_quota(cls, value: float, info: pydantic.ValidationInfo) -> float:
        if 'quota' not in info.data:
            raise ValueError('a share needs a quota')
        return value

    @pydantic.model_validator(mode='after')
    def check(self) -> 'Account':
        return self

    @pydantic.field_serializer('share')
    def rounded(self, value: float) -> float:
        return round(value, 1)

    @pydantic.computed_field
    def group_count(self) -> int:
        return len(self.groups)


def account() -> dict[str, Any]:
    return {
        'Handle': word(),
        'Quota': rng.choice([integer(), integer(), str(integer())]),
        'share': number(),
        'balance': rng.choice([f'{number():.2f}', round(number(), 2), rng.randrange(999)]),
        'groups': several(word),
        'motto': prose()[:30],
        'level': integer(),
        'seen': moment(),
        'code': word(),
    }


class Click(BaseModel):
    event: Literal['click']
    x: int
    y: int


class Key(BaseModel):
    event: Literal['key']
    text: str


class Scroll(BaseModel):
    event: Literal['scroll']
    distance: float
    smooth: bool = True


class Session(BaseModel):
    tagged: list[Annotated[Click | Key | Scroll, Field(discriminator='event')]]
    untagged: list[Click | Key | Scroll]
    owner: Probe | Writer | None
    values: list[int | float | str]
    children: list['Session'] = []


def session(depth: int = 1) -> dict[str, Any]:
    def event() -> dict[str, Any]:
        click = {'event': 'click', 'x': integer(), 'y': integer()}
        return rng.choice([click, {'event': 'key', 'text': word()}, {'event': 'scroll', 'distance': number()}])

    return {
        'tagged': several(event),
        'untagged': several(event),
        'owner': maybe(probe),
        'values': several(lambda: rng.choice([integer, number, word])()),
        'children': several(lambda: session(depth - 1), 2 * depth),
    }


class Span(NamedTuple):
    start: int
    end: int


class Limits(TypedDict):
    memory: int
    shell: str
    nice: NotRequired[float]


@dataclasses.dataclass
class Mount:
    path: str
    size: int
    writable: bool = False


class Task(BaseModel):
    model_config = ConfigDict(extra='allow')

    source: pydantic.HttpUrl
    limits: Limits
    mounts: list[Mount]
    span: Span
    severity: Severity
    starts: time_of_day
    timeout: timedelta
    token: bytes
    labels: set[str]
    ports: frozenset[int]
    recent: deque[int]
    steps: tuple[str, ...]
    retries: dict[int, float]
    payload: dict[str, Any]
    _attempts: int = 0


def task() -> dict[str, Any]:
    return {
        'source': f'https://{word()}.example/{word()}?{word()}=1',
        'limits': {'memory': integer(), 'shell': word()},
        'mounts': several(lambda: {'path': word(), 'size': integer()}, 3),
        'span': [integer(), integer()],
        'severity': rng.choice([1, 2]),
        'starts': moment()[11:19],
        'timeout': rng.choice([f'PT{rng.randrange(99)}M', rng.randrange(999)]),
        'token': word(),
        'labels': several(word),
        'ports': several(integer),
        'recent': several(integer),
        'steps': several(word),
        'retries': {str(key): number() for key in several(integer, 3)},
        'payload': {word(): value for value in several(anything)},
        f'x-{word()}': anything(),
    }


WIDE_FIELDS = {f'column_{i}': [(int, integer), (str, word), (float, number)][i % 3] for i in range(45)}
Wide = pydantic.create_model('Wide', **{name: (kind | None, None) for name, (kind, _) in WIDE_FIELDS.items()})


def wide() -> dict[str, Any]:
    return {name: maybe(make) for name, (_, make) in WIDE_FIELDS.items() if rng.random() < 0.9}


def shuffled(record: dict[str, Any]) -> dict[str, Any]:
    return dict(rng.sample(list(record.items()), len(record)))


def spoiled(record: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in record.items() if rng.random() < 0.85}
    return kept | {key: anything(1) for key in rng.sample(list(record), 2)}


def train_in_bulk(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    adapter = TypeAdapter(list[model])
    layouts = {'separators': (',', ':')}, {'ensure_ascii': False}, {'indent': 4, 'ensure_ascii': False}
    for document in [json.dumps(records, **layout).encode() for layout in layouts] * 4:
        adapter.validate_json(document)
        values = adapter.validate_python(records)
        adapter.dump_json(values)
        dumped = adapter.dump_python(values, by_alias=True, exclude_computed_fields=True)
    adapter.validate_python(values)
    adapter.validate_python(dumped)
    adapter.dump_python(values, mode='json')
    adapter.dump_json(values, indent=2, by_alias=True)
    tamis.to_json(tamis.from_json(document))
    tamis.to_jsonable_python(dumped)


def train_one_by_one(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    for record in records:
        document = json.dumps(record)
        for _ in range(3):
            model.model_validate_json(document).model_dump_json()
            model.model_validate(record).model_dump()
            value = model(**record)
        first = min(value.model_fields_set)
        value.model_dump(exclude={first})
        value.model_dump(exclude_unset=True)
        value.model_dump_json(exclude_none=True, by_alias=True)
        assert value.model_copy() == value
        assert model.model_validate(record) == model.model_validate_json(document)
        setattr(value, first, getattr(value, first))


def train_errors(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    for record in map(spoiled, records):
        for validate, source in ((model.model_validate, record), (model.model_validate_json, json.dumps(record))):
            try:
                validate(source)
            except ValidationError as error:
                error.errors()
                if rng.random() < 0.2:
                    str(error)
                    error.json()


def train_streams(model: type[BaseModel], records: list[dict[str, Any]]) -> None:
    lines = '\n'.join(map(json.dumps, records))
    for document in (lines, lines, json.dumps(records, indent=1)):
        values = list(tamis.stream(model, io.BytesIO(document.encode())))
    tamis.write_stream(model, values, io.BytesIO())


def train_building(model: type[BaseModel]) -> None:
    for _ in range(30):
        model.model_rebuild(force=True)
    # Often enough that the compiler does not take building for cold code.
    for _ in range(1500):
        tamis.SchemaValidator(model.__pydantic_core_schema__, _use_prebuilt=False)
        tamis.SchemaSerializer(model.__pydantic_core_schema__, _use_prebuilt=False)


def main() -> None:
    start = time.perf_counter()
    workloads = (
        (Probe, probe, 3000),
        (Book, book, 1500),
        (Station, station, 800),
        (Account, account, 600),
        (Session, session, 300),
        (Task, task, 200),
        (Wide, wide, 150),
    )
    for model, make, count in workloads:
        records = [shuffled(make()) if rng.random() < 0.1 else make() for _ in range(count)]
        train_in_bulk(model, records)
        train_one_by_one(model, records)
        train_errors(model, records[: count // 3])
        train_streams(model, records)
        train_building(model)
    print(f'Trained {tamis.__file__} in {time.perf_counter() - start:.0f} s')


if __name__ == '__main__':
    main()
