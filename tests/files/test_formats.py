"""The layouts and encodings that give the same records, and how those that cannot be read are refused."""

import gzip
from typing import Any

import pytest
from pydantic import ValidationError

import tamis

from .support import DATA, ROWS, Row, as_lines, dumps, in_chunks, sift, until_error

LINES = as_lines(DATA)
LAYOUTS = {
    'lines': LINES,
    'no final newline': LINES.rstrip(),
    'blank lines': '\n \n' + LINES.replace('\n', '\n\t\n\n'),
    'joined files': '\ufeff'.join(as_lines([item]) for item in DATA),
    'array': dumps(DATA),
    'indented array': dumps(DATA, indent=2) + '\n',
    'an item to a line': '[\n' + ',\n'.join(map(dumps, DATA)) + '\n]',
    'commas first': '[' + '\n,'.join(map(dumps, DATA)) + '\n]',
    'as jq prints': '\n'.join(dumps(item, indent=2) for item in DATA),
}
ENCODINGS = ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'utf-32', 'utf-32-be']


@pytest.mark.parametrize('encoding', ENCODINGS)
@pytest.mark.parametrize('layout', LAYOUTS)
def test_files_as_people_save_them(layout, encoding):
    for newline in ('\n', '\r\n'):
        data = LAYOUTS[layout].replace('\n', newline).encode(encoding)
        for source in (data, gzip.compress(data), gzip.compress(data[:9]) + gzip.compress(data[9:]) + b'\0\0'):
            assert list(tamis.stream(Row, [source])) == ROWS
            assert list(tamis.stream(Row, in_chunks(source, 1))) == ROWS


@pytest.mark.parametrize(
    ('text', 'format', 'records'),
    [
        ('', 'lines', []),
        (' \n\n', 'lines', []),
        ('[]', 'array', []),
        ('7', 'lines', [7]),
        ('"a"\nnull\n', 'lines', ['a', None]),
        ('{\n"a":\n[1]\n}', 'documents', [{'a': [1]}]),
        ('[1, 2]\n', 'array', [1, 2]),
        ('[1, 2]\n[3]\n', 'lines', [[1, 2], [3]]),
        ('[[1, 2],\n[3]]', 'array', [[1, 2], [3]]),
    ],
)
def test_the_content_decides(text, format, records):
    stream = tamis.stream(Any, text.encode())
    assert (list(stream), stream.format) == (records, format)


def test_the_name_of_the_file_does_not_decide(tmp_path):
    (tmp_path / 'a.jsonl.gz').write_text(dumps(DATA), 'utf-8')
    (tmp_path / 'b.json').write_bytes(gzip.compress(LINES.encode()))
    assert [list(tamis.stream(Row, path)) for path in tmp_path.iterdir()] == [ROWS, ROWS]


@pytest.mark.parametrize('format', ['lines', 'document'])
def test_format_settles_a_lone_array(format):
    assert list(tamis.stream(list[int], b'[1, 2]\n', format=format)) == [[1, 2]]


def test_first_lines_longer_than_the_lookahead():
    wide = {'id': 1, 'name': 'x' * 300_000}
    assert list(tamis.stream(dict, as_lines([wide, wide]).encode())) == [wide, wide]
    arrays = as_lines([[wide], [wide]]).encode()
    assert "pass format='lines'" in until_error(Any, arrays)[1]['msg']
    assert list(tamis.stream(Any, arrays, format='lines')) == [[wide], [wide]]


@pytest.mark.parametrize('at', ['data.1.items', ['data', 1, 'items']])
def test_array_inside_a_document(at):
    decoy = {'items': [{'id': 9, 'name': 'decoy'}], 'text': '"items": ['}
    document = {'items': [], 'other': {'data': [0, decoy]}, 'data': [decoy, {'x': decoy, 'items': DATA}], 'z': decoy}
    assert list(tamis.stream(Row, in_chunks(dumps(document, indent=1).encode(), 3), at=at)) == ROWS


@pytest.mark.parametrize(
    ('text', 'at', 'records'),
    [
        ('{"x": {"a": 0}, "rows": {"17": 1, "*": [2], "17": {"b": 3}}}', 'rows.*', [1, [2], {'b': 3}]),
        ('{"rows": {}}{"rows": [1]}\n{"rows": {"a": 2}}', 'rows.*', [1, 2]),
        ('{"a": 1, "b": 2}\n{"c": 3}', '*', [1, 2, 3]),
        ('{"rows": {"a": [1], "*": [2]}}', ['rows', '*'], [2]),
        ('{"*": {"a": [1]}}', '*.a', [1]),
    ],
)
def test_the_values_of_an_object(text, at, records):
    for source in (text.encode(), in_chunks(text.encode(), 1)):
        assert list(tamis.stream(Any, source, at=at)) == records


