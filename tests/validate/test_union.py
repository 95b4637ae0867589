"""`union` and `tagged-union`."""

from types import MappingProxyType, SimpleNamespace

import pytest

from tamis import core_schema as cs

from .support import ANY, INT, faults


def test_a_typed_dict_that_fits_exactly_beats_any(build):
    given = {'a': 1, 'b': 2}
    assert build(cs.union_schema([ANY, cs.typed_dict_schema({'a': cs.typed_dict_field(INT)})])).validate_python(
        given
    ) == {'a': 1}


@pytest.mark.parametrize(
    ('kind', 'winner'), [('url', 'default'), ('list', 'default'), ('set', 'default'), ('date', 1j), ('datetime', 1j)]
)
def test_which_failures_count_against_a_member_that_recovers(build, kind, winner):
    recovering = cs.with_default_schema({'type': kind}, default='default', on_error='default')
    assert build(cs.union_schema([recovering, ANY])).validate_python(1j) == winner


def test_the_call_decides_how_a_tag_is_looked_for(build):
    validate = build(cs.tagged_union_schema({'a': ANY}, 'kind')).validate_python
    assert faults(validate, SimpleNamespace(kind='a'), from_attributes=False) == [('dict_type',)]
    assert faults(validate, MappingProxyType({'kind': 'a'}), strict=True, from_attributes=False) == [('dict_type',)]
