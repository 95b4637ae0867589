"""`tamis.dask`, on a cluster of two worker processes on loopback."""

import gzip
import math
import os
import subprocess
import sys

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
    return [(bad.path, bad.index, bad.line, bad.column, bad.raw, bad.locate()) for bad in rejected]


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


def test_the_default_scheduler_is_switched_too(logs):
    (logs / 'plain.py').write_text('import pydantic\nclass Named(pydantic.BaseModel):\n    name: str')
    program = """
import functools, os, dask, tamis
tamis.install()
import plain
dask.config.set({'multiprocessing.initializer': functools.partial(os.chdir, '..')})
bag = tamis.dask.read(plain.Named, 'b.jsonl').map(lambda row: (isinstance(row, plain.Named), os.getcwd()))
print(bag.compute(num_workers=1))
"""
    environment = {**os.environ, 'PYTHONPATH': os.pathsep.join([str(logs), *sys.path])}
    done = subprocess.run([sys.executable, '-c', program], cwd=logs, env=environment, capture_output=True, text=True)
    assert done.stdout == f'{[(True, str(logs.parent))] * 2}\n', done.stderr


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


def test_records_before_an_error_are_counted_one_by_one(tmp_path):
    (tmp_path / 'rows').write_text('{}\n{}{}\0\0{}\n{}\n5\n')
    with pytest.raises(ValidationError) as caught:
        tamis.dask.read(dict, tmp_path / 'rows', blocksize=3).compute(scheduler='sync')
    assert caught.value.errors()[0]['loc'] == (5,)
