"""SQLModel's table classes, whose own validators check nothing."""

import io
from datetime import date

import pytest
from pydantic import BaseModel, field_validator, model_validator
from sqlalchemy.orm import registry
from sqlmodel import Field, Session, SQLModel, create_engine, select

import tamis
from tamis.rules import exactly_one, rules

from .support import sift


class Base(SQLModel, registry=registry()):
    pass


class Hero(Base, table=True):
    __tablename__ = 'streamed_hero'

    id: int | None = Field(default=None, primary_key=True)
    name: str
    born: date

    @field_validator('name')
    @classmethod
    def capitalize(cls, name):
        return name.title()

    @model_validator(mode='after')
    def is_born(self):
        assert isinstance(self, Hero) and self.born.year < 3000
        return self


GOOD = b'{"name": "ann", "born": "2001-02-03"}'


def test_rows_are_validated_and_can_be_stored():
    rows, rejected = sift(Hero, b'{"born": "x"}\n' + GOOD + b'\n{"name": "", "born": "3001-01-01"}')
    assert [[error['loc'] for error in bad.error.errors()] for bad in rejected] == [[(0, 'name'), (0, 'born')], [(2,)]]
    assert (rejected[0].error.title, rows[0].model_fields_set) == ('Hero', {'name', 'born'})
    engine = create_engine('sqlite://')
    Hero.__table__.create(engine)
    with Session(engine) as session:
        session.add_all(rows)
        session.commit()
        assert session.exec(select(Hero.id, Hero.name, Hero.born)).all() == [(1, 'Ann', date(2001, 2, 3))]
    engine.dispose()


@pytest.mark.parametrize('base', [BaseModel, SQLModel])
def test_rows_within_another_model(base):
    class Team(base):
        leader: Hero
        members: list[Hero] = []

    (team,), (rejected,) = sift(Team, b'{"leader": %b}\n{"leader": %b, "members": [{"name": "b"}]}' % (GOOD, GOOD))
    assert (type(team.leader), team.leader.born) == (Hero, date(2001, 2, 3))
    assert [error['loc'] for error in rejected.error.errors()] == [(1, 'members', 0, 'born')]


@pytest.mark.filterwarnings('error')
def test_rows_read_back():
    file = io.BytesIO()
    tamis.write_stream(Hero, tamis.stream(Hero, GOOD), file)
    (row,) = tamis.stream(Hero, file.getvalue())
    assert row.model_dump() == {'id': None, 'name': 'Ann', 'born': date(2001, 2, 3)}


def test_an_init_that_would_skip_the_validation_is_refused():
    class Team(BaseModel):
        leader: Hero

        def __init__(self, **data):
            super().__init__(**data)

    with pytest.raises(TypeError, match='Team has an __init__ of its own'):
        tamis.stream(Team, b'')


def test_a_table_keeps_its_rules():
    @rules(exactly_one('email', 'phone'))
    class Contact(Base):
        email: str | None = None
        phone: str | None = None

    class RuledContact(Contact, table=True):
        id: int | None = Field(default=None, primary_key=True)

    rejected = []
    rows = list(tamis.stream(RuledContact, b'{"email": "a"}\n{}\n', on_error=rejected.append))
    assert [row.email for row in rows] == ['a']
    assert [error['type'] for error in rejected[0].error.errors()] == ['exactly_one']
