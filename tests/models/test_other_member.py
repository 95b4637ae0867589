"""A patch that turns a union to another member never carries over a value that the stored member transformed."""

from datetime import date
from typing import Annotated, Literal

import pytest
from pydantic import AfterValidator, BaseModel, Field, StringConstraints, create_model
from refusals import refusals

from tamis.dates import DateFormat

Cents = Annotated[int, AfterValidator(lambda euros: euros * 100)]


def holder(old, new, **config):
    first = create_model('Old', kind=Literal['old'], amount=old)
    second = create_model('New', __config__=config, kind=Literal['new'], **new)
    return create_model('Holder', price=(first | second, Field(discriminator='kind')))


@pytest.mark.parametrize(
    ('old', 'new', 'given'),
    [
        (Cents, {'amount': int}, 5),
        (Cents, {'amount': (int, 0)}, 5),
        (Cents, {'total': (Cents | str, Field(alias='amount'))}, 5),
        (list[Cents], {'amount': list[int]}, [5]),
        (Annotated[str, StringConstraints(to_lower=True)], {'amount': str}, 'A'),
    ],
)
def test_a_transformed_value_is_missing_until_the_patch_has_it(patched, old, new, given):
    model = holder(old, new)
    stored = model(price={'kind': 'old', 'amount': given})
    assert refusals(patched, stored, price={'kind': 'new'}) == [('missing', ('price', 'new', 'amount'))]
    data = {'kind': 'new', 'amount': given}
    assert patched(stored, price=data) == model(price=data)


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        (int, {'amount': Cents}),
        (Cents, {'amount': Cents}),
        (Cents, {'amount': Annotated[Cents, AfterValidator(lambda cents: cents + 1)]}),
        (Cents, {'total': (Cents, Field(alias='amount'))}),
    ],
)
def test_a_value_that_is_raw_or_transformed_alike_is_carried_over(patched, old, new):
    model = holder(old, new)
    stored = model(price={'kind': 'old', 'amount': 5})
    assert patched(stored, price={'kind': 'new'}) == model(price={'kind': 'new', 'amount': 5})


def test_a_date_with_a_format_is_carried_over(patched):
    model = holder(Annotated[date, DateFormat('%d/%m/%Y')], {'amount': Annotated[date, DateFormat('%d.%m.%Y')]})
    stored = model(price={'kind': 'old', 'amount': '01/02/2024'})
    assert patched(stored, price={'kind': 'new'}).price.amount == date(2024, 2, 1)


@pytest.mark.parametrize(('old', 'extras'), [(int, {'amount': 5}), (Cents, {})])
def test_nor_does_a_transformed_value_become_an_extra(patched, old, extras):
    stored = holder(old, {}, extra='allow')(price={'kind': 'old', 'amount': 5})
    assert patched(stored, price={'kind': 'new'}).price.model_extra == extras


def test_without_a_tag_a_member_does_not_lose_for_lack_of_such_a_value(patched):
    class Net(BaseModel):
        amount: Cents

    class Gross(BaseModel):
        amount: int
        tax: int

    class Invoice(BaseModel):
        price: Net | Gross

    stored = Invoice(price={'amount': 5})
    assert refusals(patched, stored, price={'tax': 1}) == [('missing', ('price', 'amount'))]
    assert patched(stored, price={'tax': 1, 'amount': 5}).price == Gross(amount=5, tax=1)
    assert patched(stored, price={'amount': 6}).price == Net(amount=6)
