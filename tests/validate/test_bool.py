"""`bool`."""

import pytest

from tamis import core_schema as cs

from .support import faults


@pytest.mark.parametrize(('words', 'value'), [('0 F n No oFF false', False), ('1 t Y ON yes True', True)])
def test_words_in_any_case(build, words, value):
    assert [build(cs.bool_schema()).validate_python(word) for word in words.split()] == [value] * 6


@pytest.mark.parametrize('text', ['', '\x00no', 'no\x00', '\x01t', 'ye', 'xxxfalse', 'xxxxxxxfalse', ' on', 'trué'])
def test_other_text(build, text):
    assert faults(build(cs.bool_schema()).validate_python, text) == [('bool_parsing',)]
