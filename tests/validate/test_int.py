"""`int`."""

import sys
from enum import Enum

import pytest

from tamis import core_schema as cs

from .support import INT, errors


def test_a_constrained_int_shows_the_value_of_a_member_that_is_no_int(build):
    [error] = errors(build(cs.int_schema(le=3)).validate_python, Enum('Color', {'RED': 'red'}).RED)
    assert (error['type'], error['input']) == ('int_parsing_size', 'red')


@pytest.mark.skipif(not hasattr(sys, 'set_int_max_str_digits'), reason='the limit came with CPython 3.10.7')
@pytest.mark.parametrize('length', [18, 19, 20, 21, 126, 127, 128, 1000, 1001])
def test_big_numerals_whatever_limit_the_program_sets(build, length):
    number, limit = 10**length - 3, sys.get_int_max_str_digits()
    document = f'[{number}, {-number}]'
    sys.set_int_max_str_digits(640)
    try:
        assert build(cs.list_schema(INT)).validate_json(document) == [number, -number]
    finally:
        sys.set_int_max_str_digits(limit)
