"""`accelerate`, and the versions of FastAPI that it knows."""

from __future__ import annotations

import functools
import re
import warnings
from typing import TYPE_CHECKING, TypeVar

from .._switch import is_active

if TYPE_CHECKING:
    from fastapi import FastAPI

_App = TypeVar('_App', bound='FastAPI')

# Minor versions of FastAPI 0. Between these ranges, the routes of an included router get a new handler on each request.
KNOWN_VERSIONS = (range(130, 137), range(150, 171))


def accelerate(app: _App) -> _App:
    """Has the engine parse the JSON bodies of `app`'s requests and encode its undeclared responses. Returns `app`.

    It covers routes and routers that are added before or after the call, and no reply changes. On a version of
    FastAPI that it does not know, it changes nothing and warns once. Where pydantic runs on pydantic-core, it changes
    nothing either, so that turning tamis off leaves none of its native code in a request.
    """
    # Imported late, so that importing this module does not import pydantic before `tamis.install()`.
    import fastapi

    if not isinstance(app, fastapi.FastAPI):
        raise TypeError(f'accelerate() takes a FastAPI app, not {type(app).__name__}')
    if not is_active():
        return app
    if _is_known(fastapi.__version__):
        from ._routes import watch

        watch(app.router)
    else:
        _warn_once(fastapi.__version__)
    return app


def _is_known(version: str) -> bool:
    release = re.fullmatch(r'0\.(\d+)\.\d+', version)
    return release is not None and any(int(release[1]) in minors for minors in KNOWN_VERSIONS)


@functools.cache
def _warn_once(version: str) -> None:
    known = ' and '.join(f'0.{minors[0]} to 0.{minors[-1]}' for minors in KNOWN_VERSIONS)
    message = f'tamis.fastapi.accelerate() knows FastAPI {known}, not {version}. The app is left as it is.'
    warnings.warn(message, RuntimeWarning, stacklevel=3)
