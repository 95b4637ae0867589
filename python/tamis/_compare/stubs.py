"""Stub classes: the names, bases and slots of the program's classes, without their code.

In the place of each method and property stands a stub. If an engine uses it, it replays the recorded call of that
attribute. If there is none, the call is not compared.
"""

from __future__ import annotations

import types
from collections.abc import Callable, Iterator
from enum import Enum
from typing import TYPE_CHECKING, Any

from .._schema import pydantic_modules, sqlmodel
from . import copiers
from .attributes import is_watched, is_watched_property
from .classes import LEAF_IDS, ClassFacts, facts_of, is_library_code, module_of, own_slots
from .engines import Unrepeatable

if TYPE_CHECKING:
    from .sandbox import Sandbox

# Methods that engines do not call, or for which the built-in version is good enough.
_LEFT_OUT = frozenset(
    (
        *('__new__', '__del__', '__init_subclass__', '__class_getitem__', '__subclasshook__', '__set_name__'),
        *('__getattribute__', '__setattr__', '__delattr__', '__get__', '__set__', '__delete__'),
        *('__copy__', '__deepcopy__', '__reduce__', '__reduce_ex__', '__getstate__', '__setstate__'),
        *('__getnewargs_ex__', '__annotate__', '__annotate_func__', '_abc_impl'),
    )
)
_METHOD_CLASSES = (
    *(types.FunctionType, types.WrapperDescriptorType, types.MethodDescriptorType),
    *(types.ClassMethodDescriptorType, classmethod, staticmethod),
)


class _MethodStub:
    def __init__(self, on_access: Callable[..., Any], is_for_class: bool) -> None:
        self.on_access = on_access
        self.is_for_class = is_for_class

    def __get__(self, instance: object, owner: type) -> Any:
        receiver = owner if self.is_for_class else instance
        return self.on_access if receiver is None else types.MethodType(self.on_access, receiver)


class _ValueStub:
    def __init__(self, on_access: Callable[..., Any]) -> None:
        self.on_access = on_access

    def __get__(self, instance: object, owner: type) -> Any:
        return self if instance is None else self.on_access(instance)


class _PropertyStub(_ValueStub):
    def __set__(self, instance: object, value: object) -> None:
        self.on_access(instance, value)


def _state(instance: Any) -> tuple[Any, ...]:
    slots = [name for name in facts_of(type(instance)).slots if name != '__pydantic_private__']
    return *getattr(instance, '__dict__', {}).values(), *[getattr(instance, name, None) for name in slots]


def _equal(instance: Any, other: Any) -> Any:
    return _state(instance) == _state(other) if type(instance) is type(other) else NotImplemented


def _hash(instance: Any) -> int:
    return hash(tuple(value for value in _state(instance) if type(value) not in (set, dict)))


def _iterate(model: Any) -> Iterator[tuple[str, Any]]:
    yield from [(name, value) for name, value in vars(model).items() if not name.startswith('_')]
    yield from (model.__pydantic_extra__ or {}).items()


def _get_extra(model: Any, name: str) -> Any:
    try:
        return object.__getattribute__(model, '__pydantic_extra__')[name]
    except (AttributeError, KeyError, TypeError):
        raise AttributeError(name) from None


def _name_only(value: object) -> str:
    return f'{type(value).__name__}(...)'


# Our versions of the methods that pydantic gives a model. Where one errs, the control run shows it.
_MODEL_METHODS = {'__iter__': _iterate, '__getattr__': _get_extra}
_COMPARING_METHODS = {'__eq__': _equal, '__hash__': _hash}


