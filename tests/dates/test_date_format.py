import json
import locale
import pickle
from datetime import date, datetime, time, timedelta, timezone
from typing import Annotated, Generic, TypeVar

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, PastDate, PlainSerializer, TypeAdapter
from pydantic_core import SchemaError
from refusals import errors_of, refusals
from typing_extensions import TypeAliasType

import tamis
from tamis import SchemaSerializer, SchemaValidator, core_schema
from tamis.dates import DateFormat
from tamis.messages import LANGUAGES, translate
from tamis.models import apply_patch, partial

pytestmark = pytest.mark.filterwarnings('error')
FRENCH = DateFormat('%d/%m/%Y', '%d %b %Y')
Day = Annotated[date, FRENCH]
PLUS_TWO = timezone(timedelta(hours=2))


def adapter(kind, *formats, **options):
    return TypeAdapter(Annotated[kind, DateFormat(*formats, **options)])


@pytest.fixture(params=['python', 'json', 'strict json', 'strings'])
def read(request):
    return {
        'python': lambda adapter, text: adapter.validate_python(text),
        'json': lambda adapter, text: adapter.validate_json(json.dumps(text)),
        'strict json': lambda adapter, text: adapter.validate_json(json.dumps(text), strict=True),
        'strings': lambda adapter, text: adapter.validate_strings(text),
    }[request.param]


@pytest.mark.parametrize(
    ('pattern', 'text', 'value', 'written'),
    [
        ('%d/%m/%Y', '1/2/2024', date(2024, 2, 1), '01/02/2024'),
        ('%A %d %B %Y', 'thursday 01 FEBRUARY 2024', date(2024, 2, 1), 'Thursday 01 February 2024'),
        ('%Y%m%d', '20240201', date(2024, 2, 1), '20240201'),
        ('%m/%y', '02/24', date(2024, 2, 1), '02/24'),
        ('%Y', '0024', date(24, 1, 1), '0024'),
        ('%Y-%j', '2024-032', date(2024, 2, 1), '2024-032'),
        ('%G-W%V-%u', '2024-W05-4', date(2024, 2, 1), '2024-W05-4'),
        ('%Y年%-m月%-d日 100%%', '2024年2月1日 100%', date(2024, 2, 1), '2024年2月1日 100%'),
        ('%F %H:%M', '2024-02-01 00:00', date(2024, 2, 1), '2024-02-01 00:00'),
        ('%I:%M %p', '12:05 am', time(0, 5), '12:05 AM'),
        ('%p %I', 'PM 3', time(15), 'PM 03'),
        ('%H.%M%z', '10.30+0200', time(10, 30, tzinfo=PLUS_TWO), '10.30+0200'),
        ('%:z: %R', '+02:00: 10:30', time(10, 30, tzinfo=PLUS_TWO), '+02:00: 10:30'),
        ('%R%z', '10:30+02', time(10, 30, tzinfo=PLUS_TWO), '10:30+0200'),
        ('%d/%m/%Y', '01/02/2024', datetime(2024, 2, 1), '01/02/2024'),
        ('%F %T.%f', '2024-02-01 03:04:05.5', datetime(2024, 2, 1, 3, 4, 5, 500000), '2024-02-01 03:04:05.500000'),
        ('%F %R%z', '2024-02-01 03:04+02:00', datetime(2024, 2, 1, 3, 4, tzinfo=PLUS_TWO), '2024-02-01 03:04+0200'),
        ('%F %R%:z', '2024-02-01 03:04Z', datetime(2024, 2, 1, 3, 4, tzinfo=timezone.utc), '2024-02-01 03:04+00:00'),
    ],
)
def test_reading_and_writing(read, pattern, text, value, written):
    dates = adapter(type(value), pattern)
    result = read(dates, text)
    assert (type(result), result) == (type(value), value)
    assert json.loads(dates.dump_json(result)) == dates.dump_python(result, mode='json') == written
    assert dates.dump_python(result) is result


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.datetimes(datetime(1000, 1, 1)))
def test_python_reads_and_writes_the_same(value):
    pattern = '%a %d %b %Y, %I:%M:%S.%f %p'
    schema = core_schema.with_date_format(core_schema.datetime_schema(), pattern)
    assert SchemaSerializer(schema).to_python(value, mode='json') == value.strftime(pattern)
    assert SchemaValidator(schema).validate_python(value.strftime(pattern)) == value


