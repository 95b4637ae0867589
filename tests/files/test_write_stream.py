"""`tamis.write_stream`."""

import gzip
import io
import json
import os
import stat
import subprocess
import sys
import warnings
from itertools import islice
from types import SimpleNamespace

import pytest
from platforms import on_posix
from pydantic import BaseModel, Field
from pydantic_core import PydanticSerializationError

import tamis
from tamis.files import ReadBackWarning
from tamis.files._replacing import OPEN_SOURCES

from .support import DATA, ROWS, Row


@pytest.mark.parametrize('name', ['rows.json', 'rows.gz'])
@pytest.mark.parametrize('count', [0, 1, 3])
@pytest.mark.parametrize('format', ['lines', 'array'])
def test_what_is_written_reads_back(tmp_path, format, count, name):
    path = tmp_path / name
    assert tamis.write_stream(Row, iter(ROWS[:count]), path, format=format) == count
    data = gzip.decompress(path.read_bytes()) if name.endswith('.gz') else path.read_bytes()
    assert (json.loads(data) if format == 'array' else [json.loads(line) for line in data.splitlines()]) == DATA[:count]
    assert list(tamis.stream(Row, path)) == ROWS[:count]
    assert list(tmp_path.iterdir()) == [path]


def test_file_objects_get_every_byte_and_stay_open():
    class Trickle(io.RawIOBase):
        taken = b''

        def write(self, chunk):
            self.taken += chunk[:2]
            return len(chunk[:2])

    binary, text, raw = io.BytesIO(), io.StringIO(), Trickle()
    for file in (binary, text, raw):
        tamis.write_stream(str, ['é', 'b'], file)
    assert binary.getvalue().decode() == text.getvalue() == raw.taken.decode() == '"é"\n"b"\n'


def test_dump_options_pass_through():
    class Model(BaseModel):
        value: int = Field(serialization_alias='v')
        note: str | None = None

    file = io.BytesIO()
    tamis.write_stream(Model, [Model(value=1)], file, by_alias=True, exclude_none=True)
    assert file.getvalue() == b'{"v":1}\n'
    with pytest.raises(ValueError, match='indent'):
        tamis.write_stream(Model, [], file, indent=2)


@pytest.mark.parametrize('format', ['lines', 'array'])
@pytest.mark.parametrize('mode', ['wb', 'w'])
def test_a_record_is_on_its_way_before_the_next_is_asked_for(tmp_path, mode, format):
    path = tmp_path / 'rows'

    def records():
        for number in range(3):
            yield f'record {number}'
            assert path.read_text().endswith(f'"record {number}"' + ('\n' if format == 'lines' else ''))
        raise ConnectionError

    with open(path, mode) as file, pytest.raises(ConnectionError):
        tamis.write_stream(str, records(), file, format=format)
    assert path.read_text().count('record') == 3


def test_a_compressor_is_flushed_only_for_a_slow_source(monkeypatch):
    class Counting(gzip.GzipFile):
        __module__ = 'gzip'
        flushes = 0

        def flush(self):
            self.flushes += 1

    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr('tamis.files._file_objects.time', clock)

    def records():
        yield from range(100)
        clock.now += 1
        yield from range(100)

    with Counting(fileobj=io.BytesIO(), mode='wb') as file:
        tamis.write_stream(int, records(), file)
        assert file.flushes == 2


@pytest.mark.parametrize('existing', [{}, {'rows': b'old'}])
@pytest.mark.parametrize('failure', [KeyboardInterrupt, PydanticSerializationError])
def test_a_failure_leaves_the_path_as_it_was(tmp_path, existing, failure):
    def records():
        yield from ['x' * 1000] * 500
        if failure is KeyboardInterrupt:
            raise failure
        yield object()

    for name, content in existing.items():
        (tmp_path / name).write_bytes(content)
    with pytest.raises(failure):
        tamis.write_stream(str, records(), tmp_path / 'rows', warnings='error')
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == existing


@on_posix
def test_a_file_can_be_rewritten_from_itself_through_a_link(tmp_path):
    path, link = tmp_path / 'rows', tmp_path / 'link'
    path.write_bytes(b'1\n2\n3\n')
    path.chmod(0o660)
    link.symlink_to(path)
    tamis.write_stream(int, (number for number in tamis.stream(int, link) if number != 2), link)
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode), link.is_symlink()) == (b'1\n3\n', 0o660, True)


