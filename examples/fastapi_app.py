"""An ordinary FastAPI app. Nothing in it names tamis: the environment chooses the engine.

python -m tamis enable
uvicorn --app-dir examples fastapi_app:app
"""

from datetime import date, datetime, timezone
from decimal import Decimal
from enum import Enum
from typing import Annotated, Literal
from uuid import NAMESPACE_URL, UUID, uuid5

from fastapi import FastAPI, HTTPException, Query
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, HttpUrl, computed_field, field_validator


class Shipping(str, Enum):
    STANDARD = 'standard'
    EXPRESS = 'express'


class Card(BaseModel):
    method: Literal['card']
    last_digits: str = Field(pattern=r'^\d{4}$')


class Invoice(BaseModel):
    method: Literal['invoice']
    due: date


class Line(BaseModel):
    sku: str = Field(min_length=3)
    quantity: int = Field(gt=0, le=100)
    unit_price: Decimal = Field(alias='unitPrice', decimal_places=2)


class NewOrder(BaseModel):
    model_config = ConfigDict(extra='forbid', str_strip_whitespace=True)

    reference: str
    placed: AwareDatetime
    lines: list[Line] = Field(min_length=1)
    payment: Annotated[Card | Invoice, Field(discriminator='method')]
    shipping: Shipping = Shipping.STANDARD
    callback: HttpUrl | None = None

    @field_validator('lines')
    @classmethod
    def each_sku_once(cls, lines: list[Line]) -> list[Line]:
        if len({line.sku for line in lines}) < len(lines):
            raise ValueError('each SKU may appear once')
        return lines


class Order(NewOrder):
    id: UUID

    @computed_field
    def total(self) -> Decimal:
        return sum((line.quantity * line.unit_price for line in self.lines), Decimal(0))


class Search(BaseModel):
    since: AwareDatetime = datetime(2000, 1, 1, tzinfo=timezone.utc)
    limit: int = Field(20, ge=1, le=100)


app = FastAPI(title='Orders')
orders: dict[UUID, Order] = {}


@app.post('/orders')
def place_order(new: NewOrder) -> Order:
    order = Order(id=uuid5(NAMESPACE_URL, new.reference), **dict(new))
    orders[order.id] = order
    return order


@app.get('/orders', response_model_exclude_none=True)
def list_orders(search: Annotated[Search, Query()]) -> list[Order]:
    return [order for order in orders.values() if order.placed >= search.since][: search.limit]


@app.get('/orders/{order_id}')
def read_order(order_id: UUID) -> Order:
    if order_id not in orders:
        raise HTTPException(404, 'No such order')
    return orders[order_id]
