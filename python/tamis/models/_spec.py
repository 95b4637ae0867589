"""The arguments of `partial`, as a partial class holds them."""

from __future__ import annotations

import dataclasses
from typing import Any

from pydantic import BaseModel

from .._schema.marks import PARTIAL_SPEC


@dataclasses.dataclass(frozen=True)
class PartialSpec:
    """All that decides a partial class: its key in the cache, and what a pickle holds of it."""

    model: type[BaseModel]
    names: frozenset[str] = frozenset()
    recursive: bool = True
    nullable: bool = False
    #: A discriminated union cannot choose a member without these fields, so they stay as they are.
    tags: frozenset[str] = frozenset()
    exclude: frozenset[str] = frozenset()
    #: True for a nested class that differs from its model only by `exclude`.
    omits_nothing: bool = False

    def may_omit(self, name: str) -> bool:
        if self.omits_nothing or name in self.tags or self.model.__pydantic_root_model__:
            return False
        return not self.names or name in self.names

    def names_under(self, name: str) -> frozenset[str]:
        return self._paths_under(name, self.names)

    def excluded_under(self, name: str) -> frozenset[str]:
        return self._paths_under(name, self.exclude)

    def _paths_under(self, name: str, paths: frozenset[str]) -> frozenset[str]:
        if self.model.__pydantic_root_model__:
            return paths
        return frozenset(path.partition('.')[2] for path in paths if path.startswith(f'{name}.'))


def is_partial(cls: type) -> bool:
    """Whether `partial` returned this class, or one of its bases."""
    return hasattr(cls, PARTIAL_SPEC)


def spec_of(cls: type) -> PartialSpec:
    spec: PartialSpec = getattr(cls, PARTIAL_SPEC)
    return spec


def own_spec(cls: Any) -> PartialSpec | None:
    """None for a subclass of a class that `partial` returned, as for any other class."""
    spec: PartialSpec | None = vars(cls).get(PARTIAL_SPEC)
    return spec
