import dataclasses
from collections import deque
from collections.abc import Sequence
from enum import Enum
from typing import Annotated, Literal, NamedTuple

import pytest
from pydantic import (
    AfterValidator,
    AliasPath,
    BaseModel,
    BeforeValidator,
    Field,
    Json,
    RootModel,
    ValidationError,
    model_validator,
)
from typing_extensions import TypedDict

from tamis._schema.built import Schema
from tamis._schema.locs import LocReader, Step
from tamis._schema.targets import validator_of


def places(target, value):
    validator = validator_of(target)
    with pytest.raises(ValidationError) as caught:
        validator.validate_python(value)
    return LocReader(Schema.of(validator)).places(caught.value.errors())


class Kind(str, Enum):
    CAT = 'cat'
    DOG = 'dog'


class Cat(BaseModel):
    kind: Literal[Kind.CAT]
    lives: int | list[int]


class Dog(BaseModel):
    kind: Literal[Kind.DOG]


class Point(NamedTuple):
    x: int | None
    y: int | bool


class Entry(TypedDict):
    Cat: int


@dataclasses.dataclass
class Box:
    size: int | bool


class Aliased(BaseModel):
    first: int | bool = Field(validation_alias=AliasPath('numbers', 0))
    numbers: str


class Tree(BaseModel):
    branches: 'dict[str, Tree] | list[Tree]'


@pytest.mark.parametrize(
    ('target', 'value', 'paths'),
    [
        (dict[str, int | bool], {'int': 'x'}, [('int',), ('int',)]),
        (Entry | Dog, {'Cat': 'x'}, [('Cat',), ('kind',)]),
        (
            Annotated[Cat | Dog, Field(discriminator='kind')],
            {'kind': 'cat', 'lives': ['x']},
            [('lives',), ('lives', 0)],
        ),
        (dict[int | bool, str], {'x': 'y'}, [('x',), ('x',)]),
        (dict[str, dict[str, int]], {'a': {'[key]': 'x'}}, [('a', '[key]')]),
        (Point, (1, 'x'), [(1,), (1,)]),
        (Point, {'x': 1, 'y': 'x'}, [('y',), ('y',)]),
        (Box, {'size': 'x'}, [('size',), ('size',)]),
        (Aliased, {'numbers': ['x']}, [('numbers', 0), ('numbers', 0), ('numbers',)]),
        (Sequence[int | bool], ['x'], [(0,), (0,)]),
        (deque[int | bool], ['x'], [(0,), (0,)]),
        (tuple[int | bool, ...], [1, 1, 'x'], [(2,), (2,)]),
        (RootModel[list[int] | bool], ['x'], [(0,), ()]),
        (Json[list[int | bool]], '["x"]', [(0,), (0,)]),
        (Tree, {'branches': {'Tree': {'branches': 1}}}, [*[('branches', 'Tree', 'branches')] * 2, ('branches',)]),
    ],
)
def test_a_path_has_only_the_keys_and_indexes_of_the_data(target, value, paths):
    assert [place.path() for place in places(target, value)] == paths


def test_each_step_says_what_it_is():
    (place,) = places(dict[str, list[Annotated[Cat | Dog, Field(discriminator='kind')]] | None], {'a': [{'kind': 1}]})
    assert [each.step for each in place.steps()] == [Step.KEY, Step.INDEX]
    place, _ = places(Cat | Dog, {'kind': 'cat'})
    assert [each.step for each in place.steps()] == [Step.MEMBER, Step.FIELD]


def test_a_loc_by_name_gives_the_alias():
    class Model(BaseModel, loc_by_alias=False, validate_by_name=True):
        unit_price: int = Field(alias='unitPrice')

    (place,) = places(Model, {'unitPrice': 'x'})
    assert (place.path(), place.other_items) == (('unitPrice',), [('unit_price',)])


def test_only_a_function_that_comes_first_transforms():
    assert places(Annotated[list[int], BeforeValidator(list)], 'x')[0].is_transformed
    assert not places(Annotated[list[int], AfterValidator(list)], ['x'])[0].is_transformed


def test_members_with_one_label_each_get_their_own_errors():
    class Wrapped(BaseModel):
        @model_validator(mode='wrap')
        @classmethod
        def passed_on(cls, value, handler):
            return handler(value)

    class First(Wrapped):
        a: int
        b: int

    class Second(Wrapped):
        b: int
        c: int

    class Third(Wrapped):
        d: int

    found = places(First | Second | Third, {})
    assert [(place.container.config['title'], *place.path()) for place in found] == [
        ('First', 'a'),
        ('First', 'b'),
        ('Second', 'b'),
        ('Second', 'c'),
        ('Third', 'd'),
    ]
