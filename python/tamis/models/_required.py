"""Listing what a model's input must contain."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.dataclasses import is_pydantic_dataclass

from .._schema.fields import input_paths
from ._annotations import Resolver, alias_value, is_model


def required_fields(
    model: type[Any], /, *, dotted: bool = True, by_alias: bool = False, recursive: bool = True
) -> list[str]:
    """The required leaves of a model or pydantic dataclass, in the order of its fields.

    A required field that holds a union, a container, a model that contains itself, or a model that requires nothing
    is a leaf.

    Args:
        model: The class to describe.
        dotted: Give paths such as `location.city`, not bare names such as `city`.
        by_alias: Give each field's validation alias, where it has one.
        recursive: Look into required nested models.
    """
    if not _has_fields(model):
        raise TypeError(f'required_fields() takes a pydantic model or dataclass, not {model!r}')
    resolver = Resolver(sys._getframe(1))

    def leaves(owner: type[Any], ancestors: tuple[type[Any], ...]) -> Iterator[tuple[str, ...]]:
        for name, field in resolver.fields(owner).items():
            if not field.is_required() or field.init is False:
                continue
            label = '.'.join(map(str, input_paths(name, field.validation_alias, {})[0])) if by_alias else name
            nested = _unwrapped(field.annotation)
            descend = recursive and _has_fields(nested) and nested not in ancestors and not _is_root_model(nested)
            paths = list(leaves(nested, (*ancestors, nested))) if descend else []
            yield from ((label, *path) for path in paths or [()])

    return ['.'.join(path) if dotted else path[-1] for path in leaves(model, (model,))]


def _has_fields(annotation: Any) -> bool:
    if get_origin(annotation) is not None or not isinstance(annotation, type):
        return False
    return issubclass(annotation, BaseModel) or is_pydantic_dataclass(annotation)


def _is_root_model(annotation: Any) -> bool:
    return is_model(annotation) and annotation.__pydantic_root_model__


def _unwrapped(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return _unwrapped(get_args(annotation)[0])
    value = alias_value(annotation)
    return annotation if value is None else _unwrapped(value)
