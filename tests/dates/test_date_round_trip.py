"""Every format reads what it writes, or refuses to write it."""

from datetime import date, datetime, time, timedelta, timezone
from typing import Annotated
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import AwareDatetime, NaiveDatetime, TypeAdapter
from pydantic_core import PydanticSerializationError

from tamis.dates import DateFormat, Timezone

UTC, PARIS, PLUS_ONE = timezone.utc, ZoneInfo('Europe/Paris'), timezone(timedelta(hours=1))
pytestmark = pytest.mark.filterwarnings('error')

DAYS = ['%F', '%d/%m/%Y', '%m/%d/%Y', '%D', '%y%m%d', '%e %b %Y', '%a %-d.%-m.%y', '%Y-%j', '%G-W%V-%u', '%Y %U %w']
CLOCKS = ['%T.%f', '%T%.f', '%l:%M:%S%.6f %p', '%H%M%S,%f']
ZONES = ['', '%z', ' %:z', 'Z', ' UTC', ' (GMT)', ' %Z']
ANNOTATIONS = [(), (Timezone(convert_to='UTC'),), (Timezone(assume=PARIS),), (Timezone(name='Europe/Paris'),)]
zones = st.sampled_from([None, UTC, PARIS, PLUS_ONE, timezone(-timedelta(hours=9, minutes=30, seconds=5))])
moments = st.one_of(
    st.datetimes(timezones=zones),
    st.datetimes(datetime(1960, 1, 1), datetime(2075, 1, 1), timezones=zones),
    st.datetimes(datetime(2024, 10, 27), datetime(2024, 10, 27, 4), timezones=zones),
)
patterns = st.builds('{} {}{}'.format, *map(st.sampled_from, (DAYS, CLOCKS, ZONES)))


def adapter(kind, *formats, zone=(), iso=False):
    return TypeAdapter(Annotated[(kind, DateFormat(*formats, iso=iso), *zone)])


def read_back(dates, value):
    """None if the format refuses to write the value."""
    try:
        return dates.validate_json(dates.dump_json(value))
    except PydanticSerializationError:
        return None


def instant(moment):
    return moment.replace(tzinfo=None) - datetime.min - moment.utcoffset()


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.lists(patterns, min_size=1, max_size=2), st.sampled_from(ANNOTATIONS), st.booleans(), moments)
def test_datetimes(formats, zone, iso, value):
    read = read_back(adapter(datetime, *formats, zone=zone, iso=iso), value)
    if read is None:
        is_plain = len(formats) == 1 and not zone and 1970 < value.year < 2068
        assert not is_plain or (value.tzinfo is None and formats[0].endswith(('z', '%Z')))
    elif value.tzinfo and read.tzinfo:
        assert instant(read) == instant(value)
    elif value.tzinfo and formats[0].endswith(('Z', 'UTC', '(GMT)')):
        assert instant(read.replace(tzinfo=UTC)) == instant(value)
    elif zone == ANNOTATIONS[2]:
        assert instant(read) == instant(value.replace(tzinfo=PARIS))
    else:
        assert read.replace(tzinfo=None) == value.replace(tzinfo=None)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(DAYS), st.sampled_from(ZONES), st.dates() | st.dates(date(1960, 1, 1), date(2075, 1, 1)))
def test_dates(pattern, zone, value):
    is_out_of_reach = ('%y' in pattern or pattern == '%D') and not 1969 <= value.year <= 2068
    assert read_back(adapter(date, f'{pattern} {zone}'), value) == (None if is_out_of_reach else value)


@pytest.mark.parametrize('suffix', ['Z', ' UTC', ' GMT', ' (UTC)', ' %Z'])
def test_a_pattern_that_says_utc_writes_utc(suffix):
    written = '11:45' + suffix.replace('%Z', 'UTC')
    assert adapter(time, f'%R{suffix}').dump_python(time(12, 45, tzinfo=PLUS_ONE), mode='json') == written
    moment = datetime(2042, 3, 15, 12, 45, tzinfo=PARIS)
    assert adapter(datetime, f'%F %R{suffix}').dump_python(moment, mode='json') == f'2042-03-15 {written}'


def test_other_words_that_end_in_z_are_text():
    assert adapter(time, '%R MEZ').dump_json(time(12, 45, tzinfo=PLUS_ONE)) == b'"12:45 MEZ"'


def test_a_literal_z_is_read_as_utc_where_the_field_deals_in_offsets():
    pattern, text, naive = '%FT%TZ', '2042-03-15T11:45:00Z', datetime(2042, 3, 15, 11, 45)
    for dates in (
        adapter(AwareDatetime, pattern),
        adapter(datetime, pattern, iso=True),
        adapter(datetime, pattern, '%F %R%z'),
        adapter(datetime, pattern, zone=[Timezone(assume=PARIS)]),
    ):
        assert dates.validate_python(text) == naive.replace(tzinfo=UTC)
    for dates in adapter(datetime, pattern), adapter(NaiveDatetime, pattern, iso=True):
        assert dates.validate_python(text) == naive


@pytest.mark.parametrize(
    ('dates', 'value', 'reason'),
    [
        (adapter(date, '%d/%m/%y'), date(1955, 2, 1), "'01/02/55' would be read as 2055-02-01"),
        (adapter(date | None, '%d/%m/%y'), date(1955, 2, 1), 'would be read as'),
        (adapter(date, '%d/%m/%Y', '%m/%d/%Y'), date(2024, 2, 1), 'Input is ambiguous'),
        (adapter(datetime, '%F %R%z'), datetime(2024, 2, 1), "would refuse '2024-02-01 00:00'"),
        (adapter(AwareDatetime, '%F %R'), datetime(2024, 2, 1, tzinfo=UTC), 'should have timezone info'),
        (adapter(datetime, '%F %RZ'), datetime(1, 1, 1, tzinfo=PLUS_ONE), 'outside the years'),
        (
            adapter(datetime, '%F %R', zone=[Timezone(assume=PARIS)]),
            datetime(2024, 10, 27, 0, 30, tzinfo=UTC),
            'repeated by a clock change',
        ),
    ],
)
def test_a_refusal_gives_its_reason(dates, value, reason):
    with pytest.raises(PydanticSerializationError, match=reason):
        dates.dump_json(value)
