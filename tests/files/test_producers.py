"""What loggers, delivery services and paging clients write: concatenated objects, sequences, zero padding and pages."""

import io
import os
import queue
import threading
from typing import Annotated, Any

import pytest
from pydantic import BeforeValidator

import tamis

from .support import DATA, ROWS, Row, dumps, in_chunks, sift, until_error

A, B, C = (dumps(item) for item in DATA)
PRETTY = [dumps(item, indent=2) for item in DATA]
ZEROS = '\0' * 700


def outcome(data, target=Any, **options):
    """The records and the text of the rejected ones, which must not depend on the chunks."""
    results = [sift(target, in_chunks(data, size), **options) for size in (len(data), 1, 7)]
    whole, *others = [(records, [(bad.index, bad.line, bad.raw) for bad in rejected]) for records, rejected in results]
    assert others == [whole, whole]
    return whole


@pytest.mark.parametrize(
    'text',
    [
        A + B + C,
        f'{A} {B}\t{C}\n',
        f'{A}\n{B}{C}\n',
        ''.join(PRETTY),
        '\ufeff'.join(f'{each}\n' for each in PRETTY),
        f'\x1e{A}\n\x1e{B}\n\x1e\x1e{C}\n',
        f'\x1e{A}\x1e{B}\x1e{C}',
        ''.join(f'\x1e{each}\r\n' for each in PRETTY),
        f'{A}\0{B}\0{C}\0',
        f'\0\0\0{A}\n{B}\n{C}\n',
        f'{ZEROS}{A}\n{ZEROS}\n{B}{ZEROS}{C}\r\n{ZEROS}',
        ZEROS.join(PRETTY) + ZEROS,
        f'{ZEROS}[{A},{ZEROS}{B},{C}]\n{ZEROS}',
        f'[{A},{B}][][{C}]',
        f'[{A}] [{B}]\n[{C}]\n',
        f'[\n{A}\n]\n[\n{B},\n{C}\n]\n',
    ],
)
def test_read_without_options(text):
    assert outcome(text.encode(), Row) == (ROWS, [])


@pytest.mark.parametrize('between', ['', '\n', ZEROS, '\n\x1e'])
def test_pages_with_a_path(between):
    pages = [{'next': 2, 'data': {'items': DATA[:2]}}, {'data': {'items': []}}, {'data': {'items': DATA[2:]}}]
    assert outcome(between.join(map(dumps, pages)).encode(), Row, at='data.items') == (ROWS, [])


def test_every_page_must_have_the_array():
    records, error = until_error(int, b'{"a": [1]}{"error": "rate limit"}{"a": [2]}', at='a')
    assert (records, error['type'], '["error"]' in error['msg']) == ([1], 'array_not_found', True)


def test_arrays_on_lines_of_their_own_are_records_unless_said_otherwise():
    assert list(tamis.stream(Any, b'[1, 2]\n[3]\n')) == [[1, 2], [3]]
    assert list(tamis.stream(Any, b'[1, 2]\n[3]\n', format='array')) == [1, 2, 3]


@pytest.mark.parametrize(
    ('data', 'records', 'rejected'),
    [
        (b'{"a":1}{"a":}{"a":3}', [{'a': 1}, {'a': 3}], [(1, 1, b'{"a":}')]),
        (b'{"a":1}{"a":2}{"a', [{'a': 1}, {'a': 2}], [(2, 1, b'{"a')]),
        (b'{"a":1},{"a":2}\n{}\n{}\n', [{}, {}], [(0, 1, b'{"a":1},{"a":2}')]),
        (b'{}\n{"a":\0\0\0{"a":2}\n', [{}, {'a': 2}], [(1, 2, b'{"a":\0')]),
        (b'{}\n{"a":"x\0y"}\n{}', [{}, {}], [(1, 2, b'{"a":"x\0y"}')]),
        (b'11\n22\0\0\0\n33', [11, 33], [(1, 2, b'22\0')]),
        (b'\x1e{"a":\n\x1e[1,\n2]\n\x1e"x\x1e3\n', [[1, 2], 3], [(0, 1, b'{"a":'), (2, 4, b'"x')]),
        (b'\x1e12\x1e34\n', [34], [(0, 1, b'12\x1e')]),
        (b'\x1e"a"\n456\n{}\n\x1e"b"\n', ['a', 'b'], [(1, 2, b'456'), (2, 3, b'{}')]),
    ],
)
def test_a_damaged_record_costs_no_other(data, records, rejected):
    assert outcome(data) == (records, rejected)


