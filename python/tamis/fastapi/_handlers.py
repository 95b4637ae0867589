"""Makes a faster copy of the function that FastAPI's `get_request_handler` built for a route.

Building the handler again would pick up attributes of the route that were changed since, which FastAPI ignores. So the
copy has the same code and the same variables, and differs in two names: `serialize_response` and the response class.
"""

from types import CellType, FunctionType
from typing import Any, TypeGuard

from fastapi import routing
from starlette.responses import JSONResponse

from . import _requests, _responses

_VARIABLES = {'actual_response_class', 'body_field', 'response_field'}
_IS_COPY = '__tamis_accelerated__'


def is_handler(function: object) -> TypeGuard[FunctionType]:
    """Whether this is a route's handler, not yet a copy, with every name that the copy relies on."""
    return (
        type(function) is FunctionType
        and function.__globals__ is vars(routing)
        and _IS_COPY not in vars(function)
        and _VARIABLES.issubset(function.__code__.co_freevars)
        and 'serialize_response' in function.__code__.co_names
    )


def accelerated(handler: FunctionType) -> _requests.Handler:
    cells = dict(zip(handler.__code__.co_freevars, handler.__closure__ or (), strict=True))
    if cells['actual_response_class'].cell_contents is JSONResponse:
        cells['actual_response_class'] = CellType(_responses.respond)
    names = vars(routing) if cells['response_field'].cell_contents else _RoutingNames.with_own_encoder()
    # A code object of its own, since the interpreter adapts one to the globals that it runs with.
    copy = FunctionType(handler.__code__.replace(), names, closure=tuple(cells.values()))
    vars(copy)[_IS_COPY] = True
    return _requests.parsing_in_engine(copy) if cells['body_field'].cell_contents else copy


class _RoutingNames(dict[str, Any]):
    """The globals of `fastapi.routing`, read on each use so that a function which is replaced later is found."""

    __missing__ = staticmethod(vars(routing).__getitem__)

    @classmethod
    def with_own_encoder(cls) -> dict[str, Any]:
        for name in list(vars(routing)):
            getattr(routing, name)  # Under lazy imports, this replaces the placeholder in the module's dict.
        # Tracebacks and warnings read these without `__missing__`.
        about_module = {name: value for name, value in vars(routing).items() if name.startswith('__')}
        return cls(about_module, serialize_response=_responses.serialize_response)
