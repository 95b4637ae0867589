"""Answers a patch that `apply_patch` or `patch_row` refused as an invalid request."""

import inspect
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.types import Message, Receive, Scope, Send

from ..models._patch import is_refused_patch

# Where Starlette keeps a request's exception handlers: by class, and by status.
_HANDLERS = 'starlette.exception_handlers'


class RefusedPatches:
    """The innermost middleware. It gives each request a handler for `ValidationError`, until its response starts.

    The app itself cannot have that handler: once a response has started, Starlette turns any exception that has a
    handler into a `RuntimeError`.
    """

    def __init__(self, app: FastAPI) -> None:
        self.app = app.router.middleware_stack
        self._earlier = app.exception_handlers.get(ValidationError)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        of_app, by_status = scope.get(_HANDLERS, ({}, {}))
        # A handler for `ValidationError` that the app adds later takes over.
        if scope['type'] != 'http' or not of_app or of_app.get(ValidationError) is not self._earlier:
            return await self.app(scope, receive, send)

        async def invalid_model(request: Request, error: ValidationError) -> Any:
            if is_refused_patch(error):
                return await call_handler(of_app[RequestValidationError], request, _as_invalid_request(error))
            if (handler := self._earlier or of_app.get(ValueError)) is None:
                raise error
            return await call_handler(handler, request, error)

        async def send_on(message: Message) -> None:
            if self._earlier is None:
                handlers.pop(ValidationError, None)
            await send(message)

        handlers = {**of_app, ValidationError: invalid_model}
        scope[_HANDLERS] = handlers, by_status
        await self.app(scope, receive, send_on)


def _as_invalid_request(error: ValidationError) -> RequestValidationError:
    # Without the inputs, which hold the stored values too: a password's hash, say.
    details = error.errors(include_url=False, include_input=False)
    return RequestValidationError([{**detail, 'loc': ('body', *detail['loc'])} for detail in details])


async def call_handler(handler: Any, request: Request, error: Exception) -> Any:
    is_async = inspect.iscoroutinefunction(handler)
    result = handler(request, error) if is_async else await run_in_threadpool(handler, request, error)
    return await result if inspect.isawaitable(result) else result
