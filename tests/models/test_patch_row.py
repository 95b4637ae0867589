"""`patch_row` on SQLModel's tables, judged by what the database holds and by the statements that it got."""

import asyncio
import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal
from uuid import uuid4

import pydantic
import pytest
import sqlalchemy as sa
from pydantic import AfterValidator, BaseModel, SecretStr, computed_field, field_validator, model_validator
from refusals import refusals
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.ext.mutable import MutableDict
from sqlalchemy.orm import defer, registry, selectinload
from sqlmodel import Field, Relationship, Session, SQLModel, select
from sqlmodel.ext.asyncio.session import AsyncSession

from tamis.models import apply_patch, partial, patch_row

from .databases import KINDS, new_database

pytestmark = pytest.mark.filterwarnings('error')
Hashed = Annotated[str, AfterValidator(lambda text: f'#{text}')]
JSON = sa.JSON().with_variant(JSONB(), 'postgresql')


class Alerts(BaseModel):
    pin: Hashed = ''
    since: date | None = None
    token: SecretStr | None = None
    hidden: str = pydantic.Field('', exclude=True)

    @computed_field
    def label(self) -> str:
        return 'not stored'


class Preferences(BaseModel):
    theme: Literal['light', 'dark'] = 'light'
    page_size: int = pydantic.Field(10, alias='pageSize')
    serial: str = pydantic.Field(default_factory=lambda: uuid4().hex)
    alerts: Alerts = Alerts()
    history: list[Alerts] = []


class Table(SQLModel, registry=registry()):
    pass


class Course(Table, table=True):
    id: int | None = Field(default=None, primary_key=True)
    seats: int
    pupils: list['Pupil'] = Relationship(back_populates='course')
    reviews: list['Review'] = Relationship(sa_relationship_kwargs={'lazy': 'dynamic'})

    @model_validator(mode='after')
    def has_room(self, info):
        if info.context == 'reviews':
            assert self.reviews.count() == self.seats
        elif info.context == 'round':
            self.seats = round(self.seats, -1)
        elif info.context != 'unchecked':
            assert len(self.pupils) <= self.seats
        return self


class Review(Table, table=True):
    id: int | None = Field(default=None, primary_key=True)
    course_id: int = Field(foreign_key='course.id')


class Pupil(Table, table=True):
    model_config = {'validate_assignment': True}

    id: int | None = Field(default=None, primary_key=True)
    name: str = Field(max_length=8)
    password: str = ''
    initial: str = ''
    fee: Decimal = Field(default=Decimal(1), max_digits=5, decimal_places=2)
    preferences: Preferences | None = Field(default=None, sa_type=JSON)
    days: set[date] | None = Field(default=None, sa_type=JSON)
    notes: dict[str, Any] | None = Field(default=None, sa_type=MutableDict.as_mutable(sa.JSON()))
    course_id: int | None = Field(default=None, foreign_key='course.id')
    course: Course | None = Relationship(back_populates='pupils')

    @field_validator('password')
    @classmethod
    def hashed(cls, password):
        return f'#{password}'

    @model_validator(mode='after')
    def check(self, info):
        return info.context(self) or self if info.context else self


STORED = {'theme': 'light', 'retired': 1, 'alerts': {'pin': '#1', 'since': '2024-01-02', 'token': 's3cret'}}


@pytest.fixture(params=KINDS)
def database(request, tmp_path):
    with new_database(request.param, tmp_path, Table.metadata) as database:
        with database.engine.begin() as connection:
            connection.execute(sa.insert(Course), [{'id': 1, 'seats': 5}, {'id': 2, 'seats': 9}])
            connection.execute(sa.insert(Review), [{'id': 1, 'course_id': 1}])
            pupil = {'name': 'ann', 'password': '#a', 'course_id': 1, 'preferences': STORED, 'notes': {'a': 1}}
            connection.execute(sa.insert(Pupil), [{'id': 1, **pupil}, {'id': 2, **pupil}])
        database.writes.clear()
        yield database


@pytest.fixture
def session(database):
    with Session(database.engine) as session:
        yield session


@pytest.fixture
def pupil(session):
    return session.get(Pupil, 1)


def saved(session, column):
    session.commit()
    return session.connection().execute(sa.select(column).where(Pupil.id == 1)).scalar_one()


def updated_columns(database):
    return [re.findall(r'(\w+)=', statement.partition(' WHERE')[0]) for statement in database.writes]


class Update(BaseModel):
    name: str | None = None
    password: str | None = None
    fee: Decimal | None = None


@pytest.mark.parametrize('read', [dict, partial(Pupil), Update])
def test_only_what_changed_is_written_and_each_value_is_transformed_once(database, session, pupil, read):
    assert patch_row(pupil, read(name='bo', fee='1.0')) == {'name'}
    assert (pupil.name, pupil.password, database.writes) == ('bo', '#a', [])
    session.commit()
    assert patch_row(pupil, read(password='b')) == {'password'}
    assert saved(session, Pupil.password) == '#b'
    assert updated_columns(database) == [['name'], ['password']]


