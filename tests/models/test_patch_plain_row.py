"""`patch_row` on plain SQLAlchemy rows, which a separate pydantic model describes."""

import enum
from datetime import datetime, timezone
from typing import Annotated
from uuid import UUID

import pytest
import sqlalchemy as sa
from pydantic import BaseModel, Field, HttpUrl, SecretStr, model_validator
from refusals import refusals
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, column_property, mapped_column, relationship, validates

from tamis.dates import Timezone
from tamis.models import partial, patch_row

from .databases import KINDS, new_database

pytestmark = pytest.mark.filterwarnings('error')
KEY = UUID(int=1)


class Status(enum.Enum):
    OPEN = 'open'
    CLOSED = 'closed'


class Place(BaseModel):
    city: str
    floor: int = 0


class AsPlace(sa.TypeDecorator):
    impl, cache_ok = sa.JSON, True

    def process_bind_param(self, value, dialect):
        return value and value.model_dump()

    def process_result_value(self, value, dialect):
        return value and Place(**value)


class Base(DeclarativeBase):
    pass


class GuestRow(Base):
    __tablename__ = 'guest'
    id: Mapped[int] = mapped_column(primary_key=True)
    meeting_id: Mapped[str] = mapped_column(sa.ForeignKey('meeting.id'))


class MeetingRow(Base):
    __tablename__ = 'meeting'
    id: Mapped[str] = mapped_column(primary_key=True)
    seats: Mapped[int] = mapped_column()
    title: Mapped[str]
    start: Mapped[datetime] = mapped_column(sa.DateTime(timezone=True))
    status: Mapped[str]
    link: Mapped[str | None]
    code: Mapped[str | None]
    place: Mapped[Place | None] = mapped_column(AsPlace)
    metadata_: Mapped[dict | None] = mapped_column('metadata', sa.JSON)
    paid: Mapped[bool] = mapped_column(default=False)
    twice = column_property(seats * 2)
    guests: Mapped[list[GuestRow]] = relationship()

    @validates('title')
    def quoted(self, _, title):
        if title == 'refused':
            raise LookupError(title)
        return f'"{title}"'


class Guest(BaseModel, from_attributes=True):
    id: int


class Meeting(BaseModel, from_attributes=True):
    id: UUID
    seats: int = Field(alias='seatCount')
    title: str
    start: Annotated[datetime, Timezone(assume='Europe/Paris', convert_to='UTC')]
    status: Status
    link: HttpUrl | None = None
    code: SecretStr | None = None
    place: Place | None = None
    metadata: Place | None = Field(None, validation_alias='metadata_')
    twice: int = 0
    guests: list[Guest] = []
    draft: bool = False

    @model_validator(mode='after')
    def has_room(self):
        assert len(self.guests) <= self.seats or self.status is Status.CLOSED
        return self


@pytest.fixture(params=KINDS)
def session(request, tmp_path):
    with new_database(request.param, tmp_path, Base.metadata) as database, Session(database.engine) as session:
        start = datetime(2026, 7, 1, 10, tzinfo=timezone.utc)
        row = MeetingRow(id=str(KEY), seats=2, title='a', start=start, status='open', guests=[GuestRow(), GuestRow()])
        row.place, row.metadata_ = Place(city='Nice'), {'city': 'Oslo'}
        session.add(row)
        session.commit()
        yield session


@pytest.fixture
def row(session):
    return session.get(MeetingRow, str(KEY))


def patch(row, **data):
    return patch_row(row, data, model=Meeting)


@pytest.mark.parametrize('read', [dict, partial(Meeting)])
def test_stored_values_are_not_transformed_again(session, row, read):
    start = row.start
    assert patch_row(row, read(seatCount='3', id=KEY, status='open'), model=Meeting) == {'seats'}
    session.commit()
    assert (row.seats, row.title, row.start) == (3, '"a"', start)


def test_a_patched_moment(session, row):
    assert patch(row, start='2026-07-01T15:00') == {'start'}
    session.commit()
    stored = row.start if row.start.tzinfo else row.start.replace(tzinfo=timezone.utc)  # SQLite keeps no offset.
    assert stored == datetime(2026, 7, 1, 13, tzinfo=timezone.utc)


def test_a_text_column_gets_text(session, row):
    assert patch(row, status='closed', link='https://example.com', code='s3cret') == {'status', 'link', 'code'}
    session.commit()
    assert (row.status, row.link, row.code) == ('closed', 'https://example.com/', 's3cret')
    assert patch(row, seatCount=0, code='s3cret') == {'seats'}
    assert patch(row, code='other') == {'code'}


def test_json_under_an_alias_and_a_type_that_loads_models(session, row):
    assert patch(row, place={'floor': 2}, metadata_={'floor': 3}) == {'place', 'metadata_'}
    session.commit()
    assert (row.place, row.metadata_) == (Place(city='Nice', floor=2), {'city': 'Oslo', 'floor': 3})


def test_a_relationship_that_the_model_has_is_seen(row):
    assert refusals(patch, row, seatCount=1) == [('assertion_error', ())]


@pytest.mark.parametrize('data', [{'id': UUID(int=2)}, {'guests': []}, {'twice': 9}, {'draft': True}])
def test_what_cannot_be_saved_is_refused(session, row, data):
    assert refusals(patch, row, seatCount=5, **data) == [('frozen_field', tuple(data))]
    assert not session.dirty


def test_a_column_that_the_model_lacks_cannot_be_set(session, row, caplog):
    class Open(Meeting, extra='allow'):
        pass

    assert patch(row, paid=True) == set() and "['paid']" in caplog.text
    assert refusals(patch_row, row, {'paid': True}, model=Open) == [('extra_forbidden', ('paid',))]
    assert not session.dirty


def test_the_rows_own_validator_runs_once_and_may_refuse_all(session, row):
    with pytest.raises(LookupError):
        patch(row, seatCount=5, title='refused')
    assert row.seats == 2 and not session.is_modified(row)
    patch(row, title='b')
    assert row.title == '"b"'


def test_the_model_must_be_named():
    with pytest.raises(TypeError, match='model of a MeetingRow as model='):
        patch_row(MeetingRow(), {})
