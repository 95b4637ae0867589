"""How each kind of value is taken apart and put together, by the methods of its built-in base alone."""

from __future__ import annotations

import gc
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from itertools import chain
from types import MappingProxyType
from typing import Any

from .engines import Engine


@dataclass(frozen=True, eq=False)
class Copier:
    # The immutable content, such as a string's text.
    payload: Callable[[Any], object] = lambda value: None
    # The values that it holds.
    parts: Callable[[Any], Iterable[Any]] = lambda value: ()
    # Takes the class, the payload, the parts and the engine. It gets no parts if the copier has `fill`.
    make: Callable[[Any, Any, list[Any], Engine], Any] = lambda cls, *_: object.__new__(cls)
    # Replaces the parts of a mutable value.
    fill: Callable[[Any, list[Any]], None] | None = None
    # Whether the parts are keys and values in turn.
    has_keys: bool = False
    is_ordered: bool = True


def _scalar(base: Any, payload: Callable[[Any], object]) -> Copier:
    return Copier(payload, make=lambda cls, payload, *_: base.__new__(cls, payload))


def _mapping(base: Any, **differences: Any) -> Copier:
    def fill(mapping: Any, parts: list[Any]) -> None:
        base.clear(mapping)
        for key, value in zip(parts[::2], parts[1::2], strict=True):
            base.__setitem__(mapping, key, value)

    copier: dict[str, Any] = {'make': lambda cls, *_: base.__new__(cls), **differences}
    return Copier(parts=lambda value: chain.from_iterable(base.items(value)), fill=fill, has_keys=True, **copier)


def _collection(base: Any, add: Callable[[Any, list[Any]], None], **differences: Any) -> Copier:
    def fill(collection: Any, parts: list[Any]) -> None:
        base.clear(collection)
        add(collection, parts)

    copier: dict[str, Any] = {'make': lambda cls, *_: base.__new__(cls), **differences}
    return Copier(parts=base.__iter__, fill=fill, **copier)


def _frozen(base: Any, *, is_ordered: bool) -> Copier:
    return Copier(
        parts=base.__iter__, make=lambda cls, _, parts, engine: base.__new__(cls, parts), is_ordered=is_ordered
    )


def _initialized(base: Any) -> Callable[[Any, Any, list[Any], Engine], Any]:
    def make(cls: Any, arguments: Any, parts: list[Any], engine: Engine) -> Any:
        value = base.__new__(cls)
        base.__init__(value, *arguments)
        return value

    return make


def _with_zone(base: Any) -> Copier:
    def state(value: Any) -> bytes:
        packed: bytes = base.__reduce_ex__(value, 4)[1][0]
        return packed

    return Copier(
        payload=lambda value: base(state(value)),
        parts=lambda value: (base.tzinfo.__get__(value),),
        make=lambda cls, naive, parts, engine: base.__new__(cls, state(naive), *parts),
    )


def _view(make: Callable[[Any], Any]) -> Copier:
    return Copier(parts=gc.get_referents, make=lambda cls, _, parts, engine: make(*parts))


def _default_factory(mapping: Any) -> tuple[object]:
    """Only one that runs none of the program's code is carried over."""
    factory = vars(defaultdict)['default_factory'].__get__(mapping)
    return (factory if any(factory is plain for plain in (int, float, str, list, dict, set)) else None,)


def _member_key(member: Any) -> object:
    """A member's name, or the number of a combination of flags."""
    state = object.__getattribute__(member, '__dict__')
    return state['_name_'] if state['_name_'] in type(member)._member_map_ else state['_value_']


def _url(name: str) -> Copier:
    def text(url: Any) -> str:
        base: Any = next(cls for cls in reversed(type(url).__mro__) if cls.__name__ == name)
        return str(base.__str__(url))

    return Copier(
        text, make=lambda cls, text, _, engine: engine.classes[name].__new__(cls, text, preserve_empty_path=True)
    )


def _make_validation_error(cls: Any, title: str, parts: list[Any], engine: Engine) -> Any:
    def line(error: dict[str, Any]) -> dict[str, Any]:
        # Only the errors of built-in types have a link.
        if 'url' in error:
            return error
        return {**error, 'type': engine.classes['PydanticCustomError'](error['type'], error['msg'], error.get('ctx'))}

    return cls.from_exception_data(title, [line(error) for error in parts[0]])