def test_a_patch_that_changes_nothing_leaves_the_row_clean(session, pupil):
    assert patch_row(pupil, {}) == set()
    assert patch_row(pupil, {'id': '1', 'name': 'ann', 'preferences': {'theme': 'light'}, 'notes': {'a': 1}}) == set()
    assert not session.dirty


def test_another_transactions_column_is_not_undone(database, session, pupil):
    with Session(database.engine) as other:
        patch_row(other.get(Pupil, 1), {'fee': 7})
        other.commit()
    patch_row(pupil, {'name': 'bo'})
    assert (saved(session, Pupil.name), saved(session, Pupil.fee)) == ('bo', 7)


def test_a_refused_patch_leaves_the_row_untouched(session, pupil):
    def spoil_and_refuse(copy):
        copy.notes['b'] = 2
        copy.preferences.alerts.pin = ''
        raise ValueError('no')

    assert refusals(patch_row, pupil, {'name': 'far too long', 'fee': 2}) == [('string_too_long', ('name',))]
    assert refusals(patch_row, pupil, {'fee': 2}, context=spoil_and_refuse) == [('value_error', ())]
    assert (pupil.fee, pupil.notes, pupil.preferences, list(session.dirty)) == (1, {'a': 1}, STORED, [])


def test_what_a_model_validator_changes_is_written(session, pupil):
    def derive(copy):
        vars(copy)['initial'] = copy.name[0]
        copy.preferences.alerts.since = None

    assert patch_row(pupil, {'name': 'bo'}, context=derive) == {'name', 'initial', 'preferences'}
    assert (saved(session, Pupil.initial), saved(session, Pupil.preferences)['alerts']['since']) == ('b', None)


@pytest.mark.parametrize('patch_with', [patch_row, apply_patch])
def test_a_changed_primary_key_is_refused(session, pupil, patch_with):
    for patch in {'id': 2, 'name': 'bo'}, {'id': None}, partial(Pupil)(id=2):
        assert refusals(patch_with, pupil, patch) == [('frozen_field', ('id',))]
    assert refusals(patch_with, pupil, {}, context=lambda copy: vars(copy).update(id=2)) == [('frozen_field', ('id',))]
    assert refusals(patch_with, apply_patch(pupil, {}), {'id': 2}) == [('frozen_field', ('id',))]
    assert (pupil.id, list(session.dirty)) == (1, [])


def test_a_row_inside_a_model_keeps_its_key_too(pupil):
    class Form(BaseModel):
        pupil: Pupil

    form = Form.model_construct(pupil=pupil)
    assert refusals(apply_patch, form, {'pupil': {'id': 2}}) == [('frozen_field', ('pupil', 'id'))]


def test_a_new_row_may_get_a_key(session):
    row = Course(seats=1)
    assert patch_row(row, {'id': 7, 'seats': '2'}) == {'id', 'seats'}
    session.add(row)
    session.commit()
    assert session.get(Course, 7).seats == 2


@pytest.mark.parametrize('read', [dict, partial(Pupil)])
def test_a_json_column_is_merged_and_only_the_patched_keys_change(session, pupil, read):
    assert patch_row(pupil, read(preferences={'pageSize': '10', 'alerts': {'since': '2025-03-04'}})) == {'preferences'}
    alerts = {**STORED['alerts'], 'since': '2025-03-04'}
    assert pupil.preferences == saved(session, Pupil.preferences) == {**STORED, 'pageSize': 10, 'alerts': alerts}
    patch_row(pupil, read(preferences={'alerts': {'pin': '2', 'token': 'new', 'hidden': 'kept'}}))
    assert saved(session, Pupil.preferences)['alerts'] == {**alerts, 'pin': '#2', 'token': 'new', 'hidden': 'kept'}


def test_new_values_in_json_columns_are_plain_data(session, pupil):
    patch_row(pupil, {'preferences': {'history': [{'pin': '3', 'token': 't'}]}, 'days': ['2024-01-02']})
    assert saved(session, Pupil.preferences)['history'] == [{'pin': '#3', 'since': None, 'token': 't', 'hidden': ''}]
    assert saved(session, Pupil.days) == ['2024-01-02']
    patch_row(pupil, {'preferences': None})
    assert saved(session, Pupil.preferences) is None
    patch_row(pupil, {'preferences': {'pageSize': 5}})
    assert Preferences.model_validate(saved(session, Pupil.preferences)).page_size == 5


def test_a_change_that_python_counts_as_equal_is_written(session, pupil):
    assert patch_row(pupil, {'notes': {'a': True}}) == {'notes'}
    assert saved(session, Pupil.notes)['a'] is True


def test_validators_see_models_in_a_json_column(pupil):
    seen = []
    patch_row(pupil, {}, context=lambda copy: seen.append(copy.preferences.alerts))
    assert (seen[0].pin, seen[0].since, seen[0].token.get_secret_value()) == ('#1', date(2024, 1, 2), 's3cret')


