from datetime import date, datetime, timedelta, timezone, tzinfo
from typing import Annotated
from zoneinfo import ZoneInfo

import pytest
import pytz
from pydantic import AwareDatetime, Field, NaiveDatetime, TypeAdapter
from pydantic_core import SchemaError
from refusals import errors_of, refusals

from tamis import SchemaValidator, core_schema
from tamis.dates import DateFormat, Timezone
from tamis.messages import LANGUAGES, translate

UTC, PARIS, PACIFIC = timezone.utc, ZoneInfo('Europe/Paris'), 'America/Los_Angeles'


def reader(*annotations, **options):
    return TypeAdapter(Annotated[(datetime, Timezone(**options), *annotations)]).validate_python


def refusal(read, value):
    (error,) = errors = errors_of(read, value)
    assert error['input'] == value
    assert all(translate(errors, code) != errors for code in LANGUAGES)
    return error['type'], error['msg']


@pytest.mark.parametrize('value', ['2024-07-01T12:00+02:00', datetime(2024, 7, 1, 12, tzinfo=PARIS), 1719828000])
def test_converting(value):
    assert reader(convert_to='UTC')(value).isoformat() == '2024-07-01T10:00:00+00:00'
    assert reader(convert_to=PACIFIC)(value).tzinfo is ZoneInfo(PACIFIC)
    assert reader(convert_to=timezone(timedelta(hours=1)))(value).hour == 11


def test_naive_input_needs_an_assumption():
    assert refusal(reader(convert_to='UTC'), '2024-07-01T12:00')[0] == 'timezone_aware'


@pytest.mark.parametrize('zone', ['Europe/Paris', PARIS, pytz.timezone('Europe/Paris')])
def test_assuming(zone):
    read = reader(assume=zone)
    assert read('2024-07-01T12:00').isoformat() == '2024-07-01T12:00:00+02:00'
    assert read(datetime(2024, 1, 1, 12)).isoformat() == '2024-01-01T12:00:00+01:00'
    assert read('2024-07-01T12:00Z').utcoffset() == timedelta(0)
    assert refusal(read, '2024-03-31T02:30') == (
        'timezone_skipped_time',
        'Local time does not exist in Europe/Paris, where it is skipped by a clock change',
    )
    assert refusal(read, '2024-10-27T02:30')[0] == 'timezone_repeated_time'
    assert refusal(read, datetime(2024, 10, 27, 2, 30, fold=1))[0] == 'timezone_repeated_time'
    assert [read(f'2024-03-31T{clock}').utcoffset().seconds for clock in ('01:59', '03:00')] == [3600, 7200]


def test_a_zone_that_ignores_fold_in_a_gap():
    class Leaping(tzinfo):
        """Its clocks go from 02:00 to 03:00. As with dateutil's zones, `fold` makes no difference in between."""

        def utcoffset(self, local):
            return timedelta(hours=local.hour >= 2)

        def fromutc(self, moment):
            return moment + self.utcoffset(moment)

    read = reader(assume=Leaping())
    assert read('2024-07-01T03:30').utcoffset() == timedelta(hours=1)
    assert refusal(read, '2024-07-01T02:30')[0] == 'timezone_skipped_time'


def test_requiring_a_zone():
    read, noon = reader(name=PACIFIC), datetime(2024, 7, 1, 12)
    for value in noon.replace(tzinfo=ZoneInfo(PACIFIC)), pytz.timezone(PACIFIC).localize(noon):
        assert read(value) is value
    assert refusal(read, noon.replace(tzinfo=ZoneInfo('America/Vancouver'))) == (
        'timezone_name',
        'Timezone should be America/Los_Angeles, got America/Vancouver',
    )
    assert refusal(read, noon.replace(tzinfo=timezone(timedelta(hours=-7))))[0] == 'timezone_name'
    assert refusal(read, noon)[0] == 'timezone_aware'
    assert reader(name=PACIFIC, assume=PACIFIC)('2024-07-01T12:00').tzinfo is ZoneInfo(PACIFIC)
    for zone in UTC, pytz.utc, ZoneInfo('UTC'):
        assert reader(name='UTC')(noon.replace(tzinfo=zone)).tzinfo is zone


def test_text_is_in_a_zone_if_it_has_its_offset():
    read = reader(name=PACIFIC)
    assert read('2024-07-01T12:00-07:00').tzinfo is ZoneInfo(PACIFIC)
    assert refusal(read, '2024-07-01T12:00-08:00') == ('timezone_name', f'Timezone should be {PACIFIC}, got -08:00')


def test_offsets_are_checked_before_converting():
    read = reader(min_offset=timedelta(hours=-5), max_offset=timedelta(hours=5, minutes=30), convert_to='UTC')
    assert [read(f'2024-07-01T12:00{offset}').hour for offset in ('-05:00', '+05:30')] == [17, 6]
    assert refusal(read, '2024-07-01T12:00-05:01') == (
        'timezone_min_offset',
        'Timezone offset should be at least -05:00, got -05:01',
    )
    assert refusal(read, '2024-07-01T12:00+06:00')[0] == 'timezone_max_offset'


