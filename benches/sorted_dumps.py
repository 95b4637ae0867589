"""`tamis.dumps` with sorted keys, beside `json.dumps(model.model_dump(mode='json'), sort_keys=True)`."""

import json
from collections.abc import Callable
from typing import Any

from . import shapes, tables, worker
from .harness import REFERENCE, Bench


def orders() -> Any:
    from pydantic import BaseModel, create_model

    model = create_model('Orders', orders=shapes.record_models(BaseModel))
    return model(orders=json.loads(shapes.records().document))


def one_user() -> Any:
    from pydantic import BaseModel

    return shapes.small_models(BaseModel).model_validate_json(shapes.small().document)


def sets_and_dicts() -> Any:
    from pydantic import BaseModel

    class Product(BaseModel):
        sku: str
        name: str
        price: float
        # Small integers, so that the standard library's order, which does not sort sets, is the same.
        sizes: set[int]
        stock: dict[str, int]

    class Catalog(BaseModel):
        products: list[Product]

    stock = {'paris': 4, 'oslo': 0, 'rome': 12, 'bern': 7}
    product = {'name': 'Linen shirt', 'price': 39.5, 'sizes': {1, 2, 3, 5}, 'stock': stock}
    return Catalog(products=[{'sku': f'SKU-{number}', **product} for number in range(1000)])


def untyped() -> Any:
    from pydantic import create_model

    return create_model('Event', payload=Any)(payload=json.loads(shapes.records().document))


VALUES = {
    'records': orders,
    'one small model': one_user,
    'sets and dicts': sets_and_dicts,
    'records under Any': untyped,
}


def make_job(name: str) -> Callable[[], object]:
    model = VALUES[name]()
    if worker.engine == REFERENCE:
        # The layout of pydantic's JSON, so that the harness can compare the bytes.
        layout = {'separators': (',', ':'), 'ensure_ascii': False}
        return lambda: json.dumps(model.model_dump(mode='json'), sort_keys=True, **layout).encode()
    from tamis import dumps

    return lambda: dumps(model, order='sorted')


def report(bench: Bench) -> None:
    rows = {name: bench.time(f'sorted_dumps/{name}', bench.pydantic_engines, make_job, name) for name in VALUES}
    note = f"`tamis.dumps(model, order='sorted')`. On {REFERENCE}: `json.dumps` of the model's dump, with `sort_keys`."
    tables.print_speeds('Sorted JSON', note, rows)
