"""`apply_patch` on the rows of SQLModel tables."""

import pytest
from pydantic import field_validator
from refusals import refusals
from sqlalchemy.orm import defer
from sqlalchemy.orm.exc import DetachedInstanceError
from sqlmodel import Field, Relationship, Session, SQLModel, create_engine, select

from tamis.models import apply_patch, partial
from tamis.rules import exactly_one, rules


class Shelf(SQLModel, table=True):
    id: int | None = Field(default=None, primary_key=True)
    books: list['Book'] = Relationship(back_populates='shelf')


class BookBase(SQLModel):
    title: str = Field('', max_length=5)
    text: str = ''
    isbn: str | None = None
    serial: str | None = None

    @field_validator('title')
    @classmethod
    def quoted(cls, title):
        return f'"{title}"'


@rules(exactly_one('isbn', 'serial'))
class Book(BookBase, table=True):
    id: int | None = Field(default=None, primary_key=True)
    shelf_id: int | None = Field(default=None, foreign_key='shelf.id')
    shelf: Shelf | None = Relationship(back_populates='books')


@pytest.fixture
def session():
    engine = create_engine('sqlite://')
    SQLModel.metadata.create_all(engine, [Shelf.__table__, Book.__table__])
    with Session(engine) as session:
        session.add_all([Book(title='old', text='long', isbn='1', shelf=Shelf(id=1)), Shelf(id=2)])
        session.commit()
        session.expunge_all()
        yield session
    engine.dispose()


def stored(session):
    return tuple(session.connection().exec_driver_sql('select id, title, text, isbn, shelf_id from book').one())


def expired(session):
    row = session.get(Book, 1)
    session.commit()
    return row


def with_shelf(session):
    row = session.get(Book, 1)
    assert row.shelf.id == 1
    return row


@pytest.mark.parametrize(
    'load', [expired, with_shelf, lambda session: session.exec(select(Book).options(defer(Book.text))).one()]
)
@pytest.mark.parametrize(
    'save', [lambda session, row, new: session.merge(new), lambda _, row, new: row.sqlmodel_update(new)]
)
@pytest.mark.parametrize('read', [dict, partial(Book).model_validate])
def test_only_the_patched_columns_change(session, load, save, read):
    row = load(session)
    new = apply_patch(row, read({'title': 'new', 'shelf_id': '2'}))
    assert not session.dirty and new not in session
    save(session, row, new)
    session.commit()
    assert stored(session) == (1, '"new"', 'long', '1', 2)


def test_the_result_can_be_assigned_to(session):
    new = apply_patch(session.get(Book, 1), {})
    new.text = 'short'
    session.merge(new)
    assert session.get(Book, 1).text == 'short'


def test_the_patch_is_validated_and_stored_columns_count_as_given(session):
    row = expired(session)
    assert refusals(apply_patch, row, {'title': 'too long', 'text': None}) == [
        ('string_too_long', ('title',)),
        ('string_type', ('text',)),
    ]
    assert refusals(apply_patch, row, {'serial': 'a'}) == [('exactly_one', ())]
    assert apply_patch(row, {'serial': 'a', 'isbn': None}).serial == 'a'


def test_a_row_as_the_patch_is_validated_too(session):
    row = session.get(Book, 1)
    assert refusals(apply_patch, row, Book(title='too long')) == [('string_too_long', ('title',))]
    assert apply_patch(row, Book(title='a')).title == apply_patch(row, BookBase(title='a')).title == '"a"'


def test_a_patch_of_the_base_cannot_set_the_tables_own_columns(session):
    assert apply_patch(session.get(Book, 1), partial(BookBase).model_validate({'id': 7, 'text': 'a'})).id == 1


def test_a_row_that_cannot_load_its_columns_raises(session):
    row = expired(session)
    session.expunge(row)
    with pytest.raises(DetachedInstanceError):
        apply_patch(row, {'title': 'new'})
