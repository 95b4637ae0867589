"""The documents that are measured, and their models.

Each function of models takes the base class, so that pydantic and msgspec get the very same fields.
"""

import json
import random
from collections.abc import Callable
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from enum import Enum
from pathlib import Path
from typing import Any, Literal, NamedTuple
from uuid import UUID

WORDS = (
    'the of and a to in is release build fails when we upgrade because parser returns wrong value after timeout '
    'please see attached log for details thanks this should be fixed by next version café naïve “quoted” request'
).split()
ASCII_WORDS = [word for word in WORDS if word.isascii()]


class Shape(NamedTuple):
    models: Callable[[type], Any]
    document: bytes


def small_models(base):
    class User(base):
        id: int
        name: str
        email: str
        active: bool
        score: float
        age: int
        nickname: str | None = None

    return User


def small() -> Shape:
    user = {'id': 48211, 'name': 'Ada Lovelace', 'email': 'ada@example.com', 'active': True, 'score': 97.5, 'age': 36}
    return Shape(small_models, json.dumps(user).encode())


class Status(Enum):
    PLACED = 'placed'
    PAID = 'paid'
    SHIPPED = 'shipped'


def record_models(base):
    class Address(base):
        street: str
        city: str
        postcode: str

    class Customer(base):
        id: int
        name: str
        address: Address

    class Line(base):
        sku: str
        quantity: int
        price: Decimal

    class Order(base):
        id: UUID
        created: datetime
        status: Status
        customer: Customer
        lines: list[Line]
        gift: bool
        note: str | None = None

    return list[Order]


def records(scale: int = 1) -> Shape:
    """A thousand nested orders, with datetime, UUID, Decimal and enum fields."""
    rng = random.Random(1)
    start = datetime(2025, 1, 1, tzinfo=timezone.utc)
    orders = [
        {
            'id': str(UUID(int=rng.getrandbits(128), version=4)),
            'created': (start + timedelta(seconds=rng.randrange(30_000_000))).isoformat().replace('+00:00', 'Z'),
            'status': rng.choice(list(Status)).value,
            'customer': {
                'id': rng.randrange(1_000_000),
                'name': f'Customer {rng.randrange(100_000)}',
                'address': {
                    'street': f'{rng.randrange(1, 300)} {rng.choice(ASCII_WORDS).title()} Street',
                    'city': rng.choice(['Lyon', 'Leeds', 'Zürich', 'Osaka', 'Austin']),
                    'postcode': f'{rng.randrange(100_000):05}',
                },
            },
            'lines': [
                {
                    'sku': f'SKU-{rng.randrange(5000):04}',
                    'quantity': rng.randrange(1, 10),
                    'price': f'{rng.randrange(1, 500)}.{rng.randrange(100):02}',
                }
                for _ in range(rng.randrange(1, 4))
            ],
            'gift': rng.random() < 0.1,
            'note': 'Leave at the door' if rng.random() < 0.2 else None,
        }
        for _ in range(1000 * scale)
    ]
    return Shape(record_models, json.dumps(orders, ensure_ascii=False).encode())


def reply_models(base):
    class Author(base):
        id: int
        login: str
        site_admin: bool

    class Label(base):
        name: str
        color: str

    class Ticket(base):
        id: int
        title: str
        state: Literal['open', 'closed']
        author: Author
        labels: list[Label]
        comments: int
        url: str
        body: str

    class Reply(base):
        total: int
        items: list[Ticket]

    return Reply


def reply(scale: int = 1) -> Shape:
    """A page of a tracker's API: mostly text, of which the models read about half."""
    rng = random.Random(2)

    def sentence(words: list[str]) -> str:
        return ' '.join(rng.choices(words, k=rng.randrange(5, 16))).capitalize()

    def ticket(number: int) -> dict[str, object]:
        url = f'https://tracker.example.com/api/projects/engine/tickets/{number}'
        login = f'user{rng.randrange(10_000)}'
        words = WORDS if number % 4 == 0 else ASCII_WORDS
        body = '\n\n'.join('. '.join(sentence(words) for _ in range(3)) for _ in range(rng.randrange(1, 7)))
        return {
            'id': 7_000_000 + number,
            'node': f'{rng.getrandbits(96):024x}',
            'title': sentence(words),
            'state': rng.choice(['open', 'closed']),
            'locked': False,
            'author': {
                'id': rng.randrange(10_000_000),
                'login': login,
                'avatar_url': f'https://avatars.example.com/{login}?size=64',
                'kind': 'user',
                'site_admin': False,
            },
            'labels': [
                {'id': label, 'name': ASCII_WORDS[label], 'color': f'{label * 99_991:06x}', 'default': label < 3}
                for label in rng.sample(range(20), rng.randrange(4))
            ],
            'comments': rng.randrange(40),
            'url': url,
            'reactions': {'up': rng.randrange(9), 'down': 0, 'heart': rng.randrange(3)},
            'body': body,
            'body_html': '<p class="text">' + body.replace('\n\n', '</p>\n<p class="text">') + '</p>',
        }

    page = {'total': 200 * scale, 'incomplete': False, 'items': [ticket(number) for number in range(200 * scale)]}
    return Shape(reply_models, json.dumps(page, ensure_ascii=False).encode())


def catalog_models(base):
    class Event(base):
        description: str | None
        id: int
        logo: str | None
        name: str
        subTopicIds: list[int]
        subjectCode: str | None
        subtitle: str | None
        topicIds: list[int]

    class Price(base):
        amount: int
        audienceSubCategoryId: int
        seatCategoryId: int

    class Area(base):
        areaId: int
        blockIds: list[int]

    class SeatCategory(base):
        areas: list[Area]
        seatCategoryId: int

    class Performance(base):
        eventId: int
        id: int
        logo: str | None
        name: str | None
        prices: list[Price]
        seatCategories: list[SeatCategory]
        seatMapImage: str | None
        start: int
        venueCode: str

    class Catalog(base):
        areaNames: dict[str, str]
        audienceSubCategoryNames: dict[str, str]
        blockNames: dict[str, str]
        events: dict[str, Event]
        performances: list[Performance]
        seatCategoryNames: dict[str, str]
        subTopicNames: dict[str, str]
        subjectNames: dict[str, str]
        topicNames: dict[str, str]
        topicSubTopics: dict[str, list[int]]
        venueNames: dict[str, str]

    return Catalog


def geo_models(base):
    class Polygon(base):
        type: Literal['Polygon']
        coordinates: list[list[tuple[float, float]]]

    class Feature(base):
        type: Literal['Feature']
        properties: dict[str, str]
        geometry: Polygon

    class FeatureCollection(base):
        type: Literal['FeatureCollection']
        features: list[Feature]

    return FeatureCollection


def real_documents(folder: Path | None) -> dict[str, Shape]:
    if folder is None:
        return {}
    return {
        'citm_catalog': Shape(catalog_models, (folder / 'citm_catalog.json').read_bytes()),
        'canada': Shape(geo_models, (folder / 'canada.json').read_bytes()),
    }
