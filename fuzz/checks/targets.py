"""The types that arbitrary JSON is validated against, each with a valid document to start from."""

import collections
import dataclasses
import datetime as dt
import enum
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple
from uuid import UUID

import pydantic
from pydantic import AliasChoices, AliasPath, BaseModel, Field, Json
from typing_extensions import NotRequired, TypedDict


class Colour(enum.Enum):
    RED = 'red'
    TWO = 2


class Level(enum.IntEnum):
    LOW = 1
    HUGE = 2**70


class Point(NamedTuple):
    x: int
    y: float = 0


class Options(TypedDict):
    a: int
    b: NotRequired[list[str]]


@dataclasses.dataclass
class Plain:
    a: int
    b: str = ''


@pydantic.dataclasses.dataclass(slots=True, config={'extra': 'forbid'})
class Slotted:
    a: Plain | None


class User(BaseModel):
    id: int
    name: str = 'x'
    tags: list[str] = []
    score: float | None = None


class Open(User, extra='allow', str_strip_whitespace=True, str_to_lower=True, coerce_numbers_to_str=True):
    pass


class Aliased(BaseModel, extra='forbid', validate_by_name=True):
    first: int = Field(0, alias='é"')
    second: int = Field(0, validation_alias=AliasPath('a', -1, 'x'))
    third: list[int] = Field([], validation_alias=AliasChoices('b', AliasPath('a', 0)))


class Leaf(BaseModel):
    kind: Literal['leaf']
    value: int | str = 0


class Branch(BaseModel):
    kind: Literal['branch']
    children: list['Leaf | Branch']


class Hooked(BaseModel):
    a: int
    b: Annotated[list[int], pydantic.BeforeValidator(lambda value: value)] = []
    c: Annotated[User | None, pydantic.WrapValidator(lambda value, handler: handler(value))] = None
    d: Annotated[str, pydantic.AfterValidator(lambda value, info: f'{value}{info.data.keys()}')] = ''


# More fields than instances can share the keys of, and than a mask of 64 bits can track.
Wide = pydantic.create_model('Wide', **{f'f{number}': (int, 0) for number in range(70)})

TARGETS = [
    (Any, '{"a": [1, -2.5e3, "x\\n\\u00e9", null, true, NaN], "b": {}}'),
    (list[int], '[1, "2", 3.0, true, 12345678901234567890123, " 1_0 "]'),
    (list[Annotated[int, Field(gt=-5, multiple_of=3)]], '[3, "6", 300000000000000000000]'),
    (list[float], '[1, "2.5", 1e-7, "inf", -0.0]'),
    (list[Annotated[float, Field(le=1e9, multiple_of=0.01, allow_inf_nan=False)]], '[0.07, 12]'),
    (list[bool], '[true, 0, "yes", 1.0]'),
    (list[Annotated[str, Field(min_length=1, max_length=9, pattern='^[^z]*$')]], '["é", "\\ud83d\\ude00"]'),
    (list[bytes], '["abc", "\\u0000"]'),
    (list[Decimal], '[1, 12345678901234567.89, "1e5"]'),
    (list[Annotated[Decimal, Field(max_digits=6, decimal_places=2, multiple_of=Decimal('0.05'))]], '[1.25, "3e2"]'),
    (list[Fraction], '["1/3", 2, 0.5]'),
    (list[complex], '["1+2j", 3, 1.5]'),
    (list[dt.date], '["2020-02-29", 86400, "2020-01-01T00:00:00"]'),
    (list[dt.time], '["12:30:01.5+01:00", 3600.5]'),
    (list[dt.datetime], '["2020-02-29T12:30:01.123456Z", 1600000000123, "1.5", "2020-01-01"]'),
    (list[dt.timedelta], '["P1Y2DT3.5S", -1.5, "1 day, 01:02:03"]'),
    (list[UUID], '["12345678-1234-5678-1234-567812345678"]'),
    (list[pydantic.AnyUrl | pydantic.PostgresDsn], '["https://u:p@é.example:1/a?b#c", "postgres://a:1,b:2/db"]'),
    (list[Colour | Level | Literal['a', 7, None, True]], '["red", 2, 1, "a", null, true]'),
    (tuple[int, str, tuple[float, ...]], '[1, "a", [1, 2]]'),
    (tuple[set[int], frozenset[Any], collections.deque[int]], '[[1, 1], ["a", 2], [3]]'),
    (Annotated[list[Point], Field(min_length=1, max_length=3)], '[[1, 2], {"x": 1}]'),
    (dict[int, dict[dt.date, bool]], '{"1": {"2020-01-01": true}}'),
    (tuple[collections.OrderedDict[float, str], collections.Counter[str]], '[{"1.5": "a"}, {"a": 1}]'),
    (list[pydantic.OnErrorOmit[Options]], '[{"a": 1, "b": ["x"]}, {"b": 2}]'),
    (list[Slotted | Plain], '[{"a": {"a": 1, "b": "x"}}, {"a": 2}]'),
    (list[User], '[{"id": 1, "name": "a", "tags": ["b"], "score": 1.5}, {"x": [{}], "id": "2", "id": 3}]'),
    (list[Open], '[{"id": 1, "name": 5, "tags": [" A "], "x": [1]}]'),
    (Aliased, '{"é\\"": 1, "a": [[2], {"x": 3}]}'),
    (Leaf | Branch, '{"kind": "branch", "children": [{"value": "a", "kind": "leaf"}]}'),
    (list[Annotated[Leaf | Branch, Field(discriminator='kind')]], '[{"children": [], "kind": "branch"}]'),
    (list[int | float | str | list[int] | dict[str, int] | User], '[1, 1.0, "1", ["1"], {"id": 1, "name": "a"}]'),
    (Hooked, '{"d": "x", "c": {"id": 1}, "b": [1], "a": 1}'),
    (list[Wide], '[{"f69": 1, "f0": 2, "f31": 3}]'),
    (list[Json[list[User]]], '["[{\\"id\\": 1}]"]'),
    (pydantic.RootModel[dict[str, pydantic.JsonValue]], '{"a": [1, {"b": null}]}'),
]
