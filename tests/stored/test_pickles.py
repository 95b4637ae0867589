"""Pickles that earlier releases made still load, and work. They name private modules, which must keep resolving."""

import pickle
from datetime import date, datetime, timezone
from pathlib import Path

import pytest
from engines import only_on_tamis
from pydantic import TypeAdapter, ValidationError

import tamis
from tamis.dates import DateFormat, Timezone
from tamis.models import apply_patch, partial

from .samples import Account, Address, Contact

ACCOUNT = Account(unit=10, password='a', address=Address(city='Nice'))


@pytest.fixture(params=sorted(Path(__file__).parent.glob('*.pickle')), ids=lambda path: path.stem)
def load(request):
    pickles = pickle.loads(request.param.read_bytes())
    return lambda name: pickle.loads(pickles[name])


def test_a_patch_is_not_transformed_again(load):
    patched = apply_patch(ACCOUNT, load('patch'))
    assert (patched.password, patched.address) == ('hash(b)', Address(city='Nice', zip='06000'))


def test_a_patch_finishes_its_deferred_validator(load):
    assert apply_patch(ACCOUNT, load('deferred_patch')).amount == 30


def test_a_partial_class_is_the_one_that_its_arguments_give(load):
    assert load('partial_class') is partial(Account, 'address.city', exclude=['unit'], nullable=True)


def test_a_partial_class_keeps_its_rules(load):
    cls = load('rule_class')
    assert type(load('patch_with_rules')) is cls
    assert apply_patch(ACCOUNT, load('patch_with_rules')).password == 'hash(c)'
    with pytest.raises(ValidationError, match='at_most_one'):
        cls(password='a', amount=1)


def test_a_model_with_rules_and_its_error(load):
    assert load('contact') == Contact(email='a@b')
    with pytest.raises(ValidationError) as caught:
        Contact()
    assert [(each['type'], each['msg']) for each in load('rule_error').errors()] == [
        (each['type'], each['msg']) for each in caught.value.errors()
    ]


def test_rejected_records_are_still_located(load):
    invalid, malformed = load('rejected')
    assert isinstance(invalid, tamis.Rejected)
    assert (invalid.index, invalid.line, invalid.raw) == (1, 2, b'{"city": 7}')
    assert [(place.line, place.column, place.loc) for place in invalid.locate()] == [(2, 10, (1, 'city'))]
    assert [(place.line, place.column, place.error['type']) for place in malformed.locate()] == [
        (3, 10, 'json_invalid')
    ]


def test_a_location(load):
    place = load('location')
    assert isinstance(place, tamis.Location)
    assert (place.line, place.column, place.span, place.loc) == (2, 10, (9, 10), (1, 'city'))


@only_on_tamis
def test_a_schema_with_a_date_format(load):
    assert load('date_validator').validate_python('31/12/2024') == date(2024, 12, 31)
    assert load('date_serializer').to_json(date(2024, 12, 31)) == b'"31/12/2024"'

    class Day:
        @classmethod
        def __get_pydantic_core_schema__(cls, source, handler):
            return load('date_schema')

    assert TypeAdapter(Day).json_schema()['examples'] == ['31/12/2024']


@only_on_tamis
def test_a_validator_with_a_time_zone(load):
    assert load('zone_validator').validate_python('2024-07-01T12:00') == datetime(2024, 7, 1, 10, tzinfo=timezone.utc)


def test_annotations(load):
    assert load('annotations') == [DateFormat('%Y', iso=True), Timezone(name='Europe/Paris')]


def test_the_first_release_named_the_description_of_formats_otherwise():
    first, second = b'ctamis.dates\n_describe_formats\n.', b'ctamis._date_json_schema\ndescribe_formats\n.'
    assert pickle.loads(first) is pickle.loads(second)
