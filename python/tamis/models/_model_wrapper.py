"""The functions around each model in a patch's validator: they choose what to merge, and make the instance."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from ._applied import ModelSchema
from ._changes import Changes
from ._instances import copied, finish_instance, is_same, new_instance
from ._keys import path_in
from ._merge import Merge
from ._other_member import unusable_keys
from ._partial_schema import sees_input
from ._patch_state import is_patch
from ._scope import ModelScope, entered, model_scope, value_scope
from ._spec import spec_of


class _Probed(BaseException):
    """Ends a probe, with the input that reached the fields. Not an `Exception`, which a wrap validator might catch."""


@dataclass(frozen=True)
class ModelWrapper:
    model: type[BaseModel]
    #: False for a model inside a container, which has no stored instance to be merged into.
    mergeable: bool
    validator_for: Callable[[type[BaseModel]], Any]
    #: The method that the schema names. On pydantic-core it may check the class's rules.
    post_init: str | None

    def enter(self, value: Any, handler: Any, info: Any) -> Any:
        """Runs outside the model's own validators."""
        model, scope = self.model, value_scope.get()
        merge = scope.merge if self.mergeable and not isinstance(value, model) else None
        if merge is not None:
            if scope.only is not None and not issubclass(scope.only, model):
                raise ValueError('the stored value is of another class')
            if merge.model is not model and issubclass(merge.model, model):
                return self.validator_for(merge.model).validate_python(value, context=info.context)
        elif isinstance(value, model):
            if model.model_config.get('revalidate_instances', 'never') != 'never':
                return model.__pydantic_validator__.validate_python(value, context=info.context)
        elif self._is_patch(value, scope.holds_own_patches):
            merge = Merge(model, None, Changes.of(value, model))
            value = merge.input
        merge = merge or Merge(model, None, Changes())

        renamed = self._renamed_fields(merge, value, handler)
        if renamed:
            merge.rewritten |= renamed
            stale = {merge.kept.get(name) for name in renamed}
            value = {key: item for key, item in value.items() if key not in stale}
        with entered(model_scope, ModelScope(merge, renamed=renamed)):
            if merge.row is None or merge.model is not model:
                return handler(value)
            with merge.row.validating():
                result = handler(value)
        merge.row.refuse_new_primary_key(result)
        return result

    def _is_patch(self, value: Any, holds_own_patches: bool) -> bool:
        if is_patch(value):
            return spec_of(type(value)).model is self.model
        return holds_own_patches and isinstance(value, BaseModel)

    def _renamed_fields(self, merge: Merge, value: Any, handler: Any) -> frozenset[str]:
        """The stored fields to which the model's validators lead a key of the patch, such as a field's former name.

        Their stored values must stay out of the input, where a validator might prefer them to that key.
        """
        if merge.current is None or not (sees_input(self.model) and isinstance(value, dict)):
            return frozenset()
        if not (unknown := merge.unknown_keys(self.model)):
            return frozenset()

        def fields_reached(data: dict[Any, Any]) -> set[str]:
            try:
                with entered(model_scope, ModelScope(merge, is_probe=True)):
                    handler(copied(data))
            except _Probed as probed:
                if isinstance(passed_on := probed.args[0], Mapping):
                    return {name for name in self.model.__pydantic_fields__ if path_in(passed_on, self.model, name)}
            except Exception:  # The validator needs the stored values, or will refuse the merged input too.
                pass
            return set()

        patch = {key: item for key, item in value.items() if key not in merge.kept.values()}
        known = {key: item for key, item in patch.items() if key not in unknown}
        return frozenset(fields_reached(patch) - fields_reached(known) - merge.changed.keys())

    def before_fields(self, data: Any, _info: Any) -> Any:
        """Runs inside the model's "before" validators. Sets aside the extras that are validated already."""
        scope = model_scope.get()
        merge = scope.merge
        if scope.is_probe:
            raise _Probed(data)
        if not isinstance(data, dict):
            return data
        if merge.model is not self.model:
            unusable = unusable_keys(merge, self.model)
            data = {key: item for key, item in data.items() if key not in unusable}
        scope.extras = {key: item for key, item in data.items() if self._is_validated_extra(merge, key, item)}
        return {key: item for key, item in data.items() if key not in scope.extras}

    def _is_validated_extra(self, merge: Merge, key: Any, value: Any) -> bool:
        if key in merge.stored_extras:
            return merge.model is self.model and is_same(value, merge.stored_extras[key])
        change = merge.extra_change(key)
        if change is None or change.applied is None or self.model.model_config.get('extra') != 'allow':
            return False
        if not is_same(value, change.value) or key not in merge.unknown_keys(self.model):
            return False
        own = ModelSchema.of(self.model)
        return change.applied.remaining(own.applied_to_extras().schema, own.config, value) == []

    def instantiate(self, value: Any, handler: Any, info: Any) -> Any:
        """Runs inside the model's "wrap" and "after" validators."""
        if isinstance(value, self.model):
            return value
        scope = model_scope.get()
        filled, current = handler(value), scope.merge.current
        extras = getattr(filled, '__pydantic_extra__', None)
        # A stored tag or required field is in the input even if it was never given.
        fields_set = (filled.__pydantic_fields_set__ - (scope.kept - scope.merge.given)) | scope.extras.keys()
        extras = scope.extras | (extras or {}) if scope.extras else extras
        instance = new_instance(self.model, dict(filled.__dict__), extras, fields_set)
        if scope.merge.row is not None and type(current) is self.model:
            scope.merge.row.show_relationships(instance)
        return finish_instance(instance, current, self.post_init, info.context)
