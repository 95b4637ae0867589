"""What the wrappers in a patch's validator tell the wrappers under them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ._merge import Merge

T = TypeVar('T')


@dataclass(frozen=True)
class ValueScope:
    """The value being validated."""

    #: Set if the value is the merged input of a model.
    merge: Merge | None = None
    #: The `identity` of each validator that the value has been through.
    done: Sequence[Any] = ()
    #: Whether a model of another class is a patch.
    holds_own_patches: bool = False
    #: If set, the one member of a union that may take the value.
    only: type | None = None


@dataclass
class ModelScope:
    """The model whose fields are being validated."""

    merge: Merge
    #: The extras that are validated already, and so go around the engine.
    extras: dict[str, Any] = field(default_factory=dict)
    #: The stored fields whose value comes from a key that only a model validator knows.
    renamed: frozenset[str] = frozenset()
    #: The fields that keep their stored value.
    kept: set[str] = field(default_factory=set)
    #: True for a run that only asks which keys the model validators pass on to the fields.
    is_probe: bool = False


# The items of an `Iterable` field are validated after `apply_patch` has returned.
_PLAIN = ValueScope()
value_scope: ContextVar[ValueScope] = ContextVar('value_scope', default=_PLAIN)
model_scope: ContextVar[ModelScope] = ContextVar('model_scope')


@contextlib.contextmanager
def entered(variable: ContextVar[T], scope: T) -> Iterator[T]:
    token = variable.set(scope)
    try:
        yield scope
    finally:
        variable.reset(token)