@pytest.mark.parametrize('value', ['0001-01-01T00:00+01:00', '9999-12-31T23:59-01:00'])
def test_conversion_out_of_range(value):
    assert refusal(reader(convert_to='UTC'), value)[0] == 'timezone_out_of_range'


def test_constraints_apply_to_the_result():
    read = reader(Field(ge=datetime(2024, 7, 1, 11, tzinfo=UTC)), assume='Europe/Paris')
    assert read('2024-07-01T13:00').hour == 13
    assert refusal(read, '2024-07-01T12:59')[0] == 'greater_than_equal'
    assert (
        TypeAdapter(Annotated[AwareDatetime, Timezone(assume='UTC')]).validate_python('2024-07-01T12:00').tzinfo is UTC
    )
    assert refusals(reader(Field(strict=True), assume='UTC'), '2024-07-01T12:00') == [('datetime_type', ())]


@pytest.mark.parametrize('order', [1, -1])
def test_with_a_format_what_is_written_reads_back(order):
    annotations = [DateFormat('%d/%m/%Y %H:%M'), Timezone(assume='Europe/Paris', convert_to='UTC')][::order]
    adapter = TypeAdapter(Annotated[(datetime | None, *annotations)])
    value = adapter.validate_json('"01/07/2024 12:00"')
    assert value.isoformat() == '2024-07-01T10:00:00+00:00'
    assert adapter.dump_json(value) == b'"01/07/2024 12:00"'


def test_from_core_schema_alone():
    schema = core_schema.with_timezone(core_schema.datetime_schema(), assume='Europe/Paris', convert_to='UTC')
    assert SchemaValidator(schema).validate_json('"2024-07-01T12:00"') == datetime(2024, 7, 1, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ('define', 'error', 'text'),
    [
        (lambda: reader(convert_to='Mars/Olympus'), SchemaError, "Unknown time zone 'Mars/Olympus'"),
        (lambda: reader(assume=2), SchemaError, 'a name or a tzinfo'),
        (lambda: reader(min_offset=timedelta(1), max_offset=timedelta(0)), SchemaError, 'min_offset is greater'),
        (lambda: Timezone(min_offset=-5), TypeError, 'an offset is a timedelta'),
        (lambda: TypeAdapter(Annotated[date, Timezone()]), TypeError, 'annotates datetime'),
        (lambda: TypeAdapter(Annotated[NaiveDatetime, Timezone()]), SchemaError, 'naive'),
    ],
)
def test_mistakes_are_found_when_the_class_is_defined(define, error, text):
    with pytest.raises(error, match=text):
        define()


@pytest.mark.parametrize(
    ('zone', 'text'),
    [
        (Timezone(convert_to='Asia/Kolkata'), '1900-01-01T00:00:00Z'),
        (Timezone(convert_to='America/New_York'), '1800-01-01T00:00:00Z'),
        (Timezone(assume='Europe/Paris', name='Europe/Paris'), '1900-01-01T00:00:00'),
        (Timezone(assume='Europe/Paris'), '0001-01-01T00:00:00'),
        (Timezone(assume='Africa/Monrovia', name='Africa/Monrovia'), '1971-06-01T12:00:00'),
    ],
)
def test_an_offset_with_seconds_is_read_back_as_the_same_moment(zone, text):
    adapter = TypeAdapter(dict[Annotated[datetime, zone], Annotated[datetime, zone]])
    moments = adapter.validate_python({text: text})
    assert next(iter(moments)).utcoffset().total_seconds() % 60
    assert adapter.validate_json(adapter.dump_json(moments)) == moments
    assert adapter.validate_python(adapter.dump_python(moments, mode='json')) == moments


def test_a_dump_of_timestamps_is_as_without_a_zone():
    adapter = TypeAdapter(Annotated[datetime, Timezone()], config={'ser_json_temporal': 'seconds'})
    assert adapter.dump_json(adapter.validate_python('1970-01-01T01:00:05+01:00')) == b'5.0'


@pytest.mark.parametrize(
    ('name', 'other'), [('Asia/Kolkata', 'Asia/Calcutta'), ('US/Pacific', 'America/Los_Angeles'), ('UTC', 'Etc/UTC')]
)
def test_the_names_of_one_zone_are_the_same_zone(name, other):
    for required, given in (name, other), (other, name):
        adapter = TypeAdapter(Annotated[datetime, Timezone(name=required)])
        moment = datetime(2024, 1, 1, tzinfo=ZoneInfo(given))
        assert adapter.validate_python(moment) == moment
        assert refusals(adapter.validate_python, moment.replace(tzinfo=ZoneInfo('Asia/Colombo'))) == [
            ('timezone_name', ())
        ]


def test_pythons_own_utc_is_each_name_of_utc():
    moment = datetime(2024, 1, 1, tzinfo=timezone.utc)
    assert TypeAdapter(Annotated[datetime, Timezone(name='Etc/UTC')]).validate_python(moment) == moment


@pytest.mark.parametrize('zone', [Timezone(), Timezone(assume='Europe/Paris'), Timezone(convert_to='UTC')])
def test_a_missing_time_of_pandas_is_refused(zone):
    pandas = pytest.importorskip('pandas')
    adapter = TypeAdapter(Annotated[datetime | None, zone])
    assert refusals(adapter.validate_python, pandas.NaT) == [('datetime_object_invalid', ())]
