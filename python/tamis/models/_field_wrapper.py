"""The function around each field in a patch's validator. It keeps a stored value, and validates any other just once."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import PydanticKnownError

from .._schema.functions import is_validator_function, takes_info
from .._schema.walk import Node
from ._annotations import has_untagged_union, is_model, models_in
from ._applied import RECORD_TYPES, identity
from ._changes import Change, Changes, is_mergeable
from ._instances import copied, field_values, is_same
from ._keys import keys_of
from ._merge import Merge
from ._nodes import (
    call,
    model_of,
    parts_of,
    skip,
    unchanged,
    without_default,
)
from ._other_member import is_lost, lost_fields, refuse_if_another_might_fit, stored_under
from ._partial_schema import sees_input
from ._patch_state import holds_patch
from ._scope import ValueScope, entered, model_scope, value_scope

#: The value of a field with a default, if the input lacks it.
LEFT_OUT = object()
# Given this, a schema returns its default.
_UNDEFINED = FieldInfo().default


def run_unless_done(node: Node, value: Any, *rest: Any) -> Any:
    """Takes the place of each validator that must not run twice, and skips it if it has been applied already."""
    *handler, info = rest
    is_done = identity(node) in value_scope.get().done
    if not is_validator_function(node):
        return value if is_done and isinstance(value, RECORD_TYPES.get(node['type'], object)) else handler[0](value)
    return skip(node, value, *handler) if is_done else call(node, value, *handler, info=info)


@dataclass(frozen=True)
class FieldWrapper:
    model: type[BaseModel]
    name: str
    #: The field's schema as pydantic made it.
    schema: Node
    config: Node
    definitions: dict[str, Node]

    @property
    def field(self) -> FieldInfo:
        return self.model.__pydantic_fields__[self.name]

    def validate(self, value: Any, handler: Any, info: Any) -> Any:
        scope, name = model_scope.get(), self.name
        merge = scope.merge
        is_stored_class = merge.model is self.model
        if value is LEFT_OUT:
            if is_stored_class and name in merge.stored and name not in merge.kept and name not in merge.changed:
                return self._stored_default(merge, handler, info)
            return self._run(handler, _UNDEFINED)

        if is_stored_class:
            if name in merge.kept and name not in scope.renamed and is_same(value, merge.input_of(name)):
                scope.kept.add(name)
                self._check_against_changes(merge, merge.stored[name], info)
                return merge.stored[name]
        elif name not in scope.renamed and (stored := self._stored_by_other_member(merge, value)) is not None:
            if is_lost(stored, self.model, name):
                raise PydanticKnownError('missing')
            return self._finish(stored, merge, handler, info)

        if (nested := merge.nested.get(name)) is not None:
            # Under a path, the input still holds the patch alone.
            return self._merged(nested, nested.input if is_same(value, merge.changed[name].input) else value, handler)
        if name in merge.changed and is_same(value, merge.changed[name].input):
            return self._finish(merge.changed[name], merge, handler, info)

        if name not in merge.changed:
            merge.rewritten.add(name)
        current = merge.stored.get(name)
        if isinstance(current, BaseModel) and isinstance(value, dict) and is_mergeable(current, Change.raw(value)):
            nested = Merge(type(current), current, Changes(), self.field)
            return self._merged(nested, nested.input | value, handler)
        return self._run(handler, value)

    def _stored_by_other_member(self, merge: Merge, value: Any) -> Change | None:
        keys = keys_of(self.model, self.name)
        if self.name in merge.kept and sees_input(self.model):
            keys.add(merge.kept[self.name])  # A model validator may have moved it to one of the field's own.
        stored = stored_under(merge, keys)
        return stored if stored is not None and is_same(value, stored.value) else None

    def _run(self, handler: Any, value: Any, scope: ValueScope | None = None) -> Any:
        with entered(value_scope, scope or ValueScope()):
            return handler(value)

    def _finish(self, change: Change, merge: Merge, handler: Any, info: Any) -> Any:
        """Takes the value through the validators that have not been applied to it."""
        value, applied = copied(change.value), change.applied
        scope = ValueScope(holds_own_patches=change.holds_own_patches)
        if applied is None:
            return self._run(handler, value, scope)
        done = applied.steps
        remaining = applied.remaining(without_default(self.schema), self.config, value)
        if undone := self._no_op_validators(change, done, info):
            done, remaining = [step for step in done if step not in undone], None
        # The user's own model cannot say whether a value was assigned. If nothing transforms it, it is validated again.
        if remaining is None or holds_patch(value) or (change.siblings is not None and not done):
            if change.holds_own_patches and remaining is None and not models_in(self.field.annotation):
                value = _as_plain_data(value)
            value = self._run(handler, value, dataclasses.replace(scope, done=done))
        else:
            for node in remaining:
                value = call(node, value, info=info)
        if change.siblings is not None:
            # In the user's own model, validators that the two classes share saw that model's other fields.
            for node, item in self._validators_with_info(self.schema, value):
                if identity(node) in done and node['type'] != 'function-before':
                    self._check(node, item, merge, info, merge.stored.get(self.name) if item is value else item)
        return value

    def _no_op_validators(self, change: Change, done: list[Any], info: Any) -> list[Any]:
        """The validators that read `info.data` and, given the fields of the user's patch model, change nothing.

        That model lacked the stored fields, so they have not done their work yet, and can run again.
        """
        no_ops = []
        for node, item in self._validators_with_info(self.schema, change.value) if change.siblings is not None else ():
            watched = _WatchedInfo(info, change.siblings)
            with contextlib.suppress(Exception):
                if identity(node) in done and is_same(_try(node, item, watched), item) and watched.has_read_data:
                    no_ops.append(identity(node))
        return no_ops

    def _merged(self, nested: Merge, value: Any, handler: Any) -> Any:
        result = self._run(handler, copied(value), ValueScope(nested))
        is_undecided = has_untagged_union(self.field)
        if type(result) is not nested.model and is_undecided and not nested.unknown_keys():
            result = self._in_stored_member(nested, value, handler, type(result)) or result
        if isinstance(result, BaseModel):
            if is_undecided:
                refuse_if_another_might_fit(nested, self.field, type(result))
            nested.account_for_keys(result)
        return result

    def _in_stored_member(self, nested: Merge, value: Any, handler: Any, chosen: type) -> Any:
        """The patched value in its stored class, unless the union would surely choose that class for the unpatched one.

        The class may have been chosen by passing an instance, and a patch must not undo that.
        """
        unpatched = Merge(nested.model, nested.current, Changes(), self.field)
        is_unknown = is_model(chosen) and lost_fields(unpatched, chosen)
        with contextlib.suppress(ValidationError):
            if is_unknown or type(self._run(handler, unpatched.input, ValueScope(unpatched))) is not nested.model:
                return self._run(handler, copied(value), ValueScope(nested, only=nested.model))
        return None

    def _stored_default(self, merge: Merge, handler: Any, info: Any) -> Any:
        """A default is kept, unless it is derived from fields that have changed."""
        stored = merge.stored[self.name]
        is_validated = self.schema.get('validate_default', self.config.get('validate_default'))
        may_read = self.schema.get('default_factory_takes_data') or (is_validated and self._takes_info())
        if not may_read or not _has_changes(merge, info):
            return stored
        # It is derived only if the stored fields give it again: a new id or the time of day is not.
        is_derived = False
        with _as_stored(merge, info), contextlib.suppress(Exception):
            is_derived = is_same(self._run(handler, _UNDEFINED), stored)
        if is_derived:
            return self._run(handler, _UNDEFINED)
        if is_validated:
            self._check_against_changes(merge, stored, info)
        return stored

    def _takes_info(self) -> bool:
        return any(map(takes_info, parts_of(self.schema)))

    def _check_against_changes(self, merge: Merge, stored: Any, info: Any) -> None:
        """Lets the validators that can read other fields refuse a stored value, and drops what they return."""
        validators = list(self._validators_with_info(self.schema, stored))
        if validators and _has_changes(merge, info):
            for node, value in validators:
                self._check(node, value, merge, info, value)

    def _check(self, node: Node, value: Any, merge: Merge, info: Any, stored: Any) -> None:
        watched = _WatchedInfo(info)
        try:
            _try(node, value, watched)
        except Exception:
            # One that fails without looking at other fields, or on the stored model too, only expects raw input.
            if not watched.has_read_data:
                return
            try:
                with _as_stored(merge, info):
                    _try(node, stored, info)
            except Exception:
                return
            raise

    def _validators_with_info(self, node: Node, value: Any) -> Iterator[tuple[Node, Any]]:
        """The validators that take `info`, each with the value or item that it applies to."""
        kind = node['type']
        if model_of(node) is not None or (kind == 'nullable' and value is None):
            return
        if kind == 'definition-ref':
            yield from self._validators_with_info(self.definitions[node['schema_ref']], value)
        elif (is_validator_function(node) or kind in ('default', 'nullable')) and 'schema' in node:
            yield from self._validators_with_info(node['schema'], value)
        elif kind in ('list', 'set', 'frozenset') and isinstance(value, (list, set, frozenset)):
            for item in value if 'items_schema' in node else ():
                yield from self._validators_with_info(node['items_schema'], item)
        elif kind == 'dict' and isinstance(value, Mapping):
            for item in value.values() if 'values_schema' in node else ():
                yield from self._validators_with_info(node['values_schema'], item)
        if takes_info(node):
            yield node, value


@dataclass
class _WatchedInfo:
    _info: Any
    #: In place of `info.data`.
    _data: dict[str, Any] | None = None
    has_read_data: bool = False

    def __getattr__(self, name: str) -> Any:
        self.has_read_data |= name == 'data'
        return self._data if name == 'data' and self._data is not None else getattr(self._info, name)


def _try(node: Node, value: Any, info: Any) -> Any:
    """Calls one validator on a copy of a valid value."""
    return call(node, copied(value), *([unchanged] if node['type'] == 'function-wrap' else []), info=info)


def _has_changes(merge: Merge, info: Any) -> bool:
    """Whether a field before this one differs from its stored value."""
    return any(not is_same(value, merge.stored.get(name, LEFT_OUT)) for name, value in (info.data or {}).items())


@contextlib.contextmanager
def _as_stored(merge: Merge, info: Any) -> Iterator[None]:
    """Puts the stored values in `info.data` for a while."""
    data = {} if info.data is None else info.data
    patched = dict(data)
    data.update({name: merge.stored[name] for name in patched if name in merge.stored})
    try:
        yield
    finally:
        data.update(patched)


def _as_plain_data(value: Any) -> Any:
    """The set fields of the models in a value, by name. Unlike `model_dump`, this runs no serializer."""
    if isinstance(value, BaseModel):
        values = field_values(value) | (value.__pydantic_extra__ or {})
        given = {name: _as_plain_data(item) for name, item in values.items() if name in value.model_fields_set}
        return given.get('root') if value.__pydantic_root_model__ else given
    if type(value) is dict:
        return {key: _as_plain_data(item) for key, item in value.items()}
    return type(value)(map(_as_plain_data, value)) if type(value) in (list, tuple) else value
