"""File objects of every kind, as sources and as destinations."""

import asyncio
import codecs
import gzip
import http.client
import io
import socket
import tempfile

import pytest

import tamis

from .support import until_error

WORDS = ['café', 'b']
TEXT = '"café"\n"b"\n'


class Wrapper:
    """Like a progress bar's wrapper, it passes on whatever it does not know."""

    def __init__(self, file):
        self.file = file

    def read(self, size):
        return self.file.read(size).replace(b'x', b'b')

    def __getattr__(self, name):
        return getattr(self.file, name)


class Subclass(io.BufferedReader):
    def read(self, size):
        return super().read(size).replace(b'x', b'b')


class TextSubclass(io.TextIOWrapper):
    def seekable(self):
        return False

    def read(self, size):
        return super().read(size).replace('x', 'b')


def patched(file):
    read = file.read
    file.read = lambda size: read(size).replace(b'x', b'b')
    return file


@pytest.mark.parametrize('wrap', [Wrapper, Subclass, lambda file: TextSubclass(file, 'utf-8'), patched])
def test_a_source_is_read_by_its_own_read(wrap):
    assert list(tamis.stream(str, wrap(io.BytesIO('"café"\n"x"\n'.encode())))) == WORDS


def recoding(encoding):
    codec = codecs.lookup(encoding)
    return codecs.StreamReaderWriter(io.BytesIO(), codec.streamreader, codec.streamwriter)


@pytest.mark.parametrize(
    'make',
    [
        io.StringIO,
        lambda: io.TextIOWrapper(io.BytesIO(), 'utf-16'),
        lambda: tempfile.SpooledTemporaryFile(mode='w+', encoding='utf-8'),
        lambda: tempfile.SpooledTemporaryFile(max_size=1, mode='w+', encoding='utf-8'),
        tempfile.SpooledTemporaryFile,
        lambda: tempfile.NamedTemporaryFile('w+', encoding='cp1252'),
        tempfile.NamedTemporaryFile,
        lambda: recoding('cp1252'),
        lambda: recoding('utf-16'),
        lambda: codecs.EncodedFile(io.BytesIO(), 'utf-8', 'cp1252'),
    ],
)
def test_every_kind_of_file_works_both_ways(make):
    with make() as file:
        assert tamis.write_stream(str, iter(WORDS), file) == 2
        file.seek(0)
        assert list(tamis.stream(str, file)) == WORDS


@pytest.mark.parametrize('encoding', ['cp1252', 'gbk', 'utf-16'])
def test_the_readers_and_writers_of_codecs(encoding):
    file = io.BytesIO()
    tamis.write_stream(str, WORDS, codecs.getwriter(encoding)(file))
    assert file.getvalue().decode(encoding) == TEXT
    assert list(tamis.stream(str, codecs.getreader(encoding)(io.BytesIO(file.getvalue())))) == WORDS


def reply_with(body, length):
    near, far = socket.socketpair()
    with near, far:
        far.sendall(b'HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%b' % (length, body))
        reply = http.client.HTTPResponse(near)
    reply.begin()
    return reply


@pytest.mark.parametrize('wrap', [lambda reply: reply, Wrapper, lambda reply: io.TextIOWrapper(reply, 'utf-8')])
def test_a_reply_that_ends_before_its_length(wrap):
    with reply_with(b'1\n2\n34', 6) as reply:
        assert list(tamis.stream(int, wrap(reply))) == [1, 2, 34]
    with reply_with(b'1\n2\n34', 9) as reply:
        records, error = until_error(int, wrap(reply))
    assert (records, error['type'], 'Content-Length' in error['msg']) == ([1, 2], 'file_damaged', True)


def test_a_reply_that_ends_between_two_members():
    member = gzip.compress(b'1\n')
    with reply_with(member, 2 * len(member)) as reply:
        assert until_error(int, reply)[0] == [1]


@pytest.mark.filterwarnings('error')
def test_an_asynchronous_destination_is_refused():
    class Asynchronous:
        async def write(self, chunk):
            pass

    class Disguised:
        def write(self, chunk):
            return asyncio.sleep(0)

    for file, records in (Asynchronous(), []), (Disguised(), [1]):
        with pytest.raises(TypeError, match='asynchronously'):
            tamis.write_stream(int, records, file)
