"""Tells the engine which names of the time zone database are one zone, as `Asia/Calcutta` and `Asia/Kolkata` are."""

import functools
import zoneinfo
from importlib import resources
from pathlib import Path


@functools.lru_cache(maxsize=256)
def is_same_zone(name: str, other: str) -> bool:
    """The database has the same file under each name of a zone."""
    rules = _read_zone(name)
    return rules is not None and rules == _read_zone(other)


def _read_zone(name: str) -> bytes | None:
    """From where `zoneinfo` would read it. None if it is no zone: any `tzinfo` may claim a name."""
    try:
        zoneinfo.ZoneInfo(name)
        for folder in zoneinfo.TZPATH:
            if (path := Path(folder, name)).is_file():
                return path.read_bytes()
        return resources.files('tzdata').joinpath(f'zoneinfo/{name}').read_bytes()
    except (LookupError, ValueError, OSError, ImportError):
        return None
