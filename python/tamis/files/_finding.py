"""The files that a name stands for, by the shell's rule, for `tamis check` and Dask alike.

A wildcard passes over hidden names and goes through links. A name that exists is never taken for a pattern.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from glob import has_magic
from pathlib import PurePath

from ._formats import JSON_SUFFIXES

# Reading such a file unpacks it, or says why that cannot be done.
_PACKING_SUFFIXES = ('.gz', '.gzip', '.bz2', '.xz', '.zst', '.zstd', '.lz4', '.zip', '.7z', '.tar', '.tgz')


@dataclass
class FileFinder:
    suffixes: tuple[str, ...] = JSON_SUFFIXES
    """Which files of a folder are taken."""
    errors: list[OSError] = field(default_factory=list)
    """One for each folder that could not be listed."""
    passed_over: list[str] = field(default_factory=list)
    """Files of a folder that were not taken, although their suffixes speak of JSON, as in `rows.jsonl.1`."""

    def find(self, name: str) -> list[str]:
        """In sorted order. A plain name is returned even if there is no such file."""
        if os.path.lexists(name) or not has_magic(name):
            matches = [name]
        else:
            pattern = PurePath(os.path.expanduser(name))
            matches = list(self._matches(pattern.anchor, pattern.parts[bool(pattern.anchor) :]))
            if name.endswith(('/', os.sep)):
                matches = list(filter(os.path.isdir, matches))
        found = {file for match in matches for file in (self._search(match) if os.path.isdir(match) else [match])}
        return sorted(found, key=lambda path: path.split(os.sep))

    def _matches(self, parent: str, parts: Sequence[str]) -> Iterator[str]:
        if not parts:
            yield parent
        elif parts[0] == '**':
            for folder, files in self._walk(parent):
                yield from self._matches(folder, parts[1:]) if parts[1:] else files
        elif os.path.lexists(path := os.path.join(parent, parts[0])):
            yield from self._matches(path, parts[1:])
        elif has_magic(parts[0]) and os.path.isdir(parent or os.curdir):
            for entry in self._entries(parent, with_hidden=parts[0].startswith('.')):
                if fnmatch(entry.name, parts[0]):
                    yield from self._matches(os.path.join(parent, entry.name), parts[1:])

    def _search(self, folder: str) -> Iterator[str]:
        for _, files in self._walk(folder):
            for file in files:
                name = os.path.basename(file).lower()
                while name.endswith(_PACKING_SUFFIXES):
                    name = name.rpartition('.')[0]
                if name.endswith(self.suffixes):
                    yield file
                elif self.suffixes == JSON_SUFFIXES and 'json' in name.partition('.')[2]:
                    self.passed_over.append(file)

    def _walk(self, top: str) -> Iterator[tuple[str, list[str]]]:
        """Each folder with its files, once: links come last, and one that leads to a folder already met is left."""
        pending = deque([top] if os.path.isdir(top or os.curdir) else [])
        met = set()
        while pending:
            folder = pending.popleft()
            if (real := os.path.realpath(folder)) in met:
                continue
            met.add(real)
            files = []
            for entry in self._entries(folder, with_hidden=False):
                path = os.path.join(folder, entry.name)
                if not os.path.isdir(path):
                    files.append(path)
                elif entry.is_symlink():
                    pending.append(path)
                else:
                    pending.appendleft(path)
            yield folder, files

    def _entries(self, folder: str, with_hidden: bool) -> list[os.DirEntry[str]]:
        try:
            with os.scandir(folder or os.curdir) as entries:
                shown = [entry for entry in entries if with_hidden or not entry.name.startswith('.')]
        except OSError as error:
            self.errors.append(error)
            return []
        return sorted(shown, key=lambda entry: entry.name)
