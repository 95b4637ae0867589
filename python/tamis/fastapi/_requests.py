"""Parses a request's JSON body in the engine."""

import json
from collections.abc import Awaitable, Callable
from typing import Any

from starlette import requests

from .._core import try_json_loads
from ._originals import has_original, is_original

Handler = Callable[[requests.Request], Awaitable[object]]

# All that Starlette's `Request.json` names, if it does no more than keep the result of `json.loads` in `_json`.
_NAMES_IN_JSON = {'hasattr', 'body', 'json', 'loads', '_json'}


def parsing_in_engine(handler: Handler) -> Handler:
    async def handle(request: requests.Request) -> object:
        # The same object, not a new one: exception handlers get it too, and may read its body.
        if type(request) is requests.Request and _is_parser_original():
            request.__class__ = Request
        return await handler(request)

    return handle


def _is_parser_original() -> bool:
    return (
        has_original(requests.Request, 'json', requests)
        and _NAMES_IN_JSON.issuperset(requests.Request.json.__code__.co_names)
        and is_original(requests.json.loads, json, 'loads')  # type: ignore[attr-defined]
    )


class Request(requests.Request):
    async def json(self) -> Any:
        if not hasattr(self, '_json') and type(body := await self.body()) is bytes:
            if (value := try_json_loads(body)) is not None:
                self._json = value
        return await super().json()
