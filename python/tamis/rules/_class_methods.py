"""The class methods by which a class with rules, and each of its subclasses, adds them to its JSON Schema."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from types import MethodType
from typing import Any, ClassVar

from .._schema.marks import rules_of
from ._json_schema import describe


class _ClassMethod:
    """A class method that stands in front of the one that the class would otherwise have."""

    name: ClassVar[str]
    __call__: Callable[..., Any]

    def __init__(self, replaced: Any) -> None:
        self.replaced = replaced
        self.__name__ = self.name  # A core schema holds the bound method, which is pickled by its name.

    @classmethod
    def install(cls, owner: type) -> None:
        if not isinstance(inspect.getattr_static(owner, cls.name, None), cls):
            setattr(owner, cls.name, cls(vars(owner).get(cls.name)))

    def __get__(self, instance: Any, owner: type) -> Any:
        return MethodType(self, owner)

    def hidden(self, owner: type) -> Any:
        """The method that this one stands in front of, if there is one."""
        if self.replaced is not None:
            return self.replaced.__get__(None, owner)
        home = next(base for base in owner.__mro__ if vars(base).get(self.name) is self)
        return getattr(super(home, owner), self.name, None)


class JsonSchemaMethod(_ClassMethod):
    name = '__get_pydantic_json_schema__'

    def __call__(self, owner: type, /, schema: Any, handler: Any) -> Any:
        hidden = self.hidden(owner)
        json_schema = handler(schema) if hidden is None else hidden(schema, handler)
        describe(rules_of(owner), schema, _definitions(owner), handler.resolve_ref_schema(json_schema), handler)
        return json_schema


def _definitions(owner: type) -> list[Any]:
    """The schemas that the class's fields may refer to. A standard dataclass has no schema of its own to hold them."""
    is_built = vars(owner).get('__pydantic_complete__')
    return list(vars(owner)['__pydantic_core_schema__'].get('definitions', ())) if is_built else []


class InitSubclassMethod(_ClassMethod):
    """A subclass's own `__get_pydantic_json_schema__` seldom calls the one that it overrides."""

    name = '__init_subclass__'

    def __call__(self, owner: type, /, **keywords: Any) -> None:
        self.hidden(owner)(**keywords)
        JsonSchemaMethod.install(owner)
