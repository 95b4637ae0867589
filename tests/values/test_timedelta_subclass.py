"""A subclass of `timedelta` is worth its `total_seconds()`: pandas leaves the base class's fields at zero."""

from datetime import timedelta

import pytest

from tamis import SchemaValidator, core_schema, to_json, to_jsonable_python


def worth(seconds):
    return type('Span', (timedelta,), {'total_seconds': lambda self: seconds})()


def test_bounds():
    validator = SchemaValidator(core_schema.timedelta_schema(ge=worth(7200.0)))
    assert [validator.isinstance_python(value) for value in (worth(7200.0), worth(7199.5), 7200, 1)] == [
        True,
        False,
    ] * 2


def test_dumps():
    assert to_json([worth(200000.25), worth(-1.0000007)]) == b'["P2DT7H33M20.25S","-PT1.000001S"]'
    assert to_json(worth(1.5), temporal_mode='seconds') == b'1.5'
    assert to_json(worth(1.5), temporal_mode='milliseconds') == b'1500.0'


@pytest.mark.parametrize(('seconds', 'message'), [(1e300, 'duration_days_too_large'), (float('nan'), 'NaN values')])
def test_impossible_lengths(seconds, message):
    with pytest.raises(ValueError, match=message):
        to_jsonable_python(worth(seconds))
