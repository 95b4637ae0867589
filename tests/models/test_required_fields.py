from typing import Generic, TypeVar

import pytest
from pydantic import AliasChoices, AliasPath, BaseModel, Field, RootModel
from pydantic.dataclasses import dataclass

from tamis.models import partial, required_fields

T = TypeVar('T')


class Location(BaseModel):
    city: str = Field(alias='town')
    zip: str = ''


class Shop(BaseModel):
    id: int
    note: str = ''
    location: Location = Field(alias='where')
    depot: Location = Location(town='Rome')


@pytest.mark.parametrize(
    ('options', 'expected'),
    [
        ({}, ['id', 'location.city']),
        ({'dotted': False}, ['id', 'city']),
        ({'by_alias': True}, ['id', 'where.town']),
        ({'by_alias': True, 'dotted': False}, ['id', 'town']),
        ({'recursive': False}, ['id', 'location']),
    ],
)
def test_options(options, expected):
    assert required_fields(Shop, **options) == expected


def test_it_stops_at_unions_containers_and_models_that_require_nothing():
    class Stops(BaseModel):
        optional: Location | None
        union: Location | Shop
        many: list[Location]
        root: RootModel[list[int]]
        empty: partial(Location)

    assert required_fields(Stops) == ['optional', 'union', 'many', 'root', 'empty']


def test_it_stops_at_a_cycle_but_not_at_a_repeat():
    class Team(BaseModel):
        lead: 'Member'
        home: Location
        away: Location

    class Member(BaseModel):
        team: Team

    assert required_fields(Team) == ['lead.team', 'home.city', 'away.city']


def test_generics_inheritance_and_dataclasses():
    @dataclass
    class Point:
        x: int
        y: int = 0

    class Box(Shop, Generic[T]):
        item: T

    assert required_fields(Box[Point]) == ['id', 'location.city', 'item.x']
    assert required_fields(Point) == ['x']


def test_alias_paths_and_choices():
    class Aliased(BaseModel):
        a: int = Field(validation_alias=AliasPath('numbers', 0))
        b: int = Field(validation_alias=AliasChoices('x', 'y'), serialization_alias='z')

    assert required_fields(Aliased, by_alias=True) == ['numbers.0', 'x']


def test_other_classes_are_refused():
    with pytest.raises(TypeError, match='pydantic model or dataclass'):
        required_fields(dict)