@pytest.mark.parametrize(
    'text',
    ['', '2024-02-01', '01/02/24', '01/02/0000', '01/02/-024', '01/02/2024 x', '1 Fév 2024', '1' * 999],
)
def test_a_refusal_names_the_patterns(read, text):
    (error,) = errors_of(read, TypeAdapter(Day), text)
    assert (error['type'], error['input']) == ('date_format', text)
    assert error['msg'] == "Input should be valid in the format '%d/%m/%Y' or '%d %b %Y'"


def test_other_refusals():
    assert refusals(adapter(date, '%Y%m%d').validate_python, '2024111') == [('date_format', ())]
    assert refusals(adapter(time, '%H:%M %p').validate_python, '01:00 PM') == [('date_format', ())]
    assert refusals(adapter(time, '%R%z').validate_python, '01:00+2400') == [('date_format', ())]
    assert refusals(TypeAdapter(Day).validate_python, 86400) == [('date_format', ())]
    assert refusals(TypeAdapter(Day).validate_python, '\ud800') == [('date_format', ())]
    assert refusals(TypeAdapter(Day).validate_json, 'null') == [('date_type', ())]
    assert refusals(TypeAdapter(Day).validate_python, '01/02/2024', strict=True) == [('date_type', ())]
    assert refusals(adapter(date, '%a %F').validate_python, 'Mon 2024-02-01') == [('date_format', ())]
    assert refusals(adapter(date, '%F %R').validate_python, '2024-02-01 10:00') == [('date_from_datetime_inexact', ())]


def test_objects_are_taken_as_without_a_format():
    days, day = TypeAdapter(Day), date(2024, 2, 1)
    assert days.validate_python(day, strict=True) is day
    assert days.validate_python(datetime(2024, 2, 1)) == days.validate_python(b'01 Feb 2024') == day


def test_two_readings_are_an_error_and_one_is_not(read):
    days = adapter(date, '%d/%m/%Y', '%m/%d/%Y', '%d/%m/%y')
    assert read(days, '13/02/2024') == read(days, '02/13/2024') == read(days, '13/02/24') == date(2024, 2, 13)
    assert read(days, '02/02/2024') == date(2024, 2, 2)
    (error,) = errors = errors_of(read, days, '01/02/2024')
    assert error['type'] == 'date_format_ambiguous'
    assert error['msg'] == "Input is ambiguous: '%d/%m/%Y' reads it as 2024-02-01, and '%m/%d/%Y' as 2024-01-02"
    assert all(translate(errors, code) != errors for code in LANGUAGES)


def test_iso(read):
    assert read(adapter(date, '%d/%m/%Y', iso=True), '2024-02-01') == date(2024, 2, 1)
    assert read(adapter(time, '%Hh%M', iso=True), '10:30:15') == time(10, 30, 15)
    assert read(adapter(datetime, '%d/%m/%Y', iso=True), '2024-02-01T10:00+02:00').tzinfo == PLUS_TWO
    assert read(adapter(datetime, '%Y%m%d', iso=True), '20240201') == datetime(2024, 2, 1)  # Not a timestamp.
    assert refusals(read, adapter(date, '%Y-%d-%m', iso=True), '2024-02-01') == [('date_format_ambiguous', ())]
    errors = errors_of(read, adapter(date, '%d/%m/%Y', iso=True), '86400')
    assert translate(errors, 'de')[0]['msg'] == "Eingabe muss im Format '%d/%m/%Y' oder ISO 8601 gültig sein"


@pytest.mark.parametrize(
    'annotation',
    [
        Annotated[date, FRENCH, Field(gt=date(2024, 2, 1))],
        Annotated[date, Field(gt=date(2024, 2, 1)), FRENCH],
        Annotated[date | None, FRENCH, Field(gt=date(2024, 2, 1))],
        Annotated[Day | None, Field(gt=date(2024, 2, 1))],
    ],
)
def test_bounds(read, annotation):
    assert read(TypeAdapter(annotation), '02/02/2024') == date(2024, 2, 2)
    (error,) = errors_of(read, TypeAdapter(annotation), '01/02/2024')
    assert (error['type'], error['input']) == ('greater_than', '01/02/2024')


