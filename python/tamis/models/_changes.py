"""Reading a patch of any kind: a mapping, an instance of a partial class, or a model of the user's own."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from ._applied import ModelSchema, Progress
from ._deferral import before_last_validators
from ._instances import field_values, is_same, is_table
from ._keys import key_for
from ._partial_schema import is_inherited
from ._patch_state import RECEIPT, Receipt, holds_patch, is_patch


@dataclass(frozen=True)
class Change:
    """A new value for one field."""

    #: What the model's "before" validators get for it.
    input: Any
    value: Any
    #: How far `value` has been validated; None for not at all.
    progress: Progress | None = None
    #: If it comes from a model of the user's own, the fields of that model. Such a model keeps no receipt.
    siblings: dict[str, Any] | None = None
    #: True if the models inside it are patches too.
    holds_own_patches: bool = False

    @classmethod
    def raw(cls, value: Any) -> Change:
        return cls(value, value)


@dataclass
class Changes:
    """All that a patch says about one model."""

    #: By field name.
    fields: dict[str, Change] = field(default_factory=dict)
    #: By the key of the input, which the model has yet to find a field for.
    keyed: dict[Any, Change] = field(default_factory=dict)
    #: The class that read the patch, if one did.
    reader: type[BaseModel] | None = None

    @classmethod
    def of(cls, patch: Any, model: type[BaseModel]) -> Changes:
        if not isinstance(patch, BaseModel):
            if model.__pydantic_root_model__:
                return cls({'root': Change.raw(patch)})
            return cls(keyed={key: Change.raw(value) for key, value in dict(patch).items()})
        if is_patch(patch) and not patch.__pydantic_root_model__:
            return _of_partial(patch)
        return _of_own_model(patch, model)

    def key_of(self, name: str) -> str:
        """The key for a field that only the patch has."""
        return key_for(self.reader, name) if self.reader and hasattr(self.reader, '__tamis_recipe__') else name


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
    fields = type(patch).__pydantic_fields__
    given = {name: value for name, value in field_values(patch).items() if name in patch.model_fields_set}
    # The key of an extra counts as set too, and may be the name of a field that has an alias.
    doubtful = () if is_patch(patch) else patch.__pydantic_extra__ or ()
    return {name: value for name, value in given.items() if name not in doubtful or value is not fields[name].default}


def _of_own_model(patch: BaseModel, model: type[BaseModel]) -> Changes:
    reader: Any = type(patch)
    source = reader.__tamis_recipe__.model if is_patch(patch) else reader
    schema = ModelSchema.of(source)
    changes, siblings = Changes(reader=reader), field_values(patch)
    for name, value in _given(patch).items():
        progress = None if is_table(source) else schema.progress(name)  # A table's constructor validates nothing.
        changes.fields[name] = Change(value, value, progress, siblings, holds_own_patches=not issubclass(model, source))
    for key, value in (patch.__pydantic_extra__ or {}).items():
        changes.keyed[key] = Change(value, value, schema.extras_progress())
    return changes


def _of_partial(patch: Any) -> Changes:
    receipt: Receipt = getattr(patch, RECEIPT, None) or Receipt()
    changes = Changes(reader=type(patch))
    for name, value in _given(patch).items():
        is_validated = receipt.vouches_for(name, value)
        changes.fields[name] = _validated_change(patch, receipt, name, value) if is_validated else Change.raw(value)
    changes.keyed = {key: Change.raw(value) for key, value in receipt.ignored.items()}
    for key, value in (patch.__pydantic_extra__ or {}).items():
        is_validated = key in receipt.extras and is_same(value, receipt.extras[key])
        progress = ModelSchema.of(patch.__tamis_recipe__.model).extras_progress() if is_validated else None
        changes.keyed[key] = Change(value, value, progress)
    return changes


def _validated_change(patch: Any, receipt: Receipt, name: str, value: Any) -> Change:
    recipe = patch.__tamis_recipe__
    if name in receipt.inputs and name in receipt.dependent:
        return Change.raw(receipt.inputs[name])
    if name in receipt.inputs and holds_patch(value) and not recipe.excluded_under(name):
        return Change.raw(receipt.inputs[name])
    if not is_inherited(type(patch), name):
        return _declared_change(patch, name, value)
    if value is None and recipe.nullable and name not in receipt.inputs and name not in receipt.before_last_validators:
        return Change.raw(None)  # It may have been let through without being shown to the field.

    progress = ModelSchema.of(recipe.model).progress(name)
    if progress is not None and name in receipt.dependent:
        value = receipt.before_last_validators[name]
        progress = dataclasses.replace(progress, schema=before_last_validators(progress.schema))
    return Change(receipt.inputs.get(name, value), value, progress)


def _declared_change(patch: BaseModel, name: str, value: Any) -> Change:
    return Change(value, value, ModelSchema.of(type(patch)).progress(name), field_values(patch))
