"""Finding and replacing the models inside a type annotation."""

from __future__ import annotations

import collections.abc
import copy
import sys
import typing
from collections.abc import Callable, Iterable, Mapping
from types import FrameType
from typing import Annotated, Any, TypeGuard, Union, get_args, get_origin

from pydantic import BaseModel, Discriminator, Json
from pydantic.fields import FieldInfo
from typing_inspection import typing_objects
from typing_inspection.introspection import is_union_origin

from .._schema.pydantic_private import finish_fields, resolve_recursive_reference, substitute_type_variables

#: Takes a model and the fields that tell it from the other members of its union; gives its replacement.
Replace = Callable[[type[BaseModel], frozenset[str]], Any]

_CONTAINER_MODULES = {'builtins', 'collections', 'collections.abc'}


def is_model(annotation: Any) -> TypeGuard[type[BaseModel]]:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)


class Resolver:
    """Resolves forward references by the caller's local names and the classes met so far."""

    def __init__(self, caller: FrameType | None = None) -> None:
        self._caller = caller
        self._classes: dict[str, Any] = {}

    @property
    def namespace(self) -> dict[str, Any]:
        # Only on demand, as reading a frame's locals keeps them alive until it ends.
        return {**(self._caller.f_locals if self._caller else {}), **self._classes}

    def fields(self, cls: Any) -> dict[str, FieldInfo]:
        """The fields of a model or pydantic dataclass, or pydantic's error naming a reference that is not defined."""
        self._classes.setdefault(cls.__name__, cls)
        finish_fields(cls, lambda: self.namespace)
        fields = dict(cls.__pydantic_fields__)
        if sys.version_info < (3, 11):
            # There, the names in `list['Node']` stay strings in a field's annotation.
            for name, field in fields.items():
                if _has_forward_reference(field.annotation):
                    fields[name] = copy.copy(field)
                    fields[name].annotation = self._evaluate(field.annotation, cls, frozenset())
        return fields

    def _evaluate(self, annotation: Any, owner: type, pending: frozenset[str]) -> Any:
        """The annotation with its strings evaluated. One that is unknown or refers to itself is left for pydantic."""
        if isinstance(annotation, str) and annotation not in pending:
            modules = (sys.modules.get(base.__module__) for base in reversed(owner.__mro__))
            names = {name: value for module in modules if module for name, value in vars(module).items()}
            try:
                value = eval(annotation, names, self.namespace)
            except NameError:
                return annotation
            return self._evaluate(value, owner, pending | {annotation})
        origin, args = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return origin[(self._evaluate(args[0], owner, pending), *args[1:])]
        if is_union_origin(origin):
            origin = Union
        elif not (args and _is_container(origin)):
            return annotation
        return origin[tuple(self._evaluate(arg, owner, pending) for arg in args)]


def tag_names(metadata: Iterable[Any]) -> frozenset[str]:
    """The fields that this metadata names as a union's discriminator."""
    names: set[str] = set()
    for item in metadata:
        if isinstance(item, FieldInfo):
            names |= tag_names(item.metadata)
            item = item.discriminator
            if isinstance(item, str):
                names.add(item)
        if isinstance(item, Discriminator) and isinstance(item.discriminator, str):
            names.add(item.discriminator)
    return frozenset(names)


def reads_json(metadata: Iterable[Any]) -> bool:
    """Whether the value comes as JSON text, which is replaced whole."""
    json: Any = Json
    return any(item is json or isinstance(item, json) for item in metadata)


def alias_value(annotation: Any) -> Any:
    """What a `NewType` or a `type X = ...` alias stands for, with its parameters filled in; else None."""
    if typing_objects.is_newtype(annotation):
        return annotation.__supertype__
    alias = get_origin(annotation) or annotation
    if not typing_objects.is_typealiastype(alias):
        return None
    return substitute_type_variables(
        alias.__value__, dict(zip(alias.__type_params__, get_args(annotation), strict=False))
    )


def replace_models(annotation: Any, replace: Replace, tags: frozenset[str], aliases: tuple[Any, ...] = ()) -> Any:
    """The annotation with each model in it replaced; the same object if that changes nothing."""
    annotation = resolve_recursive_reference(annotation)
    if is_model(annotation):
        return replace(annotation, tags)

    origin, args = get_origin(annotation), get_args(annotation)
    if (value := alias_value(annotation)) is not None:
        alias = origin or annotation
        if alias in aliases or _has_forward_reference(value):
            return annotation
        replaced = replace_models(value, replace, tags, (*aliases, alias))
        return annotation if replaced is value else replaced

    if origin is Annotated and not reads_json(args[1:]):
        new = (replace_models(args[0], replace, tags | tag_names(args[1:]), aliases), *args[1:])
    elif is_union_origin(origin):
        origin = Union
        new = tuple(replace_models(arg, replace, tags, aliases) for arg in args)
    elif _is_container(origin):
        keys = 1 if issubclass(origin, Mapping) else 0
        new = (*args[:keys], *(replace_models(arg, replace, frozenset(), aliases) for arg in args[keys:]))
    else:
        return annotation
    return annotation if all(a is b for a, b in zip(new, args, strict=True)) else origin[new]


def models_in(annotation: Any) -> list[type[BaseModel]]:
    return list(_tags_by_model(annotation, frozenset()))


def members_of(field: FieldInfo) -> dict[type[BaseModel], frozenset[str]]:
    """The models in a field's annotation, each with the fields that tell it from the other members of its union."""
    return _tags_by_model(field.annotation, tag_names([field]))


def has_untagged_union(field: FieldInfo) -> bool:
    return sum(not tags for tags in members_of(field).values()) > 1


def _tags_by_model(annotation: Any, tags: frozenset[str]) -> dict[type[BaseModel], frozenset[str]]:
    found: dict[type[BaseModel], frozenset[str]] = {}

    def note(model: type[BaseModel], own_tags: frozenset[str]) -> type[BaseModel]:
        found[model] = own_tags
        return model

    replace_models(annotation, note, tags)
    return found


def _is_container(origin: Any) -> bool:
    return (
        isinstance(origin, type)
        and origin.__module__ in _CONTAINER_MODULES
        and issubclass(origin, collections.abc.Collection)
    )


def _has_forward_reference(annotation: Any) -> bool:
    """Such a reference only means something in the module of the alias that holds it, so that alias is kept."""
    if isinstance(annotation, (str, typing.ForwardRef)):
        return True
    origin, args = get_origin(annotation), get_args(annotation)
    if typing_objects.is_literal(origin):
        return False
    return any(map(_has_forward_reference, args[:1] if origin is Annotated else args))
