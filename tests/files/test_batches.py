"""The runs of records that `tamis check --jobs` gives its workers, when the file fails them."""

from io import BytesIO

import pytest

from tamis._check.batches import RecordBatch, find_batches, join_batches, read_stored
from tamis._check.serial import Unreadable
from tamis.files._options import Framing


def test_records_before_a_read_error_are_still_checked():
    def chunks():
        yield from (b'[{"a": 1}, {"a"', b': 2}, {"a"')
        raise Unreadable('Input/output error')

    _, found = find_batches(chunks(), Framing('array', (), 100), with_text=False)
    joined = join_batches(found, 1000)
    assert next(joined) == RecordBatch(origin=(1, 1), offset=1, size=len(b'{"a": 1}, {"a": 2}'))
    with pytest.raises(Unreadable, match='Input/output error'):
        next(joined)


def test_a_file_that_shrinks_is_not_taken_for_whole():
    assert b''.join(read_stored(BytesIO(b'[1, 2]'), 1, 4)) == b'1, 2'
    with pytest.raises(Unreadable, match='cut short'):
        list(read_stored(BytesIO(b'[1, '), 1, 4))
