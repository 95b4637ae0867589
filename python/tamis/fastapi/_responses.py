"""Encodes what an endpoint returns in the engine, as `jsonable_encoder` and `JSONResponse` would."""

import dataclasses
import datetime
import functools
import json
from decimal import Decimal
from typing import Any
from uuid import UUID

from fastapi import encoders, routing
from pydantic import BaseModel, Field
from starlette import responses

from .._core import copy_jsonable, try_json_dumps
from ._originals import has_original, is_original

# For exactly these types, none of the cases that `jsonable_encoder` tries before its table applies.
_TABLE_TYPES = frozenset({bytes, datetime.date, datetime.datetime, datetime.time, datetime.timedelta, Decimal, UUID})


async def serialize_response(**arguments: Any) -> object:
    """Takes the place of FastAPI's function of this name, for a route that declares no response."""
    if arguments.get('field') is None and 'response_content' in arguments and _is_encoder_original():
        return copy_jsonable(arguments['response_content'], _convert, 0)
    return await routing.serialize_response(**arguments)


def respond(content: object, **arguments: Any) -> responses.JSONResponse:
    """Takes the place of the class `JSONResponse`."""
    body = try_json_dumps(content) if _is_renderer_original() else None
    if body is None:
        return responses.JSONResponse(content, **arguments)
    response = _Rendered(body, **arguments)
    # A route class may look at the response, or have it render something else.
    response.__class__ = responses.JSONResponse  # type: ignore[assignment]
    return response


def _is_encoder_original() -> bool:
    return (
        has_original(routing, 'serialize_response', routing)
        and has_original(encoders, 'jsonable_encoder', encoders)
        and routing.jsonable_encoder is encoders.jsonable_encoder  # type: ignore[attr-defined]
        and _encodes_alike()
    )


def _is_renderer_original() -> bool:
    return (
        has_original(responses.JSONResponse, 'render', responses)
        and has_original(responses.JSONResponse, '__init__', responses)
        and has_original(responses.Response, '__init__', responses)
        and is_original(responses.json.dumps, json, 'dumps')  # type: ignore[attr-defined]
        and _renders_alike()
    )


class _SampleModel(BaseModel):
    unset: int | None = Field(default=None, serialization_alias='alias')


@dataclasses.dataclass
class _SampleDataclass:
    model: _SampleModel


_SAMPLE = {'z': [None, True, 1, 0.5, 1e22, 'é\u2028</'], 1: {'_sa': 1, '_s': 2}, 'a': {}}


@functools.cache
def _encodes_alike() -> bool:
    """Whether the installed `jsonable_encoder` does what the engine does in its place, on one sample of each case."""
    sample = (_SAMPLE, _SampleDataclass(_SampleModel()))
    return repr(copy_jsonable(sample, _convert, 0)) == repr(encoders.jsonable_encoder(sample))


@functools.cache
def _renders_alike() -> bool:
    return try_json_dumps(_SAMPLE) == responses.JSONResponse(_SAMPLE).body


class _Rendered(responses.JSONResponse):
    def render(self, content: bytes) -> bytes:
        return content


def _convert(value: Any, depth: int) -> object:
    """`jsonable_encoder(value)`, with the engine's help for what a model or a dataclass holds."""
    if type(value) in _TABLE_TYPES and (encoder := encoders.ENCODERS_BY_TYPE.get(type(value))):
        return encoder(value)
    if isinstance(value, BaseModel):
        fields = value.model_dump(
            mode='json',
            include=None,
            exclude=None,
            by_alias=True,
            exclude_unset=False,
            exclude_none=False,
            exclude_defaults=False,
        )
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = dataclasses.asdict(value)
    elif isinstance(value, (dict, list, tuple)):
        return _encode_at_depth(value, depth)
    else:
        return encoders.jsonable_encoder(value)
    return copy_jsonable(fields, _convert, depth + 1)


def _encode_at_depth(value: object, depth: int) -> object:
    """Uses up the frames that FastAPI's recursion would have, so that data too deep for it still fails."""
    return _encode_at_depth(value, depth - 1) if depth > 2 else encoders.jsonable_encoder(value)


# The samples are tried now, and not within the first request, unless a function is replaced at present.
_is_encoder_original()
_is_renderer_original()
