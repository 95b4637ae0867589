"""`drafts` over synchronous and asynchronous sources."""

import asyncio
import itertools

import anyio
import pytest
from platforms import on_each_loop
from pydantic import ValidationError

import tamis

from .support import plain
from .test_drafts import Step

CHUNKS = [None, '', ' {"na', 'me": "a', 'b', '"', b', "minutes": 2', '5', None, '}', '\n']
EXPECTED = [{}, {'name': 'a'}, {'name': 'ab'}, {'name': 'ab', 'minutes': 25}, Step(name='ab', minutes=25)]


async def arriving(chunks):
    for chunk in chunks:
        await anyio.sleep(0)
        yield chunk


def test_each_new_draft_and_then_the_value():
    assert plain(list(tamis.drafts(Step, CHUNKS))) == EXPECTED
    assert list(tamis.drafts(int | None, 'null')) == [None]


@on_each_loop
def test_async_for(backend):
    async def read():
        return [draft async for draft in tamis.drafts(Step, arriving(CHUNKS))]

    assert plain(anyio.run(read, backend=backend)) == EXPECTED


def test_a_timeout_loses_nothing():
    class Queue(asyncio.Queue):
        __anext__ = asyncio.Queue.get

        def __aiter__(self):
            return self

    async def read():
        queue = Queue()
        drafts = tamis.drafts(Step, queue)
        queue.put_nowait('{"name": "a')
        await anext(drafts)
        queue.put_nowait('", "minutes": 2')
        with pytest.raises(asyncio.TimeoutError):
            await asyncio.wait_for(anext(drafts), 0.01)
        queue.put_nowait('5,')
        return await anext(drafts)

    assert plain(asyncio.run(read())) == {'name': 'a', 'minutes': 25}


def test_a_source_that_fails_gives_no_value():
    async def failing():
        yield '[1, 2]'
        raise ConnectionError

    async def read():
        drafts = tamis.drafts(list[int], failing())
        await anext(drafts)
        with pytest.raises(ConnectionError):
            await anext(drafts)
        return [item async for item in drafts]

    assert asyncio.run(read()) == []


def test_the_error_comes_in_place_of_the_value():
    drafts = tamis.drafts(Step, ['{"minutes": "x", ', '"name": "a'])
    assert plain(next(drafts)) == {}
    assert [details['loc'] for details in drafts.validator.errors()] == [('minutes',)]
    with pytest.raises(ValidationError) as raised:
        list(drafts)
    assert raised.value.cut_short


def test_an_endless_source_is_refused():
    with pytest.raises(ValidationError, match='record_too_large'):
        list(tamis.drafts(Step, itertools.repeat('prose '), extract=True, max_record_bytes=1000))


def test_the_wrong_kind_of_loop_or_source_is_named():
    async def read():
        return [draft async for draft in tamis.drafts(Step, CHUNKS)]

    with pytest.raises(TypeError, match='use `async for`'):
        list(tamis.drafts(Step, arriving(CHUNKS)))
    with pytest.raises(TypeError, match='use `for`'):
        asyncio.run(read())
    with pytest.raises(TypeError, match='chunks must be an iterable'):
        tamis.drafts(Step, 3)
