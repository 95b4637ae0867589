"""Results that depend on a version of Unicode's tables."""

from tamis import SchemaValidator
from tamis import core_schema as cs


def test_case_is_mapped_for_every_letter_of_unicode_16():
    upper, lower = (SchemaValidator(cs.str_schema(**{option: True})) for option in ('to_upper', 'to_lower'))
    assert upper.validate_python('\u0264\u019b') == '\ua7cb\ua7dc'
    assert lower.validate_python('\ua7cb\ua7dc') == '\u0264\u019b'
