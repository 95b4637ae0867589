"""`tamis.fastapi.handle_errors`."""

import json

import pytest
from fastapi import BackgroundTasks, FastAPI
from fastapi.encoders import jsonable_encoder
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, StreamingResponse
from fastapi.testclient import TestClient
from pydantic import BaseModel, Field, ValidationError

from tamis.fastapi import handle_errors
from tamis.models import apply_patch, partial
from tamis.rules import at_most_one, rules

from .support import send

GERMAN = {'Accept-Language': 'de'}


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


def refuse_patch():
    apply_patch(User(secret='a'), {'age': -1})


@pytest.mark.parametrize('fail', [User, refuse_patch])
@pytest.mark.parametrize('path', ['/task', '/stream'])
def test_an_error_after_the_response_has_started_keeps_its_class(path, fail):
    app = FastAPI()
    handle_errors(app)
    app.get('/stream')(lambda: StreamingResponse(fail() if is_late else 'first' for is_late in (False, True)))

    @app.get('/task')
    def task(tasks: BackgroundTasks):
        tasks.add_task(fail)

    with pytest.raises(ValidationError):
        TestClient(app).get(path)


def test_a_handler_can_read_the_body_of_a_refused_patch():
    async def echo(request, _):
        return JSONResponse(await request.json(), 400)

    app = FastAPI(exception_handlers={RequestValidationError: echo})
    assert client_of(app).patch('/', json={'phone': '5'}).json() == {'phone': '5'}


@pytest.mark.parametrize(('handled', 'status_of_patch'), [(ValueError, 422), (ValidationError, 503)])
def test_a_handler_that_is_added_later(handled, status_of_patch):
    client = client_of(FastAPI())
    client.app.add_exception_handler(handled, lambda *_: JSONResponse('ours', 503))
    assert (client.patch('/', json={'phone': '5'}).status_code, client.get('/').status_code) == (status_of_patch, 503)


def raising(error, *, is_helped, handler=None):
    app = FastAPI(exception_handlers={RequestValidationError: handler} if handler else None)
    if is_helped:
        handle_errors(app)

    @app.get('/')
    def refuse():
        raise error from KeyError('cause')

    return TestClient(app)


@pytest.mark.parametrize(
    'errors',
    [
        [{'loc': ('query', 'end'), 'msg': 'must follow start'}],
        [{'field': 'email', 'message': 'taken'}],
        [{'type': 'missing', 'msg': ['two', 'messages']}, {'type': ['a'], 'msg': 'b'}],
        [{'type': 'missing', 'msg': 'Field required', 'ctx': 'signup'}],
        ['end must follow start', None],
        'end must follow start',
        {'email': 'taken'},
        [],
    ],
)
def test_the_apps_own_shapes_stay_as_they_are(errors):
    plain, helped = (raising(RequestValidationError(errors), is_helped=on).get('/', headers=GERMAN) for on in (0, 1))
    assert (helped.status_code, helped.headers, helped.text) == (422, plain.headers, plain.text)


class Conflict(RequestValidationError):
    def __init__(self, *, code):
        super().__init__([{'type': 'missing', 'msg': 'Field required'}, 'own'], body='b', endpoint_ctx={'path': '/'})
        self.code = code


class ComputedConflict(Conflict):
    def errors(self):
        return [{'type': 'missing', 'msg': 'Field required'}, 'own']


@pytest.mark.parametrize('cls', [Conflict, ComputedConflict])
def test_the_error_keeps_its_class_and_attributes(cls):
    seen, error = [], cls(code=7)
    client = raising(error, is_helped=True, handler=lambda _, error: seen.append(error) or JSONResponse(None, 409))
    assert [client.get('/', headers=headers).status_code for headers in (GERMAN, {})] == [409, 409]
    for own in seen:
        assert (type(own), own.code, own.body, own.endpoint_path, own.errors()[1]) == (cls, 7, 'b', '/', 'own')
        assert type(own.__cause__) is KeyError
    assert [own.errors()[0]['msg'] for own in seen] == ['Feld ist erforderlich', 'Field required']


class Item(BaseModel, extra='forbid'):
    count: int


def with_body(_, error):
    return JSONResponse(jsonable_encoder({'detail': error.errors(), 'body': error.body}), 422)


@pytest.mark.parametrize('handlers', [None, {RequestValidationError: with_body}])
@pytest.mark.parametrize(
    ('body', 'content_type', 'shown'),
    [
        (b'\xfe\x00a', 'application/octet-stream', '\\xfe\x00a'),
        (b'{"count": NaN}', 'application/json', 'NaN'),
        (b'{"count": [-1e999, 1.5]}', 'application/json', ['-Infinity', 1.5]),
        (b'{"count": "a\\udc00"}', 'application/json', 'a\\udc00'),
        (b'{"count": {"\\udc00": 1}}', 'application/json', {'\\udc00': 1}),
    ],
)
def test_input_that_json_cannot_hold_gets_a_422(handlers, body, content_type, shown):
    app = FastAPI(exception_handlers=handlers)
    handle_errors(app, catalogs={'en': {'string_unicode': 'Not {input}'}})

    @app.post('/')
    def create(item: Item): ...

    reply = send(app, '/', body, content_type)
    assert (reply.status, json.loads(reply.body)['detail'][0]['input']) == (422, shown)


def test_input_that_is_too_deep_to_write_gets_a_422():
    deep = []
    for _ in range(5000):
        deep = [deep]
    reply = raising(RequestValidationError([{'type': 'a', 'msg': 'b', 'input': deep}]), is_helped=True).get('/')
    assert reply.status_code == 422 and '["..."]' in reply.text


def test_a_fault_in_the_apps_own_handler_is_not_hidden():
    calls = []
    client = raising(Conflict(code=1), is_helped=True, handler=lambda *_: calls.append(1) or int('x'))
    with pytest.raises(ValueError, match='invalid literal'):
        client.get('/')
    assert calls == [1]
