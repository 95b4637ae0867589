"""A SQLAlchemy row as the stored values of a model: reading it, showing its relationships, and writing what changed."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy.ext.mutable import Mutable
from sqlalchemy.orm import MANYTOONE, InstanceState, attributes

from ._columns import Column, attribute_for
from ._instances import copied, is_same
from ._keys import key_for, refusal
from ._stored_json import is_identical


class Row:
    def __init__(self, row: Any, model: type[BaseModel]) -> None:
        self._row, self._model = row, model
        self._state: InstanceState[Any] = sa.inspect(row)
        mapper = self._state.mapper
        #: These four are by field name.
        self._attributes = {name: attribute_for(mapper, model, name) for name in model.__pydantic_fields__}
        self._columns = {
            name: column for name, own in self._attributes.items() if (column := Column.find(mapper, own, model, name))
        }
        with self._no_flush():
            self._stored = {
                name: _untracked(getattr(row, own), is_relationship=own in mapper.relationships)
                for name, own in self._attributes.items()
                if own in mapper.attrs or hasattr(row, own)
            }
        self.values = {
            name: self._columns[name].read(stored) if name in self._columns else stored
            for name, stored in self._stored.items()
        }
        self._copies: list[InstanceState[Any]] = []

    def _no_flush(self) -> contextlib.AbstractContextManager[Any]:
        return contextlib.nullcontext() if self._state.session is None else self._state.session.no_autoflush

    @contextlib.contextmanager
    def validating(self) -> Iterator[None]:
        """Meanwhile no query flushes, and `show_relationships` has effect."""
        try:
            with self._no_flush():
                yield
        finally:
            while self._copies:
                state = self._copies.pop()
                state.key = state.session_id = None
                state.callables = {}
                for key in state.mapper.attrs.keys() - self._attributes.keys() - state.committed_state.keys():
                    state.dict.pop(key, None)

    def show_relationships(self, copy: BaseModel) -> None:
        """Lets a copy of the row read the row's relationships, each when it is first used.

        To assign them would load them all, and a back reference would move the children to the copy.
        """
        state: InstanceState[Any] = attributes.instance_state(copy)
        self._copies.append(state)
        changed = [name for name in self._columns if not is_same(vars(copy).get(name), self.values[name])]
        # With the row's identity, the copy loads a relationship by itself if the patch changes its foreign key.
        state.key, state.session_id = self._state.key, self._state.session_id
        own = self._parents_through(changed) if state.has_identity else []
        keys = state.mapper.attrs.keys() - vars(copy).keys() - set(own)
        state.callables = {key: functools.partial(self._load, key) for key in keys}

    def _load(self, key: str, *_: Any) -> Any:
        value, relationships = getattr(self._row, key), self._state.mapper.relationships
        return list(value.values()) if key in relationships and isinstance(value, Mapping) else value

    def _parents_through(self, names: Collection[str]) -> list[str]:
        """The many-to-one relationships whose foreign key is among these fields."""
        mapper = self._state.mapper
        columns = {column for name in names for column in mapper.column_attrs[self._attributes[name]].columns}
        return [own.key for own in mapper.relationships if own.direction is MANYTOONE and own.local_columns & columns]

    def refuse_new_primary_key(self, patched: BaseModel) -> None:
        """Saving the result would overwrite another row. One that has no key yet may get one."""
        keys = [name for name, column in self._columns.items() if column.is_primary_key]
        changed = [name for name in keys if self._stored[name] is not None and self._changes(patched, [name])]
        self._refuse('frozen_field', changed, patched)

    def refuse_what_has_no_column(self, patched: BaseModel, names: Collection[str]) -> None:
        """The patch has set these fields, and any extras. A value that cannot be saved must not seem to be."""
        unsaved = [name for name in names if name in self._attributes and name not in self._columns]
        changed = [name for name in unsaved if not is_same(vars(patched).get(name), self.values.get(name, ...))]
        self._refuse('frozen_field', changed, patched)
        if patched.__pydantic_extra__:
            raise refusal(self._model, 'extra_forbidden', patched.__pydantic_extra__)

    def _refuse(self, error_type: str, names: list[str], patched: BaseModel) -> None:
        if names:
            raise refusal(self._model, error_type, {key_for(self._model, name): vars(patched)[name] for name in names})

    def restore_unchanged(self, patched: BaseModel) -> None:
        """Gives a copy of the row its unchanged columns in their stored form, so that it can be saved."""
        for name, value in self.values.items():
            if value is not self._stored[name] and is_identical(vars(patched).get(name), value):
                vars(patched)[name] = copied(self._stored[name])

    def _changes(self, patched: BaseModel, names: Collection[str]) -> dict[str, Any]:
        """The new content of each of these columns that has changed."""
        written = {
            name: self._columns[name].written(vars(patched)[name], before=self.values[name], stored=self._stored[name])
            for name in names
        }
        return {name: value for name, value in written.items() if value is not self._stored[name]}

    def write(self, patched: BaseModel) -> set[str]:
        """Sets the changed columns through SQLAlchemy and not through pydantic, which would validate them again."""
        changes = self._changes(patched, self._columns)
        values = {self._attributes[name]: value for name, value in changes.items()}
        before = {attribute: getattr(self._row, attribute) for attribute in values}
        with self._no_flush():
            try:
                for attribute, value in values.items():
                    attributes.set_attribute(self._row, attribute, value)
            except Exception:  # From the row's own `@validates` or a listener.
                self._state.dict.update(before)
                raise
        for attribute, value in values.items():
            if isinstance(value, (dict, list)):
                attributes.flag_modified(self._row, attribute)  # To SQLAlchemy, [1] and [True] are equal.
        if isinstance(self._row, BaseModel):
            self._row.model_fields_set.update(values)
        if self._state.persistent and self._state.session and (stale := self._parents_through(changes)):
            self._state.session.expire(self._row, stale)
        return set(values)


def _untracked(value: Any, *, is_relationship: bool) -> Any:
    """SQLAlchemy's own lists and dicts tell the row of each change, so a validator must get a plain copy."""
    if not is_relationship and not isinstance(value, Mutable):
        return value
    return next((cls(value) for cls in (dict, list, set) if isinstance(value, cls)), value)
