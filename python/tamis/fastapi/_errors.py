"""`handle_errors`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastapi import FastAPI

    from ..messages import Catalog


def handle_errors(app: FastAPI, *, catalogs: Mapping[str, Catalog] | None = None, explain: bool = False) -> None:
    """Makes the app's 422 replies follow `Accept-Language`, and answers a refused patch with a 422.

    Any other `ValidationError` stays a server error. Handlers that the app already has are still called: the one for
    `RequestValidationError` gets the error with its messages translated.

    Args:
        app: The app, before it serves its first request.
        catalogs: More languages, or other words for those of tamis: a catalog for `translate` by language code.
        explain: Reply with the errors of `tamis.explain`: for each union, only those of the member that was meant.
    """
    # Imported late, so that importing this module does not import pydantic before `tamis.install()`.
    from fastapi.exception_handlers import request_validation_exception_handler
    from fastapi.exceptions import RequestValidationError

    from ._invalid_requests import translating
    from ._refused_patches import RefusedPatches

    if app.middleware_stack is not None:
        raise RuntimeError('handle_errors() must be called before the app starts')
    reply_to = app.exception_handlers.get(RequestValidationError, request_validation_exception_handler)
    app.add_exception_handler(RequestValidationError, translating(reply_to, dict(catalogs or {}), explain))
    app.router.middleware_stack = RefusedPatches(app)
