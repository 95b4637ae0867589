"""Values that users store, and the classes that their pickles name.

After a release, check it out and run `python -m stored.samples NAME` in `tests`, which adds its pickles to this folder.
"""

if __name__ == '__main__':
    import tamis

    tamis.install()

import pickle
import sys
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, TypeAdapter, ValidationError, field_validator

import tamis
from tamis.dates import DateFormat, Timezone
from tamis.models import partial
from tamis.rules import at_most_one, exactly_one, rules


class Address(BaseModel):
    city: str
    postcode: str | None = Field(default=None, alias='zip')


class Account(BaseModel):
    unit: int = 1
    password: str
    address: Address
    amount: int = 0

    @field_validator('password')
    @classmethod
    def hashed(cls, password):
        return f'hash({password})'

    @field_validator('amount', mode='before')
    @classmethod
    def in_units(cls, amount, info):
        return int(amount.removesuffix(' units')) * info.data['unit'] if isinstance(amount, str) else amount


@rules(exactly_one('email', 'phone'))
class Contact(BaseModel):
    email: str | None = None
    phone: str | None = None


def make_samples():
    rejected = []
    list(tamis.stream(Address, b'{"city": "Nice"}\n{"city": 7}\n{"city": }\n', on_error=rejected.append))
    try:
        Contact()
    except ValidationError as error:
        rule_error = error
    day = TypeAdapter(Annotated[date, DateFormat('%d/%m/%Y')])
    moment = TypeAdapter(Annotated[datetime, Timezone(assume='Europe/Paris', convert_to='UTC')])
    ruled = rules(at_most_one('password', 'amount'))(partial(Account))
    return {
        'patch': partial(Account)(password='b', address={'zip': '06000'}),
        'deferred_patch': partial(Account)(amount='3 units'),
        'partial_class': partial(Account, 'address.city', exclude=['unit'], nullable=True),
        'rule_class': ruled,
        'patch_with_rules': ruled(password='c'),
        'contact': Contact(email='a@b'),
        'rule_error': rule_error,
        'rejected': rejected,
        'location': rejected[0].locate()[0],
        'date_schema': day.core_schema,
        'date_validator': day.validator,
        'date_serializer': day.serializer,
        'zone_validator': moment.validator,
        'annotations': [DateFormat('%Y', iso=True), Timezone(name='Europe/Paris')],
    }


if __name__ == '__main__':
    from stored import samples

    pickles = {name: pickle.dumps(value, 4) for name, value in samples.make_samples().items()}
    Path(__file__).with_name(f'{sys.argv[1]}.pickle').write_bytes(pickle.dumps(pickles, 4))
