"""422 replies in the client's language, whatever the input was."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError

from ..messages import LANGUAGES, Catalog, negotiate, translate
from ._explained import explained
from ._refused_patches import call_handler
from ._writable import WRITING_ERRORS, is_writable, writable


def translating(reply_to: Any, own: Mapping[str, Catalog], explain: bool) -> Callable[[Request, Any], Awaitable[Any]]:
    """A handler for `RequestValidationError` that passes the error on to `reply_to`, with its messages translated."""

    async def invalid_request(request: Request, error: Any) -> Any:
        language = negotiate(','.join(request.headers.getlist('accept-language')), (*LANGUAGES, *own))
        details = error.errors()
        has_messages = isinstance(details, (list, tuple)) and any(map(_has_message, details))
        if has_messages:
            if explain and all(map(_has_message, details)):
                details = explained(details, request.scope.get('route'))
            details = [_translated(detail, language, own.get(language)) for detail in details]
            error = _with_details(error, details)
        try:
            response = await call_handler(reply_to, request, error)
        except WRITING_ERRORS:
            if is_writable([details, error.body]):
                raise
            error = _with_details(error, writable(details), body=writable(error.body))
            response = await call_handler(reply_to, request, error)
        if has_messages and response is not None:
            _name_language(response, language)
        return response

    return invalid_request


def _has_message(detail: Any) -> bool:
    """Whether the entry has pydantic's shape. An app may raise the error with entries of any other."""
    return (
        isinstance(detail, Mapping)
        and isinstance(detail.get('type'), str)
        and isinstance(detail.get('msg'), str)
        and isinstance(detail.get('ctx') or {}, Mapping)
    )


def _translated(detail: Any, language: str, catalog: Catalog | None) -> Any:
    """In the app's own words if its catalog has some, and else in those of tamis for that language."""
    if _has_message(detail):
        for wording in (language,) if catalog is None else (catalog, language):
            (reworded,) = translate([detail], wording)
            if reworded['msg'] != detail['msg']:
                return reworded
    return detail


def _with_details(error: RequestValidationError, details: Any, **attributes: Any) -> RequestValidationError:
    """A copy, since an app may raise one instance many times. A subclass's `__init__` may take anything."""
    copy = type(error).__new__(type(error), *error.args)
    vars(copy).update(vars(error), _errors=details, **attributes)
    if copy.errors() is not details:
        vars(copy)['errors'] = lambda: details
    copy.args, copy.__cause__, copy.__context__ = error.args, error.__cause__, error.__context__
    copy.__suppress_context__ = error.__suppress_context__
    return copy.with_traceback(error.__traceback__)


def _name_language(response: Response, language: str) -> None:
    response.headers.setdefault('Content-Language', language)
    if 'accept-language' not in response.headers.get('vary', '').lower():
        response.headers.add_vary_header('Accept-Language')
