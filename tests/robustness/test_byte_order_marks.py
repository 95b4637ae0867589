"""JSON that was saved with a byte-order mark."""

import codecs

import pytest
from pydantic import Json, TypeAdapter

from tamis import from_json

from .support import error_from, error_types

TEXT = ' ["café", "\U0001f600", "\ufeff"]\r\n'
VALUE = ['café', '\U0001f600', '\ufeff']
STRINGS = TypeAdapter(list[str])


@pytest.fixture(params=['utf-8', 'utf-16-le', 'utf-16-be'])
def marked(request):
    return lambda text: f'\ufeff{text}'.encode(request.param)


@pytest.mark.parametrize('kind', [bytes, bytearray])
def test_marked_json_reads_as_plain(marked, kind):
    document = kind(marked(TEXT))
    assert STRINGS.validate_json(document) == from_json(document) == VALUE
    assert TypeAdapter(Json[list[str]]).validate_python(document) == VALUE


def test_a_mark_that_was_decoded_with_the_text():
    assert STRINGS.validate_json(f'\ufeff{TEXT}') == from_json(f'\ufeff{TEXT}') == VALUE


@pytest.mark.parametrize('text', ['["é", 1]', '["é",\n oops]', ''])
def test_errors_are_those_of_the_plain_text(marked, text):
    marked_lines, plain_lines = (
        error_from(STRINGS.validate_json, document).errors(include_input=False) for document in (marked(text), text)
    )
    assert marked_lines == plain_lines


def test_a_marked_document_may_be_cut_anywhere(marked):
    document = marked(TEXT)
    for length in range(len(marked(' [')), len(document)):
        read = STRINGS.validate_json(document[:length], experimental_allow_partial=True)
        assert read == from_json(document[:length], allow_partial=True) == VALUE[: len(read)]


@pytest.mark.parametrize(
    'document',
    [
        codecs.BOM_UTF8 * 2 + b'[]',
        b' ' + codecs.BOM_UTF8 + b'[]',
        '[]'.encode('utf-16') + b' ',
        '[]'.encode('utf-16-le'),
        '["\ud800"]'.encode('utf-16', 'surrogatepass'),
    ],
)
def test_what_is_still_malformed(document):
    error = error_from(STRINGS.validate_json, document)
    assert error_types(error) == ['json_invalid']
    assert error.errors()[0]['input'] == document
    assert 'json_invalid' in error.json()
