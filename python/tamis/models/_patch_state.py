"""What an instance of a partial class remembers of its own validation, so that `apply_patch` can finish it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from ._instances import SCALARS, SEQUENCES, is_same


@dataclass
class PatchState:
    """Stored pickles hold the names of these attributes."""

    #: Each field's value as validation left it. A value that is another by now was assigned, and is not validated.
    values: dict[str, Any] = field(default_factory=dict)
    #: The same for extras.
    extras: dict[str, Any] = field(default_factory=dict)
    #: The keys that the class ignored, with their values.
    ignored: dict[str, Any] = field(default_factory=dict)
    #: The fields with an alias that the patch has. Noted only where an extra may have the name of one.
    given_by_alias: set[str] = field(default_factory=set)
    #: The input of the fields that may have to be validated again from the start.
    inputs: dict[str, Any] = field(default_factory=dict)
    #: The value of a field before its last "after" validators, where only those may have to run again.
    before_last_validators: dict[str, Any] = field(default_factory=dict)
    #: The fields whose value is not final: a validator read other fields, met an incomplete model or raised.
    dependent: set[str] = field(default_factory=set)
    #: Those of them in which a validator was deferred, with the type of its node.
    postponed: dict[str, str] = field(default_factory=dict)

    def for_copy(self, copies: Mapping[int, Any]) -> PatchState:
        """The state of a copy of the instance, given the copy of each value by the id of the original."""
        return dataclasses.replace(
            self,
            values={name: copies.get(id(value), value) for name, value in self.values.items()},
            extras={key: copies.get(id(value), value) for key, value in self.extras.items()},
        )

    def is_unchanged(self, name: str, value: Any) -> bool:
        """Whether the field still holds the value that validation gave it."""
        return name in self.values and is_same(value, self.values[name])

    def after_assignment(self, name: str, assigned: Any, stored: Any) -> PatchState:
        """`stored` is what `validate_assignment`, if it is on, made of the assigned value."""
        return dataclasses.replace(
            self,
            values={**self.values, name: stored},
            extras={key: value for key, value in self.extras.items() if key != name},
            inputs={**self.inputs, name: assigned},
            dependent={*self.dependent, name},
        )


class Patch:
    """A base of each class that `partial` returns. To ask a model's class for an attribute that it lacks is slow."""

    __slots__ = ()


class Unvalidated:
    """Stands in a patch for an input that only a validator can read, and only once it sees the stored fields."""

    def __init__(self, input: Any) -> None:
        self.input = input

    def __repr__(self) -> str:
        return f'Unvalidated({self.input!r})'

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unvalidated) and is_same(self.input, other.input)


def is_patch(value: Any) -> bool:
    """Whether the value is an instance of a partial class."""
    return isinstance(value, Patch)


def holds_patch(value: Any) -> bool:
    """Whether the value is an instance of a partial class, or a container with one somewhere inside."""
    return type(value) not in SCALARS and _holds(value, is_patch)


def holds_model(value: Any) -> bool:
    return _holds(value, lambda item: isinstance(item, BaseModel))


def _holds(value: Any, is_wanted: Callable[[Any], bool]) -> bool:
    pending, seen = [value], set()
    while pending:
        if type(value := pending.pop()) in SCALARS:
            continue
        if is_wanted(value):
            return True
        if isinstance(value, (Mapping, *SEQUENCES)) and id(value) not in seen:
            seen.add(id(value))
            pending.extend(value.values() if isinstance(value, Mapping) else value)
    return False
