"""Whole schemas and their calls, from fixed seeds. The long mode can replay one, and tries others."""

import re
from typing import get_args

from tamis import core_schema

from .generate import cases_of
from .hunt import Hunt
from .older_cores import UNKNOWN_TYPES, is_at_most

# Measured on 1,000 seeds, with some room: see "How this is checked" in docs/compatibility.md.
LEAST_COMPARED = 21_000
MOST_EXCUSED = 0.03 if is_at_most('2.50.1') else 0.0125
MOST_DROPPED = 0.04 if is_at_most('2.50.1') else 0


def test_no_call_differs(comparison, capsys):
    hunt = Hunt(comparison)
    for seed in range(1000):
        hunt.run(seed)
    with capsys.disabled():
        print(f'\n{hunt.summary()}')
    assert not hunt.differing, '\n\n'.join(hunt.examples.values())
    assert hunt.compared >= LEAST_COMPARED
    assert hunt.outcomes['returns'] > hunt.compared / 2
    assert hunt.excused <= MOST_EXCUSED * hunt.compared
    assert hunt.dropped <= MOST_DROPPED * (hunt.compared + hunt.dropped)


def test_every_schema_type_of_the_core_is_generated():
    schemas = ' '.join(next(cases_of(seed)).schema for seed in range(5000))
    generated = set(re.findall(r"'type': '([\w-]+)'", schemas))
    assert set(get_args(core_schema.CoreSchemaType)) - generated == set(UNKNOWN_TYPES)
