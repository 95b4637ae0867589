"""Turns the names on the command line, which may be folders and globs, into the files to check."""

from __future__ import annotations

import glob
import os
from dataclasses import dataclass, field

from ..files._compression import compression_of_name

_SUFFIXES = ('.json', '.jsonl', '.ndjson', '.jsonlines', '.ldjson', '.json-seq')


@dataclass
class Inputs:
    files: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    """Each folder or glob that gave no file or could not be searched, with the reason."""

    def add(self, name: str) -> None:
        if os.path.isdir(name) and name != '-':
            found = self._search(name)
            reason = f'no file in this folder ends in {", ".join(_SUFFIXES[:3])} or the like'
        elif glob.has_magic(name) and not os.path.lexists(name):
            found = self._expand(name)
            reason = 'no file matches this pattern'
        else:
            self.files.append(name)
            return
        self.files += sorted(found, key=lambda path: path.split(os.sep))
        if not found:
            self.failures.setdefault(name, reason)

    def _expand(self, pattern: str) -> set[str]:
        found: set[str] = set()
        for match in glob.iglob(os.path.expanduser(pattern), recursive=True):
            found.update(self._search(match) if os.path.isdir(match) else [match])
        return found

    def _search(self, folder: str) -> set[str]:
        """Like a glob, passes over hidden files and folders, such as `.git` and `.venv`."""

        def fail(error: OSError) -> None:
            self.failures[error.filename] = error.strerror or str(error)

        found: set[str] = set()
        for parent, folders, names in os.walk(folder, onerror=fail):
            folders[:] = [name for name in folders if not name.startswith('.')]
            found.update(os.path.join(parent, name) for name in names if _is_json(name) and not name.startswith('.'))
        return found


def find_inputs(names: list[str]) -> Inputs:
    inputs = Inputs()
    for name in names:
        inputs.add(name)
    return inputs


def _is_json(name: str) -> bool:
    compression = compression_of_name(name)
    return name.lower().removesuffix(compression.suffix if compression else '').endswith(_SUFFIXES)
