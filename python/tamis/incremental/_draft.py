"""`Draft`: what stands for a model or a dataclass until the document is finished."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING, Any, ClassVar

#: Default factories that give an equal value each time.
CONSTANT_FACTORIES = (list, dict, set, frozenset, tuple, str)


class Draft:
    """The fields of a model or a dataclass that are certain so far. One that has not arrived reads as `None`.

    It is no instance of that class, and cannot be changed. `vars(draft)` has only the fields that have arrived.
    It is a dataclass itself, so `to_json`, `dataclasses.asdict` and FastAPI can dump it.
    """

    __slots__ = ('__dict__', '__tamis_closed__', '__weakref__')
    __tamis_class__: ClassVar[type]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def draft_class(self) -> type:
        """The class that it is a draft of, which tells the members of a union apart."""
        return self.__tamis_class__

    @property
    def draft_closed(self) -> bool:
        """Whether its closing brace has arrived. It may still prove invalid."""
        return _is_closed(self)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f'a draft cannot be changed: cannot set {name!r}')

    def __delattr__(self, name: str) -> None:
        raise dataclasses.FrozenInstanceError(f'a draft cannot be changed: cannot delete {name!r}')

    def __eq__(self, other: object) -> bool:
        return _state(self) == _state(other) if isinstance(other, Draft) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return make_draft, _state(self)

    def __repr__(self) -> str:
        shown = [f'{name}={value!r}' for name, value in vars(self).items()]
        return f'{type(self).__name__}({", ".join(shown if _is_closed(self) else [*shown, "..."])})'


def _is_closed(draft: Draft) -> bool:
    return hasattr(draft, '__tamis_closed__')


def _state(draft: Draft) -> tuple[Any, ...]:
    return draft.__tamis_class__, tuple(draft.__dataclass_fields__), vars(draft), _is_closed(draft)


@functools.lru_cache(maxsize=256)
def draft_class_for(cls: type, names: tuple[str, ...]) -> type[Draft]:
    namespace = {
        '__slots__': (),
        '__doc__': f'A draft of {cls.__name__}.',
        '__annotations__': dict.fromkeys(names, Any),
        '__tamis_class__': cls,
        **dict.fromkeys(names),
    }
    # With no generated method, a field's name need not be an identifier.
    as_dataclass = dataclasses.dataclass(init=False, repr=False, eq=False, match_args=False)
    return as_dataclass(type(f'Draft[{cls.__name__}]', (Draft,), namespace))


def make_draft(cls: type, names: tuple[str, ...], values: dict[str, Any], is_closed: bool) -> Draft:
    draft = object.__new__(draft_class_for(cls, names))
    vars(draft).update(values)
    if is_closed:
        object.__setattr__(draft, '__tamis_closed__', True)
    return draft


def with_drafts(value: Any) -> Any:
    """A validated value with a draft in place of each instance, without the fields that a default factory filled."""
    cls = type(value)
    if cls in (list, tuple):
        return cls(map(with_drafts, value))
    if cls is dict:
        return {key: with_drafts(item) for key, item in value.items()}
    if hasattr(cls, '__pydantic_fields_set__'):
        names = tuple(cls.__pydantic_fields__)
        given = {name: item for name, item in vars(value).items() if name in value.__pydantic_fields_set__}
        others = value.__pydantic_extra__ or {}
    elif dataclasses.is_dataclass(cls):
        names = tuple(field.name for field in dataclasses.fields(cls))
        # A dataclass does not record which fields were given.
        given = {field.name: getattr(value, field.name, None) for field in dataclasses.fields(cls) if _is_stable(field)}
        others = getattr(value, '__dict__', {})
    else:
        return value
    extras = {name: item for name, item in others.items() if name not in names and not name.startswith('__')}
    return make_draft(cls, names, with_drafts(given | extras), is_closed=True)


def _is_stable(field: dataclasses.Field[Any]) -> bool:
    """Its default may be pydantic's `Field(default_factory=...)`."""
    factory = getattr(field.default, 'default_factory', field.default_factory)
    return factory in (None, dataclasses.MISSING, *CONSTANT_FACTORIES)