def test_stored_json_that_no_longer_fits_the_model_is_kept(session, pupil):
    stored = {'theme': 'sepia', 'page_size': 3, 'alerts': {'since': 'never', 'pin': '#1'}}
    session.execute(sa.update(Pupil).values(preferences=stored))
    session.commit()
    patch_row(pupil, {'preferences': {'pageSize': 4, 'alerts': {'pin': '2'}}})
    assert saved(session, Pupil.preferences) == {**stored, 'page_size': 4, 'alerts': {'since': 'never', 'pin': '#2'}}


def test_apply_patch_merges_a_json_column_and_leaves_an_unpatched_one_as_stored(session, pupil):
    merged = apply_patch(pupil, {'preferences': {'theme': 'dark'}}).preferences
    assert (merged.theme, merged.alerts.pin) == ('dark', '#1')
    session.merge(apply_patch(pupil, {'name': 'bo'}))
    assert (saved(session, Pupil.name), saved(session, Pupil.preferences)) == ('bo', STORED)


@pytest.mark.parametrize('patch_with', [patch_row, apply_patch])
def test_validators_see_the_real_relationships_and_nothing_is_flushed(database, session, patch_with):
    course = session.get(Course, 1)
    session.add(Pupil(id=3, name='cy', course=course))
    session.expire(course, ['seats'])
    assert refusals(patch_with, course, {'seats': 2}) == [('assertion_error', ())]
    patch_with(course, {'seats': 3})
    assert database.writes == [] and [pupil.course for pupil in course.pupils] == [course] * 3
    session.commit()
    assert session.exec(select(Pupil.course_id)).all() == [1, 1, 1]


def test_a_validator_that_assigns_a_column_changes_only_the_copy(database, session):
    course = session.get(Course, 1)
    assert apply_patch(course, {'seats': 7}, context='round').seats == 10
    session.commit()
    assert (database.writes, course.seats) == ([], 5)
    assert patch_row(course, {'seats': 7}, context='round') == {'seats'}
    session.commit()
    assert (updated_columns(database), course.seats) == ([['seats']], 10)


def test_a_dynamic_relationship(database):
    # SQLModel's own session warns about the query that SQLAlchemy makes for it.
    with sa.orm.Session(database.engine) as session:
        course = session.get(Course, 1)
        assert refusals(patch_row, course, {'seats': 0}, context='reviews') == [('assertion_error', ())]
        assert patch_row(course, {'seats': 1}, context='reviews') == {'seats'}


def test_a_relationship_that_no_validator_reads_is_not_loaded(session):
    course = session.get(Course, 1)
    patch_row(course, {'seats': 1}, context='unchecked')
    assert 'pupils' in sa.inspect(course).unloaded


def test_the_result_of_apply_patch_is_outside_the_session(session):
    result = apply_patch(session.get(Course, 1), {'seats': 4})
    assert sa.inspect(result).transient and 'pupils' not in vars(result)


def test_a_patched_foreign_key_leads_to_the_new_parent(session, pupil):
    seen = []
    assert pupil.course.seats == 5
    for patch in {'name': 'bo'}, {'course_id': 2}, {'name': 'cy'}, {'course_id': None}:
        patch_row(pupil, patch, context=lambda copy: seen.append(copy.course and copy.course.seats))
    assert (seen, saved(session, Pupil.course_id)) == ([5, 9, 9, None], None)


def test_deferred_columns_are_loaded_without_a_flush(database, session):
    pupil = session.exec(select(Pupil).options(defer(Pupil.password))).first()
    session.add(Review(id=2, course_id=1))
    assert (patch_row(pupil, {'name': 'bo'}), pupil.password, database.writes) == ({'name'}, '#a', [])


def test_in_an_async_session(database, session):
    async def patch():
        async with AsyncSession(database.async_engine()) as session:
            pupil = await session.get(Pupil, 1)
            assert patch_row(pupil, {'password': 'b', 'preferences': {'theme': 'dark'}}) == {'password', 'preferences'}
            course = await session.get(Course, 1, options=[selectinload(Course.pupils)])
            assert refusals(patch_row, course, {'seats': 1}) == [('assertion_error', ())]
            unloaded = await session.get(Course, 2)
            assert await session.run_sync(lambda _: patch_row(unloaded, {'seats': 0})) == {'seats'}
            await session.commit()

    # psycopg cannot use the loop that is the default on Windows.
    loop = asyncio.SelectorEventLoop()
    loop.run_until_complete(patch())
    loop.close()
    assert (saved(session, Pupil.password), saved(session, Pupil.preferences)) == ('#b', {**STORED, 'theme': 'dark'})
    assert session.get(Course, 2).seats == 0


def test_wrong_arguments_are_refused():
    with pytest.raises(TypeError, match='SQLAlchemy row first'):
        patch_row(Update(), {})
    with pytest.raises(TypeError, match='not list'):
        patch_row(Course(seats=1), [])
    with pytest.raises(TypeError, match='as model=, not <class .dict.>'):
        patch_row(Course(seats=1), {}, model=dict)
