"""Whole schemas and their calls, from seeds that Hypothesis picks. The long mode can replay one."""

import re
from typing import get_args

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tamis import core_schema

from .generate import cases_of
from .hunt import Hunt


# A smaller seed gives no smaller case, so the hunt does its own shrinking.
@settings(max_examples=1000, phases=[Phase.generate])
@given(seed=st.integers(0, 2**32))
def test_no_call_differs(comparison, seed):
    hunt = Hunt(comparison)
    hunt.run(seed)
    assert not hunt.differing, '\n\n'.join(hunt.examples.values())


def test_every_schema_type_is_generated():
    schemas = ' '.join(next(cases_of(seed)).schema for seed in range(5000))
    assert set(get_args(core_schema.CoreSchemaType)) <= set(re.findall(r"'type': '([\w-]+)'", schemas))
