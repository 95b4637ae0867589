"""examples/bookings_app.py, judged by what its database holds."""

import contextlib
import runpy
import sqlite3
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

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
        example = runpy.run_path(str(Path(__file__).parents[2] / 'examples/bookings_app.py'))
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
