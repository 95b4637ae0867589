"""Finding fields among more keys than are compared one by one, off the fast path."""

import json
from collections.abc import Iterator

import pytest

from tamis import core_schema as cs

from .support import ANY, INT, STR, errors, faults

NAMES = [f'f{n}' for n in range(70)]
ROW = {name: n for n, name in enumerate(NAMES)}


def fields(alias=lambda name: None, schema=INT, **settings):
    return cs.model_fields_schema(
        {name: cs.model_field(schema, validation_alias=alias(name)) for name in NAMES}, **settings
    )


def with_members(data, members):
    return f'{json.dumps(data)[:-1]}, {members}}}'


@pytest.mark.parametrize('name', ['f0', 'f69'])
@pytest.mark.parametrize('schema', [INT, cs.no_info_after_validator_function(int, INT)], ids=['plain', 'hooked'])
def test_the_last_of_a_repeated_key_counts(build, name, schema):
    validate = build(fields(schema=schema)).validate_json
    assert validate(with_members(ROW, f'"{name}": -1')) == ({**ROW, name: -1}, None, set(NAMES))
    assert validate(with_members(ROW, f'"{name}": "x", "{name}": -1'))[0] == {**ROW, name: -1}
    assert faults(validate, with_members(ROW, f'"{name}": "x"')) == [('int_parsing', name)]


def test_a_replaced_value_does_not_count_in_a_union(build):
    first, second = (cs.typed_dict_schema({'a': cs.typed_dict_field(schema)}) for schema in (INT, cs.float_schema()))
    assert repr(build(cs.union_schema([second, first])).validate_json('{"a": "1", "a": 2}')) == "{'a': 2}"


def test_each_call_goes_by_its_own_choice_of_names(build):
    validate, upper = build(fields(str.upper)).validate_json, {name.upper(): -n for name, n in ROW.items()}
    negated = {name: -n for name, n in ROW.items()}
    assert validate(json.dumps(ROW), by_name=True)[0] == ROW
    assert validate(json.dumps(upper | ROW), by_name=True)[0] == negated
    assert validate(json.dumps(upper | ROW), by_name=True, by_alias=False)[0] == ROW
    assert len(errors(validate, json.dumps(ROW))) == len(NAMES)


@pytest.mark.parametrize('prefix', ['', 'é', '"', '\\'])
def test_paths_into_objects(build, prefix):
    validate = build(fields(lambda name: ['data', ROW[name] % 4, prefix + name])).validate_json
    part = {prefix + name: n for name, n in ROW.items()}
    assert validate(json.dumps({'data': [part] * 4}))[0] == ROW
    repeating = with_members(part, f'{json.dumps(prefix + "f69")}: -1')
    assert validate(f'{{"data": [{", ".join([repeating] * 4)}]}}')[0] == {**ROW, 'f69': -1}


def test_paths_into_an_array(build):
    validate = build(fields(lambda name: ['row', ROW[name] - 70])).validate_json
    assert validate(json.dumps({'row': list(range(70))}))[0] == ROW
    assert faults(validate, json.dumps({'row': list(range(69))})) == [('missing', 'row', -70)]


def test_a_name_with_a_quote_does_not_match_across_two_keys(build):
    field = cs.model_field(cs.with_default_schema(ANY, default=0), validation_alias=[['a": 1, "b'], ['c', 0]])
    assert build(cs.model_fields_schema({'x': field})).validate_json('{"a": 1, "b": 2}')[0] == {'x': 0}


@pytest.mark.parametrize('order', [list, reversed])
def test_extras_among_many_fields(build, order):
    validate = build(fields(str.upper, extra_behavior='allow'), {'validate_by_name': True}).validate_python
    given = {'first': 1, **{name.upper() if n % 2 else name: n for name, n in ROW.items()}, 'f1': 2}
    assert validate(dict(order(given.items())))[:2] == (ROW, {'first': 1, 'f1': 2})


@pytest.mark.parametrize('values', [NAMES, list(range(70))])
def test_a_literal_of_many_values(build, values):
    validator = build(cs.list_schema(cs.literal_schema(values)))
    assert validator.validate_python(values) == validator.validate_json(json.dumps(values)) == values
    assert faults(validator.validate_python, ['f70', 70]) == [('literal_error', 0), ('literal_error', 1)]


def test_lists_that_their_first_item_rules_out_still_report_every_item(build):
    validator = build(cs.union_schema([cs.list_schema(INT), cs.list_schema(cs.list_schema(ANY)), cs.list_schema(STR)]))
    assert validator.validate_json('["a", "b"]') == validator.validate_python(['a', 'b']) == ['a', 'b']
    assert len(errors(validator.validate_json, '[0.5, 1.5]')) == len(errors(validator.validate_python, [0.5, 1.5])) == 6


def test_a_hook_gets_the_iterator_itself_if_no_other_member_can_use_it(build):
    given = iter('ab')
    is_given = cs.no_info_plain_validator_function(lambda value: isinstance(value, Iterator) and value is given)
    assert build(cs.union_schema([is_given, STR, cs.literal_schema(['all'])])).validate_python(given) is True
