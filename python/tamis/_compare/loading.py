"""Imports pydantic-core as usual, and then attaches the comparison to it."""

from __future__ import annotations

import sys
import warnings
from importlib.machinery import ModuleSpec
from time import thread_time_ns
from types import ModuleType
from typing import Any

from .._pydantic_version import find_pydantic

NO_PYTHON_SEEN = (
    'No Python was seen to import pydantic: it needs tamis installed, and must heed PYTHONPATH, '
    'as it does not with -E, -I or -S'
)


def find_reference(asking: object, settings: str) -> ModuleSpec | None:
    """Answers an import of `pydantic_core` for the finder `asking`."""
    for finder in sys.meta_path:
        spec = (
            finder.find_spec('pydantic_core', None) if finder is not asking and hasattr(finder, 'find_spec') else None
        )
        if spec is not None:
            spec.loader = _AttachingLoader(spec.loader, settings)  # type: ignore[assignment]
            return spec
    return None


class _AttachingLoader:
    def __init__(self, loader: Any, settings: str) -> None:
        self.loader = loader
        self.settings = settings

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, package: ModuleType) -> None:
        assert package.__spec__ is not None
        package.__spec__.loader = package.__loader__ = self.loader
        self.loader.exec_module(package)
        # A program that imports the package again gets classes that are watched already.
        if hasattr(package, '__engine__') or 'tamis._compare.session' in sys.modules:
            return
        started = thread_time_ns()
        pydantic = find_pydantic()
        if pydantic is not None and not pydantic.supported:
            return _warn(pydantic.why_unsupported())
        try:
            # Only the extension: tamis's `core_schema` takes longer to import than all the rest.
            from .._core import _set_quirks
        except Exception as error:
            return _warn(f'tamis cannot be loaded ({type(error).__name__}: {error})')
        _set_quirks(list(pydantic.core.quirks) if pydantic is not None and pydantic.core is not None else [])
        from .session import Session

        Session(self.settings).attach(package, thread_time_ns() - started)


def _warn(problem: str) -> None:
    warnings.warn(f'{problem}, so its calls are not compared.', RuntimeWarning, stacklevel=1)
