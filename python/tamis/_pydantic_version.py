"""Finds which pydantic is installed, without importing it: an import would settle its engine."""

import importlib.util
import os
import sys

from ._cores import NEWEST_CORE, SUPPORTED_SERIES, core_for, release_numbers

# What to install in the place of an unsupported pydantic.
SUPPORTED_REQUIREMENT = f'pydantic=={SUPPORTED_SERIES[-1]}.*'
# The constants in `pydantic.version`.
_VERSION, _CORE_VERSION = 'VERSION', '_COMPATIBLE_PYDANTIC_CORE_VERSION'


class InstalledPydantic:
    """A release of pydantic, and the one version of pydantic-core that it agrees to run on."""

    def __init__(self, version: str | None, core_version: str | None) -> None:
        self.has_known_version = version is not None
        self.version = version or 'of an unknown version'
        # Pre-releases were written against earlier interfaces.
        series, _, patch = self.version.partition('+')[0].partition('.post')[0].rpartition('.')
        # The core that tamis answers as under this pydantic; None if it is unsupported.
        self.core = core_for(series, core_version or NEWEST_CORE.version) if patch.isdigit() else None
        self.core_version = core_version or (self.core or NEWEST_CORE).version

    @property
    def supported(self) -> bool:
        """Whether tamis can be its engine."""
        return self.core is not None

    @property
    def unverified(self) -> bool:
        """Whether it is supported, but pins a newer core than the newest of its series that tamis knows."""
        return self.core is not None and release_numbers(self.core_version) > release_numbers(self.core.version)

    def why_unverified(self) -> str:
        known = (self.core or NEWEST_CORE).version
        return (
            f'pydantic {self.version} is unverified: it pins pydantic-core {self.core_version}, '
            f'and tamis answers as {known}'
        )

    def why_unsupported(self) -> str:
        oldest, newest = SUPPORTED_SERIES[0], SUPPORTED_SERIES[-1]
        return f'tamis supports pydantic {oldest} to {newest}, but pydantic {self.version} is installed'


def find_pydantic() -> InstalledPydantic | None:
    """The pydantic that `import pydantic` would load, if there is one."""
    spec = importlib.util.find_spec('pydantic')
    if spec is None or spec.origin is None:
        return None
    # Reading one file takes a hundredth of the time of `importlib.metadata`, and is right when several copies exist.
    try:
        with open(os.path.join(os.path.dirname(spec.origin), 'version.py'), encoding='utf-8') as file:
            source = file.read()
    except OSError:
        return _from_bytecode(spec.submodule_search_locations) or _from_metadata()
    return InstalledPydantic(_constant(source, _VERSION), _constant(source, _CORE_VERSION))


def _constant(source: str, name: str) -> str | None:
    _, found, rest = f'\n{source}'.partition(f'\n{name} = ')
    return rest[1:].partition(rest[0])[0] if found and rest else None


def _from_bytecode(package_path: list[str] | None) -> InstalledPydantic | None:
    """For a pydantic that is zipped, bundled or has no sources. The module is not run: it imports pydantic-core."""
    import dis
    from itertools import pairwise

    specs = (finder.find_spec('pydantic.version', package_path) for finder in sys.meta_path)
    get_code = getattr(next((spec.loader for spec in specs if spec is not None), None), 'get_code', None)
    if get_code is None or (code := get_code('pydantic.version')) is None:
        return None
    constants = {
        store.argval: load.argval
        for load, store in pairwise(dis.get_instructions(code))
        if (load.opname, store.opname) == ('LOAD_CONST', 'STORE_NAME')
    }
    return InstalledPydantic(constants[_VERSION], constants.get(_CORE_VERSION)) if _VERSION in constants else None


def _from_metadata() -> InstalledPydantic:
    """For a pydantic that is compiled to machine code."""
    from importlib import metadata

    try:
        distribution = metadata.distribution('pydantic')
    except metadata.PackageNotFoundError:
        return InstalledPydantic(None, None)
    pins = dict(requirement.partition('==')[::2] for requirement in distribution.requires or ())
    return InstalledPydantic(distribution.version, pins.get('pydantic-core'))
