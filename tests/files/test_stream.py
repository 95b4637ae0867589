"""`tamis.stream`: its targets and sources, and what it does with bad records."""

import gc
import io
import itertools
import os
import pickle
import subprocess
import sys
import weakref
from dataclasses import dataclass
from typing import Annotated, Any

import pytest
from pydantic import AfterValidator, BaseModel, Field, TypeAdapter, ValidationError
from pydantic_core import PydanticCustomError

import tamis

from .support import DATA, ROWS, Fragile, Row, Secret, as_lines, dumps, in_chunks, sift, until_error

LINES = as_lines(DATA).encode()
ARRAY = dumps(DATA, indent=1).encode()


def test_targets():
    @dataclass
    class Plain:
        id: int

    class Deferred(Row, defer_build=True):
        pass

    assert list(tamis.stream(TypeAdapter(Row), LINES)) == list(tamis.stream(Row.__pydantic_validator__, LINES)) == ROWS
    assert list(tamis.stream(tamis.SchemaValidator({'type': 'int'}), b'1\n"2"')) == [1, 2]
    assert list(tamis.stream(Plain | None, LINES + b'null')) == [Plain(1), Plain(2), Plain(3), None]
    assert next(tamis.stream(Deferred, LINES)) == Deferred(**DATA[0])


