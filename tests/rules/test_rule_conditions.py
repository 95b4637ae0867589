"""The constant of a condition is converted to its field's type, or refused; datetimes compare as instants."""

import dataclasses
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Generic, Literal, TypeVar
from uuid import UUID
from zoneinfo import ZoneInfo

import pytest
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    Field,
    HttpUrl,
    StringConstraints,
    TypeAdapter,
    create_model,
)
from pydantic_core import SchemaError
from refusals import errors_of, refusals

from tamis.dates import DateFormat, Timezone
from tamis.models import apply_patch
from tamis.rules import compare, required_if, rules, when

BROKEN = [('required_if', ('note',))]
BERLIN = ZoneInfo('Europe/Berlin')


class Colour(Enum):
    RED = 'red'
    BLUE = 'blue'


def model_with(annotation, operator, constant):
    # The second use of the type makes pydantic refer to its definition.
    fields = {'value': (annotation, ...), 'again': (annotation | None, None), 'note': (str | None, None)}
    return rules(required_if('note', when('value', operator, constant)))(create_model('Model', **fields))


@pytest.mark.parametrize(
    ('annotation', 'operator', 'constant', 'holds', 'fails'),
    [
        (date, '>=', '2024-01-01', '2024-01-01', '2023-12-31'),
        (date | None, 'in', ['2024-01-01', None], None, '2023-12-31'),
        (Annotated[date, Field(gt=date(2025, 1, 1))], '>', '2024-01-01', '2026-01-01', ...),
        (Annotated[date, AfterValidator(lambda day: day)], '==', '2024-01-01', '2024-01-01', '2024-01-02'),
        (Annotated[date, DateFormat('%d/%m/%Y')], 'in', ['02/01/2024', '2024-01-03'], '03/01/2024', '04/01/2024'),
        (datetime, '<', date(2024, 1, 1), '2023-12-31T23:59', '2024-01-01T00:00'),
        (
            Annotated[datetime, Timezone(assume=BERLIN)],
            '<',
            '2024-01-01T01:00',
            '2023-12-31T23:59Z',
            '2024-01-01T00:00Z',
        ),
        (time, '>', '09:00', '09:01', '09:00'),
        (timedelta, '>', 'PT1H', 3601, 3600),
        (Decimal, '==', 0.1, '0.10', '0.2'),
        (Decimal, '<=', 0.3, '0.3', '0.31'),
        (int, '>', 17.5, 18, 17),
        (Annotated[int, Field(strict=True)], '==', '5', 5, 6),
        (bool, '==', 'true', True, False),
        (UUID, '==', '0' * 32, UUID(int=0), UUID(int=1)),
        (Path, '==', 'a', 'a', 'b'),
        (IPv4Address, '>', '10.0.0.9', '10.0.0.10', '10.0.0.8'),
        (HttpUrl, '==', 'https://example.com', 'https://example.com/', 'https://example.org'),
        (Annotated[str, StringConstraints(to_lower=True)], '==', 'FR', 'Fr', 'de'),
        (int | date, '==', '2024-01-01', '2024-01-01', 1),
        (tuple[int, ...], '==', [1], [1], [2]),
        (Colour, '!=', 'red', 'blue', 'red'),
    ],
)
def test_a_constant_is_converted(annotation, operator, constant, holds, fails):
    model = model_with(annotation, operator, constant)
    assert refusals(model, value=holds) == refusals(apply_patch, model(value=holds, note='a'), {'note': None}) == BROKEN
    assert fails is ... or model(value=fails).note is None


@pytest.mark.parametrize(
    ('annotation', 'operator', 'constant'),
    [
        (date, '>=', 'soon'),
        (date, '>=', 2024),
        (date, '==', datetime(2024, 1, 1, 12)),
        (AwareDatetime, '<', datetime(2024, 1, 1)),
        (int, '==', 1.5),
        (int, '==', None),
        (int | None, '<', None),
        (Annotated[int, Field(ge=0)], '==', -1),
        (str, '!=', 5),
        (str, '>', 5),
        (Literal['card', 'cash'], 'in', ['card', 'crad']),
        (Colour, '==', 'RED'),
        (Colour | None, '<', 1),
    ],
)
def test_a_constant_that_could_never_match_is_refused(annotation, operator, constant):
    with pytest.raises(ValueError, match="the field 'value' can never"):
        model_with(annotation, operator, constant)


def test_messages_and_json_schema_show_the_converted_constant():
    model = model_with(int, '>=', '18')
    assert errors_of(model, value=18)[0]['msg'] == 'Field required when value >= 18'
    assert model.model_json_schema()['allOf'][0]['if']['properties'] == {'value': {'type': 'number', 'minimum': 18}}


def test_each_subclass_converts_for_itself_and_may_rule_a_constant_out():
    T = TypeVar('T')

    @rules(required_if('note', when('value', '==', '2024-01-01')))
    class Base(BaseModel, Generic[T]):
        value: T
        note: str | None = None

    assert refusals(Base[date], value='2024-01-01') == refusals(Base[str], value='2024-01-01') == BROKEN
    assert Base[int](value=1).note is None


def test_a_class_that_is_built_later_is_refused_then():
    @rules(required_if('note', when('day', '>', 'soon')))
    @dataclasses.dataclass
    class Entry:
        day: date
        note: str | None = None

    with pytest.raises(SchemaError, match="can never be compared with 'soon'"):
        TypeAdapter(Entry)


def test_the_hour_that_a_clock_change_repeats():
    early, late = datetime(2024, 10, 27, 2, 45, tzinfo=BERLIN), datetime(2024, 10, 27, 2, 15, fold=1, tzinfo=BERLIN)
    shift = rules(compare('start', '<', 'end'))(create_model('Shift', start=datetime, end=datetime))
    assert shift(start=early, end=late).end is late
    assert refusals(shift, start=late, end=early) == [('compare', ('start',))]
    assert refusals(model_with(datetime, '>', early), value=late) == BROKEN
    assert refusals(model_with(datetime, 'in', [late.astimezone(timezone.utc)]), value=late) == BROKEN
    assert shift(start=datetime.min.replace(tzinfo=BERLIN), end=early).end is early
