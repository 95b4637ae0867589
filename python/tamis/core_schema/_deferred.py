"""Typed dicts whose keys are worked out only when something asks for them.

pydantic needs every schema's class while it is imported, as a member of `CoreSchema`, but never looks inside one.
Working out the keys would take a tenth of the time in which a program imports pydantic.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, TypeVar

from typing_extensions import TypedDict

from .._core import _dict_subclass

_Class = TypeVar('_Class')


class _Empty(TypedDict):
    pass


_TypedDictMeta: Any = type(_Empty)
# Each declared class by its name, with the module that defines it.
_declared: dict[str, tuple[type, str]] = {}
# What a declared class has already, and keeps.
_OWN_ATTRIBUTES = ('__dict__', '__firstlineno__', '__module__', '__weakref__')


def _loading(name: str) -> property:
    return property(lambda cls: getattr(_load(cls), name))


class _Plain(type):
    """CPython makes a class cheaply only if its metaclass has no `__new__`. `type` itself could not be exchanged."""


class _Declared(_TypedDictMeta):  # type: ignore[misc]
    """The class of a typed dict that has no keys yet. Any look inside one turns it into an ordinary typed dict."""

    def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any], **options: Any) -> Any:
        """Runs only for a program's own subclass of such a typed dict."""
        return _TypedDictMeta(name, tuple(map(_load, bases)), namespace, **options)

    def __getattr__(cls, name: str) -> Any:
        return getattr(_load(cls), name) if name in vars(_Empty) else type.__getattribute__(cls, name)

    # `type` has its own answers for these, so `__getattr__` would not be asked.
    __annotate__ = _loading('__annotate__')
    __annotations__ = _loading('__annotations__')
    __dict__ = _loading('__dict__')
    __doc__ = _loading('__doc__')


def _load(cls: type) -> type:
    if type(cls) is _Declared:
        import_module(_declared[cls.__name__][1])
    if type(cls) is _Declared:
        raise AttributeError(f'{cls.__name__} is not defined yet')
    return cls


def declare(names_by_module: dict[str, str]) -> dict[str, type]:
    """An empty typed dict for each name. Its module must define it, under `@completes_declared`."""
    for module, names in names_by_module.items():
        for name in names.split():
            cls = _dict_subclass(_Plain, module, name)
            cls.__class__ = _Declared
            _declared[name] = cls, module
    return {name: cls for name, (cls, _) in _declared.items()}


def completes_declared(definition: _Class) -> _Class:
    """Gives the declared class of the same name all that `definition` has, and puts it in the definition's place."""
    cls: Any = _declared[definition.__name__][0]  # type: ignore[attr-defined]
    for name, value in vars(definition).items():
        if name in vars(type) and name not in _OWN_ATTRIBUTES:
            vars(type)[name].__set__(cls, value)
        elif name not in _OWN_ATTRIBUTES:
            setattr(cls, name, value)
    cls.__class__ = _TypedDictMeta
    return cls  # type: ignore[no-any-return]
