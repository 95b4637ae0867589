"""Sends one request to a plain app and to an accelerated twin, and compares all that they send and raise."""

import asyncio
import json
import sys
from contextlib import contextmanager
from typing import NamedTuple

import pytest
from fastapi import FastAPI
from fastapi.encoders import jsonable_encoder

from tamis._switch import is_active
from tamis.fastapi import accelerate

only_on_tamis = pytest.mark.skipif(not is_active(), reason='accelerate does nothing on pydantic-core')


class Reply(NamedTuple):
    messages: list
    error: tuple | None

    @property
    def status(self):
        return self.messages[0]['status']

    @property
    def headers(self):
        return dict(self.messages[0]['headers'])

    @property
    def body(self):
        return b''.join(message.get('body', b'') for message in self.messages)


def send(app, target, body=b'', content_type='application/json', method='POST', headers=()):
    path, _, query = target.partition('?')
    headers = [*headers, *([(b'content-type', content_type.encode())] if content_type else [])]
    scope = {'type': 'http', 'method': method, 'path': path, 'query_string': query.encode(), 'headers': headers}
    chunks = [{'type': 'http.request', 'body': body[:3], 'more_body': True}, {'type': 'http.request', 'body': body[3:]}]
    messages = []

    async def receive():
        return chunks.pop(0) if chunks else await asyncio.Future()

    async def record(message):
        messages.append(message)

    try:
        asyncio.run(app(scope, receive, record))
    except Exception as error:
        return Reply(messages, (type(error), None if isinstance(error, RecursionError) else str(error)))
    return Reply(messages, None)


class Twins:
    def __init__(self, add_routes, **options):
        self.plain = FastAPI(**options)
        self.accelerated = accelerate(FastAPI(**options))
        add_routes(self.plain)
        add_routes(self.accelerated)

    def send(self, *arguments, **options):
        reply = send(self.accelerated, *arguments, **options)
        assert reply == send(self.plain, *arguments, **options)
        return reply


@contextmanager
def python_work():
    """Collects the names of the slow functions that run, without replacing them."""
    names = set()
    watched = {json.loads.__code__: 'loads', json.dumps.__code__: 'dumps'}

    def note(frame, event, _):
        if event == 'call' and frame.f_code in watched:
            names.add(watched[frame.f_code])
        elif event == 'call' and frame.f_code is jsonable_encoder.__code__:
            if isinstance(frame.f_locals['obj'], (dict, list)):
                names.add('jsonable_encoder')

    sys.setprofile(note)
    try:
        yield names
    finally:
        sys.setprofile(None)
