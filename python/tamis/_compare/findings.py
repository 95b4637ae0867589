"""Words a call's differences for the report, with none of the program's data unless it is asked for."""

from __future__ import annotations

import os
import sys
import sysconfig
from typing import Any

from .cases import Case
from .departures import DEPARTURES
from .differences import ABSENT, Difference
from .older_bugs import OLDER_BUGS
from .recording import Recording
from .schemas import InstrumentedSchema, Schema, layers_of
from .snapshots import Snapshot, to_text
from .tally import Finding

_OWN_PACKAGES = ('pydantic', 'tamis')
_LIBRARY_FOLDERS = tuple(os.path.join(sysconfig.get_path(name), '') for name in ('stdlib', 'purelib', 'platlib'))
_NAME_KEYS = ('name', 'property_name', 'alias', 'validation_alias', 'serialization_alias')
_LONGEST_VALUE = 300


def findings_of(recording: Recording, differences: list[Difference], *, show_values: bool) -> list[Finding]:
    """One for each kind among the differences."""
    case = Case(recording)
    names = {name for node in case.nodes for name in _names_in(node)}
    model = title_of(recording.instrumented) if recording.instrumented is not None else 'pydantic_core'
    location = _users_line()
    findings: dict[object, Finding] = {}
    for difference in differences:
        # The other keys are data, and there is no end to them.
        pattern = [step if type(step) is str and step in names else '*' for step in difference.path]
        path = [
            str(step) if step is not None and (show_values or _is_index(step, case)) else general
            for step, general in zip(difference.path, pattern, strict=True)
        ]
        finding = Finding(
            model=model,
            call=recording.function.rpartition('.')[2],
            location=location,
            kind=difference.kind,
            pattern='.'.join(pattern),
            hook=difference.hook.name if difference.hook else None,
            departure=_listed_as(case, difference),
            path='.'.join(path),
            pydantic_core=_shown(difference.expected) if show_values else None,
            tamis=_shown(difference.actual) if show_values else None,
        )
        findings.setdefault(finding.group(), finding)
    return list(findings.values())


def _listed_as(case: Case, difference: Difference) -> str | None:
    pages = {'docs/compatibility.md': DEPARTURES, 'docs/versions.md': OLDER_BUGS}
    listed = ((page, departure) for page, departures in pages.items() for departure in departures)
    return next(
        (f'{departure.name} ({page})' for page, departure in listed if departure.applies(case, difference)), None
    )


def _is_index(step: object, case: Case) -> bool:
    """The location of an error does not say whether a number is an index or a key."""
    keys = (node.get('keys_schema', node) for node in case.nodes if 'values_schema' in node)
    return type(step) is int and all(schema.get('type') == 'str' for schema in keys)


def _shown(snapshot: Snapshot) -> str:
    try:
        text = 'nothing' if snapshot is ABSENT else to_text(snapshot)
    except ValueError:
        return 'a number that is too long to print'
    return text if len(text) <= _LONGEST_VALUE else f'{text[: _LONGEST_VALUE - 3]}...'


def _names_in(node: Schema) -> list[str]:
    names: list[Any] = [node.get(key) for key in _NAME_KEYS]
    for key in ('fields', 'choices'):
        names += node[key] if type(node.get(key)) is dict else ()
    names += [node['cls'].__name__, 'root'] if node.get('type') in ('model', 'dataclass') else ()
    return [name for name in names if type(name) is str]


def title_of(instrumented: InstrumentedSchema) -> str:
    """Such as `Invoice` or `list[Invoice]`."""
    definitions = {definition.get('ref'): definition for definition in instrumented.get('definitions') or ()}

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

    return title(instrumented, 4)


def _users_line() -> str:
    """The innermost line of the program's own code, or else of a library that is not pydantic."""
    frames = []
    frame = sys._getframe().f_back
    while frame is not None:
        if str(frame.f_globals.get('__name__')).partition('.')[0] not in _OWN_PACKAGES:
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
