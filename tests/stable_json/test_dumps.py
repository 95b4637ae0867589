"""`tamis.dumps`. The expected text comes from `model_dump_json` and the standard library."""

import io
import json
import math
import os
from collections import OrderedDict
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import pytest
from engines import run_on
from hypothesis import given, settings
from hypothesis import strategies as st
from platforms import MAX_DEPTH
from pydantic import BaseModel, ConfigDict, PlainSerializer, WrapSerializer, create_model
from pydantic_core import PydanticSerializationError

from tamis import dumps, stream, write_stream
from tamis._core import sort_json_keys

from .samples import PRICE, WORDS, Leaf, Tree, everything

pytestmark = pytest.mark.filterwarnings('error')
ORDERS = ['deterministic', 'sorted']
HAS_POLYMORPHISM = 'polymorphic_serialization' in ConfigDict.__annotations__
OPTIONS = [
    {},
    {'indent': 2, 'ensure_ascii': True},
    {'by_alias': True, 'exclude_none': True},
    {'exclude_unset': True, 'exclude_computed_fields': True},
    {'exclude_defaults': True},
    {'exclude': {'words': True, 'by_word': {'fig': True, 'kiwi': {'z'}}, 'anything': {0: True, 2: {'price'}}}},
    {
        'include': {
            'tree': {'children'},
            'bare': {'fig'},
            'as_any': {'more'},
            'sequence': {'__all__': {'a'}},
            'fig': True,
        }
    },
    {'serialize_as_any': True, 'exclude': {'lazy', 'queue'}},
    *[{'polymorphic_serialization': True}] * HAS_POLYMORPHISM,
]


def content(text):
    """The data without any order, and with decimals alike whether they are strings or numbers."""

    def normal(data):
        if isinstance(data, dict):
            return {key: normal(item) for key, item in data.items()}
        return (
            sorted(map(normal, data), key=lambda item: json.dumps(item, sort_keys=True)) if type(data) is list else data
        )

    return normal(json.loads(text, parse_float=str))


def holding(annotation, value, **config):
    return create_model('Holder', __config__=config, value=annotation)(value=value)


@pytest.mark.parametrize('options', OPTIONS)
def test_without_its_own_options_it_is_model_dump_json(options):
    assert dumps(everything(), **options) == everything().model_dump_json(**options).encode()


@pytest.mark.parametrize('options', OPTIONS)
@pytest.mark.parametrize(
    ('order', 'decimal_format'),
    [(None, 'number'), *((order, form) for order in ORDERS for form in ('string', 'number'))],
)
def test_only_the_order_and_the_decimals_change(order, decimal_format, options):
    text = dumps(everything(), order=order, decimal_format=decimal_format, **options)
    assert content(text) == content(everything().model_dump_json(**options))
    assert (f'"{PRICE}"'.encode() in text) <= (decimal_format == 'string')
    if order:
        assert text == dumps(everything(backwards=True), order=order, decimal_format=decimal_format, **options)


def test_equal_values_give_equal_bytes_in_every_process_and_on_either_engine():
    program = f"""if True:
        import sys, tamis
        from stable_json.samples import everything

        for options in {[*OPTIONS, {'round_trip': True}]}:
            for order, form in ('deterministic', 'string'), ('deterministic', 'number'), ('sorted', 'number'):
                print(tamis.dumps(everything(sys.argv[1] == '2'), order=order, decimal_format=form, **options))
    """
    outputs = []
    for engine, seed in ('tamis', '1'), ('tamis', '2'), ('pydantic-core', '3'):
        environment = {**os.environ, 'PYTHONHASHSEED': seed, 'TAMIS_ENGINE': engine}
        outputs.append(run_on(engine, program, seed, cwd=Path(__file__).parents[1], env=environment).split(','))
    assert outputs[0] == outputs[1] == outputs[2] and len(outputs[0]) > 10_000


@pytest.mark.parametrize('options', [{}, {'indent': 2, 'ensure_ascii': True}, {'by_alias': True}])
def test_sorted_is_what_the_standard_library_sorts(options):
    data = json.loads(dumps(everything(), order='deterministic', **options))
    layout = {'indent': 2} if 'indent' in options else {'ensure_ascii': False, 'separators': (',', ':')}
    assert dumps(everything(), order='sorted', **options).decode() == json.dumps(data, sort_keys=True, **layout)


