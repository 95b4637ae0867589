"""A pattern that repeats a large class is rewritten, and must find just what it would have found."""

import itertools

import pytest
from reference_engine import load_reference

from tamis import SchemaValidator
from tamis import core_schema as cs

PATTERNS = [
    r'^[\w.-]{1,6}$',
    r'^\w{2,6}é$',
    r'(?i)^k\w{0,6}ß',
    r'\b\pL{2,8}\b',
    r'\B\W{1,6}',
    r'^(?:\d{1,2}|[^\w\s]{1,6}|\p{Greek}+)$',
    r'^(?:(\w{1,6})+)?\s$',
    r'(?m)^.\w{0,6}?$',
    r'^[\w--[а-я]]{1,6}\x{10FFFF}?$',
    r'(?-u:\w)\w{0,6}[\x{D7FF}-\x{E000}]',
    r'^(?<name>\w{1,6}|)[^\x00-\x7f]$',
]
LETTERS = 'ak1 \n-éßẞ\u212aя\u03bb\u0663中\u2003\u20ac\u0301\ud7ff\ue000\U0001f600\U0010ffff'


@pytest.mark.parametrize('pattern', PATTERNS)
def test_the_same_texts_match(pattern):
    ours, theirs = (
        make(cs.str_schema(pattern=pattern)) for make in (SchemaValidator, load_reference().SchemaValidator)
    )
    texts = [''.join(letters) for length in range(4) for letters in itertools.product(LETTERS, repeat=length)]
    expected = set(filter(theirs.isinstance_python, texts))
    assert 0 < len(expected) < len(texts)
    assert set(filter(ours.isinstance_python, texts)) == expected


def test_a_long_repetition_of_a_unicode_class():
    matches = SchemaValidator(cs.str_schema(pattern=r'^\w{1,255}$')).isinstance_python
    assert [matches(text) for text in ('é' * 255, 'a' * 255, 'é' * 256, 'é€', '')] == [True, True, False, False, False]
