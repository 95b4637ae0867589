"""JSON strings that are dense with escapes or are not ASCII, which are written a block at a time."""

import json
import random
import sys

import pytest

from tamis import SchemaSerializer
from tamis import core_schema as cs

ALPHABETS = {
    'escapes': '"\\\n\t\x00\x1f/\x7f',
    'latin': '\x80é\xff',
    'two bytes': '\x80ж\u07ff',
    'three bytes': 'é\u0800語\ud7ff\ue000\uffff',
    'four bytes': 'ж語\U00010000🙂\U0010ffff',
    'mixed': '"\n\x01éж語🙂',
}


@pytest.mark.parametrize('alphabet', ALPHABETS.values(), ids=ALPHABETS)
@pytest.mark.parametrize('share', [0.02, 0.3, 1])
def test_special_characters_at_any_density(engine, alphabet, share):
    rng = random.Random(0)
    texts = [
        ''.join(rng.choice(alphabet if rng.random() < share else 'ab ') for _ in range(length)) for length in range(150)
    ]
    serializer = engine.SchemaSerializer(cs.list_schema(cs.str_schema()))
    assert serializer.to_json(texts).decode() == json.dumps(texts, ensure_ascii=False, separators=(',', ':'))
    assert serializer.to_json(texts, indent=1).decode() == json.dumps(texts, ensure_ascii=False, indent=1)


@pytest.mark.parametrize('letter', ['ж', '🙂'])
@pytest.mark.parametrize('surrogates', ['\ud800', '\udfff', '\ud83d\ude42'], ids=ascii)
def test_a_surrogate_in_a_long_string_is_refused(engine, letter, surrogates):
    with pytest.raises(engine.PydanticSerializationError, match=r'position 100.*surrogates not allowed'):
        engine.SchemaSerializer(cs.str_schema()).to_json(letter * 100 + surrogates)


@pytest.mark.parametrize('schema', [cs.str_schema(), cs.any_schema()], ids=['str', 'any'])
@pytest.mark.parametrize('letter', ['é', 'ж', '🙂'])
def test_a_dump_leaves_no_copy_in_a_long_string(schema, letter):
    text = letter * 1000
    size = sys.getsizeof(text)
    assert SchemaSerializer(schema).to_json(text).decode() == f'"{text}"'
    assert sys.getsizeof(text) == size


def test_a_string_that_is_dumped_again_and_again_comes_out_the_same():
    text = 'слово "в" кавычках ' * 200
    serializer = SchemaSerializer(cs.str_schema())
    assert {serializer.to_json(text).decode() for _ in range(6)} == {json.dumps(text, ensure_ascii=False)}