def make_stub_class(cls: type, sandbox: Sandbox) -> type:
    facts = facts_of(cls)
    bases = tuple(map(sandbox.stub_class, cls.__bases__))
    namespace: dict[str, Any] = {'__module__': module_of(cls), '__qualname__': cls.__qualname__}
    if facts.copier is copiers.ENUM:
        return _make_enum(cls, bases, namespace, sandbox)
    if facts.copier is copiers.EXCEPTION:
        # Engines know the built-in exceptions by their classes.
        bases = (cls,) if module_of(cls) == 'builtins' else bases
        return type(cls.__name__, bases, {**namespace, '__str__': lambda error: error.args[0]})
    if '__slots__' in vars(cls):
        namespace['__slots__'] = [*own_slots(cls), *(['__dict__'] if '__dict__' in vars(cls) else [])]
    if bases == (object,):
        namespace['__repr__'] = _name_only
    for name, attribute in list(vars(cls).items()):
        if name not in namespace.get('__slots__', ()) and name not in ('__module__', '__qualname__'):
            namespace.update(_replacement(facts, name, attribute, sandbox))
    if '__hash__' not in namespace and ('__eq__' in namespace or '__hash__' in vars(cls)):
        shared: Any = next(base for base in cls.__mro__ if facts_of(base).is_shared)
        namespace['__hash__'] = shared.__hash__ or object.__hash__
    stub_class = type(cls.__name__, bases, namespace)
    if getattr(stub_class, '__abstractmethods__', None):
        stub_class.__abstractmethods__ = frozenset()  # type: ignore[attr-defined]
    facts.skews_time |= any(facts_of(base).skews_time for base in cls.__bases__)
    return stub_class


def _replacement(owner: ClassFacts, name: str, attribute: Any, sandbox: Sandbox) -> dict[str, Any]:
    """What a stub class has for one attribute: a dict with that one entry, or an empty one."""
    is_computed_field = is_watched_property(attribute)
    if is_watched(attribute):
        attribute = attribute.__wrapped__
    kind = type(attribute)
    function = attribute.__func__ if kind is staticmethod else attribute
    module = module_of(function)
    is_special = name.startswith('__') and name.endswith('__')
    if module.startswith('namedtuple_') or kind.__name__ == '_tuplegetter':
        return {name: attribute}
    if name in _LEFT_OUT:
        owner.skews_time |= name in ('__new__', '__getattribute__') and type(function) is types.FunctionType
        return {}
    if name == '__repr__':
        return {name: _name_only}
    if name == '__dataclass_fields__':
        return {name: {key: types.SimpleNamespace(_field_type=field._field_type) for key, field in attribute.items()}}
    if module == pydantic_modules.NETWORK_TYPES and name in ('__str__', '__eq__', '__hash__', '__len__'):
        return {name: attribute}
    if module == pydantic_modules.BASE_MODEL and name in _MODEL_METHODS:
        return {name: _MODEL_METHODS[name]}
    if name in _COMPARING_METHODS and owner.has_fields and kind is types.FunctionType and is_library_code(attribute):
        return {name: _COMPARING_METHODS[name]}
    if name == '__hash__':
        return {name: None} if attribute is None else {}
    if kind in _METHOD_CLASSES and not is_computed_field:
        return {name: _MethodStub(sandbox.stub(owner, name), kind is classmethod)}
    if name == '__pydantic_extra__':
        # Declared with a value, it hides the slot.
        return {name: None}
    if is_special and name != '__pydantic_serializer__':
        return {}
    if id(kind) in LEAF_IDS or name == '_fields':
        return {name: sandbox.copy_constant(attribute)}
    # A mapped column of SQLAlchemy is the entry in `__dict__`, once it is loaded.
    is_column = sqlmodel.is_mapped_attribute(attribute)
    owner.skews_time |= is_column
    stub = _PropertyStub if hasattr(kind, '__set__') and not is_column else _ValueStub
    return {name: stub(sandbox.stub(owner, name))}


def _make_enum(cls: Any, bases: tuple[type, ...], names: dict[str, Any], sandbox: Sandbox) -> type:
    def fill(namespace: dict[str, Any]) -> None:
        namespace['__module__'] = names['__module__']
        for name, member in cls._member_map_.items():
            namespace[name] = sandbox.copy_constant(object.__getattribute__(member, '_value_'))

    if any(module_of(base) != 'enum' and 'value' in vars(base) for base in cls.__mro__):
        raise Unrepeatable(f'the engine would run {cls.__name__}.value')
    stub_class: type[Enum] = types.new_class(cls.__name__, bases, exec_body=fill)
    stub_class.__qualname__ = names['__qualname__']
    for name in ('__str__', '__format__', '__iter__', '__len__', '__int__', '__float__', '_missing_'):
        attribute = vars(cls).get(name)
        if is_watched(attribute) or (attribute is not None and not is_library_code(attribute)):
            if type(attribute) is not types.MethodDescriptorType:
                type.__setattr__(stub_class, name, _replacement(facts_of(cls), name, attribute, sandbox)[name])
    return stub_class
