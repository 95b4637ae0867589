"""`literal`, `enum`, and the schemas of single values."""

import json
from enum import Enum, IntEnum
from fractions import Fraction

import pytest

from tamis import core_schema as cs

from .support import INT, STR, errors, faults


class Level(IntEnum):
    ONE = 1
    HUGE = 2**70


def test_a_bool_displaces_an_earlier_equal_literal(build):
    assert build(cs.literal_schema([Level.ONE, True])).validate_python(Level.ONE) is True
    assert build(cs.literal_schema([True, Level.ONE])).validate_python(Level.ONE) is Level.ONE


def test_a_huge_int_among_small_members(build):
    [error] = errors(build(cs.enum_schema(Level, list(Level), sub_type='int')).validate_python, str(2**70))
    assert (error['type'], error['input']) == ('int_parsing_size', 2**70)
    assert build(cs.enum_schema(Level, [Level.HUGE], sub_type='int')).validate_python(2**70) is Level.HUGE


def test_a_strict_enum_takes_values_that_came_from_json_through_a_hook(build):
    schema = cs.no_info_before_validator_function(lambda value: value, cs.enum_schema(Level, list(Level)))
    assert build(schema).validate_json('1', strict=True) is Level.ONE


def test_an_enum_without_strings_does_not_read_a_string(build):
    assert faults(build(cs.enum_schema(Level, list(Level))).validate_python, '\ud800') == [('enum',)]


def test_a_constrained_int_shows_the_value_of_a_member_that_is_no_int(build):
    [error] = errors(build(cs.int_schema(le=3)).validate_python, Enum('Color', {'RED': 'red'}).RED)
    assert (error['type'], error['input']) == ('int_parsing_size', 'red')


def test_a_subclass_of_fraction_is_kept(build):
    half = type('Half', (Fraction,), {})(1, 2)
    assert build({'type': 'fraction'}).validate_python(half) is half


@pytest.mark.parametrize('text', [type('Text', (str,), {})('a'), '\ud800'], ids=['subclass', 'surrogate'])
def test_a_string_mapping_keeps_its_own_strings(build, text):
    assert build(STR).validate_strings(text) is text


def test_the_last_group_of_a_braced_uuid_is_measured_with_its_braces(build):
    [error] = errors(build(cs.uuid_schema()).validate_python, '{12345678-1234-4678-9234-56812345678}')
    assert error['ctx'] == {'error': 'invalid group length in group 4: expected 12, found 13'}


def test_a_custom_error_has_a_url_only_in_json(engine, build):
    with pytest.raises(engine.ValidationError) as caught:
        build(cs.custom_error_schema(INT, 'mine', custom_error_message='Mine')).validate_python('x')
    assert 'url' not in caught.value.errors()[0]
    assert json.loads(caught.value.json())[0]['url'].endswith('/v/mine')


def test_stripping_makes_a_plain_string_of_a_subclass(build):
    text = type('Text', (str,), {})('a')
    assert type(build(cs.str_schema(strip_whitespace=True)).validate_strings(text)) is str
