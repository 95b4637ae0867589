"""examples/bookings_app.py, judged by what its database holds."""

import contextlib
import json
import os
import runpy
import sqlite3
from pathlib import Path

import pytest
from engines import run_on
from fastapi.testclient import TestClient

EXAMPLE = str(Path(__file__).parents[2] / 'examples/bookings_app.py')
NEW = {'email': 'ann@example.com', 'arrival': '01/02/2030', 'departure': '03/02/2030', 'notes': 'late'}
ROW = {
    **NEW,
    'arrival': '2030-02-01',
    'departure': '2030-02-03',
    'phone': None,
    'guests': 1,
    'room': 'double',
    'paid': 0,
}


@pytest.fixture(scope='module')
def database(tmp_path_factory):
    return tmp_path_factory.mktemp('bookings') / 'bookings.db'


@pytest.fixture(scope='module')
def client(database):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv('BOOKINGS_DATABASE', str(database))
        example = runpy.run_path(EXAMPLE)
    yield TestClient(example['app'])
    example['engine'].dispose()


@pytest.fixture
def url(client):
    reply = client.post('/bookings', json=NEW)
    assert (reply.status_code, reply.json()['arrival']) == (201, '01/02/2030')
    return f'/bookings/{reply.json()["id"]}'


def row_at(database, url):
    with contextlib.closing(sqlite3.connect(database)) as connection:
        cursor = connection.execute(f'select {", ".join(ROW)} from booking where id = ?', [url.rpartition('/')[2]])
        return dict(zip(ROW, cursor.fetchone(), strict=True))


def test_a_patch_changes_its_columns_and_no_others(client, database, url):
    assert row_at(database, url) == ROW
    reply = client.patch(url, json={'departure': '9/2/2030', 'email': None, 'phone': '555'})
    assert reply.json()['departure'] == '09/02/2030'
    assert row_at(database, url) == {**ROW, 'departure': '2030-02-09', 'email': None, 'phone': '555'}


@pytest.mark.parametrize(
    ('patch', 'location', 'message'),
    [
        ({'email': None}, [], 'Mindestens eines der Felder email, phone muss angegeben werden'),
        ({'email': 'ann'}, ['email'], 'Eingabe muss eine gültige E-Mail-Adresse sein'),
        ({'arrival': '05/02/2030'}, ['arrival'], 'arrival muss < departure sein'),
        ({'arrival': '30/02/2030'}, ['arrival'], "Dieses Datum gibt es nicht, gelesen als '%d/%m/%Y'"),
        ({'guests': 3}, ['room'], "Wenn guests > 2 gilt, muss room == 'family' gelten"),
        ({'paid': True}, ['paid'], 'Zusätzliche Eingaben sind nicht erlaubt'),
    ],
)
def test_a_refused_patch_changes_nothing(client, database, url, patch, location, message):
    reply = client.patch(url, json={'notes': 'early', **patch}, headers={'Accept-Language': 'de-AT, en;q=0.5'})
    assert reply.status_code == 422
    assert [(detail['loc'], detail['msg']) for detail in reply.json()['detail']] == [(['body', *location], message)]
    assert row_at(database, url) == ROW


def test_openapi(client):
    schemas = client.get('/openapi.json').json()['components']['schemas']
    assert len(schemas['NewBooking']['allOf']) == 2
    assert schemas['PartialBooking']['properties'].keys() == schemas['NewBooking']['properties'].keys()


RULES = ('at_least_one', 'compare', 'implies')
REPLIES = """
import json, runpy, sys
from fastapi.testclient import TestClient

client = TestClient(runpy.run_path(sys.argv[1])['app'])
for method, url, body in json.loads(sys.argv[2]):
    for language in 'en', 'de':
        reply = client.request(method, url, json=body, headers={'Accept-Language': language})
        print(json.dumps([reply.status_code, dict(reply.headers), reply.text]))
print(getattr(sys.modules['pydantic_core'], '__engine__', 'pydantic-core'))
"""


def without_input_of_rules(status, headers, text):
    """The one documented difference: on pydantic-core, a rule's error shows the validated value as its input."""
    details = json.loads(text)['detail'] if status == 422 else []
    if not [detail.pop('input') for detail in details if detail['type'] in RULES and 'input' in detail]:
        return status, headers, text
    return status, {**headers, 'content-length': None}, details


def test_both_engines_give_the_same_replies(tmp_path):
    changes = [{}, {'departure': '9/2/2030'}, {'email': None, 'phone': '5'}, {'phone': None, 'email': None}]
    changes += [{'email': 'ann'}, {'arrival': '20/02/2030'}, {'arrival': '30/02/2030'}, {'arrival': '2030-02-01'}]
    changes += [{'guests': 3}, {'guests': 3, 'room': 'family'}, {'guests': 0}, {'paid': True}, {'id': 2}]
    requests = [('POST', '/bookings', NEW | change) for change in changes]
    requests += [('PATCH', '/bookings/1', change) for change in changes]
    requests += [('PATCH', '/bookings/99', {}), ('GET', '/openapi.json', None)]
    replies = {}
    for engine in 'tamis', 'pydantic-core':
        environment = {**os.environ, 'TAMIS_ENGINE': engine, 'BOOKINGS_DATABASE': str(tmp_path / f'{engine}.db')}
        *lines, used = run_on(engine, REPLIES, EXAMPLE, json.dumps(requests), env=environment).splitlines()
        assert used == engine
        replies[engine] = [without_input_of_rules(*json.loads(line)) for line in lines]
    assert {status for status, *_ in replies['tamis']} == {200, 201, 404, 422}
    assert replies['tamis'] == replies['pydantic-core']