def _make_exception(cls: Any, text: str, parts: list[Any], engine: Engine) -> Any:
    """A stub exception prints its one argument."""
    error = cls.__new__(cls)
    error.args = (text,)
    return error


OBJECT = Copier()
CLASS = Copier(make=lambda cls, *_: cls)
ENUM = Copier(_member_key, make=lambda cls, key, *_: cls._member_map_[key] if isinstance(key, str) else cls(key))
FIELDS_SET = Copier(frozenset, make=lambda cls, names, *_: set(names))
# No engine looks into a model's private attributes.
PRIVATE_ATTRIBUTES = Copier(make=lambda *_: {})
EXCEPTION = Copier(str, make=_make_exception)
VALIDATION_ERROR = Copier(lambda error: error.title, lambda error: (error.errors(),), _make_validation_error)
_SIGNAL = Copier(make=lambda cls, *_: cls())
_MESSAGE = Copier(str, make=lambda cls, text, *_: cls(text))

BY_BASE: dict[type, Copier] = {
    str: _scalar(str, str.__str__),
    bytes: _scalar(bytes, lambda value: bytes.__getitem__(value, slice(None))),
    int: _scalar(int, int.__index__),
    float: _scalar(float, float.__float__),
    complex: _scalar(complex, lambda value: complex(*vars(complex)['__getnewargs__'](value))),
    Decimal: _scalar(Decimal, Decimal),
    date: Copier(
        lambda value: date(*date.__reduce__(value)[1]),
        make=lambda cls, day, *_: date.__new__(cls, *day.timetuple()[:3]),
    ),
    timedelta: Copier(
        lambda value: timedelta.__reduce__(value)[1], make=lambda cls, units, *_: timedelta.__new__(cls, *units)
    ),
    datetime: _with_zone(datetime),
    time: _with_zone(time),
    bytearray: Copier(lambda value: (bytes(bytearray.copy(value)),), make=_initialized(bytearray)),
    list: _collection(list, list.extend),
    set: _collection(set, set.update, is_ordered=False),
    deque: _collection(
        deque, deque.extend, payload=lambda value: ((), vars(deque)['maxlen'].__get__(value)), make=_initialized(deque)
    ),
    tuple: _frozen(tuple, is_ordered=True),
    frozenset: _frozen(frozenset, is_ordered=False),
    dict: _mapping(dict),
    OrderedDict: _mapping(OrderedDict),
    defaultdict: _mapping(defaultdict, payload=_default_factory, make=_initialized(defaultdict)),
    MappingProxyType: _view(MappingProxyType),
    type({}.keys()): _view(dict.keys),
    type({}.values()): _view(dict.values),
    type({}.items()): _view(dict.items),
    Enum: ENUM,
    BaseException: EXCEPTION,
    type: CLASS,
    object: OBJECT,
}
BY_ENGINE_CLASS: dict[str, Copier] = {
    'ArgsKwargs': Copier(parts=lambda call: (call.args, call.kwargs), make=lambda cls, _, parts, engine: cls(*parts)),
    'Some': Copier(parts=lambda some: (some.value,), make=lambda cls, _, parts, engine: cls(*parts)),
    'TzInfo': Copier(lambda zone: zone.utcoffset(None).total_seconds(), make=lambda cls, seconds, *_: cls(seconds)),
    'Url': _url('Url'),
    'MultiHostUrl': _url('MultiHostUrl'),
    'ValidationError': VALIDATION_ERROR,
    'PydanticCustomError': Copier(
        lambda error: (error.type, error.message_template),
        lambda error: (error.context,),
        lambda cls, texts, parts, engine: cls.__new__(cls, *texts, *parts),
    ),
    'PydanticKnownError': Copier(
        lambda error: error.type, lambda error: (error.context,), lambda cls, name, parts, engine: cls(name, *parts)
    ),
    'PydanticOmit': _SIGNAL,
    'PydanticUseDefault': _SIGNAL,
    'PydanticSerializationError': _MESSAGE,
    # Its text is not taken, since that would print the value.
    'PydanticSerializationUnexpectedValue': Copier(
        parts=lambda error: error.args, make=lambda cls, _, parts, engine: cls(*parts)
    ),
    'SchemaError': _MESSAGE,
}
