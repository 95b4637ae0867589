"""Making a field's validators wait for `apply_patch` when they need more than a patch holds.

A validator needs more if it reads a left-out field through `info.data`, or would be handed an incomplete model. It is
then skipped, with those that follow it, and the `PatchState` keeps what `apply_patch` needs to run them.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from pydantic import ValidationError

from .._schema.functions import function_node, is_constraint, takes_info
from .._schema.walk import Node
from ._instances import STATE, copied
from ._nodes import (
    call,
    intercept,
    map_parts,
    may_transform,
    model_of,
    parts_of,
    skip,
)
from ._patch_state import PatchState, Unvalidated, holds_patch


def before_last_validators(schema: Node) -> Node:
    """The part of a field's schema under its outermost "after" validators."""
    while schema['type'] == 'function-after' and model_of(schema) is None:
        schema = schema['schema']
    return schema


def state_in(data: dict[str, Any]) -> PatchState:
    """The `PatchState` travels with the fields, as nothing else belongs to just one run of the validator."""
    state: PatchState = data.get(STATE) or data.setdefault(STATE, PatchState())
    return state


@dataclass(frozen=True)
class ValidatorDeferral:
    """Rewrites the schema of one field of a partial class."""

    name: str
    holds_models: bool
    #: Whether `apply_patch` needs the input as it came, whatever the field's own validators do.
    keeps_input: bool
    #: The fields that are None in `info.data` unless the patch has them. Any other may hold a default.
    readable: frozenset[str]

    def rewrite(self, schema: Node, default: Node | None) -> Node:
        """`default` is the node around the schema, if the field has a default."""
        rest = before_last_validators(schema)
        # A wrap validator turns JSON into Python objects, which strict types refuse, so it is added only if needed.
        keeps_input = self.keeps_input or _starts_with_function(rest) or any(map(self._may_wait, parts_of(rest)))

        def changed(node: Node) -> Node:
            if node is not rest:
                return intercept({**node, 'schema': changed(node['schema'])}, self._run_or_wait)
            if keeps_input:
                return self._intercepted(node)
            return node if node is schema else function_node('after', self._keep_value, node)

        inner = changed(schema)
        if keeps_input and default is not None:
            # `PydanticUseDefault` does not pass through a wrap validator. A factory stays out of the JSON Schema.
            inner = {'type': 'default', 'schema': inner, 'default_factory': functools.partial(default.get, 'default')}
            inner['validate_default'] = False
        return function_node('wrap', self._keep_input, inner) if keeps_input else inner

    def _may_wait(self, node: Node) -> bool:
        return may_transform(node) and (self.holds_models or takes_info(node))

    def _intercepted(self, node: Node) -> Node:
        if model_of(node) is not None:
            return node
        node = map_parts(node, self._intercepted)
        return intercept(node, self._run_or_wait) if may_transform(node) or is_constraint(node) else node

    def _keep_value(self, value: Any, info: Any) -> Any:
        state_in(info.data).before_last_validators[self.name] = copied(value)
        return value

    def _keep_input(self, value: Any, handler: Any, info: Any) -> Any:
        state = state_in(info.data)
        state.inputs[self.name] = copied(value)
        try:
            return handler(value)
        except ValidationError:
            # The validator that was skipped might have made the input valid.
            if state.postponed.get(self.name, 'function-after') == 'function-after':
                raise
            return Unvalidated(value)

    def _run_or_wait(self, node: Node, value: Any, *rest: Any) -> Any:
        *handler, info = rest
        state = state_in(info.data)
        if self.name not in state.postponed:
            try:
                if self.holds_models and node['type'] == 'function-after':
                    _whole(value)
                handlers = [lambda *arguments: _whole(handler[0](*arguments))] if handler else []
                return call(node, value, *handlers, info=_Info(info, _Data(self, info.data)))
            except Exception:  # `PydanticUseDefault` must find the model's default, not the partial class's.
                state.dependent.add(self.name)
                raise
            except _NeedsStoredFields:
                state.dependent.add(self.name)
                state.postponed[self.name] = node['type']
        return Unvalidated(value) if node['type'] == 'function-plain' else skip(node, value, *handler)


def _starts_with_function(node: Node) -> bool:
    node = node['schema'] if node['type'] == 'nullable' else node
    return may_transform(node) and node['type'] != 'function-after' and model_of(node) is None


class _NeedsStoredFields(BaseException):
    """Not an `Exception`, so that a validator's own `except Exception` does not take it for a verdict."""


def _whole(value: Any) -> Any:
    """The value, unless it holds an incomplete model."""
    if holds_patch(value):
        raise _NeedsStoredFields
    return value


@dataclass(eq=False)
class _Data(Mapping[str, Any]):
    """`info.data` with only the values that will be the same in the patched model."""

    _field: ValidatorDeferral
    _values: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        state = state_in(self._values)
        state.dependent.add(self._field.name)
        if name not in self._field.readable or name in state.postponed or self._values.get(name) is None:
            raise _NeedsStoredFields
        return _whole(self._values[name])

    def _needs_stored_fields(self, *_: Any) -> NoReturn:
        raise _NeedsStoredFields

    def __iter__(self) -> Iterator[str]:
        raise _NeedsStoredFields

    def __len__(self) -> int:
        raise _NeedsStoredFields

    __getattr__ = __setitem__ = __delitem__ = __or__ = __ror__ = _needs_stored_fields


@dataclass
class _Info:
    _info: Any
    data: _Data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._info, name)