def test_without_the_switch_pydantic_core_validates():
    program = """
import sys, tamis
assert 'tamis.files' not in sys.modules
assert list(tamis.stream(tamis.SchemaValidator({'type': 'int'}), b'1')) == [1]
assert 'pydantic_core' not in sys.modules
import pydantic, pydantic_core
assert not hasattr(pydantic_core, '__engine__')
try:
    list(tamis.stream(int, b'1\\n"x"'))
except pydantic.ValidationError as error:
    print(error.errors()[0]['loc'], error.rejected.line)
"""
    done = subprocess.run([sys.executable, '-c', program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ('(1,) 2\n', '')


def test_an_error_keeps_what_the_validator_gave_it():
    def refuse(value):
        raise PydanticCustomError('odd', '{value} is odd', {'value': value}) if value % 2 else Even('even')

    class Even(ValueError):
        pass

    adapter = TypeAdapter(Annotated[int, AfterValidator(refuse)], config={'title': 'Number'})
    odd, even = (bad.error for bad in sift(adapter, b'1\n2')[1])
    assert odd.errors() == [{'type': 'odd', 'loc': (0,), 'msg': '1 is odd', 'input': 1, 'ctx': {'value': 1}}]
    assert (even.title, type(even.errors()[0]['ctx']['error'])) == ('Number', Even)


def test_sources(tmp_path):
    class OnlyRead(io.BufferedIOBase):
        read = io.BytesIO(LINES).read

    def reused_buffer():
        buffer = bytearray()
        for chunk in in_chunks(LINES, 3):
            buffer[:] = chunk
            yield buffer

    path = tmp_path / 'rows'
    path.write_bytes(LINES)
    with path.open('rb') as binary, path.open(encoding='utf-8') as text:
        for source in (path, str(path), binary, text, OnlyRead(), reused_buffer(), memoryview(LINES), [b'', LINES]):
            assert list(tamis.stream(Row, source)) == ROWS
        assert not binary.closed


def test_a_record_comes_as_soon_as_its_line_does():
    reading, writing = os.pipe()
    with open(reading, 'rb') as source, open(writing, 'wb', buffering=0) as sink:
        stream = tamis.stream(Row, source)
        for item, row in zip(DATA, ROWS, strict=True):
            sink.write(as_lines([item]).encode())
            assert next(stream) == row


@pytest.mark.parametrize(
    ('arguments', 'error'),
    [
        ({'source': 'no such file'}, FileNotFoundError),
        ({'source': 5}, TypeError),
        ({'target': ROWS[0]}, TypeError),
        ({'target': Row.__pydantic_serializer__}, TypeError),
        ({'format': 'xml'}, ValueError),
        ({'format': 'lines', 'at': 'a'}, ValueError),
        ({'at': 5}, TypeError),
        ({'encoding': 'base64'}, LookupError),
        ({'max_record_bytes': 0}, ValueError),
        ({'extra': 'maybe'}, ValueError),
        ({'on_error': 'skip'}, TypeError),
        ({'on_error': lambda: None}, TypeError),
    ],
)
def test_a_wrong_call_fails_before_any_reading(arguments, error):
    with pytest.raises(error):
        tamis.stream(**{'target': Row, 'source': LINES, **arguments})


def test_validation_arguments_pass_through():
    class Model(BaseModel):
        value: Annotated[int, Field(alias='v'), AfterValidator(lambda value, info: value * (info.context or 1))]

    def outcome(text, **options):
        records, rejected = sift(Model, text.encode(), **options)
        return records[0].value if records else rejected[0].error.errors()[0]['type']

    assert outcome('{"v": "2"}', context=10) == 20
    assert outcome('{"v": "2"}', strict=True) == 'int_type'
    assert outcome('{"v": 2, "w": 3}', extra='forbid') == 'extra_forbidden'
    assert outcome('{"value": 2}', by_name=True) == 2
    assert outcome('{"v": 2}', by_name=True, by_alias=False) == 'missing'


def test_a_bad_record_raises_with_its_index(tmp_path):
    path = tmp_path / 'rows'
    path.write_bytes(LINES + b'\n{"id": "x"}\n' + LINES)
    stream = tamis.stream(Row, path)
    assert list(itertools.islice(stream, 3)) == ROWS
    with pytest.raises(ValidationError) as caught:
        next(stream)
    assert [error['loc'] for error in caught.value.errors()] == [(3, 'id'), (3, 'name')]
    assert (caught.value.title, caught.value.rejected.line) == ('Row', 5)
    assert caught.value.__notes__ == [f'record 3 is at line 5 of {path}']
    assert list(stream) == ROWS


def test_on_error_gets_each_bad_record():
    data = b'{"id": "x", "name": "a"}\r\n\r\n' + LINES + b'  {"id": 1, "name": "\r\n'
    records, rejected = sift(Row, data)
    assert records == ROWS
    assert [(bad.index, bad.line, bad.column, bad.raw, bad.error.errors()[0]['loc']) for bad in rejected] == [
        (0, 1, 1, b'{"id": "x", "name": "a"}', (0, 'id')),
        (4, 6, 3, b'{"id": 1, "name": "', (4,)),
    ]
    for copy in (rejected, pickle.loads(pickle.dumps(rejected))):
        assert [(place.line, place.column) for bad in copy for place in bad.locate()] == [(1, 8), (6, 22)]


def test_on_error_may_take_four_parameters():
    seen = []
    for on_error in (
        lambda *, error, raw, line, index: seen.append((index, line, raw)),
        lambda a, b, c, d: seen.append((a, b, c)),
    ):
        assert list(tamis.stream(int, b'1\n\n"x"\n2', on_error=on_error)) == [1, 2]
    assert seen == [(1, 3, b'"x"')] * 2


def test_an_array_goes_on_after_a_bad_item():
    records, rejected = sift(int, b'[1,\n "x", {"a": tru}, [2,],\n 3]')
    assert records == [1, 3]
    assert [(bad.index, bad.line, bad.raw) for bad in rejected] == [
        (1, 2, b'"x"'),
        (2, 2, b'{"a": tru}'),
        (3, 2, b'[2,]'),
    ]


@pytest.mark.parametrize('position', range(3))
def test_a_malformed_line_never_takes_its_neighbours(position):
    whole = b'{"id": [1, {"a": "b"}], "name": "c"}'
    pieces = [piece for cut in range(1, len(whole)) for piece in (whole[:cut], whole[cut:])]
    for broken in (*pieces, b'[', b'[INFO] started', b'// note', b'[1, 2]'):
        lines = LINES.split(b'\n')
        lines.insert(position, broken)
        records, rejected = sift(Row, b'\n'.join(lines))
        assert (records, [bad.line for bad in rejected]) == (ROWS, [position + 1]), broken


@pytest.mark.parametrize(('data', 'at'), [(ARRAY, None), (b'{"a": ' + ARRAY + b', "b": 12}', 'a'), (b'[12, 34]', None)])
def test_an_array_cut_anywhere_is_an_error(data, at):
    whole = list(tamis.stream(Any, data, at=at))
    for cut in range(1, len(data)):
        records, error = until_error(Any, data[:cut], at=at)
        assert records == whole[: len(records)]
        assert error['loc'] == (len(records),)
        assert 'cut short' in error['msg'], data[:cut]


@pytest.mark.parametrize('options', [{'format': 'array'}, {'format': 'document'}, {'at': 'a'}])
def test_an_empty_file_is_no_document(options):
    assert 'cut short' in until_error(Any, b'', **options)[1]['msg']


@pytest.mark.parametrize(('start', 'end'), [(b'"a"\n"', b'"\n"b"'), (b'["a",\n"', b'", "b"]')])
def test_a_record_over_the_limit_is_never_held(start, end):
    if sys.platform != 'linux':
        pytest.skip('needs /proc')
    resident = []

    def chunks():
        yield start
        for _ in range(64):
            with open('/proc/self/statm') as statm:
                resident.append(int(statm.read().split()[1]) * os.sysconf('SC_PAGE_SIZE'))
            yield b'x' * 2**20
        yield end

    records, (rejected,) = sift(str, chunks(), max_record_bytes=5000)
    assert (records, rejected.index, rejected.line, len(rejected.raw)) == (['a', 'b'], 1, 2, 1024)
    assert rejected.error.errors()[0]['type'] == 'record_too_large'
    assert max(resident) - resident[0] < 16 * 2**20


def test_a_fault_in_a_record_over_the_limit_keeps_only_what_is_near_it():
    data = ('[1,\n{"é": [' + '"é",' * 2000 + 'oops' + '1,' * 9000).encode()
    with pytest.raises(ValidationError, match='at line 2 column 8008') as caught:
        sift(Any, data, format='array', max_record_bytes=20_000)
    (place,) = caught.value.rejected.locate()
    assert (place.line, place.column, len(caught.value.rejected.raw) <= 1024) == (2, 8008, True)


@pytest.mark.parametrize('data', [b'12345\r\n123456\r\n', b'[12345, 123456]'])
def test_the_limit_is_exact(data):
    for source in (data, in_chunks(data, 1)):
        assert sift(int, source, max_record_bytes=5)[0] == [12345]


def test_an_array_that_can_only_be_a_record_gets_one_error():
    data = dumps(list(range(100)), indent=1).encode()
    (rejected,) = sift(list[int], data, max_record_bytes=50)[1]
    assert rejected.error.errors()[0]['type'] == 'record_too_large'
    with pytest.raises(ValidationError, match='cut short'):
        next(tamis.stream(list[int], data[:-5]))
    assert sift(list[int], b'[null,\n [1], [2]]')[0] == [[1], [2]]


def test_a_document_over_the_limit_is_told_of_at():
    first, second = sift(Any, b'{"items": [1, 2]}\n"a long text"', max_record_bytes=5)[1]
    assert ('at= reads an array' in str(first.error), 'at=' in str(second.error)) == (True, False)


@pytest.mark.parametrize('data', [b'{"id": "hunter2"}', b'{"id": hunter2}', b'[hunter2'])
def test_hidden_input_stays_hidden(data):
    with pytest.raises(ValidationError) as caught:
        list(tamis.stream(Secret, data))
    assert 'hunter2' not in str(caught.value) + repr(caught.value.rejected)


def test_other_exceptions_propagate():
    with pytest.raises(KeyError, match='bug'):
        sift(Fragile, b'{"id": 1, "name": "bug"}')


def test_stop_iteration_from_user_code_is_not_the_end():
    def stop(value):
        raise StopIteration

    with pytest.raises(RuntimeError, match='StopIteration'):
        list(tamis.stream(Annotated[int, AfterValidator(stop)], b'1'))
    with pytest.raises(RuntimeError, match='StopIteration'):
        list(tamis.stream(int, b'x', on_error=stop))


def test_half_a_record_is_not_yielded_after_the_source_fails():
    def chunks():
        yield b'1\n2\n34'
        raise ConnectionError

    stream = tamis.stream(int, chunks())
    assert [next(stream), next(stream)] == [1, 2]
    with pytest.raises(ConnectionError):
        next(stream)
    assert list(stream) == []


def test_a_validator_that_reads_its_own_stream_gets_an_error():
    stream = tamis.stream(Annotated[int, AfterValidator(lambda value: next(stream))], b'1\n2')
    with pytest.raises(ValidationError, match='already being read'):
        next(stream)


def test_closing_closes_the_file(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr('builtins.open', lambda path, *_, **__: opened.append(io.FileIO(path)) or opened[-1])
    (tmp_path / 'rows').write_bytes(LINES)
    with tamis.stream(Row, tmp_path / 'rows') as stream:
        next(stream)
        assert not opened[-1].closed
    assert opened[-1].closed
    assert list(stream) == []
    next(tamis.stream(Row, tmp_path / 'rows'))
    assert opened[-1].closed


def test_a_stream_in_a_cycle_is_collected():
    class Context:
        pass

    context = Context()
    context.stream = tamis.stream(int, b'1', context=context, on_error=lambda rejected, keep=context: None)
    alive = weakref.ref(context)
    del context
    gc.collect()
    assert alive() is None
