"""Every compression gets the same guarantees."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import tracemalloc

import pytest

import tamis

from .support import DATA, ROWS, Row, as_lines, in_chunks, until_error

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LINES = as_lines(DATA).encode()
MODULES = {'gz': gzip, 'bz2': bz2, 'xz': lzma, 'zst': zstd}
every_compression = pytest.mark.parametrize('suffix', MODULES)


def compress(suffix, data):
    if suffix == 'zst':
        return zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1})
    return MODULES[suffix].compress(data)


@every_compression
def test_members_and_padding(suffix):
    data = compress(suffix, LINES[:9]) + bytes(4) + compress(suffix, b'') + compress(suffix, LINES[9:]) + bytes(8)
    assert list(tamis.stream(Row, data)) == list(tamis.stream(Row, in_chunks(data, 1))) == ROWS


@every_compression
def test_a_cut_anywhere_is_an_error(suffix):
    numbers = list(range(1000, 1040))
    member = compress(suffix, as_lines(numbers).encode())
    for cut in [*range(4, len(member)), *range(len(member) + 1, 2 * len(member))]:
        records, error = until_error(int, (member * 2)[:cut])
        assert records == (numbers * 2)[: len(records)]
        assert (error['type'], 'cut short' in error['msg']) == ('file_damaged', True)


@every_compression
def test_damage_is_an_error(suffix):
    data = compress(suffix, LINES)
    middle = len(data) // 2
    for damaged in (data[:middle] + bytes([data[middle] ^ 0x55]) + data[middle + 1 :], data + b'what follows is junk'):
        assert until_error(Row, damaged)[1]['type'] == 'file_damaged'


def test_gzip_gives_the_records_before_the_damage():
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode='wb') as log:
        log.write(as_lines(range(1000)).encode())
        log.flush()
        killed_and_appended = packed.getvalue() + gzip.compress(b'1000\n')
    records, error = until_error(int, killed_and_appended)
    assert (records, error['type'], 'at line 1001' in error['msg']) == (list(range(1000)), 'file_damaged', True)


@pytest.mark.parametrize('format', [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
@pytest.mark.parametrize('mode', ['w', 'w:gz', 'w:xz'])
def test_a_tar_archive_is_named(mode, format):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode, format=format) as archive:
        entry = tarfile.TarInfo('1.jsonl')
        entry.size = len(LINES)
        archive.addfile(entry, io.BytesIO(LINES))
    for source in (packed.getvalue(), in_chunks(packed.getvalue(), 3)):
        records, error = until_error(Row, source)
        assert (records, 'tar archive' in error['msg']) == ([], True)


@every_compression
def test_unpacked_a_piece_at_a_time(suffix):
    bomb = (
        lzma.compress(b'\n' * 8_000_000 + b'1', preset=0)
        if suffix == 'xz'
        else compress(suffix, b'\n' * 8_000_000 + b'1')
    )
    stream = tamis.stream(tamis.SchemaValidator({'type': 'int'}), bomb)
    tracemalloc.start()
    try:
        assert list(stream) == [1]
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@every_compression
@pytest.mark.parametrize('count', [0, 3])
def test_the_name_chooses_what_is_written(tmp_path, suffix, count):
    path = tmp_path / f'rows.jsonl.{suffix.upper()}'
    tamis.write_stream(Row, iter(ROWS[:count]), path)
    assert path.read_bytes()[:2] == compress(suffix, b'')[:2]
    assert list(tamis.stream(Row, MODULES[suffix].decompress(path.read_bytes()))) == ROWS[:count]
    assert list(tamis.stream(Row, path)) == ROWS[:count]


def test_zstd_with_a_frame_to_skip_and_a_long_window():
    compressor = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    data = b'\x50\x2a\x4d\x18\x04\0\0\0size' + compressor.compress(LINES) + compressor.flush()
    assert list(tamis.stream(Row, data)) == ROWS


@pytest.mark.skipif(sys.version_info >= (3, 14), reason='zstd is in the standard library')
def test_without_the_backport_the_error_names_the_extra(tmp_path, monkeypatch):
    data = compress('zst', LINES)
    monkeypatch.setitem(sys.modules, 'backports.zstd', None)
    assert 'tamis[zstd]' in until_error(Row, data)[1]['msg']
    with pytest.raises(ImportError, match=r'tamis\[zstd\]'):
        tamis.write_stream(Row, ROWS, tmp_path / 'rows.zst')
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(('data', 'name'), [(b'PK\x03\x04...', 'zip'), (gzip.compress(bz2.compress(LINES)), 'twice')])
def test_what_is_not_read_is_named(data, name):
    assert name in until_error(Row, data)[1]['msg']
