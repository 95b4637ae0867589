"""Which routes are sped up, and that FastAPI's other features work as before."""

import gzip
import json
import pkgutil
import re
import threading
import traceback
import warnings
from datetime import date
from functools import partial

import fastapi
import pytest
from engines import run_on
from fastapi import APIRouter, BackgroundTasks, Depends, FastAPI, Request, Response
from fastapi.encoders import ENCODERS_BY_TYPE
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse
from fastapi.routing import APIRoute, request_response
from fastapi.testclient import TestClient
from pydantic import BaseModel, computed_field

from tamis.fastapi import accelerate

from .support import Twins, only_on_tamis, python_work, send

pytestmark = only_on_tamis

BODY = b'{"name": "caf\xc3\xa9", "day": "2024-01-02"}'
ALL_WORK = {'loads', 'dumps', 'jsonable_encoder'}


class Item(BaseModel):
    name: str
    day: date


async def wrap(item: Item):
    return {'items': [item], 'day': item.day}


def add_wrap(app):
    app.post('/wrap')(wrap)


def work_of(app, path):
    with python_work() as names:
        reply = send(app, path, BODY)
    assert reply.body == '{"items":[{"name":"café","day":"2024-01-02"}],"day":"2024-01-02"}'.encode()
    return names


def add_routes_and_routers(app, prefix):
    inner = APIRouter(prefix='/inner')
    outer = APIRouter(prefix='/outer')
    add_wrap(inner)
    outer.include_router(inner)
    app.include_router(outer, prefix=prefix)
    app.post(f'{prefix}/wrap')(wrap)


def test_routes_and_routers_added_at_any_time():
    app = FastAPI()
    add_routes_and_routers(app, '/before')
    assert work_of(app, '/before/wrap') == ALL_WORK
    assert accelerate(accelerate(app)) is app
    for prefix in ('/before', '/after', '/while-serving'):
        add_routes_and_routers(app, prefix)
        assert work_of(app, f'{prefix}/wrap') == work_of(app, f'{prefix}/outer/inner/wrap') == set()


@pytest.mark.skipif(not hasattr(fastapi.routing, '_IncludedRouter'), reason='this FastAPI copies included routes')
def test_a_route_added_to_a_router_that_is_being_served():
    app = accelerate(FastAPI())
    router = APIRouter()
    app.include_router(router)
    assert send(app, '/wrap').status == 404
    add_wrap(router)
    assert work_of(app, '/wrap') == set()


def test_other_apps_are_not_affected():
    router = APIRouter()
    add_wrap(router)
    twins = Twins(lambda app: app.include_router(router))
    twins.accelerated.mount('/mounted', twins.plain)
    assert work_of(twins.accelerated, '/wrap') == set()
    assert work_of(twins.plain, '/wrap') == work_of(twins.accelerated, '/mounted/wrap') == ALL_WORK


def test_the_openapi_document_and_the_routes_are_unchanged():
    twins = Twins(partial(add_routes_and_routers, prefix='/api'))
    twins.send('/api/wrap', BODY)
    assert '/api/outer/inner/wrap' in json.loads(twins.send('/openapi.json', method='GET').body)['paths']
    route = twins.accelerated.routes[-1]
    assert (type(route), route.endpoint, route.dependant.call) == (APIRoute, wrap, wrap)


@pytest.mark.parametrize('status', [0, 202, 204, 304])
def test_status_headers_and_background_tasks(status):
    done = []

    def add_routes(app):
        def set_cookie(response: Response):
            response.set_cookie('seen', 'yes')

        @app.post('/', status_code=201, dependencies=[Depends(set_cookie)])
        def create(response: Response, tasks: BackgroundTasks):
            response.status_code = status or None
            tasks.add_task(done.append, app)
            return {'a': 1}

    reply = Twins(add_routes).send('/')
    assert (reply.status, len(done)) == (status or 201, 2)
    assert reply.headers[b'set-cookie'].startswith(b'seen=yes')


def test_an_exception_handler_sees_the_same_error_and_request():
    def add_routes(app):
        add_wrap(app)

        @app.exception_handler(RequestValidationError)
        async def describe(request, error):
            return PlainTextResponse(f'{error} {error.body} {await request.body()}')

    assert b'test_accelerate_routes.py' in Twins(add_routes).send('/wrap', b'{"name": 1}').body


def test_a_dependency_may_change_the_parsed_body_and_be_overridden():
    async def rename(request: Request):
        (await request.json())['name'] = 'renamed'

    def add_routes(app):
        app.post('/wrap', dependencies=[Depends(add_wrap)])(wrap)
        app.dependency_overrides[add_wrap] = rename

    assert b'renamed' in Twins(add_routes).send('/wrap', BODY).body


