"""Models that run small functions of their own for each instance, so that the engine's cost around a hook counts."""

import json
import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Tag,
    TypeAdapter,
    create_model,
    field_validator,
    model_serializer,
    model_validator,
)
from pydantic.alias_generators import to_camel

from . import tables
from .harness import Bench
from .shapes import ASCII_WORDS

JOBS = ('validate_json', 'validate_python', 'dump_json', 'dump_python')
rng = random.Random()


def words(count: int) -> str:
    return ' '.join(rng.choices(ASCII_WORDS, k=count))


class Box(BaseModel):
    left: float
    top: float
    width: float
    height: float

    @model_serializer(mode='wrap')
    def round_corner(self, handler):
        dumped = handler(self)
        dumped['left'] = round(dumped['left'], 2)
        dumped['top'] = round(dumped['top'], 2)
        return dumped


class Cell(BaseModel):
    text: str
    row: int
    column: int
    header: bool = False
    labels: list[str]
    box: Box
    note: str | None = None

    @model_serializer(mode='wrap')
    def drop_empty_note(self, handler):
        dumped = handler(self)
        if self.note is None:
            del dumped['note']
        return dumped


def cell() -> dict[str, Any]:
    box = {side: round(rng.uniform(0, 600), 3) for side in ('left', 'top', 'width', 'height')}
    return {'text': words(4), 'row': rng.randrange(50), 'column': rng.randrange(9), 'labels': [words(1)], 'box': box}


class TextPart(BaseModel):
    kind: Literal['text']
    text: str
    cached: bool = False


class CallPart(BaseModel):
    kind: Literal['call']
    call_id: int
    name: str
    arguments: dict[str, Any]


def kind_of(part: Any) -> str | None:
    return part.get('kind') if isinstance(part, dict) else getattr(part, 'kind', None)


class Message(BaseModel):
    role: str
    parts: list[Annotated[Annotated[TextPart, Tag('text')] | Annotated[CallPart, Tag('call')], Discriminator(kind_of)]]


def message() -> dict[str, Any]:
    arguments = {'query': words(3), 'limit': rng.randrange(100)}
    call = {'kind': 'call', 'call_id': rng.randrange(10**6), 'name': words(1), 'arguments': arguments}
    return {'role': rng.choice(['user', 'assistant']), 'parts': [{'kind': 'text', 'text': words(12)}, call]}


class Stop(BaseModel):
    name: str
    minute: int
    platforms: Sequence[int]


class Route(BaseModel):
    name: str
    operators: Sequence[str]
    stops: Sequence[Stop]


def route() -> dict[str, Any]:
    stops = [{'name': words(2), 'minute': rng.randrange(1440), 'platforms': rng.sample(range(9), 2)} for _ in range(3)]
    return {'name': words(2), 'operators': [words(1), words(1)], 'stops': stops}


class Point(BaseModel):
    id: int
    vector: list[float] | list[list[float]] | list[str]

    @field_validator('vector', mode='before')
    @classmethod
    def from_array(cls, vector):
        return vector.tolist() if hasattr(vector, 'tolist') else vector


def point() -> dict[str, Any]:
    return {'id': rng.randrange(10**6), 'vector': [round(rng.uniform(-1, 1), 5) for _ in range(384)]}


class Lenient(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, validate_by_name=True)

    @model_validator(mode='before')
    @classmethod
    def unwrap(cls, data):
        return data['data'] if isinstance(data, dict) and 'data' in data else data


SETTINGS = {f'{first}_{second}': (str, int, bool)[index % 3] for index, (first, second) in enumerate(
    (first, second) for first in ASCII_WORDS[6:14] for second in ASCII_WORDS[14:19]
)}  # fmt: skip
Settings = create_model(
    'Settings', __base__=Lenient, __module__=__name__, **{name: (kind | None, None) for name, kind in SETTINGS.items()}
)


def settings() -> dict[str, Any]:
    values = {str: words(2), int: rng.randrange(1000), bool: True}
    return {to_camel(name): values[SETTINGS[name]] for name in rng.sample(list(SETTINGS), 6)}


class Booking(BaseModel):
    guest: str
    room: int
    first_night: int
    last_night: int
    price: float
    currency: str

    @field_validator('last_night')
    @classmethod
    def follows_first(cls, night, info):
        if night < info.data['first_night']:
            raise ValueError('the stay ends before it starts')
        return night

    @field_validator('guest', 'currency', mode='plain')
    @classmethod
    def is_not_empty(cls, text, info):
        if not text:
            raise ValueError(f'{info.field_name} is empty')
        return text


def booking() -> dict[str, Any]:
    nights = dict(zip(('first_night', 'last_night'), sorted(rng.sample(range(365), 2)), strict=True))
    return {
        'guest': words(2),
        'room': rng.randrange(400),
        **nights,
        'price': rng.randrange(9000) / 4,
        'currency': 'EUR',
    }


# Each kind's model, what makes one input for it, and how many inputs a job has.
KINDS: dict[str, tuple[type[BaseModel], Callable[[], object], int]] = {
    'wrap model serializer': (Cell, cell, 200),
    'callable discriminator': (Message, message, 200),
    'Sequence fields': (Route, route, 100),
    'embeddings behind a before validator': (Point, point, 20),
    'before validator on a sparse model': (Settings, settings, 200),
    'field validators with info': (Booking, booking, 200),
}


def make_job(kind: str, job: str) -> Callable[[], object]:
    model, make_input, count = KINDS[kind]
    rng.seed(0)
    adapter, inputs = TypeAdapter(list[model]), [make_input() for _ in range(count)]
    document = json.dumps(inputs).encode()
    if job == 'validate_json':
        return partial(adapter.validate_json, document)
    if job == 'validate_python':
        return partial(adapter.validate_python, json.loads(document))
    return partial(getattr(adapter, job), adapter.validate_json(document), by_alias=True)


def report(bench: Bench) -> None:
    rows = {
        f'{kind} {job}': bench.time(f'hooks/{kind}/{job}', bench.pydantic_engines, make_job, kind, job)
        for kind in KINDS
        for job in JOBS
    }
    tables.print_speeds('Models with hooks', 'Lists of models, through a `TypeAdapter`.', rows, groups=JOBS)
