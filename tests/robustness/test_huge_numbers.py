"""Numbers and texts that would take minutes to expand are settled at once, whatever they are converted to."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from tamis import SchemaValidator, ValidationError, to_json
from tamis import core_schema as cs

from .catalog import CASES, render
from .support import capped, error_from, error_types

DIGITS = '7' * 300_000
EXPONENTS = ['1e999999999', '-1E-999999999', '0e999999999', '1e' + '9' * 30]
SCALARS = ('bool', 'int', 'float', 'decimal', 'fraction', 'complex', 'str', 'date', 'time', 'uuid', 'literal', 'enum')


def huge_values():
    numerals = [*EXPONENTS, DIGITS, f'0.{DIGITS}', f'{DIGITS}.0', f'1e{DIGITS}', f'1/{DIGITS}', f'P{DIGITS}D']
    decimals = [Decimal(numeral) for numeral in (*EXPONENTS[:3], DIGITS, f'0.{DIGITS}')]
    return [*numerals, *decimals, 1 << 20_000_000, Fraction(1 << 20_000_000), (0, (1,), 999_999_999)]


@pytest.mark.parametrize('name', [name for name in CASES if name.startswith(SCALARS)])
@capped(seconds=20)
def test_huge_numbers_are_settled(name):
    validator = SchemaValidator(CASES[name].schema)
    for value in huge_values():
        # As in pydantic-core, Python's own `ValueError` comes from an `int` that is too long to print.
        with suppress(ValueError if name == 'str' else ValidationError):
            validator.validate_python(value)
        if isinstance(value, str):
            with suppress(ValidationError):
                validator.validate_json(value)


@pytest.mark.parametrize('name', ['date', 'time', 'datetime', 'timedelta'])
def test_dates_at_the_edges_of_machine_integers(name):
    """Unoptimized builds panic on an overflow, in our code and in speedate's."""
    edges = [sign * (base + step) for base in (2**31, 2**32, 2**63, 2**64) for step in (-1, 0) for sign in (1, -1)]
    edges += [10**9 * 86_400 - 1, -(10**9) * 86_400 + 1, 253_402_300_799_999, -62_167_219_200_000, 86_399]
    numbers = [*edges, *(edge + 0.9999999 for edge in edges), 1e308, -1e308, 5e-324, float('inf'), float('-inf')]
    forms = ['{}', '{}.9999999', 'P{}Y', 'P{}.9W', 'PT{}H', 'P1DT{0}M{0}S', '{} days', '{}:59:59', '1d {}:00:00']
    values = [*numbers, *(form.format(edge) for form in forms for edge in edges)]
    values += ['9999-12-31T23:59:59.9999999-23:59', '0001-01-01T00:00:00+23:59', '0000-01-01', '23:59:60']
    for schema in {'type': name}, CASES[name].schema:
        for unit in 'infer', 'seconds', 'milliseconds':
            validator = SchemaValidator(schema, {'val_temporal_unit': unit})
            for value in values:
                with suppress(ValidationError):
                    assert to_json(validator.validate_python(value))


def test_a_duration_just_below_the_least():
    validate = SchemaValidator(cs.timedelta_schema()).validate_python
    assert validate('-P999999999D') == timedelta.min
    assert 'may not exceed 999,999,999 days' in str(error_from(validate, '-P999999999DT1S'))


def test_the_digit_limit():
    as_int, as_decimal, as_fraction = (
        SchemaValidator(schema).validate_python
        for schema in (cs.int_schema(), cs.decimal_schema(), cs.fraction_schema())
    )
    assert as_int(Decimal('1e19999')) == as_fraction(Decimal('1e19990')) * 10**9 == as_decimal(10**19999) == 10**19999
    assert error_types(error_from(as_int, Decimal('1e20000'))) == ['int_parsing_size']
    assert error_types(error_from(as_decimal, 10**20100)) == ['decimal_parsing']
    assert error_types(error_from(as_fraction, Decimal('1e-20001'))) == ['fraction_parsing']


def test_the_limit_on_integer_text():
    validator = SchemaValidator(cs.int_schema())
    assert validator.validate_json('9' * 4300) == validator.validate_python('9' * 4300) == 10**4300 - 1
    assert error_types(error_from(validator.validate_python, '9' * 4301)) == ['int_parsing_size']
    assert 'number out of range' in str(error_from(validator.validate_json, '9' * 4301))


@capped(seconds=20)
def test_errors_about_huge_integers_can_be_shown():
    huge = 10**50_000
    validator = SchemaValidator(cs.dict_schema(cs.str_schema(), cs.none_schema()))
    for value in huge, [huge], {huge: huge}:
        assert all(render(error_from(validator.validate_python, value)))


def test_long_integers_are_dumped_whole():
    assert to_json(10**10_000) == b'1' + b'0' * 10_000


@pytest.mark.parametrize('name', ['url', 'multi-host-url'])
@capped(seconds=20)
def test_long_addresses_are_settled(name):
    varied = ''.join(map(chr, range(0x4E00, 0x9FA0))) * 5
    for rest in varied, 'xn--' + 'a' * 500_000, 'a,' * 50_000 + 'a', 'a.' * 200_000, 'a/' + '../' * 200_000:
        with suppress(ValidationError):
            SchemaValidator(CASES[name].schema).validate_python(f'https://{rest}')
