"""Finds the handlers of an app's routes, and puts their faster copies in their place.

A route class would reach only routes that are added later, and would displace the user's own. So each handler is
replaced in the closure that holds it. An included router's handlers belong to that one inclusion, so other apps keep
theirs.
"""

import contextlib
import inspect
import logging
from collections.abc import Coroutine, Iterator
from types import CellType, FunctionType
from typing import Any

from fastapi import APIRouter, routing
from starlette.types import Receive, Scope, Send

from ._handlers import accelerated, is_handler

_log = logging.getLogger('tamis.fastapi')


def watch(router: APIRouter) -> None:
    if not isinstance(router.middleware_stack, _Watcher):
        router.middleware_stack = _Watcher(router)


class _Watcher:
    """The innermost middleware. Before a request is routed, it speeds up any routes that are new."""

    def __init__(self, router: APIRouter) -> None:
        self.app = router.middleware_stack
        self._router = router
        self._route_counts: list[tuple[APIRouter, int]] = [(router, 0)]

    # Not a coroutine function, which would put one more frame under every request.
    def __call__(self, scope: Scope, receive: Receive, send: Send) -> Coroutine[Any, Any, None]:
        for router, count in self._route_counts:
            # Not during the lifespan's start, in which libraries may still replace handlers.
            if len(router.routes) != count and scope['type'] == 'http':
                self._speed_up_routes()
                break
        return self.app(scope, receive, send)

    def _speed_up_routes(self) -> None:
        counts = [(self._router, len(self._router.routes))]
        for route in self._router.routes:
            try:
                counts += [(router, len(router.routes)) for router in _included_routers(route)]
                for route_app in _route_apps(route):
                    for cell in list(_cells_with_handlers(route_app, set())):
                        cell.cell_contents = accelerated(cell.cell_contents)
            except Exception:
                # If the fault is the router's own, FastAPI raises it again for the requests that reach that router.
                _log.warning('A route or router could not be prepared, and is left as it is', exc_info=True)
        self._route_counts = counts


def _included_routers(route: object) -> Iterator[APIRouter]:
    if (router := getattr(route, 'original_router', None)) is not None:
        yield router
        for inner in router.routes:
            yield from _included_routers(inner)


def _route_apps(route: Any) -> Iterator[object]:
    """The ASGI app of each path operation. Older versions of FastAPI copy an included router's routes."""
    if isinstance(route, routing.APIRoute):
        yield route.app
    elif hasattr(route, 'effective_route_contexts'):
        for context in route.effective_route_contexts():
            if isinstance(context.original_route, routing.APIRoute):
                yield context.app


def _cells_with_handlers(target: object, seen: set[int]) -> Iterator[CellType]:
    """The variables that hold a handler, behind middleware and a route class's wrappers."""
    if target is None or id(target) in seen:
        return
    seen.add(id(target))
    if type(target) is not FunctionType:
        yield from _cells_with_handlers(inspect.getattr_static(target, 'app', None), seen)
        return
    for cell in target.__closure__ or ():
        value = None
        with contextlib.suppress(ValueError):  # The variable is not assigned yet.
            value = cell.cell_contents
        if not is_handler(value):
            yield from _cells_with_handlers(value, seen)
        elif id(cell) not in seen:
            seen.add(id(cell))
            yield cell
