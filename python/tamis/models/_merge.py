"""One instance and one patch as the input of a model, with a note of where each value came from."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .._schema.sqlmodel import is_table
from ._annotations import members_of
from ._changes import Change, Changes, is_mergeable
from ._instances import copied, field_values, names_given
from ._keys import key_for, keys_of, path_in, refusal
from ._partial_schema import sees_input

if TYPE_CHECKING:
    from ._rows import Row

_log = logging.getLogger('tamis.models')


class Merge:
    """`input` holds the patch's values, and the instance's stored values under the keys that the patch lacks."""

    def __init__(
        self, model: type[BaseModel], current: BaseModel | None, changes: Changes, field: FieldInfo | None = None
    ) -> None:
        """`current` is None where there is nothing to merge into. `field` holds it, if it is a nested model."""
        self.model, self.current, self.changes = model, current, changes
        self.row = _row_of(current) if current is not None and is_table(model) else None
        self.stored = {} if current is None else copied(self.row.values if self.row else field_values(current))
        self.stored_extras = {} if current is None else copied(current.__pydantic_extra__ or {})
        self.given = set() if current is None else names_given(current)
        #: What the patch says of each field that it has, by name.
        self.changed: dict[str, Change] = dict(changes.fields)
        #: The merge of each nested model that the patch reaches into.
        self.nested: dict[str, Merge] = {}
        #: The key of each stored value in `input`, by field name.
        self.kept: dict[str, str] = {}
        #: The fields that a model validator gave another value.
        self.rewritten: set[str] = set()
        self.ignored: list[Any] = []

        members = {} if field is None else members_of(field)
        self._unpatchable = self._unpatchable_fields(members)
        self._keyed = self._admitted_keys()
        self._entries: dict[Any, Any] = {key: change.input for key, change in self._keyed.items()}
        for name, change in changes.fields.items():
            key = key_for(model, name) if name in model.__pydantic_fields__ else changes.key_of(name)
            self._entries[key] = change.input
        tags = {tag for own_tags in members.values() for tag in own_tags}
        for name, own_field in model.__pydantic_fields__.items():
            self._place(name, own_field, is_needed=name in tags or own_field.is_required())
        self.stored_extras = {key: value for key, value in self.stored_extras.items() if key not in self._entries}
        self._entries = self.stored_extras | self._entries

    @property
    def input(self) -> Any:
        """A new copy each time, as validators may change it."""
        return copied(self._entries.get('root') if self.model.__pydantic_root_model__ else self._entries)

    def unknown_keys(self, model: type[BaseModel] | None = None) -> dict[Any, Any]:
        """The entries of the patch that no field reads."""
        model = model or self.model
        known = {key for name in model.__pydantic_fields__ for key in keys_of(model, name)}
        stored = {*self.kept.values(), *self.stored_extras}
        return {key: value for key, value in self._entries.items() if key not in known and key not in stored}

    def extra_change(self, key: Any) -> Change | None:
        return self._keyed.get(key)

    def account_for_keys(self, result: BaseModel) -> None:
        """Refuses or reports each key of the patch that has had no effect on the result."""
        model = type(result)
        if self.current is None or model.__pydantic_root_model__:
            return
        unknown = self.unknown_keys(model)
        if unknown and self.rewritten & self._unpatchable:
            raise refusal(
                model, 'extra_forbidden', unknown
            )  # A model validator may have taken one as another name of that field.
        if model.model_config.get('extra') != 'allow' and not self.rewritten:
            # The name of a field that is only read by its alias is surely meant for that field.
            if misnamed := {key: value for key, value in unknown.items() if key in model.__pydantic_fields__}:
                raise refusal(model, 'extra_forbidden', misnamed)
            self.ignored += unknown
        if self.ignored:
            _log.warning('A patch of %s has keys that the model ignores: %.500r', model.__name__, self.ignored)

    def _unpatchable_fields(self, members: Mapping[type[BaseModel], Any]) -> set[str]:
        """The fields that the class which describes the patch lacks, so that no key of it may set them."""
        patch_class = self.changes.patch_class
        if patch_class is None and self.model not in members:
            patch_class = next((member for member in members if issubclass(self.model, member)), None)
        return (
            set()
            if patch_class is None
            else self.model.__pydantic_fields__.keys() - patch_class.__pydantic_fields__.keys()
        )

    def _admitted_keys(self) -> dict[Any, Change]:
        """The entries by key that may go into `input`. The others are noted as ignored."""
        keyed, patch_class = self.changes.keyed, self.changes.patch_class
        if patch_class is None:
            forbidden_keys = {key for name in self._unpatchable for key in keys_of(self.model, name)}
        else:  # The class has read the keys of its own fields, so what is left must not reach any.
            forbidden_keys = {key for name in self.model.__pydantic_fields__ for key in keys_of(self.model, name)}
        self.ignored += [key for key in keyed if key in forbidden_keys]
        if patch_class is not None and patch_class.model_config.get('extra') != 'allow':
            if self.model.model_config.get('extra') in ('allow', 'forbid') and not sees_input(self.model):
                self.ignored += [key for key in keyed if key not in forbidden_keys]
                return {}
        return {key: change for key, change in keyed.items() if key not in forbidden_keys}

    def _place(self, name: str, field: FieldInfo, *, is_needed: bool) -> None:
        """Puts the field in `input`: its stored value, or for a nested model the merge of that with the patch."""
        key: Any = key_for(self.model, name)
        if name not in self.changed:
            patched = {own: value for own, value in self._entries.items() if own not in self.kept.values()}
            path = path_in(patched, self.model, name)
            if path is None:
                if name in self.stored and (name in self.given or is_needed):
                    self.kept[name], self._entries[key] = key, self.stored[name]
                return
            value: Any = patched
            for step in path:
                value = value[step]
            self.changed[name] = Change.raw(value)
            key = path[0] if len(path) == 1 else None
        stored, change = self.stored.get(name), self.changed[name]
        if is_mergeable(stored, change) and isinstance(stored, BaseModel):
            nested = self.nested[name] = Merge(type(stored), stored, Changes.of(change.value, type(stored)), field)
            if key is not None:
                self._entries[key] = nested.input

    def input_of(self, name: str) -> Any:
        """What `input` holds for a stored field."""
        return self._entries[self.kept[name]]


def _row_of(instance: BaseModel) -> Row:
    from ._rows import Row  # It imports SQLAlchemy, which only a program that has rows has installed.

    return Row(instance, type(instance))
