"""Loads pydantic-core's extension beside tamis, for tests that compare the two in one process."""

import functools
import importlib.util
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from engines import report_missing_reference


@functools.cache
def load_reference():
    """The reference's extension module, which `sys.modules` never sees."""
    files = (Path(folder, 'pydantic_core', f'_pydantic_core{end}') for folder in sys.path for end in EXTENSION_SUFFIXES)
    file = next((file for file in files if file.exists()), None)
    if file is None:
        report_missing_reference()
    spec = importlib.util.spec_from_file_location('_pydantic_core', file)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def outcome(function, *args, **kwargs):
    """What a call returns or raises, in a form that compares between the engines."""
    try:
        return 'returned', function(*args, **kwargs)
    except Exception as error:
        return type(error).__name__, str(error)
