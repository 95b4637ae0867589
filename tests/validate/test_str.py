"""`str`."""

import pytest

from tamis import core_schema as cs

from .support import STR, faults


@pytest.mark.parametrize('text', [type('Text', (str,), {})('a'), '\ud800'], ids=['subclass', 'surrogate'])
def test_a_string_mapping_keeps_its_own_strings(build, text):
    assert build(STR).validate_strings(text) is text


def test_stripping_makes_a_plain_string_of_a_subclass(build):
    text = type('Text', (str,), {})('a')
    assert type(build(cs.str_schema(strip_whitespace=True)).validate_strings(text)) is str


@pytest.mark.parametrize('letter', ['a', 'é', '汉', '🙂'])
def test_a_length_counts_characters(build, letter):
    validate = build(cs.str_schema(min_length=2, max_length=40)).validate_python
    assert [validate(letter * count) for count in (2, 40)] == [letter * 2, letter * 40]
    assert faults(validate, letter) == [('string_too_short',)]
    assert faults(validate, letter * 41) == [('string_too_long',)]
    for surrogate in '\ud800\udfff':
        assert faults(validate, letter * 30 + surrogate) == [('string_unicode',)]
