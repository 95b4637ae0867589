"""`tamis.fastapi.handle_errors`."""

import pytest
from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.testclient import TestClient
from pydantic import BaseModel, Field, ValidationError

from tamis.fastapi import handle_errors
from tamis.models import apply_patch, partial
from tamis.rules import at_most_one, rules


@rules(at_most_one('email', 'phone'))
class User(BaseModel):
    secret: str
    age: int = Field(0, ge=0)
    email: str | None = None
    phone: str | None = None


def client_of(app, **options):
    @app.patch('/')
    def change(patch: partial(User)):
        return apply_patch(User(secret='s3cret', email='a'), patch).age

    @app.get('/')
    async def faulty():
        return User()

    handle_errors(app, **options)
    return TestClient(app, raise_server_exceptions=False)


def test_replies_follow_the_clients_language():
    client = client_of(FastAPI())
    reply = client.patch('/', json={'age': -1}, headers={'Accept-Language': 'it, de;q=0.9, fr;q=0.5'})
    assert (reply.status_code, reply.headers['content-language'], reply.headers['vary']) == (
        422,
        'de',
        'Accept-Language',
    )
    (english,) = client.patch('/', json={'age': -1}).json()['detail']
    assert english['msg'] == 'Input should be greater than or equal to 0'
    assert reply.json()['detail'] == [{**english, 'msg': 'Eingabe muss größer oder gleich 0 sein'}]


def test_a_refused_patch_is_a_422_that_shows_no_stored_value():
    reply = client_of(FastAPI()).patch('/', json={'phone': '5'}, headers={'Accept-Language': 'de'})
    (detail,) = reply.json()['detail']
    assert (reply.status_code, detail['loc'], detail['type']) == (422, ['body'], 'at_most_one')
    assert detail['msg'].startswith('Höchstens') and 's3cret' not in reply.text


def test_other_validation_errors_stay_server_errors():
    assert client_of(FastAPI()).get('/').status_code == 500


def test_the_apps_own_handlers_still_run():
    app = FastAPI()
    app.add_exception_handler(RequestValidationError, lambda _, error: JSONResponse(error.errors()[0]['msg'], 400))
    app.add_exception_handler(ValidationError, lambda *_: JSONResponse('ours', 503))
    client = client_of(app)
    reply = client.patch('/', json={'phone': '5'}, headers={'Accept-Language': 'de'})
    assert (reply.status_code, reply.json()[:9], client.get('/').status_code) == (400, 'Höchstens', 503)


def test_catalogs_of_ones_own():
    client = client_of(FastAPI(), catalogs={'pt-BR': {'int_parsing': '{input}?'}, 'de': {'int_parsing': 'Zahl!'}})

    def message(age, language):
        return client.patch('/', json={'age': age}, headers={'Accept-Language': language}).json()['detail'][0]['msg']

    assert [message('x', 'pt'), message('x', 'de'), message(-1, 'de')[:7]] == ['x?', 'Zahl!', 'Eingabe']


def test_too_late():
    client = client_of(FastAPI())
    client.get('/')
    with pytest.raises(RuntimeError, match='before the app starts'):
        handle_errors(client.app)