def test_pydantics_own_date_types():
    assert refusals(TypeAdapter(Annotated[PastDate, FRENCH]).validate_python, '01/02/9000') == [('date_past', ())]
    aware = TypeAdapter(Annotated[AwareDatetime, FRENCH])
    assert refusals(aware.validate_python, '01/02/2024') == [('timezone_aware', ())]


def test_unions_aliases_validators_and_keys():
    Shared = TypeAliasType('Shared', date)

    class Model(BaseModel):
        union: Annotated[int | date, FRENCH]
        formatted: Annotated[Shared, FRENCH]
        plain: Shared
        later: Annotated[date, AfterValidator(lambda day: day + timedelta(1)), FRENCH]
        keys: dict[Day, list[Day]]
        own: Annotated[Day, PlainSerializer(lambda day: day.year)]

    text = '01/02/2024'
    data = {'union': text, 'formatted': text, 'plain': '2024-02-01', 'later': text, 'keys': {text: [text]}, 'own': text}
    model = Model.model_validate_json(json.dumps(data))
    expected = {**data, 'later': '02/02/2024', 'own': 2024}
    assert json.loads(model.model_dump_json()) == model.model_dump(mode='json') == expected


def test_generic_models():
    T = TypeVar('T')

    class Period(BaseModel, Generic[T]):
        start: Annotated[T, FRENCH]
        end: Annotated[T | None, FRENCH] = None

    assert Period[date](start='1/2/2024', end='2/2/2024').end == date(2024, 2, 2)
    assert Period[datetime](start='1/2/2024').start == datetime(2024, 2, 1)


def test_a_union_writes_each_member_in_its_own_format():
    either = TypeAdapter(Day | Annotated[datetime, DateFormat('%F %R')])
    assert [either.dump_json(value) for value in (date(2024, 2, 1), datetime(2024, 2, 1, 3))] == [
        b'"01/02/2024"',
        b'"2024-02-01 03:00"',
    ]


@pytest.mark.parametrize('name', ['UTC', 'GMT', 'gmt'])
def test_zone_names(read, name):
    assert read(adapter(datetime, '%F %R %Z'), f'2024-02-01 03:04 {name}') == datetime(
        2024, 2, 1, 3, 4, tzinfo=timezone.utc
    )
    assert refusals(read, adapter(datetime, '%F %R %Z'), '2024-02-01 03:04 CET') == [('date_format', ())]


@pytest.mark.parametrize('space', [' ', '\xa0', '\u202f', ' \u2009 '])
def test_any_space_matches_any_other(read, space):
    assert (
        read(adapter(time, '%I:%M %p'), f'5:08{space}PM')
        == read(adapter(time, f'%I:%M{space}%p'), '5:08 PM')
        == time(17, 8)
    )


@pytest.mark.parametrize(
    ('pattern', 'text', 'error_type'),
    [
        *[('%d/%m/%Y', text, 'date_impossible') for text in ('30/02/2024', '29/02/2023', '32/01/2024', '01/13/2024')],
        ('%a %d %b %Y', 'Fri 30 Feb 2024', 'date_impossible'),
        ('%Y-%j', '2023-366', 'date_impossible'),
        ('%G-W%V', '2024-W53', 'date_impossible'),
        ('%d/%m/%Y', '2024-02-30', 'date_impossible'),
        ('%d/%m/%Y', '2024-02-01T25:00', 'time_impossible'),
        ('%d/%m/%Y %R', '01/02/2024 24:00', 'time_impossible'),
        ('%d/%m/%Y %I %p', '01/02/2024 13 PM', 'time_impossible'),
        ('%d/%m/%Y', '32/01/24', 'date_format'),
    ],
)
def test_impossible_dates_are_told_from_wrong_formats(read, pattern, text, error_type):
    assert refusals(read, adapter(datetime, pattern, iso=True), text) == [(error_type, ())]


