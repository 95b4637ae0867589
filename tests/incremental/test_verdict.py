"""`errors`, `finish` and the limits."""

import codecs
from typing import Annotated, Any

import pytest
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

import tamis

from .support import fed, problems, shown, verdict
from .test_drafts import Pet, Plan, Step


def assert_same_verdict(target, text, **options):
    validator = fed(target, *(text[start : start + 3] for start in range(0, len(text), 3)), **options)
    ours, our_error = verdict(validator.finish)
    value, error = verdict(TypeAdapter(target).validate_json, text, **options)
    assert (ours, str(our_error)) == (value, str(error))
    assert error is None or our_error.errors() == error.errors()
    return validator, our_error


@pytest.mark.parametrize(
    ('target', 'text'),
    [
        (Plan, '{"title": 1, "steps": [{"name": "a", "minutes": "x"}, 3, {"name": []}], "note": {}}'),
        (list[Pet], '[{"name": 1, "kind": "cat"}, {"kind": "cow", "name": "a"}, {"name": "a"}, 1, {"kind": []}]'),
        (dict[int, int], '{"a": "b", "\\u0031": null}'),
        (set[Any], '[1, [2], {}]'),
        (tuple[int, str], '[1, "a", 3]'),
        (Annotated[set[int], Field(min_length=2)], '[1, "1"]'),
        (Annotated[dict[str, int], Field(max_length=1)], '{"a": "1", "b": 2}'),
        (list[int | bool], '["x"]'),
    ],
)
def test_errors_are_those_of_the_end(target, text):
    validator, error = assert_same_verdict(target, text)
    assert validator.errors() == error.errors()
    assert not error.cut_short


def test_errors_come_as_soon_as_a_value_ends_and_never_as_missing():
    validator = fed(Plan, '{"steps": [{"minutes": "x"')
    assert problems(validator) == [('int_parsing', ('steps', 0, 'minutes'))]
    validator.feed('}]}')
    assert validator.errors(include_url=False, include_input=False) == [
        {
            'type': 'int_parsing',
            'loc': ('steps', 0, 'minutes'),
            'msg': 'Input should be a valid integer, unable to parse string as an integer',
        }
    ]
    assert problems(fed(list[Pet], '[{"kind": "cow"')) == [('union_tag_invalid', (0,))]


def test_the_options_of_validate_json_apply():
    text = '{"more": 1, "name": "a", "minutes": "5", "more": 2}'
    validator, _ = assert_same_verdict(Step, text, strict=True, extra='forbid')
    assert problems(validator) == [('int_type', ('minutes',)), ('extra_forbidden', ('more',))]
    assert fed(list[int], '[1, 2, ', experimental_allow_partial=True).finish() == [1, 2]


@pytest.mark.parametrize('options', [{'extra': 'keep'}, {'max_record_bytes': 0}, {'by_alias': False, 'by_name': False}])
def test_a_wrong_option_fails_at_once(options):
    with pytest.raises(ValueError):
        tamis.drafts(Step, [], **options)


def test_every_prefix_is_cut_short_and_has_no_errors():
    data = ' {"title": "é\\u00e9\\ud83d\\ude00😀", "x": [-1.5e+3, true, null, -Infinity, NaN, {}]}'.encode()
    for cut in range(len(data)):
        validator, error = assert_same_verdict(Plan, data[:cut] or '')
        assert (error.cut_short, validator.cut_short, validator.errors()) == (True, True, []), cut
    assert not fed(Plan, data).cut_short


def test_a_text_that_was_cut_short_can_be_continued():
    validator = fed(Step, '{"name": "a')
    assert verdict(validator.finish)[1].cut_short
    validator.feed('b"}')
    assert validator.finish() == Step(name='ab')


@pytest.mark.parametrize(
    'text',
    [
        *('x', '[1,]', '[1 2', '{"a" 1', '{"a": 1,}', "{'a'", '[1}', '[01,', '[1.,', '[-,', '[trux', '[]]', '{} x'),
        *('["a\n', '["\\x', '["\\u12zz', '["\\ud83dab', '["\\ude00"', b'["\xff"', b'["\xc3"', '["\ud83d"]'),
        *('[' * 202, '[' + '1' * 4400 + ','),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_a_syntax_error_is_reported_at_once(text):
    validator, error = assert_same_verdict(Any, text)
    assert validator.errors() == error.errors()
    assert not error.cut_short


def test_a_syntax_error_keeps_the_draft_as_it_was():
    assert shown(Step, '{"name": "a" "minutes": 1}') == {'name': 'a'}


def test_the_deepest_document():
    text = '[' * 201 + ']' * 201
    validator, error = assert_same_verdict(Any, text)
    assert (error, validator.draft()) == (None, validator.finish())


@pytest.mark.parametrize('mark', [codecs.BOM_UTF8, codecs.BOM_UTF16_LE])
def test_byte_order_marks(mark):
    text = mark + '{"name": "é"}'.encode('utf-8' if mark == codecs.BOM_UTF8 else 'utf-16-le')
    validator, _ = assert_same_verdict(Step, text)
    assert validator.errors() == []
    assert mark != codecs.BOM_UTF8 or validator.draft().name == 'é'


def test_chunks_of_every_type():
    assert fed(str, '"', None, b'\xc3', bytearray(b'\xa9'), memoryview(b'a'), '', '"').finish() == 'éa'
    with pytest.raises(TypeError, match='a chunk must be str, bytes or None, not dict'):
        fed(str, {'delta': 'a'})


def test_a_text_past_the_limit_is_refused_from_then_on():
    class Private(BaseModel, hide_input_in_errors=True):
        name: str

    assert fed(Private, '{"name":"é"}', max_record_bytes=13).finish().name == 'é'
    validator = fed(Private, '{"name":"secret', max_record_bytes=15)
    for refused in (lambda: validator.feed('"}'), lambda: validator.feed(''), validator.finish):
        with pytest.raises(ValidationError, match='larger than 15 bytes') as raised:
            refused()
        assert 'secret' not in str(raised.value) and not raised.value.cut_short
    assert problems(validator) == [('record_too_large', ())]


def test_errors_stop_at_a_thousand_values():
    validator = fed(list[int], '[' + '"x",' * 1500 + '1]')
    assert (len(validator.errors()), verdict(validator.finish)[1].error_count()) == (1000, 1500)