def test_damage_by_zeros_is_named():
    assert 'zero bytes' in str(sift(Any, b'{}\n{"a": "x\0\0{}\n')[1][0].error)
    assert 'only zero bytes' in until_error(Any, bytes(5000))[1]['msg']


def test_a_sequence_that_ends_in_a_number_is_cut_short():
    assert until_error(int, b'\x1e12\n\x1e34')[0] == [12]


def test_saying_lines_keeps_one_record_to_a_line():
    assert outcome(b'{}{}\n\0\0{}\n', format='lines') == ([{}], [(0, 1, b'{}{}')])


def test_the_limit_is_for_each_object_of_a_line():
    records, rejected = outcome(b'{"a":1}{"a":"too long"}{"a":3}' * 2 + b'\n', max_record_bytes=8)
    assert (records, [index for index, _, _ in rejected]) == ([{'a': 1}, {'a': 3}] * 2, [1, 4])


def test_a_validator_sees_each_object_of_a_line_once():
    seen = []
    stream = tamis.stream(Annotated[Any, BeforeValidator(seen.append)], b'{"a":0}\n{"a":1}{"a":2}\n')
    assert (len(list(stream)), stream.count, seen) == (3, 3, [{'a': 0}, {'a': 1}, {'a': 2}])


def test_errors_in_concatenated_objects_have_their_column():
    (rejected,) = sift(dict[str, int], b'{"a":1}{"a":"x"}\n')[1]
    assert [(place.line, place.column) for place in rejected.locate()] == [(1, 13)]


@pytest.mark.parametrize('mode', ['rb', 'r'])
@pytest.mark.parametrize(
    ('sent', 'options', 'records'),
    [
        (b'1\n', {}, [1]),
        (b'{}\n', {}, [{}]),
        (b'{}{}', {}, [{}, {}]),
        (b'{}\0', {}, [{}]),
        (b'\x1e{\n}\n', {}, [{}]),
        (b'{\n  "a": 1\n}', {}, [{'a': 1}]),
        (b'[\n{},', {}, [{}]),
        (b'[\n  {\n    "a": 1\n  }', {}, [{'a': 1}]),
        (b'[1][', {}, [1]),
        (b'{}', {'format': 'documents'}, [{}]),
        (b'[{}', {'format': 'array'}, [{}]),
        (b'{"a": [{}', {'at': 'a'}, [{}]),
    ],
)
def test_a_record_from_a_pipe_does_not_wait_for_the_next(mode, sent, options, records):
    reading, writing = os.pipe()
    os.write(writing, sent)
    arrived = queue.Queue()
    with open(reading, mode) as source:
        stream = tamis.stream(Any, source, **options)
        reader = threading.Thread(target=lambda: arrived.put([next(stream) for _ in records]))
        reader.start()
        try:
            assert arrived.get(timeout=20) == records
        finally:
            os.close(writing)
            reader.join()


def test_a_text_pipe_keeps_its_encoding_and_what_it_has_buffered():
    for header in ('', 'title\n'):
        reading, writing = os.pipe()
        os.write(writing, f'{header}"é"\r\n"b"'.encode('cp1252'))
        os.close(writing)
        with open(reading, encoding='cp1252') as source:
            assert not header or source.readline() == header
            assert list(tamis.stream(str, source)) == ['é', 'b']


def test_a_text_object_that_can_only_read():
    class OnlyRead(io.TextIOBase):
        read = io.StringIO('1\n2\n').read

    assert list(tamis.stream(int, OnlyRead())) == [1, 2]
