"""What the comparison knows about each class, found out without running any of its code."""

from __future__ import annotations

import ipaddress
import pathlib
import re
import types
import weakref
from collections import Counter
from datetime import date, timedelta, timezone, tzinfo
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

from .._schema import pydantic_modules
from .._schema.functions import Owner, owner_of
from . import copiers
from .engines import CLASS_NAMES, REFERENCE, TAMIS

# Immutable values of the standard library that are written in Python, and so keep their content in attributes.
_PYTHON_VALUES = (
    *(UUID, Fraction, pathlib.PurePath, pathlib.PurePosixPath, pathlib.PureWindowsPath),
    *(pathlib.Path, pathlib.PosixPath, pathlib.WindowsPath),
    *(getattr(ipaddress, f'IPv{version}{kind}') for version in '46' for kind in ('Address', 'Network', 'Interface')),
)
# Instances of exactly these classes are leaves: immutable, and safe to give to the sandbox as they are.
_LEAVES = (
    *(type(None), bool, int, float, complex, str, bytes, Decimal, date, timedelta, timezone, ZoneInfo, re.Pattern),
    *(range, object, type(...), types.GenericAlias, types.UnionType, *_PYTHON_VALUES),
)
LEAF_IDS = frozenset(map(id, _LEAVES))
_SENTINEL_IDS = frozenset(id(type(sentinel)) for engine in (REFERENCE, TAMIS) for sentinel in engine.sentinels)
_COPIERS = {id(base): copier for base, copier in copiers.BY_BASE.items()}
_SHARED_IDS = LEAF_IDS.union(_COPIERS, map(id, (Counter, tzinfo))) - {id(BaseException)}
_SHARED_MODULES = ('abc', 'collections.abc', 'enum', 'numbers', 'os')
_TIME_ZONE_PACKAGES = ('dateutil', 'pendulum', 'pytz')
_MARKS_OF_FIELDS = ('__pydantic_serializer__', '__pydantic_fields_set__', '__dataclass_fields__')
_NATIVE_DESCRIPTORS = (types.GetSetDescriptorType, types.MemberDescriptorType)


def find_attribute(cls: type, name: str) -> tuple[type | None, Any]:
    """The class that defines an attribute, and the attribute as it stands there."""
    return next(((base, vars(base)[name]) for base in cls.__mro__ if name in vars(base)), (None, None))


def module_of(thing: Any) -> str:
    """Of a class or a function. Asking any other object could run its code."""
    module = thing.__module__ if issubclass(type(thing), (type, types.FunctionType)) else None
    return module if type(module) is str else ''


def is_library_code(function: object) -> bool:
    """Whether it is built in, part of pydantic or the standard library, or written by `dataclasses`."""
    if type(function) is not types.FunctionType:
        return type(function) in (types.WrapperDescriptorType, types.BuiltinFunctionType)
    is_generated = function.__code__.co_filename == '<string>' and '__create_fn__' in _code_name(function)
    return is_generated or owner_of(function) is not Owner.USER


def _code_name(function: types.FunctionType) -> str:
    return getattr(function.__code__, 'co_qualname', '__create_fn__')


def own_slots(cls: type) -> list[str]:
    if '__slots__' not in vars(cls):
        return []
    members = ((name, value) for name, value in vars(cls).items() if type(value) is types.MemberDescriptorType)
    return [name for name, member in members if member.__objclass__ is cls]


class ClassFacts:
    """A stub class, and tamis's class for one of the reference's, have the facts of the class that they stand for."""

    def __init__(self, cls: type) -> None:
        self.original = weakref.ref(cls)
        self.name = cls.__name__
        self.copier = _copier_of(cls)
        module = module_of(cls)
        is_zone = tzinfo in cls.__mro__ and module.partition('.')[0] in _TIME_ZONE_PACKAGES
        is_annotation = module == 'typing' and self.copier is copiers.OBJECT
        self.is_leaf = id(cls) in LEAF_IDS or id(cls) in _SENTINEL_IDS or is_zone or is_annotation
        # Whether the sandbox uses the class itself, since it has none of the program's code.
        self.is_shared = id(cls) in _SHARED_IDS or id(cls) in CLASS_NAMES or module in _SHARED_MODULES or is_zone
        # Whether engines read and write an instance's attributes, as they do a model's.
        self.has_fields = (
            module == pydantic_modules.NETWORK_TYPES
            or any(mark in vars(base) for base in cls.__mro__ for mark in _MARKS_OF_FIELDS)
            or any(base is value_class for base in cls.__mro__ for value_class in _PYTHON_VALUES)
        )
        has_state = not self.is_shared and self.copier not in (copiers.CLASS, copiers.ENUM, copiers.EXCEPTION)
        self.has_dict = has_state and type(find_attribute(cls, '__dict__')[1]) in _NATIVE_DESCRIPTORS
        self.slots = tuple(
            name
            for base in (cls.__mro__ if has_state else ())
            for name in own_slots(base)
            if find_attribute(cls, name)[0] is base
        )
        # The names that `setattr` would not put in `__dict__`.
        self.data_descriptors = frozenset(
            name
            for base in (cls.__mro__ if self.has_dict else ())
            for name, attribute in list(vars(base).items())
            if hasattr(type(attribute), '__set__')
        )
        # Set if a stub class leaves out Python code that the reference runs, so that only replays can be timed.
        self.skews_time = False


def _copier_of(cls: type) -> copiers.Copier:
    if type(cls) is not type and any(base is Enum for base in cls.__mro__):
        return copiers.ENUM
    for base in cls.__mro__:
        copier = _COPIERS.get(id(base)) or copiers.BY_ENGINE_CLASS.get(CLASS_NAMES.get(id(base), ''))
        if copier is not None:
            return copier
    return copiers.OBJECT


class _Entry(NamedTuple):
    facts: ClassFacts
    # Its callback removes the entry with the class.
    reference: weakref.ref[type]
    # By the sandbox that they belong to.
    stub_classes: dict[object, type]


# By id, since a metaclass may define `__hash__`.
_known: dict[int, _Entry] = {}


def facts_of(cls: type) -> ClassFacts:
    entry = _known.get(id(cls))
    if entry is not None:
        return entry.facts
    original = REFERENCE.classes.get(CLASS_NAMES.get(id(cls), ''), cls)
    return register(cls, ClassFacts(cls) if original is cls else facts_of(original))


def register(cls: type, facts: ClassFacts) -> ClassFacts:
    # A callback in Python could swallow an interrupt.
    reference = weakref.ref(cls, partial(_known.pop, id(cls)))
    return _known.setdefault(id(cls), _Entry(facts, reference, {})).facts


def stub_classes_of(cls: type) -> dict[object, type]:
    facts_of(cls)
    return _known[id(cls)].stub_classes
