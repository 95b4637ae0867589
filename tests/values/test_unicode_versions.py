"""Results that depend on a version of Unicode's tables."""

import pytest
from reference_engine import load_reference, outcome

from tamis import SchemaValidator, Url
from tamis import core_schema as cs


def test_case_is_mapped_for_every_letter_of_unicode_16():
    upper, lower = (SchemaValidator(cs.str_schema(**{option: True})) for option in ('to_upper', 'to_lower'))
    assert upper.validate_python('\u0264\u019b') == '\ua7cb\ua7dc'
    assert lower.validate_python('\ua7cb\ua7dc') == '\u0264\u019b'


@pytest.mark.parametrize('letter', '\u3164\u2062\u206a\u180e\u04c0\u10a0\u1e9e\u00e9', ids=ascii)
def test_a_host_is_mapped_by_the_same_tables(letter):
    text = f'https://exa{letter}mple.com/'
    assert outcome(lambda: Url(text).host) == outcome(lambda: load_reference().Url(text).host)
