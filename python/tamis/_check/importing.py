"""Imports the model that the command line names."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
import traceback
import zlib
from types import ModuleType
from typing import Any

from .._switch import install


class CannotImport(Exception):
    """The message says why."""


def import_target(name: str) -> Any:
    module_name, _, attributes = name.rpartition(':')
    if not module_name or not attributes:
        raise CannotImport(f'the first argument names the model, as in package.module:Model, but it is {name!r}')
    try:
        install()
    except (RuntimeError, ValueError) as error:
        raise CannotImport(str(error)) from None
    try:
        found = _import_module(module_name)
    except (Exception, SystemExit) as error:
        raise CannotImport(f'cannot import {module_name}: {_one_line(error)}') from None
    for attribute in attributes.split('.'):
        if not hasattr(found, attribute):
            from difflib import get_close_matches

            guess = ''.join(f'. Did you mean {match}?' for match in get_close_matches(attribute, dir(found), n=1))
            raise CannotImport(f'{module_name} has no {attributes}{guess}')
        found = getattr(found, attribute)
    return found


def _import_module(name: str) -> ModuleType:
    """`name` is a module in the current folder or on the path, or a file, which is imported as part of its package."""
    folder = os.getcwd()
    parts = name.split('.')
    if name.endswith('.py') and os.path.isfile(name):
        folder, module = os.path.split(os.path.abspath(name.removesuffix('.py')))
        parts = [] if module == '__init__' else [module]
        while os.path.isfile(os.path.join(folder, '__init__.py')) and os.path.basename(folder):
            folder, package = os.path.split(folder)
            parts.insert(0, package)
    elif name.endswith('.py') and os.sep in name:
        raise FileNotFoundError('there is no such file')

    stem = os.path.join(folder, parts[0])
    top_file = next(filter(os.path.isfile, [os.path.join(stem, '__init__.py'), f'{stem}.py']), None)
    if folder != os.getcwd():
        sys.path.insert(0, os.getcwd())
    if top_file is not None and _is_taken(parts[0], top_file):
        # Last, so that the standard module of that name is still the one that everything else imports.
        sys.path[:] = [*(entry for entry in sys.path if os.path.abspath(entry) != folder), folder]
        parts[0] = _import_under_free_name(top_file)
    else:
        sys.path.insert(0, folder)
    return importlib.import_module('.'.join(parts))


def _is_taken(name: str, file: str) -> bool:
    """Whether importing a name would give another module than this file, or hide a standard one."""
    if name in sys.modules:
        return os.path.realpath(getattr(sys.modules[name], '__file__', None) or '') != os.path.realpath(file)
    return name in sys.stdlib_module_names or name == 'pydantic' or '.' in name


def _import_under_free_name(file: str) -> str:
    name = f'_checked_{zlib.crc32(os.fsencode(file)):08x}'
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, file)
        assert spec is not None and spec.loader is not None, 'a file that ends in .py has a loader'
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return name


def _one_line(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == '<module>']
    place = f' ({frames[-1].filename}, line {frames[-1].lineno})' if frames else ''
    message = str(error).partition('\n')[0]
    return f'{type(error).__name__}: {message}{place}'
