"""The programs in examples/ work, and the FastAPI app answers alike on both engines."""

import json
from pathlib import Path

from engines import run_on

EXAMPLES = Path(__file__).parents[2] / 'examples'

CLIENT = """
import json, sys
from fastapi.testclient import TestClient
from fastapi_app import app

client = TestClient(app, headers={'content-type': 'application/json'})
replies = [client.request(method, path, content=body) for method, path, body in json.load(sys.stdin)]
print(json.dumps([(reply.status_code, reply.text) for reply in replies]))
"""
LINE = {'sku': 'TEA-01', 'quantity': '3', 'unitPrice': '4.50'}
ORDER = {
    'reference': ' née-1 ',
    'placed': '2025-05-01T09:30:00+02:00',
    'lines': [LINE, {'sku': 'POT-77', 'quantity': 1, 'unitPrice': 19.9}],
    'payment': {'method': 'invoice', 'due': '2025-06-01'},
    'callback': 'https://example.com',
}
BAD_ORDER = {
    'placed': '2025-05-01T09:30:00',
    'lines': [{'sku': 'T', 'quantity': 0, 'unitPrice': '4.505'}],
    'payment': {'method': 'cash'},
    'shipping': 'drone',
    'callback': 'ftp://example.com',
    'coupon': None,
}
# Each with the status that it must get.
REQUESTS = [
    (200, 'POST', '/orders', json.dumps(ORDER)),
    (200, 'GET', '/orders?since=2025-01-01T00:00:00Z&limit=5', None),
    (200, 'GET', '/openapi.json', None),
    (422, 'POST', '/orders', json.dumps(BAD_ORDER)),
    (422, 'POST', '/orders', json.dumps(ORDER | {'lines': [LINE, LINE]})),
    (422, 'POST', '/orders', '{"reference": '),
    (422, 'GET', '/orders?limit=0&since=yesterday', None),
    (422, 'GET', '/orders/12', None),
    (404, 'GET', '/orders/00000000-0000-0000-0000-000000000000', None),
]


def replies(engine):
    return json.loads(run_on(engine, CLIENT, input=json.dumps([request[1:] for request in REQUESTS]), cwd=EXAMPLES))


def test_fastapi_app():
    ours = replies('tamis')
    assert [status for status, _ in ours] == [request[0] for request in REQUESTS]
    assert json.loads(ours[0][1])['total'] == '33.40'
    assert len(json.loads(ours[3][1])['detail']) == 9
    assert ours == replies('pydantic-core')


def test_demo():
    output = run_on('tamis', "import runpy; runpy.run_path('demo.py', run_name='__main__')", cwd=EXAMPLES)
    assert "fare = Decimal('2184.60')" in output
    assert '3 validation errors for Booking\npassengers.0.bags\n' in output