@on_posix
def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / 'pipe')
    with open(os.open(tmp_path / 'pipe', os.O_RDONLY | os.O_NONBLOCK), 'rb') as pipe:
        tamis.write_stream(int, [1], tmp_path / 'pipe')
        assert pipe.read() == b'1\n'


@pytest.mark.parametrize(
    ('records', 'options', 'error'),
    [
        ([], {'append': True}, TypeError),
        ([], {'warnings': 'loud'}, TypeError),
        ([], {'format': 'csv'}, ValueError),
        (5, {}, TypeError),
    ],
)
def test_a_wrong_call_does_not_touch_the_file(tmp_path, records, options, error):
    (tmp_path / 'rows').write_text('1\n')
    with pytest.raises(error):
        tamis.write_stream(int, records, tmp_path / 'rows', **options)
    assert (tmp_path / 'rows').read_text() == '1\n'


@pytest.mark.parametrize(
    ('name', 'content', 'doubt'),
    [
        ('rows.json', b'[1, 2]', 'holds one array'),
        ('rows.json.gz', gzip.compress('[\n1\n]'.encode('utf-16'), mtime=0), 'holds one array'),
        ('rows', b'{\n  "a": 1\n}\n', 'holds indented JSON'),
        ('rows.CSV', None, 'named as a .csv file'),
        ('rows.yaml.gz', None, 'named as a .yaml file'),
        ('rows.jsonl.zip', None, 'named as a .zip file'),
        ('rows.json', None, None),
        ('rows.json', b'', None),
        ('rows.json', b'{"a": 1}\n{"a": 2}\n', None),
        ('rows.json', b'\x1f\x8b damaged', None),
        ('rows.jsonl', b'[1, 2]\n', None),
    ],
)
def test_a_file_that_is_not_meant_for_json_lines(tmp_path, name, content, doubt):
    path = tmp_path / name
    if content is not None:
        path.write_bytes(content)
    with warnings.catch_warnings():
        warnings.simplefilter('error')
        if doubt is None:
            tamis.write_stream(int, [7], path)
        else:
            with pytest.raises(ReadBackWarning, match=doubt):
                tamis.write_stream(int, [7], path)
            assert (path.read_bytes() if path.exists() else None) == content
            tamis.write_stream(int, [7], path, format='lines')
    assert list(tamis.stream(int, path.read_bytes())) == [7]


@pytest.mark.skipif(sys.platform != 'linux', reason='only Linux has files without a name')
def test_a_killed_process_leaves_no_draft(tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_RDWR))
    except OSError:
        pytest.skip('this file system has no files without a name')
    program = """
import os, tamis
records = (os._exit(7) if number == 50_000 else number for number in range(50_001))
tamis.write_stream(tamis.SchemaSerializer({'type': 'int'}), records, 'rows')
"""
    assert subprocess.run([sys.executable, '-c', program], cwd=tmp_path).returncode == 7
    assert os.listdir(tmp_path) == []


def test_a_draft_is_copied_where_it_cannot_be_linked(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(os, 'link', refuse)
    tamis.write_stream(int, [1, 2], tmp_path / 'rows')
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {'rows': b'1\n2\n'}


def test_a_stream_of_the_destination_is_closed_where_it_would_block_the_change(tmp_path, monkeypatch):
    """As on Windows."""
    path = tmp_path / 'rows'
    tamis.write_stream(int, range(100_000), path)
    records = tamis.stream(int, path)
    replace = os.replace

    def replace_unless_open(draft, target):
        if any(not file.closed and str(file.name) == str(path) for file in OPEN_SOURCES):
            raise PermissionError
        replace(draft, target)

    monkeypatch.setattr(os, 'replace', replace_unless_open)
    tamis.write_stream(int, islice(records, 2), path)
    assert path.read_bytes() == b'0\n1\n'
    with pytest.raises(ValueError, match='closed file'):
        list(records)


def test_a_missing_folder_is_reported_by_the_name_given(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        tamis.write_stream(int, [1], tmp_path / 'no' / 'rows')
    assert caught.value.filename == str(tmp_path / 'no' / 'rows')
