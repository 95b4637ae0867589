"""`stream` over asynchronous sources gives what it gives over ordinary ones."""

import asyncio
import bz2
import gzip
import io
import itertools
import json
import lzma
import threading
import tracemalloc

import anyio
import pytest
from fastapi import FastAPI, Request, UploadFile
from fastapi.testclient import TestClient
from platforms import on_each_loop
from pydantic import ValidationError

import tamis

from .support import DATA, ROWS, Row

LINES = ''.join(json.dumps(item, ensure_ascii=False) + '\n' for item in DATA).encode()
CSV = 'id,name\n1,Zoë\nx,b\n3,"c\nd"\n'


async def arriving(chunks):
    for chunk in chunks:
        await anyio.sleep(0)
        yield chunk


def cut(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def read(source, backend='asyncio', **options):
    async def collect():
        return [record async for record in tamis.stream(Row, source, **options)]

    return anyio.run(collect, backend=backend)


@on_each_loop
@pytest.mark.parametrize('size', [1, 7, 10_000])
@pytest.mark.parametrize(
    ('data', 'options'),
    [
        (LINES, {}),
        (LINES.decode(), {}),
        (b'', {}),
        (LINES + b'{"id": "x"}\n{"id\n' + LINES[:-5], {}),
        (LINES, {'max_record_bytes': 30}),
        (json.dumps({'rows': DATA}).encode('utf-16'), {'at': 'rows'}),
        (json.dumps(DATA).encode()[:-4], {}),
        (gzip.compress(LINES, mtime=0) + b'\0\0' + gzip.compress(LINES, mtime=0), {}),
        (gzip.compress(LINES, mtime=0)[:-12], {}),
        (bz2.compress(LINES), {}),
        (lzma.compress('{"id": 1, "name": "日本"}'.encode('shift_jis')), {'encoding': 'shift_jis'}),
        (b'PK\x03\x04 and so on', {}),
        (CSV.encode('cp1252'), {'format': 'csv', 'encoding': 'cp1252'}),
        (b'id: 1\nname: a\n---\nid: x\n', {'format': 'yaml'}),
        (b'id = 1\nname = "a"\n', {'format': 'toml'}),
    ],
    ids=itertools.count(),
)
def test_the_same_records_and_errors(data, options, size, backend):
    async def outcome(source):
        events = []

        def report(bad):
            events.append((bad.index, bad.line, bad.raw, str(bad.error)))

        stream = tamis.stream(Row, source, on_error=report, **options)
        try:
            async for record in arriving(stream) if isinstance(source, list) else stream:
                events.append(record)
        except ValidationError as error:
            events.append(str(error))
        assert events or not data
        return events, stream.count, stream.line, stream.format

    assert anyio.run(outcome, arriving(cut(data, size)), backend=backend) == anyio.run(outcome, cut(data, size))


def test_a_record_comes_before_the_next_chunk_is_asked_for_and_with_no_thread():
    threads = threading.active_count()

    async def source():
        for number, line in enumerate(LINES.split(b'\n')[:-1]):
            assert (len(records), threading.active_count()) == (number, threads)
            yield b''
            yield bytearray(line + b'\n')

    async def collect():
        async for record in tamis.stream(Row, source(), format='lines'):
            records.append(record)

    records = []
    asyncio.run(collect())
    assert records == ROWS


def test_memory_stays_flat():
    async def count():
        return sum([1 async for _ in tamis.stream(str, arriving(itertools.repeat(line, 300)))])

    line = b'"%b"\n' % (b'a' * 100_000)
    tracemalloc.start()
    try:
        assert asyncio.run(count()) == 300
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()


@on_each_loop
@pytest.mark.parametrize('mode', ['rb', 'r'])
def test_an_asynchronous_file(backend, mode, tmp_path):
    (tmp_path / 'rows.csv').write_text('id,name\n1,a\n')

    async def collect():
        async with await anyio.open_file(tmp_path / 'rows.csv', mode) as file:
            return [record async for record in tamis.stream(Row, file)]

    assert anyio.run(collect, backend=backend) == [Row(id=1, name='a')]


def test_requests_and_uploads():
    app = FastAPI()

    @app.post('/body')
    async def body(request: Request):
        return [row async for row in tamis.stream(Row, request.stream())]

    @app.post('/upload')
    async def upload(file: UploadFile):
        return [row async for row in tamis.stream(Row, file, on_error=lambda bad: None)]

    client = TestClient(app)
    assert client.post('/body', content=iter(cut(gzip.compress(LINES), 5))).json() == DATA
    assert client.post('/upload', files={'file': ('rows.jsonl', LINES)}).json() == DATA
    assert [row['id'] for row in client.post('/upload', files={'file': ('rows.csv', CSV.encode())}).json()] == [1, 3]


@on_each_loop
def test_reading_goes_on_after_a_timeout(backend):
    async def collect():
        send, receive = anyio.create_memory_object_stream(1)
        stream, records = tamis.stream(Row, receive), []
        with send, receive:
            for chunk in cut(gzip.compress(LINES), 20):
                send.send_nowait(chunk)
                with anyio.move_on_after(0.02):
                    async for record in stream:
                        records.append(record)
            send.close()
            return records + [record async for record in stream]

    assert anyio.run(collect, backend=backend) == ROWS


@on_each_loop
@pytest.mark.parametrize('is_wrapped', [False, True])
def test_a_cancelled_generator_does_not_pass_for_the_end(backend, is_wrapped):
    async def source():
        yield b'1\n2'
        await anyio.sleep_forever()

    class Wrapper:
        def __aiter__(self):
            return self

        async def __anext__(self):
            return await anext(generator)

    async def collect():
        stream = tamis.stream(int, Wrapper() if is_wrapped else generator, format='lines')
        assert await anext(stream) == 1
        with anyio.move_on_after(0.01):
            await anext(stream)
        with pytest.raises(ValidationError, match='stopped by a cancellation'):
            await anext(stream)

    generator = source()
    anyio.run(collect, backend=backend)


def test_an_error_of_the_source_ends_the_stream():
    async def source():
        yield b'1\n2'
        raise ConnectionError

    async def collect():
        stream = tamis.stream(int, source(), format='lines')
        assert await anext(stream) == 1
        with pytest.raises(ConnectionError):
            await anext(stream)
        return [record async for record in stream]

    assert asyncio.run(collect()) == []


def test_a_bad_record_raises_with_its_line():
    with pytest.raises(ValidationError) as raised:
        read(arriving([LINES, b'{"id": "x", "name": ""}']))
    assert (raised.value.errors()[0]['loc'], raised.value.rejected.line) == ((3, 'id'), 4)


def test_on_error_may_be_asynchronous():
    lines = []

    async def report(bad):
        await anyio.sleep(0)
        lines.append(bad.line)

    assert read(arriving([b'{}\n{}\n' + LINES]), on_error=report) == ROWS
    assert lines == [1, 2]
    with pytest.raises(TypeError, match='nothing would await it'):
        tamis.stream(Row, LINES, on_error=report)


def test_one_task_reads_at_a_time():
    async def collect():
        reader = asyncio.StreamReader()
        stream = tamis.stream(int, reader, format='lines')
        first = asyncio.ensure_future(anext(stream))
        await asyncio.sleep(0)
        with pytest.raises(ValueError, match='already being read'):
            await anext(stream)
        reader.feed_data(b'1\n')
        return await first

    assert asyncio.run(collect()) == 1


def test_closing_ends_only_what_the_stream_started():
    closed = []

    class Source:
        async def __aiter__(self):
            try:
                yield LINES
            finally:
                closed.append(True)

    async def collect():
        generator = arriving([LINES, b'rest'])
        for source in (Source(), generator):
            async with tamis.stream(Row, source) as stream:
                await anext(stream)
            assert ([record async for record in stream], closed) == ([], [True])
        return [chunk async for chunk in generator]

    assert asyncio.run(collect()) == [b'rest']


def test_a_source_that_is_iterable_both_ways_stays_synchronous():
    class Both(list):
        def __aiter__(self):
            return arriving(self)

    class File(io.BytesIO):
        __aiter__ = Both.__aiter__

    assert list(tamis.stream(Row, Both([LINES]))) == list(tamis.stream(Row, File(LINES))) == ROWS
    assert read(aiter(Both([LINES]))) == ROWS
