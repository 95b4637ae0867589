"""Reading a patch of any kind: a mapping, an instance of a partial class, or a model of the user's own."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from .._schema.sqlmodel import is_row
from ._applied import AppliedValidators, ModelSchema
from ._deferral import before_last_validators
from ._instances import STATE, field_values, is_same
from ._keys import key_for
from ._partial_schema import is_inherited
from ._patch_state import PatchState, holds_patch, is_patch
from ._spec import is_partial, spec_of


@dataclass(slots=True)
class Change:
    """A new value for one field."""

    #: What the model's "before" validators get for it.
    input: Any
    value: Any
    #: The validators that `value` has been through; None if it is raw.
    applied: AppliedValidators | None = None
    #: If it comes from a model of the user's own, that model's fields, which its validators saw in `info.data`.
    siblings: dict[str, Any] | None = None
    #: True if the models inside it are patches too.
    holds_own_patches: bool = False

    @classmethod
    def raw(cls, value: Any) -> Change:
        return cls(value, value)


@dataclass(slots=True)
class Changes:
    """All that a patch says about one model."""

    #: By field name.
    fields: dict[str, Change] = field(default_factory=dict)
    #: By key: all of a mapping's entries, or those that the patch's class had no field for.
    keyed: dict[Any, Change] = field(default_factory=dict)
    #: The class that read the patch, if one did.
    patch_class: type[BaseModel] | None = None

    @classmethod
    def of(cls, patch: Any, model: type[BaseModel]) -> Changes:
        if type(patch) is dict or not isinstance(patch, BaseModel):
            if model.__pydantic_root_model__:
                return cls({'root': Change.raw(patch)})
            return cls({}, {key: Change(value, value) for key, value in patch.items()})
        if not is_patch(patch):
            return _of_own_model(patch, type(patch), model)
        return (
            _of_own_model(patch, spec_of(type(patch)).model, model)
            if patch.__pydantic_root_model__
            else _of_partial(patch)
        )

    def key_of(self, name: str) -> str:
        """The key for a field that only the patch has."""
        return key_for(self.patch_class, name) if self.patch_class and is_partial(self.patch_class) else name


def is_mergeable(stored: Any, change: Change) -> bool:
    """Whether the change is merged into the stored value, and does not replace it."""
    value = change.value
    if not isinstance(stored, BaseModel):
        return False
    if isinstance(value, BaseModel):
        return is_patch(value) or change.holds_own_patches
    if stored.__pydantic_root_model__:
        return is_mergeable(stored.__dict__.get('root'), change)
    return isinstance(value, Mapping)


def _given(patch: BaseModel) -> dict[str, Any]:
    fields, fields_set = type(patch).__pydantic_fields__, patch.__pydantic_fields_set__
    values = field_values(patch) if is_row(patch) else patch.__dict__
    given = {name: value for name, value in values.items() if name in fields_set and name in fields}
    if not (extras := patch.__pydantic_extra__) or is_patch(patch):
        return given
    # The key of an extra counts as set too, and may be the name of a field that has an alias.
    return {name: value for name, value in given.items() if name not in extras or value is not fields[name].default}


def _of_own_model(patch: BaseModel, source: type[BaseModel], model: type[BaseModel]) -> Changes:
    """`source` is the class whose validators the patch's values have been through."""
    schema, holds_own_patches = ModelSchema.of(source), source not in model.__mro__
    changes, siblings = Changes({}, {}, type(patch)), field_values(patch)
    for name, value in _given(patch).items():
        applied = None if is_row(patch) else schema.applied_to(name)  # A table's constructor validates nothing.
        changes.fields[name] = Change(value, value, applied, siblings, holds_own_patches)
    for key, value in (patch.__pydantic_extra__ or {}).items():
        changes.keyed[key] = Change(value, value, schema.applied_to_extras())
    return changes


def _of_partial(patch: Any) -> Changes:
    state: PatchState = getattr(patch, STATE, None) or PatchState()
    changes = Changes({}, {}, type(patch))
    for name, value in _given(patch).items():
        is_validated = state.is_unchanged(name, value)
        changes.fields[name] = _validated_change(patch, state, name, value) if is_validated else Change.raw(value)
    for key, value in state.ignored.items():
        changes.keyed[key] = Change.raw(value)
    for key, value in (patch.__pydantic_extra__ or {}).items():
        is_validated = key in state.extras and is_same(value, state.extras[key])
        applied = ModelSchema.of(spec_of(type(patch)).model).applied_to_extras() if is_validated else None
        changes.keyed[key] = Change(value, value, applied)
    return changes


def _validated_change(patch: Any, state: PatchState, name: str, value: Any) -> Change:
    spec = spec_of(type(patch))
    if name in state.inputs and name in state.dependent:
        return Change.raw(state.inputs[name])
    if name in state.inputs and holds_patch(value) and not spec.excluded_under(name):
        return Change.raw(state.inputs[name])
    if not is_inherited(type(patch), name):
        return _declared_change(patch, name, value)
    if value is None and spec.nullable and name not in state.inputs and name not in state.before_last_validators:
        return Change.raw(None)  # It may have been let through without being shown to the field.

    applied = ModelSchema.of(spec.model).applied_to(name)
    if applied is not None and name in state.dependent:
        value = state.before_last_validators[name]
        applied = dataclasses.replace(applied, schema=before_last_validators(applied.schema))
    return Change(state.inputs.get(name, value), value, applied)


def _declared_change(patch: BaseModel, name: str, value: Any) -> Change:
    return Change(value, value, ModelSchema.of(type(patch)).applied_to(name), field_values(patch))
