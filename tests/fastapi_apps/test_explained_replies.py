from typing import Annotated, Literal

import pytest
from explaining.test_explain import Cat, Dog
from fastapi import APIRouter, Body, Depends, FastAPI, Query
from fastapi.exceptions import RequestValidationError
from fastapi.testclient import TestClient
from pydantic import BaseModel

from tamis.fastapi import handle_errors


class Filter(BaseModel):
    size: int | bool


def paging(limit: int | Literal['all'] = 1): ...


@pytest.fixture
def refusals():
    app, router = FastAPI(), APIRouter()
    handle_errors(app, explain=True)

    @router.post('/one', dependencies=[Depends(paging)])
    def one(pet: Cat | Dog): ...

    @app.post('/two')
    def two(pet: Cat | Dog, other: Annotated[Cat | Dog, Body(discriminator='kind', alias='secondPet')]): ...

    @app.post('/filter')
    def by_filter(wanted: Annotated[Filter, Query()]): ...

    @app.post('/own')
    def own(pet: Cat | Dog):
        raise RequestValidationError([{'type': 'taken', 'loc': ('body', 'name'), 'msg': 'Taken'}])

    app.include_router(router, prefix='/pets')

    def refusals(path, **options):
        reply = TestClient(app).post(path, **options)
        assert reply.status_code == 422
        return [(*error['loc'], error['msg']) for error in reply.json()['detail']]

    return refusals


def test_a_body_and_a_parameter(refusals):
    assert refusals('/pets/one?limit=x', json={'kind': 'cat'}) == [
        ('query', 'limit', "Input should be a valid integer or 'all'"),
        ('body', 'lives', 'Field required'),
    ]


def test_an_embedded_body_in_the_clients_language(refusals):
    body = {'pet': {'kind': 'cow'}, 'secondPet': {'kind': 'dog'}}
    assert refusals('/two', json=body, headers={'Accept-Language': 'de'}) == [
        ('body', 'pet', 'kind', "Eingabe muss 'cat' oder 'dog' sein"),
        ('body', 'secondPet', 'name', 'Feld ist erforderlich'),
    ]


def test_a_model_of_parameters(refusals):
    assert refusals('/filter?size=x') == [('query', 'size', 'Input should be a valid integer or a valid boolean')]


def test_other_errors_stay_as_they_are(refusals):
    assert refusals('/own', json={'kind': 'cat', 'lives': 1}) == [('body', 'name', 'Taken')]
    assert refusals('/pets/one') == [('body', 'Field required')]
    malformed = refusals('/pets/one', content=b'{', headers={'content-type': 'application/json'})
    assert malformed == [('body', 1, 'JSON decode error')]
