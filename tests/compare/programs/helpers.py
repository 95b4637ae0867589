"""Uses tamis's helpers, which under the comparison run on pydantic-core, and prints what each gives."""

import io
from datetime import date, datetime
from typing import Annotated

from pydantic import BaseModel, SecretStr, ValidationError, field_validator

import tamis
from tamis.dates import DateFormat, Timezone
from tamis.models import apply_patch, partial
from tamis.rules import compare, rules


@rules(compare('start', '<', 'end'))
class Booking(BaseModel):
    guest: str
    start: Annotated[date, DateFormat('%d/%m/%Y')]
    end: Annotated[date, DateFormat('%d/%m/%Y')]
    made: Annotated[datetime, Timezone(assume='UTC')] | None = None

    @field_validator('guest')
    @classmethod
    def capitalize(cls, name):
        print('called for', name)
        return name.title()


class Group(BaseModel):
    bookings: list[Booking]
    code: SecretStr | None = None


GOOD = b'{"guest": "ada", "start": "01/02/2026", "end": "03/02/2026", "made": "2026-01-01T10:00"}'
booking = Booking.model_validate_json(GOOD)
print(booking.model_dump_json(), Group(bookings=[booking.model_dump()]).model_dump())
for bad in (GOOD.replace(b'03/02', b'03/01'), GOOD.replace(b'03/02', b'3 Feb')):
    try:
        Group.model_validate_json(b'{"bookings": [%s]}' % bad)
    except ValidationError as error:
        print(error)
print(apply_patch(booking, partial(Booking)(end='04/02/2026')))
print(list(tamis.stream(Booking, GOOD + b'\n' + GOOD)))
file = io.BytesIO()
tamis.write_stream(Booking, [booking], file)
print(file.getvalue())
print(tamis.load(Booking, io.BytesIO(b'guest: bo\nstart: 01/02/2026\nend: 02/02/2026\n'), format='yaml'))
print(list(tamis.drafts(Booking, [GOOD[:30], GOOD[30:]]))[-1])
