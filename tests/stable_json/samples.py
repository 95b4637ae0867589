"""Models with a set, a dict and a decimal in every kind of place."""

import dataclasses
import enum
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import pydantic
from pydantic import (
    BaseModel,
    Field,
    HttpUrl,
    Json,
    JsonValue,
    PlainSerializer,
    RootModel,
    SecretStr,
    SerializeAsAny,
    SkipValidation,
    WrapSerializer,
    computed_field,
    field_serializer,
    model_serializer,
    model_validator,
)
from typing_extensions import TypeAliasType, TypedDict

WORDS = ['pear', 'fig', 'é', 'Zoe', 'apple', 'a"b', 'kiwi', 'plum', '😀', '\uffff']
PRICE = Decimal('12345678901234567890.120')


class Leaf(BaseModel, frozen=True):
    z: frozenset[str]
    price: Decimal = PRICE
    a: int | None = Field(None, alias='A')


class SubLeaf(Leaf):
    more: frozenset[str] = frozenset(WORDS)


class Rate(enum.Enum):
    LOW = Decimal('0.50')


class Options(TypedDict):
    z: set[str]
    a: Decimal


class Pair(NamedTuple):
    z: set[str]
    a: Decimal


@dataclasses.dataclass
class Standard:
    z: set[str]
    a: Decimal


@pydantic.dataclasses.dataclass
class Validated:
    z: set[str]
    a: Decimal


class Tree(BaseModel):
    z: set[str]
    children: list['Tree'] = []

    @model_validator(mode='after')
    def passed(self):
        return self


class Wrapped(BaseModel):
    z: set[str]
    price: Decimal = PRICE

    @model_serializer(mode='wrap')
    def with_kind(self, handler):
        return {**handler(self), 'kind': {'b', 'a', 'c', 'd'}}


class Cat(BaseModel):
    kind: Literal['cat'] = 'cat'
    z: set[str]


class Dog(BaseModel):
    kind: Literal['dog'] = 'dog'


Words = TypeAliasType('Words', set[str])


class Everything(BaseModel, extra='allow', ser_json_bytes='hex'):
    words: set[str]
    numbers: frozenset[int]
    floats: set[float]
    days: set[date]
    mixed: set[Any]
    leaves: set[Leaf]
    by_word: dict[str, Leaf]
    by_number: dict[int, set[str]]
    by_price: dict[Decimal, Decimal]
    mapping: Mapping[str, int]
    ordered: OrderedDict[str, Decimal]
    counter: Counter[str]
    defaulting: defaultdict[str, set[str]]
    bare: dict
    anything: Any
    json_value: JsonValue
    embedded: Json[dict[str, set[str]]]
    sequence: Sequence[Leaf]
    queue: deque[set[str]]
    pair: Pair
    options: Options
    standard: Standard
    validated: Validated
    root: RootModel[dict[str, set[str]]]
    tree: Tree
    wrapped: Wrapped
    subclass: Leaf
    as_any: SerializeAsAny[Leaf]
    skipped: SkipValidation[set[str]]
    alias: Words
    again: Words
    unions: list[set[str] | list[str] | dict[str, int] | Decimal | Leaf | str | int | None]
    tagged: Annotated[Cat | Dog, Field(discriminator='kind')]
    rate: Rate = Rate.LOW
    plain: Annotated[str, PlainSerializer(set)] = 'letters'
    passed_on: Annotated[dict[str, Decimal], WrapSerializer(lambda value, handler: handler(value))]
    method: set[str]
    others: tuple[SecretStr, HttpUrl, Path] = ('s', 'https://example.com', 'a/b')
    lazy: Iterable[set[str]] = ()

    model_config = {'validate_default': True}

    @field_serializer('method', mode='wrap')
    def in_a_list(self, value, handler):
        return [handler(value)]

    @computed_field
    def computed(self) -> set[str]:
        return self.words


def everything(backwards=False):
    """The same value whichever way it is built, with dicts that are not in order."""

    def turned(items):
        return list(items)[:: -1 if backwards else 1]

    def table(value, keys=WORDS):
        return dict.fromkeys(turned(keys), value)

    words = set(turned(WORDS))
    leaf, subleaf = Leaf(z=words), SubLeaf(z=words)
    untyped = [words, table(PRICE), leaf, Standard(words, PRICE), Validated(words, PRICE), (words,), Rate.LOW, b'ab']
    untyped += [
        table({b'c', b'd'}, [10, 9, date(2024, 1, 2)]),
        OrderedDict(table(1)),
        Pair(words, PRICE),
        SecretStr('s'),
    ]
    return Everything(
        words=words,
        numbers=turned([1024, -3, 10, 9, 8, 16]),
        floats=turned([10.5, 9.0, -1.0]),
        days=turned(date(2024, month, 1) for month in range(1, 13)),
        mixed=turned([*WORDS, 10, 9, None, (1, 'a'), frozenset(words), leaf, PRICE]),
        leaves=turned(Leaf(z={word, 'x', 'y'}) for word in WORDS),
        by_word=table(leaf),
        by_number=table(words, [10, 9, 1]),
        by_price=table(PRICE, [Decimal('2.0'), Decimal('1.5')]),
        mapping=table(1),
        ordered=dict.fromkeys(WORDS, PRICE),
        counter=table(1),
        defaulting=table(words),
        bare=table(words),
        anything=[*untyped[:-3], *untyped[-2:], table(untyped[:3])],
        json_value=table([table(1)]),
        embedded=pydantic.TypeAdapter(Any).dump_json(table(turned(WORDS))),
        sequence=[leaf],
        queue=[words],
        pair=(words, PRICE),
        options=dict(turned([('z', words), ('a', PRICE)])),
        standard=Standard(words, PRICE),
        validated=Validated(words, PRICE),
        root=table(words),
        tree={'z': words, 'children': [{'z': words}]},
        wrapped={'z': words},
        subclass=subleaf,
        as_any=subleaf,
        skipped=words,
        alias=words,
        again=words,
        unions=[words, ['b', 'a'], table(1), PRICE, leaf, 'ba', 1, None],
        tagged={'kind': 'cat', 'z': words},
        passed_on=table(PRICE),
        method=words,
        lazy=[words],
        **table(words),
    )
