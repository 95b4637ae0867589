"""The bugs of older cores that tamis does not copy: it gives the right answer whichever core it answers as."""

import enum
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import NamedTuple

import pytest
from engines import run_on

import tamis
from tamis import core_schema as cs
from tamis._cores import release_numbers

from .support import ANY, INT, dumped, fields, parsed, validated


class Bug(NamedTuple):
    run: Callable
    right: object
    # The newest core that has it.
    until: str


BUGS = []


def bug(*, until, right):
    def register(run):
        BUGS.append(Bug(run, right, until))
        return run

    return register


@bug(until='2.50.1', right=[('extra_forbidden', 'z')])
def forbidden_key_twice(engine):
    return parsed(engine, fields({'extra_behavior': 'forbid'}), '{"z": 1, "z": 2}')


@bug(until='2.50.1', right={'a': 1})
def extra_named_like_a_field(engine):
    schema = cs.typed_dict_schema({'a': cs.typed_dict_field(INT, validation_alias='A')}, extra_behavior='allow')
    return validated(engine, schema, {'A': 1, 'a': 'not validated'})


@bug(until='2.50.1', right=-1.25)
def negative_timestamp(engine):
    return validated(engine, cs.datetime_schema(), -1.25).timestamp()


@bug(until='2.50.1', right=[('datetime_from_date_parsing',)])
def timestamp_after_the_year_9999(engine):
    return validated(engine, cs.datetime_schema(), '305705650354522.8')


@bug(until='2.50.0', right=[('time_delta_parsing',)])
def huge_timedelta(engine):
    return validated(engine, cs.timedelta_schema(), 86400 * 2**32)


@bug(until='2.50.1', right=complex(-(2**63)))
def least_integer_in_json(engine):
    return parsed(engine, cs.complex_schema(), str(-(2**63)))


@bug(until='2.50.1', right=1e18 + 0j)
def integer_of_19_digits_in_json(engine):
    return parsed(engine, cs.complex_schema(), str(10**18))


@bug(until='2.50.1', right=0.0015)
def milliseconds_with_a_fraction_as_text(engine):
    return validated(engine, cs.datetime_schema(), '1.5', {'val_temporal_unit': 'milliseconds'}).timestamp()


@bug(until='2.50.1', right='https://a:80')
def default_port_and_empty_path(engine):
    return str(validated(engine, cs.url_schema(default_port=80), engine.Url('https://a', preserve_empty_path=True)))


class Answer(enum.Enum):
    YES = 'yes'
    UNKNOWN = None


@bug(until='2.46.5', right=[('enum',)])
def json_that_is_no_member(engine):
    return parsed(engine, cs.enum_schema(Answer, list(Answer)), '"typo"')


@bug(until='2.46.5', right=[('multiple_of',)])
def multiple_of_a_long_decimal(engine):
    return validated(engine, cs.decimal_schema(multiple_of=Decimal('0.01')), '1' * 40)


@bug(until='2.46.5', right=[('decimal_max_digits',)])
def digits_of_a_long_decimal(engine):
    return validated(engine, cs.decimal_schema(max_digits=28), '1.' + '1' * 40)


@bug(until='2.46.5', right='SchemaError')
def multiple_of_zero(engine):
    return validated(engine, cs.decimal_schema(multiple_of=Decimal(0)), 1)


@bug(until='2.46.5', right=b'"2020-01-01"')
def date_with_timedeltas_as_floats(engine):
    return engine.to_json(date(2020, 1, 1), timedelta_mode='float')


@bug(until='2.46.5', right=b'-3600.0')
def aware_datetime_as_seconds(engine):
    return engine.to_json(datetime(1970, 1, 1, tzinfo=timezone(timedelta(hours=1))), temporal_mode='seconds')


@bug(until='2.46.5', right=False)
def flag_of_a_field_serializer(engine):
    def flag(model, value, info):
        return info.exclude_computed_fields

    serialization = cs.plain_serializer_function_ser_schema(flag, is_field_serializer=True, info_arg=True)
    schema = cs.typed_dict_schema({'a': cs.typed_dict_field(cs.any_schema(serialization=serialization))})
    return dumped(engine, schema, {'a': 1}, exclude_none=True)['a']


@bug(until='2.46.5', right=({'a': 1}, None, {'a'}))
def by_name_behind_a_wrap_validator(engine):
    schema = cs.no_info_wrap_validator_function(lambda value, handler: handler(value), fields(a=(INT, 'A')))
    return validated(engine, schema, {'a': 1}, by_name=True)


@bug(until='2.41.5', right=b'"1-0j"')
def negative_zero_as_imaginary_part(engine):
    return engine.to_json(complex(1, -0.0))


@bug(until='2.41.5', right={'a': 1})
def include_within_a_union(engine):
    member = cs.typed_dict_schema({name: cs.typed_dict_field(ANY) for name in 'ab'})
    return dumped(engine, cs.union_schema([INT, member]), {'a': 1, 'b': 2}, include={'a'})


each_bug = pytest.mark.parametrize('bug', BUGS, ids=lambda bug: bug.run.__name__)


@each_bug
def test_tamis_is_right_as_each_core(bug, core):
    assert bug.run(tamis) == bug.right


@each_bug
def test_the_installed_core_has_the_bug_if_it_is_old_enough(bug, reference, installed_core):
    has_bug = release_numbers(installed_core.version) <= release_numbers(bug.until)
    assert (bug.run(reference) != bug.right) == has_bug


def test_a_default_that_fails_does_not_replace_itself(core):
    schema = cs.with_default_schema(INT, default='x', on_error='default', validate_default=True)
    assert validated(tamis, schema, 'y') == [('int_parsing',)]


def test_a_bad_array_is_no_decimal(core):
    assert parsed(tamis, cs.decimal_schema(), '[1, 2, 3]') == [('decimal_type',)]


def test_the_least_integer_is_a_multiple_of_minus_one(core):
    expected = -(2**63) if 'MultipleOfMayBeNegative' in core.quirks else 'SchemaError'
    assert validated(tamis, cs.int_schema(multiple_of=-1), -(2**63)) == expected


def test_an_instance_of_a_deferred_model_is_dumped_by_inference():
    program = """
from pydantic import BaseModel
from pydantic_core import to_json

class Usage(BaseModel, defer_build=True):
    tokens: int

class Reply(BaseModel, defer_build=True):
    usage: Usage

print(to_json(Reply(usage={'tokens': 1}).usage).decode())
"""
    assert run_on('tamis', program) == '{"tokens":1}\n'
