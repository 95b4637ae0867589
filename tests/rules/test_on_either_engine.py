"""Rules and dates in the corners where pydantic-core's function validators could differ from tamis's engine.

CI runs the helpers' tests on both engines, so each expected value here holds on both.
"""

import dataclasses
import pickle
from datetime import date, datetime, timedelta
from typing import Annotated, Generic, Literal, TypeVar

import pydantic_core
import pytest
from pydantic import BaseModel, Field, HttpUrl, TypeAdapter, WrapSerializer, validate_call
from refusals import errors_of, refusals
from typing_extensions import TypedDict

from tamis import core_schema
from tamis.dates import DateFormat, Timezone
from tamis.rules import at_most_one, compare, exactly_one, required_if, rules, when

T = TypeVar('T')
Day = Annotated[date, DateFormat('%d/%m/%Y')]


@rules(exactly_one('email', 'retries'), compare('first', '<=', 'last'))
class Stay(BaseModel, strict=True, validate_assignment=True):
    email: str | None = None
    retries: int = 3
    first: Day | None = None
    last: Day | None = None
    next: 'Stay | None' = None


def test_a_later_constraint_is_worded_as_for_a_plain_date():
    (error,) = errors_of(TypeAdapter(Annotated[Day, Field(ge=date(2020, 1, 1))]).validate_python, '01/02/2019')
    assert error == {
        'type': 'greater_than_equal',
        'loc': (),
        'msg': 'Input should be greater than or equal to 2020-01-01',
        'input': '01/02/2019',
        'ctx': {'ge': '2020-01-01'},
    }


def test_a_strict_call_takes_text_from_json_alone():
    adapter = TypeAdapter(Day)
    assert adapter.validate_json('"01/02/2024"', strict=True) == date(2024, 2, 1)
    assert adapter.validate_strings('01/02/2024', strict=True) == date(2024, 2, 1)
    assert refusals(adapter.validate_python, '01/02/2024', strict=True) == [('date_type', ())]
    assert Stay.model_validate_json('{"retries": 3, "first": "01/02/2024"}').first == date(2024, 2, 1)


def test_a_union_keeps_its_labels_and_its_choice():
    assert refusals(TypeAdapter(Day | list[Day] | int).validate_python, ['x']) == [
        ('date_type', ('date',)),
        ('date_format', ('list[date]', 0)),
        ('int_type', ('int',)),
    ]
    assert TypeAdapter(Day | str).validate_python('01/02/2024') == '01/02/2024'
    assert TypeAdapter(list[Day | str]).validate_json('["01/02/2024"]') == [date(2024, 2, 1)]
    assert TypeAdapter(str | Day).validate_json('"01/02/2024"') == '01/02/2024'


@pytest.mark.filterwarnings('error')
def test_a_dump_leaves_a_unions_other_members_alone():
    values = [date(2024, 2, 1), datetime(2024, 2, 1), 'x', 7]
    adapter = TypeAdapter(list[Day | datetime | str | int])
    assert adapter.dump_json(values) == b'["01/02/2024","2024-02-01T00:00:00","x",7]'
    assert adapter.dump_python(values) == values
    starred = TypeAdapter(Annotated[Day, WrapSerializer(lambda value, handler: f'*{handler(value)}')])
    assert starred.dump_json(values[0]) == b'"*01/02/2024"'


def test_a_parsed_offset_is_of_the_engines_own_class():
    moment = TypeAdapter(Annotated[datetime, Timezone()]).validate_python('2024-02-01T00:00+01:00')
    assert (type(moment.tzinfo), moment.utcoffset()) == (pydantic_core.TzInfo, timedelta(hours=1))


def test_a_default_is_not_given_in_an_assignment_to_another_field():
    stay = Stay(email='a')
    stay.email = 'b'
    stay.next = Stay(retries=3)
    assert refusals(setattr, stay, 'retries', 3) == [('exactly_one', ())]
    assert stay.model_fields_set == {'email', 'next'}


def test_a_default_is_not_given_in_a_revalidation():
    class Checked(Stay, revalidate_instances='always'):
        def model_post_init(self, context):
            if context is not None:
                context.append(self.email)

    seen = []
    assert Checked.model_validate(Checked(email='a'), context=seen).retries == 3
    assert seen == ['a']
    assert refusals(Checked, email='a', retries=3) == [('exactly_one', ())]


def test_a_parametrized_dataclass_knows_what_was_given():
    @rules(exactly_one('value', 'size'))
    @dataclasses.dataclass
    class Box(Generic[T]):
        value: T | None = None
        size: int = 1

    adapter = TypeAdapter(list[Box[int]])
    assert adapter.validate_python([{'value': '1'}, {'size': 1}]) == [Box(1), Box()]
    assert refusals(adapter.validate_python, [{'value': 1, 'size': 1}]) == [('exactly_one', (0,))]


def test_members_of_a_tagged_union_have_rules():
    @rules(required_if('proof', when('site', '==', 'https://example.com')))
    class Link(BaseModel):
        kind: Literal['link']
        site: HttpUrl
        proof: str | None = None

    class Note(BaseModel):
        kind: Literal['note']

    adapter = TypeAdapter(Annotated[Link | Note, Field(discriminator='kind')])
    data = {'kind': 'link', 'site': 'https://example.com'}
    assert refusals(adapter.validate_python, data) == [('required_if', ('link', 'proof'))]


def test_the_arguments_of_a_call():
    @validate_call
    def year_of(day: Day):
        return day.year

    assert year_of('01/02/2024') == 2024


def test_the_builders_of_core_schema_are_not_ignored():
    class Range(TypedDict, total=False):
        low: int
        high: int

    class WithRule:
        def __get_pydantic_core_schema__(self, source, handler):
            fields = {name: core_schema.typed_dict_field({'type': 'int'}, required=False) for name in ('low', 'high')}
            return core_schema.with_rules(core_schema.typed_dict_schema(fields), at_most_one('low', 'high'))

    adapter = TypeAdapter(Annotated[Range, WithRule()])
    assert adapter.validate_python({'low': '1'}) == {'low': 1}
    assert refusals(adapter.validate_python, {'low': 1, 'high': 2}) == [('at_most_one', ())]


def test_a_pickled_validator_keeps_its_rules_and_formats():
    validator = pickle.loads(pickle.dumps(TypeAdapter(list[Stay]).validator))
    text = '[{"retries": 1, "first": "02/02/2024", "last": "01/02/2024"}]'
    assert refusals(validator.validate_json, text) == [('compare', (0, 'first'))]
