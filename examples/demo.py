"""Plain pydantic models on tamis: a good document, then a bad one. `make demo` runs this."""

import tamis

tamis.install()

from datetime import datetime, timedelta  # noqa: E402
from decimal import Decimal  # noqa: E402
from typing import Literal  # noqa: E402
from uuid import UUID  # noqa: E402

from pydantic import BaseModel, Field, HttpUrl, ValidationError  # noqa: E402


class Leg(BaseModel):
    origin: str = Field(pattern='^[A-Z]{3}$')
    destination: str = Field(pattern='^[A-Z]{3}$')
    departs: datetime
    duration: timedelta
    cabin: Literal['economy', 'business'] = 'economy'


class Passenger(BaseModel):
    name: str
    bags: int = Field(0, ge=0, le=3)


class Booking(BaseModel):
    id: UUID
    passengers: list[Passenger]
    legs: list[Leg]
    fare: Decimal
    receipt: HttpUrl


GOOD = """{
  "id": "0b7e4c1e-6f0a-4d55-9a43-2f1c8d7e5b10",
  "passengers": [{"name": "Zoë Martin", "bags": 1}, {"name": "Kenji Sato"}],
  "legs": [
    {"origin": "LYS", "destination": "AMS", "departs": "2026-03-14T06:10:00+01:00", "duration": "PT1H45M"},
    {"origin": "AMS", "destination": "KIX", "departs": "2026-03-14T14:35:00+01:00", "duration": "PT13H5M",
     "cabin": "business"}
  ],
  "fare": "2184.60",
  "receipt": "https://example.com/receipts/8841"
}"""
BAD = GOOD.replace('"bags": 1', '"bags": 7').replace('03-14T06', '02-30T06').replace('"fare"', '"price"')

if __name__ == '__main__':
    booking = Booking.model_validate_json(GOOD)
    print(f'pydantic is running on tamis {tamis.__version__}.\n\n## A good document\n\n{GOOD}\n\nbecomes\n')
    for name, value in booking:
        print(f'  {name} = {value!r}')
    print(f'\nand dumps as\n\n  {booking.model_dump_json()}\n\n## A bad document\n')
    try:
        Booking.model_validate_json(BAD)
    except ValidationError as error:
        print(error, end='\n\n')
