"""The "after" validators of a field that cannot judge a patch, because they need more than the patch holds.

Those are the ones that read other fields through `info.data`, and those that would be handed an incomplete nested
model. A partial model and `apply_patch` ask the same questions here, so that each such validator transforms a value
in exactly one of the two.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import CodeType
from typing import Any

from ._schemas import Schema


@dataclass(frozen=True)
class _Step:
    function: Callable[..., Any]
    takes_info: bool
    reads_data: bool


@dataclass(frozen=True)
class AfterValidators:
    """The last validators of a field, in the order in which they run."""

    steps: tuple[_Step, ...]

    @classmethod
    def split(cls, schema: Schema, *, holds_models: bool) -> tuple[Schema, AfterValidators]:
        """Parts a field's schema into what can always run and the validators that may have to wait."""
        nodes = []
        while schema['type'] == 'function-after':
            nodes.append(schema)
            schema = schema['schema']
        steps = [_step(node['function']) for node in reversed(nodes)]
        while steps and not (holds_models or steps[0].reads_data):
            steps.pop(0)
            schema = nodes.pop()
        return schema, cls(tuple(steps))

    @property
    def read_data(self) -> bool:
        return any(step.reads_data for step in self.steps)

    def lack_data(self, data: Mapping[str, Any], earlier: Iterable[str]) -> bool:
        """Whether a field that they could read may have been left out of the patch."""
        return self.read_data and any(data.get(name) is None for name in earlier)

    def apply(self, value: Any, info: Any) -> Any:
        for step in self.steps:
            value = step.function(value, info) if step.takes_info else step.function(value)
        return value

    def check(self, value: Any, info: Any) -> None:
        """Lets those that read other fields refuse the value, and drops what they return."""
        for step in self.steps:
            if step.reads_data:
                step.function(value, info)

    def check_early(self, value: Any, info: Any) -> None:
        """Lets the first one refuse a patch, unless it turns to a field that the patch does not hold."""
        first = self.steps[0]
        if first.reads_data:
            try:
                first.function(value, _PatchInfo(info))
            except _Unknown:
                pass


def _step(function: Mapping[str, Any]) -> _Step:
    takes_info = function['type'] == 'with-info'
    return _Step(function['function'], takes_info, takes_info and _mentions_data(function['function']))


def _mentions_data(function: Any) -> bool:
    while isinstance(function, functools.partial):
        function = function.func
    function = inspect.unwrap(function)
    code = getattr(function, '__code__', None) or getattr(type(function).__call__, '__code__', None)
    return code is not None and _names_data(code)


def _names_data(code: CodeType) -> bool:
    return 'data' in code.co_names or any(isinstance(c, CodeType) and _names_data(c) for c in code.co_consts)


class _Unknown(BaseException):
    """Not an `Exception`, so that a validator's own `except Exception` does not take it for a verdict."""


class _PatchData(Mapping[str, Any]):
    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data

    def __getitem__(self, name: str) -> Any:
        if (value := self._data.get(name)) is None:
            raise _Unknown
        return value

    def __iter__(self) -> Any:
        raise _Unknown

    def __len__(self) -> int:
        raise _Unknown


class _PatchInfo:
    def __init__(self, info: Any) -> None:
        self._info = info
        self.data = _PatchData(info.data)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._info, name)
