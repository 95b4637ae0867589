"""TzInfo, ArgsKwargs, Some and PydanticUndefined."""

import copy
import operator
import pickle
from datetime import datetime, timedelta, timezone, tzinfo

import pytest
from reference_engine import load_reference, outcome

import tamis
from tamis import ArgsKwargs, PydanticUndefined, Some, TzInfo

reference = load_reference()


class Floating(tzinfo):
    def utcoffset(self, moment):
        return None


@pytest.mark.parametrize('seconds', [0, 0.5, 1, -59, 900, -3600, 34200.9, 86399, -86399, 86400, -86400, None, '1'])
def test_time_zones_match_the_reference(seconds):
    others = [timezone.utc, timezone(timedelta(seconds=0.6)), timezone(timedelta(hours=-1)), Floating(), 0]

    def probe(engine):
        zone = engine.TzInfo(seconds)
        moment = datetime(2020, 1, 1, tzinfo=timezone.utc).astimezone(zone)
        comparisons = [outcome(compare, zone, other) for other in others for compare in (operator.eq, operator.lt)]
        described = repr(zone), str(zone), zone.__reduce__()[1], copy.deepcopy(zone) is zone
        return described, moment.isoformat(), moment.tzname(), moment.dst(), comparisons

    assert outcome(probe, tamis) == outcome(probe, reference)


@pytest.mark.parametrize('seconds', [-1e30, float('-inf'), -(2**31), 1e30])
def test_huge_offsets_are_refused(seconds):
    with pytest.raises(ValueError, match='strictly between -86400 and 86400'):
        TzInfo(seconds)


def test_parsed_datetimes_share_their_zone():
    parse = tamis.SchemaValidator({'type': 'datetime'}).validate_python
    assert parse('2020-01-01T00:00Z').tzinfo is TzInfo(0)
    assert parse('2020-01-01T00:00+05:45').tzinfo is parse('2021-01-01T00:00+05:45').tzinfo
    assert parse('2020-01-01T00:00-00:01').utcoffset() == timedelta(minutes=-1)


def test_args_kwargs():
    assert ArgsKwargs((1,), {}) == ArgsKwargs((1,)) != ArgsKwargs((1,), {'a': 2})
    assert ArgsKwargs((1,)) != (1,)
    assert ArgsKwargs((1,), {}).kwargs is None
    assert repr(ArgsKwargs((1,), {'a': 2})) == "ArgsKwargs((1,), {'a': 2})"
    with pytest.raises(TypeError, match='unhashable'):
        hash(ArgsKwargs(()))


def test_some():
    assert (repr(Some('a')), Some(None).value, Some[int]) == ("Some('a')", None, Some)
    match Some(3):
        case Some(value):
            pass
    assert value == 3


def test_undefined_is_a_singleton():
    for clone in (copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))):
        assert clone(PydanticUndefined) is PydanticUndefined
    with pytest.raises(NotImplementedError):
        type(PydanticUndefined)()


@pytest.mark.parametrize('seconds', [0, 1, -3600, 34200])
def test_a_time_zone_hashes_like_its_equal(seconds):
    assert TzInfo(seconds) in {timezone(timedelta(seconds=seconds))}