def test_deterministic_keeps_the_order_of_fields_and_lists():
    data = json.loads(dumps(everything(), order='deterministic'))
    assert list(data) == [*type(everything()).model_fields, *sorted(WORDS), 'computed']
    for leaf in data['by_word']['fig'], data['sequence'][0], data['anything'][2], data['unions'][4]:
        assert list(leaf.items()) == [('z', sorted(WORDS)), ('price', str(PRICE)), ('a', None)]
    assert data['words'] == data['computed'] == data['anything'][0] == list(data['ordered']) == sorted(WORDS)
    assert (data['numbers'], data['floats']) == ([-3, 8, 9, 10, 16, 1024], [-1, 9, 10.5])
    assert (list(data['by_number']), list(data['options']), data['unions'][1]) == (
        ['1', '10', '9'],
        ['a', 'z'],
        ['b', 'a'],
    )


def test_the_way_in_which_a_model_was_made_does_not_show():
    assembled = Leaf.model_construct(A=1)
    assembled.__dict__['z'] = frozenset()
    assert assembled == Leaf(z=[], A=1) and assembled.model_dump_json() != Leaf(z=[], A=1).model_dump_json()
    assert dumps([assembled], order='deterministic') == dumps([Leaf(z=[], A=1)])


JSON = st.recursive(
    st.none() | st.integers() | st.text('a"\\:,{} \n\x00é😀\uffff', max_size=3),
    lambda inner: st.lists(inner) | st.dictionaries(st.text('a"\\:,{} \n\x00é😀\uffff', max_size=3), inner),
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(JSON, st.sampled_from([None, 0, 3]), st.booleans(), st.sampled_from(ORDERS))
def test_any_json(data, indent, ensure_ascii, order):
    expected = json.dumps(
        data,
        sort_keys=True,
        indent=indent,
        ensure_ascii=ensure_ascii,
        separators=(',', ':' + ' ' * (indent is not None)),
    )
    assert dumps(data, order=order, indent=indent, ensure_ascii=ensure_ascii).decode() == expected


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.text('{}":,\\ a', max_size=30))
def test_the_sorter_loses_nothing_of_a_text_that_is_not_json(text):
    assert sorted(sort_json_keys(text.encode())) == sorted(text.encode())


def test_keys_that_are_written_alike():
    assert (
        dumps({1: 'b', '1': 'a'}, order='sorted') == dumps({'1': 'a', 1: 'b'}, order='sorted') == b'{"1":"a","1":"b"}'
    )


@pytest.mark.parametrize('annotation', [Decimal, Any, Decimal | str | None])
@pytest.mark.parametrize('text', ['0.1000000000000000000000000000001', '-0', '1E+400', '0E-8', '1.10', '9' * 5000])
def test_a_decimal_keeps_its_digits(annotation, text):
    assert dumps(holding(annotation, Decimal(text)), decimal_format='number') == b'{"value":%s}' % text.encode()


def test_decimals_in_a_set_are_sorted_as_what_they_are_written_as():
    prices = {Decimal(10), Decimal('9.5'), Decimal(-1)}
    assert dumps(prices, order='sorted') == b'["-1","10","9.5"]'
    assert dumps({*prices, 3, 0.5}, order='sorted', decimal_format='number') == b'[-1,0.5,3,9.5,10]'
    assert dumps({*prices, 'z', None}, order='sorted', decimal_format='number') == b'["z",-1,10,9.5,null]'


def test_a_field_that_takes_any_model():
    assert dumps(holding(BaseModel, Leaf(z=[])), order='deterministic') == b'{"value":{}}'


def test_what_is_no_json_number_stays_a_string():
    data = {Decimal('1.5'): [Decimal('NaN'), Decimal('-Infinity'), '2.5', Decimal('2.5')]}
    assert dumps(data, decimal_format='number') == b'{"1.5":["NaN","-Infinity","2.5",2.5]}'


@pytest.mark.parametrize(
    ('serializer', 'expected'),
    [
        (PlainSerializer(str), b'"1.50"'),
        (PlainSerializer(lambda value: value * 2), b'3.00'),
        (WrapSerializer(lambda value, handler: [handler(value)]), b'[1.50]'),
        (WrapSerializer(lambda value, handler: f'{handler(value)[:3]} EUR'), b'"1.5 EUR"'),
        (WrapSerializer(lambda value, handler, info: float(handler(value))), b'1.5'),
        (WrapSerializer(lambda value, handler: handler(value), return_type=str), b'"1.50"'),
    ],
)
def test_a_serializer_of_the_users_has_the_last_word(serializer, expected):
    assert dumps(holding(Annotated[Decimal, serializer], '1.50'), decimal_format='number') == b'{"value":%s}' % expected