def test_route_classes_keep_working():
    class GzipRequest(Request):
        async def body(self):
            return gzip.decompress(await super().body())

    class Route(APIRoute):
        def get_route_handler(self):
            handler = super().get_route_handler()

            async def handle(request):
                is_packed = 'content-encoding' in request.headers
                response = await handler(GzipRequest(request.scope, request.receive) if is_packed else request)
                response.headers['seen'] = f'{type(response)} {len(response.body)}'
                return response

            return handle

    def add_routes(app):
        app.router.route_class = Route
        add_wrap(app)

    twins = Twins(add_routes)
    assert twins.send('/wrap', gzip.compress(BODY), headers=[(b'content-encoding', b'gzip')]).status == 200
    assert work_of(twins.accelerated, '/wrap') == set()


def test_a_handler_that_is_built_again_later():
    twins = Twins(add_wrap)
    twins.send('/wrap', BODY)
    route = twins.accelerated.routes[-1]
    route.app = request_response(route.get_route_handler())
    assert twins.send('/wrap', BODY).status == 200


def test_other_kinds_of_endpoint_and_response():
    class Indented(JSONResponse):
        def render(self, content):
            return json.dumps(content, indent=2).encode()

    def add_routes(app):
        app.post('/class', response_class=Indented)(wrap)
        app.post('/partial')(partial(wrap))

        @app.post('/response')
        async def own_response():
            return PlainTextResponse('own')

        @app.post('/stream')
        def stream():
            yield {'a': 1}

    twins = Twins(add_routes)
    assert {twins.send(path, BODY).status for path in ('/class', '/partial', '/response', '/stream')} == {200}


def test_the_result_of_a_def_endpoint_is_encoded_in_the_event_loop():
    class Place(BaseModel):
        @computed_field
        def thread(self) -> str:
            return threading.current_thread().name

    reply = Twins(lambda app: app.post('/')(lambda: Place())).send('/')
    assert json.loads(reply.body) == {'thread': threading.current_thread().name}


async def replaced_json(self):
    return {'name': 'replaced', 'day': '2024-01-02'}


@pytest.mark.parametrize(
    ('target', 'replacement'),
    [
        ('fastapi.routing.jsonable_encoder', lambda value: 'replaced' if isinstance(value, dict) else value),
        ('starlette.responses.JSONResponse.render', lambda self, content: b'replaced'),
        ('starlette.requests.Request.json', replaced_json),
        ('json.loads', lambda body: {'name': 'replaced', 'day': '2024-01-02'}),
        ('json.dumps', lambda value, **options: 'replaced'),
    ],
)
def test_a_replaced_function_is_used(target, replacement, monkeypatch):
    twins = Twins(add_wrap)
    twins.send('/wrap', BODY)
    with monkeypatch.context() as patch:
        patch.setattr(target, replacement)
        assert b'replaced' in twins.send('/wrap', BODY).body


class Proxy:
    """Forwards every attribute to the function inside, as the wrappers of monitoring agents do."""

    def __init__(self, function):
        self.function, self.calls = function, []

    def __getattr__(self, name):
        return getattr(self.function, name)

    def __get__(self, instance, owner=None):
        return self if instance is None else partial(self, instance)

    def __call__(self, *arguments, **options):
        self.calls.append(repr([item for item in (*arguments, *options.values()) if type(item) in (dict, bytes)]))
        return self.function(*arguments, **options)


@pytest.mark.parametrize(
    'target',
    [
        'fastapi.routing:jsonable_encoder',
        'fastapi.encoders:jsonable_encoder',
        'fastapi.routing:serialize_response',
        'fastapi.routing:run_endpoint_function',
        'fastapi.routing:solve_dependencies',
        'starlette.responses:JSONResponse.render',
        'starlette.responses:JSONResponse.__init__',
        'starlette.responses:Response.__init__',
        'starlette.requests:Request.json',
        'json:loads',
        'json:dumps',
    ],
)
def test_a_proxy_gets_the_same_calls(target, monkeypatch):
    twins = Twins(add_wrap)
    twins.send('/wrap', BODY)
    owner, name = re.fullmatch(r'(.*)[.:](\w+)', target).groups()
    owner = pkgutil.resolve_name(owner)
    monkeypatch.setattr(owner, name, proxy := Proxy(getattr(owner, name)))
    send(twins.plain, '/wrap', BODY)
    expected, proxy.calls = proxy.calls, []
    send(twins.accelerated, '/wrap', BODY)
    assert proxy.calls == expected != []


