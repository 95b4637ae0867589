"""Watches the hooks that an engine finds on a class by name, such as `model_post_init` or a computed field.

A descriptor takes the attribute's place in the class. To all but a running engine it gives what the attribute gives.
"""

from __future__ import annotations

from operator import attrgetter
from types import FunctionType, MethodType
from typing import Any

from .classes import find_attribute, module_of
from .intercepting import CallInterceptor, NextCall, pickled_as
from .recording import HookId, WatchedHook, engine_recording


class WatchedAttribute:
    """Has no attributes of its own, not even `__class__` or `__dict__`: cloudpickle copies a function's by value."""

    __slots__ = ('__wrapped__', '_hook')
    __wrapped__: Any
    _hook: Any

    def __init__(self, original: Any, hook: Any) -> None:
        object.__setattr__(self, '__wrapped__', original)
        object.__setattr__(self, '_hook', hook)

    def __getattribute__(self, name: str) -> Any:
        if name in ('__wrapped__', '_hook', '__reduce_ex__'):
            return object.__getattribute__(self, name)
        return getattr(self.__wrapped__, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self.__wrapped__, name, value)

    def __reduce_ex__(self, protocol: object) -> Any:
        return pickled_as(self.__wrapped__)


class _WatchedMethod(WatchedAttribute):
    __slots__ = ()
    __call__ = property(attrgetter('__wrapped__'))

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        method = self.__wrapped__.__get__(instance, owner)
        if type(method) is not MethodType or engine_recording() is None:
            return method
        return MethodType(self._hook, method.__self__)


def _observe_property(args: Any, kwargs: Any, elapsed: int) -> NextCall:
    watched, instance, *owner = args
    recording = None if instance is None else engine_recording()
    finish = recording.watch_hook(watched._hook, (instance,), None, elapsed)[1] if recording else None
    return NextCall(watched.__wrapped__.__get__, (instance, *owner), None, finish)


class _WatchedCachedProperty(WatchedAttribute):
    __slots__ = ()
    __get__ = CallInterceptor(lambda self, *args: self.__wrapped__.__get__(*args), _observe_property)


class _WatchedProperty(_WatchedCachedProperty):
    __slots__ = ()
    __set__ = property(attrgetter('__wrapped__.__set__'))
    __delete__ = property(attrgetter('__wrapped__.__delete__'))


def is_watched(attribute: object) -> bool:
    return issubclass(type(attribute), WatchedAttribute)


def is_watched_property(attribute: object) -> bool:
    return issubclass(type(attribute), _WatchedCachedProperty)


def watch_method(cls: type, name: str) -> None:
    owner, method = find_attribute(cls, name)
    function = method.__func__ if type(method) is classmethod else method
    if owner is not None and module_of(owner) != 'enum' and type(function) is FunctionType:
        type.__setattr__(owner, name, _WatchedMethod(method, WatchedHook.around(function, HookId(name))))


def watch_property(cls: type, name: str) -> None:
    owner, descriptor = find_attribute(cls, name)
    kind = type(descriptor)
    if owner is not None and not is_watched(descriptor) and hasattr(kind, '__get__'):
        watcher = _WatchedProperty if hasattr(kind, '__set__') else _WatchedCachedProperty
        type.__setattr__(owner, name, watcher(descriptor, HookId(name)))