@pytest.mark.parametrize('order', ORDERS)
def test_a_fallback_and_an_iterator(order):
    text = dumps(
        [iter([{3, 1, 2}]), Ellipsis.__class__], order=order, decimal_format='number', fallback=lambda _: {PRICE}
    )
    assert text == b'[[[1,2,3]],[%s]]' % str(PRICE).encode()


@pytest.mark.parametrize('outer', ['null', 'strings', 'constants'])
@pytest.mark.parametrize('inner', ['null', 'strings', 'constants'])
def test_an_infinity_is_written_as_its_own_model_says(inner, outer):
    annotation = tuple[set[float], dict[int, float], float, float | int]
    nested = holding(annotation, ([math.inf], {1: -math.inf}, 1, 1), ser_json_inf_nan=inner)
    model = holding(type(nested), nested, ser_json_inf_nan=outer)
    assert dumps(model, order='deterministic') == model.model_dump_json().encode()


@pytest.mark.skipif(not HAS_POLYMORPHISM, reason='this pydantic has no polymorphic serialization')
def test_a_polymorphic_model():
    class Base(BaseModel, polymorphic_serialization=True):
        parent: 'Base | None' = None

    class Derived(Base):
        words: set[str] = set(WORDS)

    assert json.loads(dumps(Base(parent=Derived()), order='sorted'))['parent']['words'] == sorted(WORDS)


def test_a_value_of_the_wrong_type_gets_the_usual_warning():
    for model in Leaf.model_construct(z=['b', 'a']), Leaf.model_construct(z=frozenset(), price=1.5):
        with pytest.warns(UserWarning, match='Expected'):
            text = dumps(model, order='sorted', decimal_format='number')
        assert content(text) == content(model.model_dump_json(warnings=False))


@pytest.mark.parametrize('order', ORDERS)
def test_a_cycle_is_refused(order):
    branching, subclass, model = [], OrderedDict(), holding(Any, None)
    branching += [branching, branching]
    subclass['a'] = subclass
    model.value = [model]
    for value in branching, subclass, model:
        with pytest.raises(PydanticSerializationError, match='depth exceeded|RecursionError'):
            dumps(value, order=order)


def test_the_value_is_not_changed_and_a_rebuilt_class_is_followed():
    data = {'b': [{2, 1}], 'a': Decimal(1)}
    model = holding(dict[str, Any], data, defer_build=True)
    assert dumps(model, order='deterministic', decimal_format='number') == b'{"value":{"a":1,"b":[[1,2]]}}'
    assert repr(model.value) == repr(data)
    type(model).model_fields['value'].exclude = True
    type(model).model_rebuild(force=True)
    assert dumps(model, order='deterministic', decimal_format='number') == b'{}'


def test_write_stream_takes_both_options():
    records, file = [Leaf(z=WORDS, price='1.5', A=1)] * 2, io.BytesIO()
    assert write_stream(Leaf, records, file, order='sorted', decimal_format='number') == 2
    assert file.getvalue() == (dumps(records[0], order='sorted', decimal_format='number', by_alias=True) + b'\n') * 2
    assert list(stream(Leaf, file.getvalue())) == records


def test_write_stream_warns_of_a_number_that_reads_back_as_a_float():
    with pytest.warns(UserWarning, match='will not read back'):
        write_stream(float | Decimal, [Decimal('0.5'), PRICE], io.BytesIO(), decimal_format='number')


def test_write_stream_refuses_a_wrong_order_before_it_touches_the_file(tmp_path):
    with pytest.raises(ValueError, match='order must be'):
        write_stream(int, [1], tmp_path / 'numbers.jsonl', order='alphabetical')
    assert not any(tmp_path.iterdir())


def test_a_deep_value_is_dumped_if_the_model_can_dump_it():
    tree = Tree(z={'a'})
    for _ in range(min(100, MAX_DEPTH // 2)):
        tree = Tree(z={'a'}, children=[tree])
    assert dumps(tree, order='deterministic') == tree.model_dump_json().encode()


def test_wrong_options_are_refused():
    with pytest.raises(ValueError, match="order must be None, 'deterministic' or 'sorted', not True"):
        dumps(1, order=True)
    with pytest.raises(ValueError, match='decimal_format must be'):
        dumps(1, decimal_format='float')
    with pytest.raises(TypeError, match='sort_keys'):
        dumps(1, order='sorted', sort_keys=True)
