"""Properties that hold wherever a file is cut: into chunks, or into byte ranges."""

import bz2
import gzip
import io
import json
import lzma
from functools import partial
from itertools import pairwise
from typing import Any

from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError

import tamis
from tamis.files import _ranges

from .support import as_lines, dumps

ANY = TypeAdapter(Any)
TEXT = st.text('ab"\\[]{},:\n\r é日😀\ufeff', max_size=6)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=6,
)
TOKENS = [*'{}[],:"\\\' \n', '\r\n', '"a":', '12', 'true', '//', 'é', '{"a": 1}\n', '[1, 2]', '\ufeff', *'\0\x1e', '{}']
CUTS = st.lists(st.floats(0, 1), max_size=12)
quick = settings(max_examples=150, deadline=None)


def cut(data, fractions):
    ends = [0, *sorted(int(fraction * len(data)) for fraction in fractions), len(data)]
    return [data[start:end] for start, end in pairwise(ends)]


@quick
@given(
    records=st.lists(VALUES, max_size=4),
    layout=st.sampled_from(['lines', 'array', 'nested', 'concatenated', 'sequence', 'padded', 'pages', 'nested pages']),
    indent=st.sampled_from([None, 0, 2]),
    newline=st.sampled_from(['\n', '\r\n']),
    encoding=st.sampled_from(['utf-8', 'utf-8-sig', 'utf-16', 'utf-32']),
    compress=st.sampled_from([bytes, gzip.compress, bz2.compress, partial(lzma.compress, preset=0)]),
    cuts=CUTS,
)
def test_any_chunking_gives_the_records_that_were_written(records, layout, indent, newline, encoding, compress, cuts):
    if layout in ('concatenated', 'padded'):
        records = [{'value': record} for record in [*records, None]]
    texts = [dumps(record, indent=indent) for record in records]
    text, options = {
        'lines': (as_lines(records), {'format': 'lines'} if len(records) == 1 else {}),
        'array': (dumps(records, indent=indent), {}),
        'nested': (dumps({'x': records, 'a': {'b': records}, 'b': records}, indent=indent), {'at': 'a.b'}),
        'concatenated': (''.join(texts), {}),
        'sequence': (''.join(f'\x1e{text}\n' for text in texts), {}),
        'padded': (''.join(f'{text}\0\0\0' for text in texts), {}),
        'pages': (''.join(f'[{text}]' for text in texts) + '[]', {}),
        'nested pages': (''.join(f'{{"a": [{text}]}}\n' for text in ['', *texts]), {'at': 'a'}),
    }[layout]
    data = text.replace('\n', newline).encode(encoding)
    chunks = cut(compress(data), cuts)
    assert json.dumps(list(tamis.stream(ANY, chunks, **options))) == json.dumps(records)


@quick
@given(tokens=st.lists(st.sampled_from(TOKENS), max_size=20), limit=st.sampled_from([None, 4]), cuts=CUTS)
def test_any_chunking_gives_the_same_errors(tokens, limit, cuts):
    def outcome(chunks):
        events = []

        def note(bad):
            events.append((bad.index, bad.line, bad.column, bad.raw, bad.locate()))

        try:
            events.extend(tamis.stream(ANY, chunks, on_error=note, max_record_bytes=limit))
        except ValidationError as error:
            note(error.rejected)
        return events

    data = ''.join(tokens).encode()
    assert outcome(cut(data, cuts)) == outcome([data])


@quick
@given(text=st.text('ab\n', max_size=30), block=st.integers(1, 12), chunk=st.integers(1, 8))
def test_byte_ranges_share_out_whole_lines(text, block, chunk):
    class ShortReads(io.BytesIO):
        def read(self, size):
            return super().read(chunk)

    data = text.encode()
    parts = [b''.join(part.read(ShortReads(data))) for part in _ranges.split(len(data), block)]
    assert [line for part in parts for line in part.splitlines(keepends=True)] == data.splitlines(keepends=True)
