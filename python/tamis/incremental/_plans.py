"""What the extension does with each value of a document. A plan names another by its number.

A plan's functions raise one of `Planner.invalid` for an invalid value, and one of `Planner.undecided` if they cannot
tell before the document is finished.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from .._schema.fields import Path
from ._draft import Draft

#: Takes the JSON text of one value.
Validate: TypeAlias = Callable[[bytes], Any]
#: Checks the length of a collection that has ended, given its text and a list or dict of its validated items.
CheckLength: TypeAlias = Callable[[bytes, Any], object]


class Items(NamedTuple):
    """An array."""

    leading: list[int]
    """The plans of a tuple's first items."""
    rest: int | None
    most_shown: int
    make: Callable[[list[Any]], Any] | None
    """The type of the draft, unless that is `list`."""
    check: CheckLength | None


class Entries(NamedTuple):
    """An object that is read as a dict."""

    key: Validate | None
    """Gives the validated key of an object with one member. None if keys stay as they are."""
    values: int
    make: Callable[[dict[Any, Any]], Any] | None
    check: CheckLength | None


class Source(NamedTuple):
    """A place where a field may be."""

    step: int
    loc: Path


class Field(NamedTuple):
    name: str
    plan: int
    sources: list[Source]
    """In order of preference."""


class Step(NamedTuple):
    """A place that an alias leads to or through, and the steps that follow it."""

    keys: dict[str, int]
    indexes: dict[int, int]
    field: int | None = None
    """The field that is read from here as the value arrives."""


class Fields(NamedTuple):
    """An object that is read as a model, a dataclass or a typed dict."""

    draft_class: type[Draft] | None
    """None for a typed dict."""
    fields: list[Field]
    steps: list[Step]
    """The first is the object itself."""
    extras: int | None
    forbid: Validate | None
    """Raises the error for an object whose one member is a forbidden extra."""


class Tag(NamedTuple):
    """An object that is read as a tagged union."""

    keys: list[str]
    choose: Callable[[bytes], tuple[int, str | int]]
    """Gives the plan of the member that an object names, and that member's label in a `loc`."""


class Root(NamedTuple):
    """A root model."""

    draft_class: type[Draft]
    plan: int


class Plan(NamedTuple):
    """A value shows while it is open only if the plan has a part for its kind."""

    whole: Callable[[], Validate | None]
    """Builds the function for any other value, once that has ended. None if it must wait for the whole document."""
    nullable: bool = False
    grows: bool = False
    """Whether it is a string that is taken as it is."""
    items: Items | None = None
    entries: Entries | None = None
    fields: Fields | None = None
    tag: Tag | None = None
    root: Root | None = None
