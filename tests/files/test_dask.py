"""`tamis.dask`, on a cluster of two worker processes on loopback."""

import gzip
import math
import os
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from pydantic import BaseModel, ValidationError

import tamis

from .support import ON_TAMIS, Fragile, Row, as_lines, dumps, sift

dask = pytest.importorskip('dask')
distributed = pytest.importorskip('distributed')

ITEMS = [{'id': 'x' if number % 5 == 4 else number, 'name': 'é' * number} for number in range(12)]
LINES = as_lines(ITEMS[:6]) + '\n{"id":\r\n' + as_lines(ITEMS[6:]).rstrip()


@pytest.fixture(scope='module')
def client():
    options = {'host': '127.0.0.1', 'dashboard_address': None, 'scheduler_kwargs': {'dashboard_address': '127.0.0.1:0'}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        with distributed.Client(cluster) as client:
            yield client


@pytest.fixture
def logs(tmp_path):
    (tmp_path / 'a.jsonl').write_text(LINES, 'utf-8-sig')
    (tmp_path / 'b.jsonl').write_text(as_lines(ITEMS[3:5]), 'utf-8')
    (tmp_path / 'c.jsonl').write_bytes(gzip.compress(LINES.encode()))
    (tmp_path / 'd.jsonl').write_text(LINES, 'utf-16')
    (tmp_path / 'e.jsonl').write_text(dumps(ITEMS, indent=1), 'utf-8')
    (tmp_path / 'f.jsonl').touch()
    return tmp_path


def facts(rejected):
    # fsspec writes a path with forward slashes on Windows too.
    return [(os.path.normpath(bad.path), bad.index, bad.line, bad.column, bad.raw, bad.locate()) for bad in rejected]


def assert_same_as_streams(logs, blocksize, **compute_options):
    streams = [sift(Row, path) for path in sorted(logs.iterdir())]
    bags = tamis.dask.read_with_rejected(Row, logs / '*.jsonl', blocksize=blocksize)
    records, rejected = dask.compute(*bags, **compute_options)
    assert records == [record for found, _ in streams for record in found]
    assert facts(rejected) == facts(bad for _, found in streams for bad in found)
    return bags.records.npartitions


def local_model():
    """Pickled by value, with the variables of the function that made it."""

    class Local(BaseModel):
        name: str

    return Local


def test_workers_are_switched_for_a_model_that_knows_nothing_of_tamis(client, logs):
    def engine(record):
        return (
            os.getpid(),
            hasattr(sys.modules['pydantic_core'], '__engine__'),
            type(record).model_fields.keys() == {'name'},
        )

    found = set(tamis.dask.read(local_model(), logs / 'b.jsonl', blocksize=10).map(engine).compute())
    assert {(name, is_model) for _, name, is_model in found} == {(ON_TAMIS, True)}
    assert os.getpid() not in {process for process, _, _ in found}


@pytest.mark.parametrize('has_initializer', [False, True])
def test_the_default_scheduler_is_switched_too(logs, has_initializer):
    (logs / 'plain.py').write_text('import pydantic\nclass Named(pydantic.BaseModel):\n    name: str')
    program = f"""
import functools, os, sys, dask, tamis
tamis.install()
import plain
if {has_initializer}:
    dask.config.set({{'multiprocessing.initializer': functools.partial(os.chdir, '..')}})
facts = lambda row: (isinstance(row, plain.Named), hasattr(sys.modules['pydantic_core'], '__engine__'), os.getcwd())
print(tamis.dask.read(plain.Named, 'b.jsonl').map(facts).compute(num_workers=1))
if not {has_initializer}:
    assert 'initializer' not in str(dask.config.deserialize(dask.config.serialize(dask.config.global_config)))
"""
    environment = {**os.environ, 'PYTHONPATH': os.pathsep.join([str(logs), *sys.path])}
    done = subprocess.run([sys.executable, '-c', program], cwd=logs, env=environment, capture_output=True, text=True)
    expected = [(True, ON_TAMIS, str(logs.parent if has_initializer else logs))] * 2
    assert (done.returncode, done.stdout) == (0, f'{expected}\n'), done.stderr


@pytest.mark.parametrize('blocksize', [13, 40, 170])
def test_a_cluster_gives_what_single_streams_give(client, logs, blocksize):
    ranges = sum(math.ceil((logs / name).stat().st_size / blocksize) for name in ('a.jsonl', 'b.jsonl'))
    assert assert_same_as_streams(logs, blocksize) == ranges + 4


@pytest.mark.parametrize('blocksize', ['1MiB', None])
def test_a_partition_for_each_file(client, logs, blocksize):
    assert assert_same_as_streams(logs, blocksize) == 6


@pytest.mark.parametrize('blocksize', [1, 2, 7, 25, 26, 27])
def test_blocks_shorter_than_a_record(logs, blocksize):
    assert assert_same_as_streams(logs, blocksize, scheduler='sync') > len(LINES) / blocksize


def test_read_raises_at_a_bad_record_with_its_place(client, tmp_path):
    (tmp_path / 'rows').write_text(as_lines(ITEMS[:3]) + '\n' + as_lines(ITEMS[3:6]), 'utf-8')
    with pytest.raises(ValidationError, match='rows:6') as caught:
        tamis.dask.read(Row, tmp_path / 'rows', blocksize=40).compute()
    assert caught.value.errors()[0]['loc'] == (4, 'id')


@pytest.mark.parametrize(
    ('content', 'error'), [(dumps(ITEMS)[:-1], ValidationError), ('{"id": 1, "name": "bug"}', KeyError)]
)
def test_only_bad_records_are_set_apart(tmp_path, content, error):
    (tmp_path / 'rows').write_text(content, 'utf-8')
    with pytest.raises(error):
        tamis.dask.read_with_rejected(Fragile, tmp_path / 'rows').records.compute(scheduler='sync')


def test_options_pass_through(tmp_path):
    (tmp_path / 'reply').write_text('{"a": [1, "2"]}')
    bags = tamis.dask.read_with_rejected(int, [tmp_path / 'reply'], at='a', strict=True)
    assert bags.records.compute(scheduler='sync') == [1]


@pytest.mark.parametrize('name', ['*.json', 'missing.jsonl'])
def test_no_file_is_an_error(logs, name):
    with pytest.raises(FileNotFoundError):
        tamis.dask.read(Row, logs / name)


def test_globs(tmp_path):
    for number, name in enumerate(['day-a', 'day-b', 'day-[c]']):
        (tmp_path / name).write_text(f'{number}\n')
    (tmp_path / 'day-d').mkdir()

    def read(*patterns):
        return tamis.dask.read(int, [tmp_path / each for each in patterns]).compute(scheduler='sync')

    assert read('day-?') == read('day-[ab]') == read('day-[!b]', 'd*b') == [0, 1]
    assert read('day-[c]') == [2]
    with pytest.raises(FileNotFoundError, match='no file matches'):
        read('night-?')


def test_local_files_are_found_as_tamis_check_finds_them(tmp_path, monkeypatch):
    for number, name in enumerate(['a/1.jsonl', 'a/.2.jsonl', '.b/3.jsonl', 'a/4.jsonl.old']):
        (tmp_path / 'in [brackets]' / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / 'in [brackets]' / name).write_text(f'{number}\n')
    monkeypatch.chdir(tmp_path / 'in [brackets]')
    for pattern in ('**/*.jsonl', f'file://{os.getcwd()}/*/*.jsonl'):
        assert tamis.dask.read(int, pattern).compute(scheduler='sync') == [0]
    with pytest.warns(UserWarning, match='4.jsonl.old'):
        assert tamis.dask.read(int, 'a').compute(scheduler='sync') == [0]


def test_a_remote_glob_passes_over_hidden_files(tmp_path):
    root = f'memory://{tmp_path.name}/.store'
    for number, name in enumerate(['a.jsonl', '.a.jsonl', '.old/a.jsonl']):
        with pytest.importorskip('fsspec').open(f'{root}/{name}', 'w') as file:
            file.write(f'{number}\n')
    assert tamis.dask.read(int, f'{root}/**/*.jsonl').compute(scheduler='sync') == [0]
    assert tamis.dask.read(int, f'{root}/.*.jsonl').compute(scheduler='sync') == [1]


@pytest.mark.parametrize('blocksize', [None, '1MiB'])
def test_a_web_server_that_ignores_ranges(tmp_path, blocksize):
    pytest.importorskip('aiohttp')
    (tmp_path / 'rows').write_text(as_lines(['x' * 100_000] * 70))
    with ThreadingHTTPServer(('127.0.0.1', 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            bag = tamis.dask.read(str, f'http://127.0.0.1:{server.server_port}/rows', blocksize=blocksize)
            assert (bag.npartitions, bag.count().compute(scheduler='sync')) == (1, 70)
        finally:
            server.shutdown()


def test_records_before_an_error_are_counted_one_by_one(tmp_path):
    (tmp_path / 'rows').write_text('{}\n{}{}\0\0{}\n{}\n5\n')
    with pytest.raises(ValidationError) as caught:
        tamis.dask.read(dict, tmp_path / 'rows', blocksize=3).compute(scheduler='sync')
    assert caught.value.errors()[0]['loc'] == (5,)


def test_csv_and_yaml(tmp_path, client):
    (tmp_path / 'a.csv').write_text('ID;name\n' + '1,0;"a\nb"\n' * 20 + '2,5;c\n', newline='')
    (tmp_path / 'b.yaml').write_text('id: 2\nname: 3.10\n---\nname: c\nid: x\n')
    (tmp_path / 'c.jsonl').write_text('{"id": 3, "name": "d"}\n')
    records, rejected = dask.compute(*tamis.dask.read_with_rejected(Row, f'{tmp_path}/*', blocksize=40, decimal=','))
    assert records == [*[Row(id=1, name='a\nb')] * 20, Row(id=2, name='3.10'), Row(id=3, name='d')]
    assert [(place.loc, place.line, place.column) for bad in rejected for place in bad.locate()] == [
        ((20, 'id'), 42, 1),
        ((1, 'id'), 5, 5),
    ]
    with pytest.raises(ValidationError, match=r'b\.yaml:4'):
        tamis.dask.read(Row, tmp_path, format='yaml').compute()
