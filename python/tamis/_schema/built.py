"""The schema of a finished validator or serializer, from which its engine can build another."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .pydantic_private import appearing_unfinished
from .walk import Node, definitions_in, nodes_in, rewritten


class Schema(NamedTuple):
    root: Node
    config: Node
    engine: Any
    """The extension module that built it. A schema holds that engine's classes, and its functions raise its errors."""

    @classmethod
    def of(cls, built: Any) -> Schema:
        """What a `SchemaValidator` or a `SchemaSerializer` of either engine was built from."""
        root, config = built.__reduce__()[1][:2]
        return cls(root, config or {}, engine_of(built))

    def nodes(self) -> Iterator[Node]:
        return nodes_in(self.root)

    def definitions(self) -> dict[str, Node]:
        return definitions_in(self.root)

    def rewritten(self, change: Callable[[Node, Node], Node]) -> Schema:
        """A copy in which `change` has had each copied node, innermost first, with the config that applies to it."""
        return self._replace(root=rewritten(self.root, change, self.config))

    def validator(self) -> Any:
        """Built afresh all through: a model's own validator knows nothing of a rewritten schema."""
        return self._build(self.engine.SchemaValidator)

    def serializer(self) -> Any:
        return self._build(self.engine.SchemaSerializer)

    def _build(self, builder: Any) -> Any:
        if _can_decline_prebuilt(builder):
            return builder(self.root, self.config, False)
        with appearing_unfinished({node['cls'] for node in self.nodes() if node['type'] in ('model', 'dataclass')}):
            return builder(self.root, self.config)


@functools.cache
def _can_decline_prebuilt(builder: Any) -> bool:
    """The core of pydantic 2.12 has no argument for that."""
    try:
        builder({'type': 'any'}, None, False)
    except TypeError:
        return False
    return True


def engine_of(value: object) -> Any:
    """The extension module that a validator, a serializer or an error comes from."""
    return sys.modules[type(value).__module__]
