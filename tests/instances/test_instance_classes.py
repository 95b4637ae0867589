"""Subclasses, descriptors and classes that change after their validator was built."""

import pytest
from pydantic import BaseModel, Field, TypeAdapter
from sqlmodel import Field as Column
from sqlmodel import Relationship, Session, SQLModel, create_engine, select


@pytest.fixture
def model():
    class Point(BaseModel):
        x: int
        y: int = 2

    return Point


def test_subclasses(make, model):
    class Wider(model):
        z: int = 3

    class Slotted(model):
        __slots__ = ('scratch',)

    wider, slotted = make(Wider, x=1, z=4), make(Slotted, x=1)
    object.__setattr__(slotted, 'scratch', 'kept')
    assert (vars(wider), wider.model_fields_set) == ({'x': 1, 'y': 2, 'z': 4}, {'x', 'z'})
    assert (vars(slotted), slotted.scratch) == ({'x': 1, 'y': 2}, 'kept')
    assert model.model_validate(wider) is wider
    assert TypeAdapter(list[model]).dump_json([wider, slotted]) == b'[{"x":1,"y":2},{"x":1,"y":2}]'
    assert TypeAdapter(model).dump_python(wider, exclude_unset=True) == {'x': 1}


def test_class_reassigned(make, model):
    class Swapped(BaseModel):
        y: int
        x: int

    point = make(model, x=1)
    object.__setattr__(point, '__class__', Swapped)
    assert (point.x, point.y, point.model_fields_set) == (1, 2, {'x'})
    assert point.model_dump_json() == '{"x":1,"y":2}'
    assert point.model_dump(exclude_unset=True) == {'x': 1}


def test_descriptor_added_later_is_bypassed(make, model):
    earlier, calls = make(model, x=1), []
    earlier.model_dump()
    model.x = property(lambda self: calls.append('get') or 99, lambda self, value: calls.append('set'))
    later = make(model, x=5)
    assert (earlier.model_dump(), later.model_dump_json()) == ({'x': 1, 'y': 2}, '{"x":5,"y":2}')
    assert calls == []
    assert (later.x, vars(later)['x']) == (99, 5)


@pytest.mark.parametrize('name', ['__pydantic_fields_set__', '__pydantic_extra__', '__pydantic_private__'])
def test_slot_overridden_later_is_used(make, model, name):
    make(model, x=1).model_dump()
    stored = []
    setattr(model, name, property(lambda self: stored[-1], lambda self, value: stored.append(value)))
    assert make(model, x=1).model_dump(exclude_unset=True) == {'x': 1}
    assert stored == [{'x'} if name == '__pydantic_fields_set__' else None]


def test_getattribute_added_later_is_used(make, model):
    point = make(model, x=1)
    point.model_dump()
    model.__getattribute__ = lambda self, name: (
        {'x': 7, 'y': 8} if name == '__dict__' else object.__getattribute__(self, name)
    )
    assert point.model_dump_json() == '{"x":7,"y":8}'


def test_new_added_later_is_used(make, model):
    make(model, x=1)
    calls = []
    model.__new__ = lambda cls, **data: calls.append(cls) or object.__new__(cls)
    assert make(model, x=3).x == 3
    assert calls == [model]


def test_setattr_is_not_called(make):
    class Guarded(BaseModel):
        x: int

        def __setattr__(self, name, value):
            raise AssertionError(name)

    assert make(Guarded, x=1).x == 1


def test_deprecated_field_warns_only_when_read(make, recwarn):
    class Old(BaseModel):
        x: int = Field(deprecated='use y')

    old = make(Old, x=1)
    assert old.model_dump_json() == '{"x":1}'
    assert not recwarn.list
    with pytest.warns(DeprecationWarning, match='use y'):
        assert old.x == 1


def test_fields_changed_and_rebuilt(make, model):
    earlier = make(model, x=1)
    model.__pydantic_fields__ = dict(reversed(model.__pydantic_fields__.items()))
    model.model_rebuild(force=True)
    later = make(model, x=3)
    assert (earlier.model_dump_json(), later.model_dump_json()) == ('{"x":1,"y":2}', '{"y":2,"x":3}')
    assert earlier.model_dump(exclude_unset=True) == {'x': 1}
    assert earlier.model_fields_set == later.model_fields_set == {'x'}


class Team(SQLModel, table=True):
    id: int | None = Column(default=None, primary_key=True)
    name: str
    players: list['Player'] = Relationship(back_populates='team')


class Player(SQLModel, table=True):
    id: int | None = Column(default=None, primary_key=True)
    name: str
    goals: int = 0
    team_id: int | None = Column(default=None, foreign_key='team.id')
    team: Team | None = Relationship(back_populates='players')


def test_classes_instrumented_by_sqlalchemy():
    pytest.importorskip('sqlite3')
    engine = create_engine('sqlite://')
    SQLModel.metadata.create_all(engine)
    with Session(engine) as session:
        player = Player.model_validate({'name': 'Ada', 'goals': '3'})
        assert player.model_dump(exclude_unset=True) == {'name': 'Ada', 'goals': 3}
        player.team = Team(name='Reds')
        session.add(player)
        session.commit()
        player.goals += 1
        assert player in session.dirty
        session.commit()
    with Session(engine) as session:
        loaded = session.exec(select(Player)).one()
        assert loaded.model_dump() == {'id': 1, 'name': 'Ada', 'goals': 4, 'team_id': 1}
        assert [member.name for member in loaded.team.players] == ['Ada']
        session.expire(loaded)
        assert loaded.model_dump(warnings=False) == {}
    engine.dispose()
