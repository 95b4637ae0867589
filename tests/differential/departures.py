"""The rows of docs/compatibility.md that a generated case can run into, and that the engine does not report itself.

Such a departure never excuses a whole case. Either it names the aspects that may differ, or it takes its trigger out
of the case, and what is left must be the same on both engines.
"""

import json
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from .case import Case
from .describe import without_addresses

# Where an iterator's repr may stand, whole or with its middle left out.
DEBUG_TEXT = re.compile(r'input_value=.*?, input_type|ValidatorIterator\(index=\d+, schema=.*')


class Excuse(NamedTuple):
    # Words from the first column of its row.
    row: str
    # The aspects that may differ, given what the reference and tamis showed.
    aspects: Callable[[Case, dict, dict], Collection[str]]


class Rewrite(NamedTuple):
    row: str
    without_trigger: Callable[[Case], Case]
    # What one of the engines must have shown in an aspect that differs. Otherwise something else is the cause.
    symptom: str


def has_type(case, *names):
    return any(f"'type': '{name}'" in case.schema for name in names)


def unserializable_input(case, expected, actual):
    failed = expected.get('json()', '').startswith('<failed with ')
    written = actual.get('json()', '<')
    is_salvaged = failed and written[0] == '[' and len(json.loads(written)) == int(actual['error_count()'])
    return ('json()', 'hooks in json()') if is_salvaged else ()


def if_only_the_reference_raises(pattern, expected, actual):
    """Nothing can be compared after an exception that tamis does not raise, but the hooks before it can."""
    has_raised = [any(re.search(pattern, text) for text in seen.values()) for seen in (expected, actual)]
    is_same_before = without_addresses(actual['hooks']).startswith(without_addresses(expected['hooks']))
    return (*expected, *actual) if has_raised == [True, False] and is_same_before else ()


def panic(case, expected, actual):
    return if_only_the_reference_raises('PanicException', expected, actual)


def debug_text(case, expected, actual):
    if not re.search(r"'type': 'generator', [^{}]*'items_schema'", case.schema):
        return ()
    return [
        aspect
        for aspect, text in expected.items()
        if DEBUG_TEXT.sub('', text) == DEBUG_TEXT.sub('', actual.get(aspect, ''))
    ]


EXCUSES = (
    Excuse('`ValidationError.json()` on input that JSON cannot hold', unserializable_input),
    Excuse('`repr` of a validator', debug_text),
    Excuse('`PanicException`', panic),
)


def without_zones_in_sets(case):
    """Python's own UTC is equal, and has one hash on both engines. A set's order follows its items' hashes."""
    return case._replace(arguments=case.arguments.replace('TzInfo(0)', 'utc')) if 'set(' in case.arguments else case


REWRITES = (Rewrite('The hash of a `TzInfo`', without_zones_in_sets, ''),)
