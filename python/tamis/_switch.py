"""Makes `pydantic_core` resolve to tamis in this process.

The extension is imported only once it is needed, so that tamis can be turned off where it does not load.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType

    from ._pydantic_version import InstalledPydantic

_PACKAGE = 'pydantic_core'
_EXTENSION = 'pydantic_core._pydantic_core'
_CORE_SCHEMA = 'pydantic_core.core_schema'

# pydantic-core's names: in both its package and its extension, in the extension alone, and in the package alone.
_SHARED_NAMES = (
    'ArgsKwargs',
    'MultiHostUrl',
    'PydanticCustomError',
    'PydanticKnownError',
    'PydanticOmit',
    'PydanticSerializationError',
    'PydanticSerializationUnexpectedValue',
    'PydanticUndefined',
    'PydanticUndefinedType',
    'PydanticUseDefault',
    'SchemaError',
    'SchemaSerializer',
    'SchemaValidator',
    'Some',
    'TzInfo',
    'Url',
    'ValidationError',
    'from_json',
    'to_json',
    'to_jsonable_python',
)
_EXTENSION_NAMES = ('_recursion_limit', '_schema_gather', 'build_info', 'build_profile', 'list_all_errors')
_SCHEMA_NAMES = ('CoreConfig', 'CoreSchema', 'CoreSchemaType', 'ErrorType')
_DETAIL_NAMES = ('ErrorDetails', 'ErrorTypeInfo', 'InitErrorDetails', 'MultiHostHost')

_warned = False


def is_active() -> bool:
    """Whether `pydantic_core` is tamis in this process."""
    return getattr(sys.modules.get(_PACKAGE), '__engine__', None) == 'tamis'


def is_turned_off() -> bool:
    """Whether `TAMIS_ENGINE` keeps this process on pydantic-core."""
    choice = os.environ.get('TAMIS_ENGINE') or 'tamis'
    if choice not in ('tamis', 'pydantic-core'):
        raise ValueError(f"TAMIS_ENGINE must be 'tamis' or 'pydantic-core', not {choice!r}")
    return choice == 'pydantic-core'


def why_unloadable() -> str | None:
    """Imports the engine, and says what went wrong if that fails."""
    try:
        from . import _core, _sentinels, core_schema  # noqa: F401
    except Exception as error:
        return f'tamis cannot be loaded ({type(error).__name__}: {error})'
    return None


def install() -> None:
    """Run pydantic on tamis in this process. Call it before anything imports pydantic; a second call does nothing.

    It also does nothing if the environment has `TAMIS_ENGINE=pydantic-core`.

    Raises:
        ValueError: `TAMIS_ENGINE` names no engine.
        RuntimeError: pydantic-core is already imported, or the installed pydantic is not supported.
    """
    if is_active() or is_turned_off():
        return
    if sys.modules.get(_PACKAGE) is not None:
        raise RuntimeError(
            'tamis.install() came too late: pydantic_core is already imported. Call it before importing pydantic or '
            'anything that uses pydantic, or run `python -m tamis enable` to switch the whole environment.'
        )
    from ._pydantic_version import SUPPORTED_REQUIREMENT, find_pydantic

    pydantic = find_pydantic()
    if pydantic is not None and not pydantic.supported:
        raise RuntimeError(
            f'{pydantic.why_unsupported()}. '
            f"Run `pip install '{SUPPORTED_REQUIREMENT}'`, or do not call tamis.install()."
        )
    loader = _Loader(pydantic)
    package = loader.new_module(_PACKAGE)
    loader.exec_module(package)
    sys.modules[_PACKAGE] = package


def find_engine() -> 'ModuleSpec | None':
    """Answers an import of `pydantic_core` after `enable` or under `run`. None leaves it to pydantic-core.

    The files that earlier versions of `tamis enable` wrote call this, so its name and meaning must not change.
    """
    global _warned
    if is_turned_off():
        return None
    from ._pydantic_version import find_pydantic

    pydantic = find_pydantic()
    obstacle = why_unloadable() if pydantic is None or pydantic.supported else pydantic.why_unsupported()
    if obstacle is None:
        return _Loader(pydantic).spec(_PACKAGE)
    if not _warned:
        import warnings

        _warned = True
        message = (
            f'{obstacle}, so pydantic runs on pydantic-core. '
            '`python -m tamis disable` or TAMIS_ENGINE=pydantic-core ends this warning.'
        )
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    return None


def name_extension_objects(module_name: str) -> None:
    """Sets the module under which pickles record the extension's classes and functions.

    That is pydantic-core's name once the engine is switched, so that either engine can load them, and ours until then.
    """
    from . import _core

    for name in (*_SHARED_NAMES, 'list_all_errors'):
        value = getattr(_core, name, None)
        if callable(value):
            value.__module__ = module_name


class _Loader:
    """Builds the three modules of `pydantic_core`. pydantic refuses any `__version__` but the one that it pins."""

    def __init__(self, pydantic: 'InstalledPydantic | None') -> None:
        from ._cores import NEWEST_CORE

        self.core = pydantic.core if pydantic and pydantic.core else NEWEST_CORE
        self.version = pydantic.core_version if pydantic else NEWEST_CORE.version

    def spec(self, name: str) -> 'ModuleSpec':
        from importlib.machinery import ModuleSpec

        from . import _core

        is_package = name == _PACKAGE
        origin = __file__ if is_package else _core.__file__
        spec = ModuleSpec(name, self, origin=origin, is_package=is_package)  # type: ignore[arg-type]
        spec.has_location = True
        return spec

    def new_module(self, name: str) -> 'ModuleType':
        from importlib.util import module_from_spec

        return module_from_spec(self.spec(name))

    def create_module(self, spec: 'ModuleSpec') -> None:
        """Asks the import system for an ordinary module."""

    def exec_module(self, package: 'ModuleType') -> None:
        from . import _core
        from ._sentinels import MISSING
        from .core_schema import _types

        core_schema = self.core.select()
        extension = self.new_module(_EXTENSION)
        vars(extension).update(
            _take(_core, _SHARED_NAMES + _EXTENSION_NAMES),
            # `pydantic.version.version_info()` shows this, so bug reports name the engine.
            build_info=f'tamis {_core.__version__} {_core.build_info}',
            __version__=self.version,
            __all__=[*_SHARED_NAMES, *_EXTENSION_NAMES, '__version__'],
        )
        public = _take(_core, _SHARED_NAMES) | _take(core_schema, _SCHEMA_NAMES) | _take(_types, _DETAIL_NAMES)
        vars(package).update(
            public,
            MISSING=MISSING,
            core_schema=core_schema,
            _pydantic_core=extension,
            __version__=self.version,
            __all__=[*public, '__version__'],
            __engine__='tamis',
        )

        name_extension_objects(_EXTENSION)
        for value in (MISSING, *_take(_types, _DETAIL_NAMES).values()):
            value.__module__ = _PACKAGE
        core_schema._publish_as(_CORE_SCHEMA)
        sys.modules.update({_EXTENSION: extension, _CORE_SCHEMA: core_schema})


def _take(module: 'ModuleType', names: tuple[str, ...]) -> dict[str, object]:
    return {name: getattr(module, name) for name in names if hasattr(module, name)}
