"""Words a call's differences for the report, with none of the program's data unless it is asked for."""

from __future__ import annotations

import os
import sys
import sysconfig
from typing import Any

from .._schema.functions import Owner, owner_of_module
from .._schema.walk import Node, layers_of, nodes_in
from .differences import ABSENT, Difference
from .recording import Recording
from .snapshots import Snapshot, to_text
from .tally import Finding, Skip

_LIBRARY_FOLDERS = tuple(os.path.join(sysconfig.get_path(name), '') for name in ('stdlib', 'purelib', 'platlib'))
_NAME_KEYS = ('name', 'property_name', 'alias', 'validation_alias', 'serialization_alias')
_LONGEST_VALUE = 300


def findings_of(recording: Recording, differences: list[Difference], *, show_values: bool) -> list[Finding]:
    """One for each kind among the differences."""
    nodes = list(nodes_in(recording.instrumented)) if recording.instrumented is not None else []
    names = {name for node in nodes for name in _names_in(node)}
    model = _title_of(recording.instrumented)
    location = _users_line()
    findings: dict[object, Finding] = {}
    for difference in differences:
        # The other keys are data, and there is no end to them.
        pattern = [step if type(step) is str and step in names else '*' for step in difference.path]
        path = [
            str(step) if step is not None and (show_values or _is_index(step, nodes)) else general
            for step, general in zip(difference.path, pattern, strict=True)
        ]
        finding = Finding(
            model=model,
            call=recording.function.rpartition('.')[2],
            location=location,
            kind=difference.kind,
            pattern='.'.join(pattern),
            hook=difference.hook.name if difference.hook else None,
            departure=difference.departure,
            path='.'.join(path),
            pydantic_core=_shown(difference.expected) if show_values else None,
            tamis=_shown(difference.actual) if show_values else None,
        )
        findings.setdefault(finding.group(), finding)
    return list(findings.values())


def skip_of(function: str, schema: Node | None, reason: str) -> Skip:
    return Skip(_title_of(schema), function.rpartition('.')[2], _users_line(), reason)


def _is_index(step: object, nodes: list[Node]) -> bool:
    """The location of an error does not say whether a number is an index or a key."""
    keys = (node.get('keys_schema', node) for node in nodes if 'values_schema' in node)
    return type(step) is int and all(schema.get('type') == 'str' for schema in keys)


def _shown(snapshot: Snapshot) -> str:
    try:
        text = 'nothing' if snapshot is ABSENT else to_text(snapshot)
    except ValueError:
        return 'a number that is too long to print'
    return text if len(text) <= _LONGEST_VALUE else f'{text[: _LONGEST_VALUE - 3]}...'


def _names_in(node: Node) -> list[str]:
    names: list[Any] = [node.get(key) for key in _NAME_KEYS]
    for key in ('fields', 'choices'):
        names += node[key] if type(node.get(key)) is dict else ()
    names += [node['cls'].__name__, 'root'] if node.get('type') in ('model', 'dataclass') else ()
    return [name for name in names if type(name) is str]


def _title_of(root: Node | None) -> str:
    """Such as `Invoice` or `list[Invoice]`."""
    if root is None:
        return 'pydantic_core'
    definitions = {definition.get('ref'): definition for definition in root.get('definitions') or ()}

    def title(schema: Any, levels: int) -> str:
        layer = {}
        for layer in layers_of(schema):
            named = layer.get('cls') or (layer.get('function') if layer.get('type') == 'call' else None)
            if named is not None:
                return str(getattr(named, '__name__', layer['type']))
        if layer.get('schema_ref') in definitions and 'schema_ref' in layer and levels:
            return title(definitions[layer['schema_ref']], levels - 1)
        inner = layer.get('items_schema') or layer.get('values_schema')
        kind = str(layer.get('type'))
        return f'{kind}[{title(inner, levels - 1)}]' if type(inner) is dict and levels else kind

    return title(root, 4)


def _users_line() -> str:
    """The innermost line of the program's own code, or else of a library that is not pydantic."""
    frames = []
    frame = sys._getframe().f_back
    while frame is not None:
        if owner_of_module(str(frame.f_globals.get('__name__'))) in (Owner.USER, Owner.STANDARD_LIBRARY):
            frames.append((frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
        frame = frame.f_back
    # A server's main module is the user's, but says nothing about a request that a library handles.
    own = (
        (file, line)
        for index, (file, line, name) in enumerate(frames)
        if not _is_library(file) and (name != '<module>' or index == 0)
    )
    file, line = next(own, frames[0][:2] if frames else ('?', 0))
    return f'{file}:{line}'


def _is_library(file: str) -> bool:
    return file.startswith((*_LIBRARY_FOLDERS, '<frozen')) or f'{os.sep}site-packages{os.sep}' in file
