"""The schema of a finished validator or serializer, from which its engine can build another."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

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
        return self.engine.SchemaValidator(self.root, self.config, False)

    def serializer(self) -> Any:
        return self.engine.SchemaSerializer(self.root, self.config, False)


def engine_of(value: object) -> Any:
    """The extension module that a validator, a serializer or an error comes from."""
    return sys.modules[type(value).__module__]
