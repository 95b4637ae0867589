"""A faster engine for pydantic, with the interface of pydantic-core.

Call `install()` before pydantic is imported to run it on tamis, or use `SchemaValidator` and `SchemaSerializer` alone.
"""

import sys as _sys

from ._switch import install

# Importing `typing` for this would cost more than the rest of the import.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import core_schema
    from . import dask as dask
    from . import files as files
    from ._core import (
        ArgsKwargs,
        MultiHostUrl,
        PydanticCustomError,
        PydanticKnownError,
        PydanticOmit,
        PydanticSerializationError,
        PydanticSerializationUnexpectedValue,
        PydanticUndefined,
        PydanticUndefinedType,
        PydanticUseDefault,
        SchemaError,
        SchemaSerializer,
        SchemaValidator,
        Some,
        TzInfo,
        Url,
        ValidationError,
        __version__,
        from_json,
        list_all_errors,
        set_limits,
        to_json,
        to_jsonable_python,
    )
    from ._details import ErrorDetails, ErrorTypeInfo, InitErrorDetails, MultiHostHost
    from ._explaining import Report, explain
    from ._sentinels import MISSING
    from .core_schema import CoreConfig, CoreSchema, CoreSchemaType, ErrorType
    from .files import AsyncRecordStream, Location, RecordStream, Rejected, load, locate, stream, write_stream
    from .incremental import Draft, DraftStream, IncrementalValidator, drafts
    from .stable_json import dumps

__all__ = [
    'MISSING',
    'ArgsKwargs',
    'AsyncRecordStream',
    'CoreConfig',
    'CoreSchema',
    'CoreSchemaType',
    'Draft',
    'DraftStream',
    'ErrorDetails',
    'ErrorType',
    'ErrorTypeInfo',
    'IncrementalValidator',
    'InitErrorDetails',
    'Location',
    'MultiHostHost',
    'MultiHostUrl',
    'PydanticCustomError',
    'PydanticKnownError',
    'PydanticOmit',
    'PydanticSerializationError',
    'PydanticSerializationUnexpectedValue',
    'PydanticUndefined',
    'PydanticUndefinedType',
    'PydanticUseDefault',
    'RecordStream',
    'Rejected',
    'Report',
    'SchemaError',
    'SchemaSerializer',
    'SchemaValidator',
    'Some',
    'TzInfo',
    'Url',
    'ValidationError',
    '__version__',
    'core_schema',
    'drafts',
    'dumps',
    'explain',
    'from_json',
    'install',
    'list_all_errors',
    'load',
    'locate',
    'set_limits',
    'stream',
    'to_json',
    'to_jsonable_python',
    'write_stream',
]

# Each export's module, which is imported on first use. An export that is not listed comes from the extension.
_HOMES = {
    'AsyncRecordStream': 'files',
    'CoreConfig': 'core_schema',
    'CoreSchema': 'core_schema',
    'CoreSchemaType': 'core_schema',
    'ErrorDetails': '_details',
    'ErrorType': 'core_schema',
    'ErrorTypeInfo': '_details',
    'InitErrorDetails': '_details',
    'MISSING': '_sentinels',
    'MultiHostHost': '_details',
    'dumps': 'stable_json',
    **dict.fromkeys(('Location', 'RecordStream', 'Rejected', 'load', 'locate', 'stream', 'write_stream'), 'files'),
    **dict.fromkeys(('Report', 'explain'), '_explaining'),
    **dict.fromkeys(('Draft', 'DraftStream', 'IncrementalValidator', 'drafts'), 'incremental'),
}
_SUBMODULES = ('_core', 'core_schema', 'dask', 'dates', 'fastapi', 'files', 'messages', 'models', 'rules')

if not TYPE_CHECKING:

    def _submodule(name):
        __import__(f'{__name__}.{name}')
        return _sys.modules[f'{__name__}.{name}']

    def __getattr__(name):
        if name in _SUBMODULES:
            return _submodule(name)
        if name not in __all__:
            raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
        value = globals()[name] = getattr(_submodule(_HOMES.get(name, '_core')), name)
        return value

    def __dir__():
        return sorted({*globals(), *__all__})
