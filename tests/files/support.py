import json
import os
import signal
import sys
import threading
from collections.abc import Iterable
from typing import Annotated, Literal

import tamis

tamis.install()  # Dask's workers import this module for its models.

from pydantic import (  # noqa: E402
    BaseModel,
    ConfigDict,
    Field,
    RootModel,
    SecretStr,
    ValidationError,
    field_serializer,
    field_validator,
)

ON_TAMIS = ValidationError is tamis.ValidationError


class Row(BaseModel):
    id: int
    name: str


class Rows(RootModel[list[Row]]):
    pass


class Secret(Row):
    model_config = ConfigDict(hide_input_in_errors=True)


class Holder(BaseModel):
    count: int
    secret: Secret


class Login(BaseModel):
    password: SecretStr = Field(alias='pass', min_length=3)
    age: int


class Account(BaseModel, extra='forbid'):
    logins: list[Login] = []
    tokens: dict[str, SecretStr] = {}
    age: int = 0


class Chat(BaseModel):
    rows: str | Iterable[Row] = ''
    numbers: Annotated[Iterable[int], Field(max_length=2)] = ()


class Scores(BaseModel, extra='forbid'):
    scores: dict[str, list[Row]] = {}
    limit: int = 0

    @field_validator('limit')
    @classmethod
    def within_context(cls, limit, info):
        assert limit <= (info.context or {}).get('most', 0)
        return limit


class Cat(BaseModel):
    kind: Literal['cat']
    lives: int


class Dog(BaseModel):
    kind: Literal['dog']
    tricks: list[str]


class Pets(BaseModel):
    plain: str | list[Cat | Dog] = ''
    tagged: Cat | Dog = Field(None, discriminator='kind')
    unlike: Row | Scores | int = 0


class Unwritable(Row):
    @field_serializer('id')
    def invert(self, id):
        return 6 // (id - 2)


class Fragile(Row):
    @field_validator('name')
    @classmethod
    def fail_on_cue(cls, name):
        if name == 'exit':
            os._exit(3)
        if name == 'bug':
            raise KeyError(name)
        if name == 'quit':
            sys.exit(0)
        if name == 'interrupt':
            signal.raise_signal(signal.SIGINT)
        return name


DATA = [{'id': 1, 'name': 'Zoë'}, {'id': 2, 'name': 'a "b" \\ ]},\n'}, {'id': 3, 'name': '日本 😀\u2028'}]
ROWS = [Row(**item) for item in DATA]


def dumps(value, **options):
    return json.dumps(value, ensure_ascii=False, **options)


def as_lines(values):
    return ''.join(f'{dumps(value)}\n' for value in values)


def in_chunks(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def sift(target, source, **options):
    """The records of a stream, and what it rejected."""
    rejected = []
    return list(tamis.stream(target, source, on_error=rejected.append, **options)), rejected


def until_error(target, source, **options):
    """The records that precede an error which even `on_error` does not catch, and that error's details."""
    records = []
    try:
        records.extend(tamis.stream(target, source, on_error=lambda rejected: None, **options))
    except ValidationError as error:
        (details,) = error.errors()
        return records, details
    raise AssertionError(f'the stream ended quietly after {records}')


def load_error(target, source, **options):
    try:
        value = tamis.load(target, source, **options)
    except ValidationError as error:
        return error
    raise AssertionError(f'it was read as {value!r}')


def places(rejected):
    """Each error's loc, line and column, and the text at which it points."""
    return [(at.loc, at.line, at.column, rejected.raw[slice(*at.span)].decode()) for at in rejected.locate()]


def on_a_small_stack(function):
    previous = threading.stack_size(512 << 10)
    try:
        thread = threading.Thread(target=function)
        thread.start()
    finally:
        threading.stack_size(previous)
    thread.join()