@pytest.mark.parametrize('endpoint', [wrap, lambda: [{'id': 1}]])
def test_a_hook_around_the_endpoint_gets_the_endpoint_and_its_result(endpoint, monkeypatch):
    run = fastapi.routing.run_endpoint_function

    async def with_envelope(**arguments):
        return {'is_known': arguments['dependant'].call is endpoint, 'data': await run(**arguments)}

    twins = Twins(lambda app: app.post('/')(endpoint))
    twins.send('/', BODY)
    monkeypatch.setattr(fastapi.routing, 'run_endpoint_function', with_envelope)
    reply = json.loads(twins.send('/', BODY).body)
    assert reply['is_known'] and reply['data']


@pytest.mark.parametrize('name', ['actual_response_class', 'response_field', 'body_field', 'serialize_response'])
def test_a_handler_in_which_a_name_differs_is_left_alone(name, monkeypatch):
    def renamed(names):
        return tuple(f'{name}_2' if own == name else own for own in names)

    build = fastapi.routing.get_request_handler

    def build_as_another_release(**arguments):
        handler = build(**arguments)
        code = handler.__code__
        handler.__code__ = code.replace(co_freevars=renamed(code.co_freevars), co_names=renamed(code.co_names))
        return handler

    monkeypatch.setattr(fastapi.routing, 'get_request_handler', build_as_another_release)
    monkeypatch.setattr(fastapi.routing, 'serialize_response_2', fastapi.routing.serialize_response, raising=False)
    assert work_of(Twins(add_wrap).accelerated, '/wrap') == ALL_WORK


def test_a_release_that_encodes_or_renders_otherwise_does_so_itself():
    program = """if True:
        import fastapi.encoders, starlette.responses
        from fastapi.testclient import TestClient
        from tamis.fastapi import accelerate

        for function, old, new in [
            (fastapi.encoders.jsonable_encoder, '_sa', '_private'),
            (starlette.responses.JSONResponse.render, (',', ':'), (', ', ': ')),
        ]:
            code = function.__code__
            function.__code__ = code.replace(co_consts=tuple(new if item == old else item for item in code.co_consts))
        app = accelerate(fastapi.FastAPI())
        app.get('/')(lambda: {'_sale': 1, '_private': 2})
        print(TestClient(app).get('/').text)
    """
    assert run_on('tamis', program) == '{"_sale": 1}\n'


@pytest.mark.skipif(not hasattr(fastapi.routing, '_IncludedRouter'), reason='this FastAPI copies included routes')
def test_a_router_that_cannot_be_prepared_breaks_no_other(caplog):
    def add_routes(app):
        broken, sound = APIRouter(), APIRouter()
        broken.post('/items')(wrap)
        add_wrap(sound)
        app.include_router(sound, prefix='/first')
        app.include_router(broken, prefix='/broken')
        app.include_router(sound, prefix='/last')
        broken.routes[0].dependencies.append('not a dependency')

    twins = Twins(add_routes)
    assert work_of(twins.accelerated, '/first/wrap') == set()
    assert 'left as it is' in caplog.text
    assert twins.send('/broken/items', BODY).error is not None
    twins.send('/last/wrap', BODY)


def test_a_traceback_shows_fastapis_own_lines():
    app = accelerate(FastAPI())
    app.get('/')(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        TestClient(app).get('/')
    assert 'await run_endpoint_function(' in ''.join(traceback.format_tb(caught.tb))


def test_on_pydantic_core_the_extension_is_not_loaded():
    program = """if True:
        import sys
        from fastapi import FastAPI
        from fastapi.testclient import TestClient
        from tamis.fastapi import accelerate

        app = accelerate(FastAPI())

        @app.post('/')
        def echo(body: dict):
            return body

        print(TestClient(app).post('/', json={'a': 1}).text, 'tamis._core' in sys.modules)
    """
    assert run_on('pydantic-core', program) == '{"a":1} False\n'


def test_the_table_of_encoders_is_used(monkeypatch):
    monkeypatch.setitem(ENCODERS_BY_TYPE, date, date.toordinal)
    assert json.loads(Twins(add_wrap).send('/wrap', BODY).body)['day'] == 738887


@pytest.mark.parametrize('version', ['0.129.2', '0.140.0', '0.999.0', '1.160.0', '0.160.0.dev1'])
def test_an_unknown_version_changes_nothing_and_warns_once(version, monkeypatch):
    monkeypatch.setattr(fastapi, '__version__', version)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter('always')
        apps = [accelerate(FastAPI()), accelerate(FastAPI())]
    assert [(warning.filename, f'not {version}.' in str(warning.message)) for warning in caught] == [(__file__, True)]
    add_wrap(apps[0])
    assert work_of(apps[0], '/wrap') == ALL_WORK


def test_only_an_app_is_accepted():
    with pytest.raises(TypeError, match='takes a FastAPI app, not APIRouter'):
        accelerate(APIRouter())


def test_importing_it_does_not_import_pydantic():
    assert run_on('tamis', 'import sys, tamis.fastapi; print("pydantic" in sys.modules)') == 'False\n'
