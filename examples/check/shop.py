"""A model for trying `tamis check shop:Order orders.jsonl` in this folder."""

from datetime import date
from decimal import Decimal

from pydantic import BaseModel, Field


class Item(BaseModel):
    sku: str
    price: Decimal = Field(gt=0)


class Order(BaseModel):
    id: int
    placed: date
    items: list[Item]
