"""The features together: under FastAPI and with SQLModel."""

from datetime import date
from typing import Annotated

import pytest
from fastapi import FastAPI, Query
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.testclient import TestClient
from jsonschema import Draft202012Validator
from pydantic import BaseModel, Field, ValidationError

from tamis._switch import is_active
from tamis.dates import DateFormat
from tamis.messages import translate
from tamis.models import apply_patch, partial
from tamis.rules import compare, required_if, rules, when

Day = Annotated[date, DateFormat('%d/%m/%Y')]


@rules(required_if('card', when('kind', '==', 'card')), compare('start', '<=', 'end'))
class Booking(BaseModel):
    kind: str = 'cash'
    card: str | None = Field(None, alias='cardNumber')
    start: Day
    end: Day


STORED = {'kind': 'cash', 'cardNumber': None, 'start': '01/02/2024', 'end': '03/02/2024'}


@pytest.fixture(scope='module')
def client():
    app = FastAPI()

    @app.post('/bookings')
    def create(booking: Booking) -> Booking:
        return booking

    @app.patch('/bookings')
    def change(patch: partial(Booking)) -> Booking:
        return apply_patch(Booking(**STORED), patch)

    @app.get('/bookings')
    def search(since: Day):
        return since.isoformat()

    @app.get('/filter')
    def by_filter(wanted: Annotated[partial(Booking), Query()]):
        return wanted.model_dump(mode='json', exclude_unset=True)

    @app.exception_handler(RequestValidationError)
    @app.exception_handler(ValidationError)
    def in_german(_request, error):
        return JSONResponse([[detail['loc'], detail['msg']] for detail in translate(error, 'de')], 422)

    return TestClient(app)


def test_bodies(client):
    assert client.post('/bookings', json=STORED).json() == STORED
    by_format = [['body', 'end'], "Eingabe muss im Format '%d/%m/%Y' gültig sein"]
    by_rule = [['body', 'cardNumber'], "Feld ist erforderlich, wenn kind == 'card' gilt"]
    assert client.post('/bookings', json={**STORED, 'kind': 'card'}).json() == [by_rule]
    both = client.post('/bookings', json={**STORED, 'kind': 'card', 'end': '2024-02-03'}).json()
    assert both == ([by_format, by_rule] if is_active() else [by_format])


def test_patches(client):
    assert client.patch('/bookings', json={'end': '09/02/2024'}).json() == {**STORED, 'end': '09/02/2024'}
    assert client.patch('/bookings', json={'end': '01/01/2024'}).json() == [[['start'], 'start muss <= end sein']]


def test_query_parameters(client):
    assert client.get('/bookings', params={'since': '01/02/2024'}).json() == '2024-02-01'
    assert client.get('/filter', params={'end': '01/02/2024'}).json() == {'end': '01/02/2024'}


def test_openapi(client):
    schemas = client.get('/openapi.json').json()['components']['schemas']
    booking = schemas.get('Booking-Input') or schemas['Booking']
    accepts = Draft202012Validator(booking).is_valid
    assert accepts(STORED) and not accepts({**STORED, 'kind': 'card'})
    assert booking['description'] == '`start` must be <= `end`.'
    assert 'format' not in booking['properties']['start']
    assert 'required' not in schemas['PartialBooking']


def test_a_patch_for_a_sqlmodel_table():
    import sqlmodel

    class Hero(sqlmodel.SQLModel, table=True):
        id: int = sqlmodel.Field(primary_key=True)
        name: str = sqlmodel.Field(min_length=2)

    with pytest.raises(ValidationError, match='string_too_short'):
        partial(Hero)(name='x')
    hero = Hero(id=1, name='Ann').sqlmodel_update(partial(Hero)(name='Bo').model_dump(exclude_unset=True))
    assert (hero.id, hero.name) == (1, 'Bo')