@pytest.mark.parametrize('end', ['', '"b"', '"b": ', '"b" 2}}', '}}', 'b: 2}}'])
def test_an_object_of_records_is_checked_between_them(end):
    records, error = until_error(int, ('{"rows": {"a": 1, ' + end).encode(), at='rows.*')
    assert (records, error['type']) == ([1], 'json_invalid')


def test_path_keys_may_be_escaped_or_hold_dots():
    assert list(tamis.stream(int, rb'{"a.\u00e9": [1]}', at=['a.é'])) == [1]


@pytest.mark.parametrize(
    ('text', 'records', 'message'),
    [
        ('{"a": {"x": 1, "y": 2}}', [], '"a" has no "b" (its keys are ["x", "y"])'),
        ('[1]', [], 'The document has no "a"'),
        ('{"a": {"b": null}}', [], '"a.b" is not an array'),
        ('{"a": 5}', [], '"a" is not an object or an array'),
        ('{"a": {"b": [1], "b": [2]}}', [1], '"a.b" appears twice'),
        ('{"a": {"b": [1]}, "c": [1,]}', [1], 'trailing comma'),
        ('{"c": tru, "a": {"b": [1]}}', [], 'Invalid JSON'),
        ('{"a": {"b": [1]}, "c": "un', [1], 'cut short'),
        ('{"c": ' + '[' * 1000, [], 'recursion limit'),
    ],
)
def test_what_surrounds_the_array_is_checked(text, records, message):
    found, error = until_error(int, text.encode(), at='a.b')
    assert found == records
    assert message in error['msg']


@pytest.mark.parametrize('text', [LINES, dumps(DATA)])
def test_legacy_code_page(text):
    data = text.encode('cp1252', 'ignore')
    with pytest.raises(ValidationError, match=r'not UTF-8 at line 1 column 2\d .*code page.*encoding='):
        list(tamis.stream(Row, data))
    assert next(tamis.stream(Row, data, encoding='cp1252')) == ROWS[0]


def test_encoding_takes_pythons_names_and_yields_to_a_mark():
    assert list(tamis.stream(str, b'"\x80"', encoding='latin-1')) == ['\x80']
    assert list(tamis.stream(str, in_chunks('"表"'.encode('shift_jis'), 1), encoding='shift_jis')) == ['表']
    assert list(tamis.stream(Row, LINES.encode('utf-16'), encoding='cp1252')) == ROWS


@pytest.mark.parametrize(
    ('data', 'encoding'),
    [(b'"a"\n"\x81"\n"b"', 'cp1252'), ('"a"\n"\ud800"\n"b"'.encode('utf-16', 'surrogatepass'), None)],
)
def test_undecodable_bytes_spoil_only_their_record(data, encoding):
    records, (rejected,) = sift(str, data, encoding=encoding)
    assert (records, rejected.line) == (['a', 'b'], 2)


@pytest.mark.parametrize(
    ('text', 'line', 'cause'),
    [
        ('// note\n{"id": 1, "name": "a"}\n', 1, 'comments'),
        ('/* a\n   note */\n[{"id": 1, "name": "a"}]', 1, 'comments'),
        ('[\n  # note\n  {"id": 1, "name": "a"}\n]', 2, 'comments'),
        ('[{"id": 1, "name": "a"} // it\'s "one\n]', 1, 'comments'),
        ('{\n  "id": 1, // say "hi\n  "name": "a"\n}', 2, 'comments'),
        ('[{"id": 1, "name": "a"}]\n// end\n', 2, 'comments'),
        ('[\n  {"id": 1, "name": "a"},\n]', 3, 'trailing comma'),
        ('{"id": 1, "name": "a",}\n', 1, 'trailing comma'),
        ('{"id": 1, "name": "a"},\n{"id": 1, "name": "a"},\n', 1, 'trailing comma'),
        ("{'id': 1, 'name': 'a'}\n", 1, 'single quotes'),
        ('[\n{"id": 1, "name": \'a\'}]', 2, 'single quotes'),
        ('{"id": 1, "name": “a”}', 1, 'curly quotes'),
        ('{"id": 1, "name": None}', 1, 'spells true, false and null'),
        ('```json\n{"id": 1, "name": "a"}\n```\n', 1, 'Markdown code fence'),
        ('{id: 1}', 1, 'keys need double quotes'),
        ('{"id": 1, "name": "a"}\r{"id": 1, "name": "a"}\r', 1, 'carriage return'),
    ],
)
def test_habits_of_other_languages_are_named(text, line, cause):
    with pytest.raises(ValidationError) as caught:
        list(tamis.stream(Row, text.encode()))
    (error,) = caught.value.errors()
    assert error['type'] == 'json_invalid'
    assert f' at line {line} ' in error['msg']
    assert cause in error['msg']