def test_the_locale_does_not_matter():
    before = locale.setlocale(locale.LC_TIME)
    try:
        locale.setlocale(locale.LC_TIME, 'de_DE.UTF-8')
    except locale.Error:
        pytest.skip('no German locale is installed')
    try:
        days = adapter(date, '%d %B %Y')
        assert days.dump_json(days.validate_python('01 March 2024')) == b'"01 March 2024"'
    finally:
        locale.setlocale(locale.LC_TIME, before)


class Event(BaseModel):
    day: Day = date(2024, 2, 1)
    maybe: Annotated[date | None, DateFormat('%d.%m.%Y', iso=True)] = None


def test_json_schema():
    common = {'type': 'string', 'title': 'Day', 'default': '01/02/2024', 'examples': ['31/12/2024']}
    properties = Event.model_json_schema()['properties']
    assert properties['day'] == {**common, 'description': 'In the format `%d/%m/%Y` or `%d %b %Y`.'}
    assert properties['maybe']['anyOf'][0]['description'] == 'In the format `%d.%m.%Y` or ISO 8601.'
    in_dumps = Event.model_json_schema(mode='serialization')['properties']['day']
    assert in_dumps == {**common, 'description': 'In the format `%d/%m/%Y`.'}


@pytest.mark.parametrize('mode', ['validation', 'serialization'])
def test_defaults_are_in_the_format_wherever_the_date_is(mode):
    Named = TypeAliasType('Named', Day)
    day, text = date(2024, 2, 1), '01/02/2024'

    class Model(BaseModel):
        optional: Day | None = day
        days: list[Day] | None = [day]
        union: int | Day = day
        pair: tuple[Day, date] = (day, day)
        by_day: dict[Day, frozenset[Day]] = {day: frozenset([day])}
        named: list[Named] = [day]
        again: Named | None = day
        plain: date = day
        unwritable: Annotated[date, DateFormat('%D')] = date(1955, 1, 1)

    defaults = [field.get('default') for field in Model.model_json_schema(mode=mode)['properties'].values()]
    assert defaults == [text, [text], text, [text, '2024-02-01'], {text: [text]}, [text], text, '2024-02-01', None]


def test_patches_and_pickles():
    patch = partial(Event)(day='03/04/2024')
    assert patch.model_dump_json() == '{"day":"03/04/2024","maybe":null}'
    assert apply_patch(Event(), patch).day == date(2024, 4, 3)
    validator, serializer = pickle.loads(pickle.dumps((Event.__pydantic_validator__, Event.__pydantic_serializer__)))
    assert serializer.to_json(validator.validate_python({'day': '3 Apr 2024'})) == b'{"day":"03/04/2024","maybe":null}'


@pytest.mark.parametrize(
    ('kind', 'pattern', 'reason'),
    [
        (date, '%d/%m', 'does not give a date by %d and %m'),
        (date, '%Y-%d', 'does not give a date'),
        (date, 'DD/MM/YYYY', 'does not give a date'),
        (date, '%x', '%x is not supported'),
        (date, '%F %K', '%K is not supported'),
        (date, '%F %', 'ends in the middle of a directive'),
        (datetime, '%F %I:%M', '%I needs %p'),
        (datetime, '%F %M', 'does not give a time by %M'),
        (time, '%F %R', 'a time has no date, so it cannot have %Y and %m and %d'),
        (date, '%Y%-m%d', 'as in %Y%-m, must be padded'),
        (datetime, '%F %H:%m', 'the same part twice, as %m and %m; note that'),
        (datetime, '%F %T %z %Z', 'the same part twice, as %z and %Z$'),
        (time, '%l:%M', '%l needs %p'),
        (time, '%z%H', 'in %z%H, nothing separates'),
        (time, '', 'does not give a time'),
    ],
)
def test_bad_patterns_are_found_when_the_class_is_defined(kind, pattern, reason):
    with pytest.raises(SchemaError, match=reason):
        adapter(kind, pattern)


def test_other_mistakes():
    with pytest.raises(TypeError, match='one or more patterns'):
        DateFormat()
    with pytest.raises(TypeError, match='annotates date or time or datetime'):
        adapter(list[date], '%F')
    with pytest.raises(tamis.SchemaError, match='at least one pattern'):
        SchemaValidator(core_schema.with_date_format(core_schema.date_schema()))
