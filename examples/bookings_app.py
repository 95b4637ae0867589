"""A FastAPI and SQLModel app on SQLite, with PATCH, rules across fields, a date format and translated errors.

uvicorn --app-dir examples bookings_app:app

The bookings are kept in the file that BOOKINGS_DATABASE names, by default bookings.db.
With TAMIS_ENGINE=pydantic-core, the app gives the same replies, but that a rule's error shows its input as validated.
"""

import tamis

tamis.install()

import os
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, FastAPI, HTTPException
from pydantic import EmailStr
from sqlmodel import Field, Session, SQLModel, create_engine

from tamis.dates import DateFormat
from tamis.fastapi import handle_errors
from tamis.models import PartialModel, partial, patch_row
from tamis.rules import at_least_one, compare, implies, rules, when

Day = Annotated[date, DateFormat('%d/%m/%Y')]


@rules(
    at_least_one('email', 'phone'),
    compare('arrival', '<', 'departure'),
    implies(when('guests', '>', 2), when('room', '==', 'family')),
)
class NewBooking(SQLModel):
    email: EmailStr | None = None
    phone: str | None = None
    arrival: Day
    departure: Day
    guests: int = Field(default=1, ge=1)
    room: str = 'double'
    notes: str = ''


class Booking(NewBooking, table=True):
    id: int | None = Field(default=None, primary_key=True)
    paid: bool = False


# A row's own dump has its columns in whatever order SQLAlchemy loaded them.
class BookingReply(NewBooking):
    id: int
    paid: bool


# A type checker does not accept a call as an annotation.
if TYPE_CHECKING:
    BookingPatch = PartialModel
else:
    BookingPatch = partial(Booking, exclude=['id', 'paid'])

engine = create_engine(f'sqlite:///{os.environ.get("BOOKINGS_DATABASE", "bookings.db")}')
SQLModel.metadata.create_all(engine)

app = FastAPI(title='Bookings')
handle_errors(app)


def open_session() -> Iterator[Session]:
    with Session(engine) as session:
        yield session


Database = Annotated[Session, Depends(open_session)]


def saved(session: Session, booking: Booking) -> Booking:
    session.add(booking)
    session.commit()
    session.refresh(booking)
    return booking


@app.post('/bookings', status_code=201, response_model=BookingReply)
def book(new: NewBooking, session: Database) -> Booking:
    return saved(session, Booking.model_validate(new))


@app.patch('/bookings/{booking_id}', response_model=BookingReply)
def change(booking_id: int, patch: BookingPatch, session: Database) -> Booking:
    booking = session.get(Booking, booking_id)
    if booking is None:
        raise HTTPException(404, 'No such booking')
    patch_row(booking, patch)
    return saved(session, booking)
