"""Making a field's validators wait for `apply_patch` when they need more than a patch holds.

A validator needs more if it reads a left-out field through `info.data`, or would be handed an incomplete model. It is
then passed over, with those that follow it, and the receipt keeps what `apply_patch` needs to run them.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from pydantic import ValidationError

from ._instances import copied
from ._nodes import (
    Schema,
    call,
    hook,
    intercept,
    is_constraint,
    is_users_function,
    map_children,
    model_of,
    nodes_in,
    pass_over,
    takes_info,
)
from ._patch_state import RECEIPT, Receipt, Unvalidated, holds_patch


def before_last_validators(schema: Schema) -> Schema:
    """The part of a field's schema under its outermost "after" validators."""
    while schema['type'] == 'function-after' and model_of(schema) is None:
        schema = schema['schema']
    return schema


def receipt_in(data: dict[str, Any]) -> Receipt:
    """The receipt travels with the fields' values, as nothing else belongs to just one run of a model's validator."""
    receipt: Receipt = data.get(RECEIPT) or data.setdefault(RECEIPT, Receipt())
    return receipt


@dataclass(frozen=True)
class Postponer:
    """Rewrites the schema of one field of a partial class."""

    name: str
    holds_models: bool
    #: Whether `apply_patch` needs the input as it came, whatever the field's own validators do.
    keeps_input: bool
    #: The fields that are None in `info.data` unless the patch has them. Any other may hold a default.
    readable: frozenset[str]

    def rewrite(self, schema: Schema, default: Schema | None) -> Schema:
        """`default` is the node around the schema, if the field has a default."""
        rest = before_last_validators(schema)
        # A wrap validator turns JSON into Python objects, which strict types refuse, so it is added only if needed.
        keeps_input = self.keeps_input or _starts_with_function(rest) or any(map(self._may_wait, nodes_in(rest)))

        def changed(node: Schema) -> Schema:
            if node is not rest:
                return intercept({**node, 'schema': changed(node['schema'])}, self._run_or_wait)
            if keeps_input:
                return self._intercepted(node)
            return node if node is schema else hook('after', self._keep_value, node)

        inner = changed(schema)
        if keeps_input and default is not None:
            # `PydanticUseDefault` does not pass through a wrap validator. A factory stays out of the JSON Schema.
            inner = {'type': 'default', 'schema': inner, 'default_factory': functools.partial(default.get, 'default')}
            inner['validate_default'] = False
        return hook('wrap', self._keep_input, inner) if keeps_input else inner

    def _may_wait(self, node: Schema) -> bool:
        return is_users_function(node) and (self.holds_models or takes_info(node))

    def _intercepted(self, node: Schema) -> Schema:
        if model_of(node) is not None:
            return node
        node = map_children(node, self._intercepted)
        return intercept(node, self._run_or_wait) if is_users_function(node) or is_constraint(node) else node

    def _keep_value(self, value: Any, info: Any) -> Any:
        receipt_in(info.data).before_last_validators[self.name] = copied(value)
        return value

    def _keep_input(self, value: Any, handler: Any, info: Any) -> Any:
        receipt = receipt_in(info.data)
        receipt.inputs[self.name] = copied(value)
        try:
            return handler(value)
        except ValidationError:
            # The validator that was passed over might have made the input valid.
            if receipt.postponed.get(self.name, 'function-after') == 'function-after':
                raise
            return Unvalidated(value)

    def _run_or_wait(self, node: Schema, value: Any, *rest: Any) -> Any:
        *handler, info = rest
        receipt = receipt_in(info.data)
        if self.name not in receipt.postponed:
            try:
                if self.holds_models and node['type'] == 'function-after':
                    _whole(value)
                handlers = [lambda *arguments: _whole(handler[0](*arguments))] if handler else []
                return call(node, value, *handlers, info=_Info(info, _Data(self, info.data)))
            except Exception:  # `PydanticUseDefault` must find the model's default, not the partial class's.
                receipt.dependent.add(self.name)
                raise
            except _NeedsMore:
                receipt.dependent.add(self.name)
                receipt.postponed[self.name] = node['type']
        return Unvalidated(value) if node['type'] == 'function-plain' else pass_over(node, value, *handler)


def _starts_with_function(node: Schema) -> bool:
    node = node['schema'] if node['type'] == 'nullable' else node
    return is_users_function(node) and node['type'] != 'function-after' and model_of(node) is None


class _NeedsMore(BaseException):
    """Not an `Exception`, so that a validator's own `except Exception` does not take it for a verdict."""


def _whole(value: Any) -> Any:
    if holds_patch(value):
        raise _NeedsMore
    return value


@dataclass(eq=False)
class _Data(Mapping[str, Any]):
    """`info.data` with only the values that will be the same in the patched model."""

    _field: Postponer
    _values: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        receipt = receipt_in(self._values)
        receipt.dependent.add(self._field.name)
        if name not in self._field.readable or name in receipt.postponed or self._values.get(name) is None:
            raise _NeedsMore
        return _whole(self._values[name])

    def _needs_more(self, *_: Any) -> NoReturn:
        raise _NeedsMore

    def __iter__(self) -> Iterator[str]:
        raise _NeedsMore

    def __len__(self) -> int:
        raise _NeedsMore

    __getattr__ = __setitem__ = __delitem__ = __or__ = __ror__ = _needs_more


@dataclass
class _Info:
    _info: Any
    data: _Data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._info, name)
