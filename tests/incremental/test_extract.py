"""`extract=True` finds the document in a reply, wherever the chunks are cut."""

import pytest
from pydantic import BaseModel

from .support import fed, history, problems, shown, verdict


class Note(BaseModel):
    text: str = ''
    tags: list['Note'] = []


DOCUMENT = '{"text": "a ``` [b} c", "tags": [{}]}'
NOTE = Note.model_validate_json(DOCUMENT)


@pytest.mark.parametrize(
    'reply',
    [
        '@',
        '\ufeff@',
        '@ Anything {else}?',
        'Sure! Here it is: @ Hope that helps [1].',
        'Sure.\n\n@\n\nDone',
        '结果如下：@',
        '<answer>@</answer>',
        '\n<think>Perhaps {"text": [\n```json\n{"text": "no"}\n```\n</think>\n@',
        '<thinking></thinking>```json\n@\n```',
        '```json\n@\n```',
        '```\r\n@\r\n```\r\n',
        '```JSON @```',
        '```` json\n@\n````',
        '~~~json\n@\n~~~',
        '```json\n@',
        '```json\n@\n``',
        '[Note] See [1], [a link](x), {name} and [0, 5).\n- [ ] to do\n```json\n@\n```\nOr {"text": "no"}',
        'It looks like {"text": "an example that is longer than the document itself"}:\n```json\n@\n```',
        'An unclosed { or [" is no matter.\n```json\n@\n```',
        'I use a ```json block, with ``` around it.\n```json\n@\n```\n```json\n{}\n```',
        '```python\nnote = {"text": "an example that is longer than the document itself"}\n```\n@',
        '```\npip install x\n```\n```\n@\n```',
        'In [0, 5), with {braces} and ["a long list that is longer than the document itself"]: @',
    ],
)
def test_the_drafts_are_those_of_the_bare_document(reply):
    reply = reply.replace('@', DOCUMENT)
    ours, bare = history(Note, reply, extract=True), history(Note, DOCUMENT)
    assert ours in (bare, bare[1:])
    for chunks in ([reply], reply):
        validator = fed(Note, *chunks, extract=True)
        assert (validator.errors(), validator.finish()) == ([], NOTE)


def test_a_value_within_a_sentence_is_drafted_only_once_it_is_long():
    assert history(Note, f'I made {DOCUMENT} for you', extract=True) == []
    assert fed(Note, f'I made {DOCUMENT} for you, like {{}}', extract=True).finish() == NOTE
    assert shown(Note, 'I made {"text": "' + 'a' * 200, extract=True) == {'text': 'a' * 200}


def test_citations_are_not_taken_for_a_list():
    reply = 'As known. [1]\n[12] says so:\n[10, 20, 30]\nSee [3].'
    assert history(list[int], reply, extract=True) == [[10], [10, 20], [10, 20, 30]]
    assert fed(list[int], reply, extract=True).finish() == [10, 20, 30]


def test_a_fence_replaces_what_stood_in_for_it():
    validator = fed(Note, 'For example: {"text": 1, "tags": []}\n', extract=True)
    assert problems(validator) == [('string_type', ('text',))]
    validator.feed(f'```json\n{DOCUMENT}')
    assert (validator.draft().text, validator.errors(), validator.finish()) == (NOTE.text, [], NOTE)


@pytest.mark.parametrize(
    ('reply', 'kind', 'cut_short'),
    [
        ('I cannot help with that.', 'json_invalid', False),
        ('Here: {"tags": [{"text": "a"}], "text": "b', 'json_invalid', True),
        ('```json\n{"tags": [{"text": "a"}]\n```', 'json_invalid', False),
        ('Here: {"text": "a",, "tags": [{"text": "longer than what came before"}]}', 'json_invalid', False),
        ("Here: {'tags': [{}]}", 'json_invalid', False),
        ('```json\n{"text": "a"}\n{"text": "b"}\n```', 'json_invalid', False),
        ('```json\n// A note\n{"text": "a"}\n```', 'json_invalid', False),
        ('Here: [{"text": "a"}, {"text": "b"}]', 'model_type', False),
    ],
)
def test_no_part_of_a_bad_document_passes_for_it(reply, kind, cut_short):
    _, error = verdict(fed(Note, *reply, extract=True).finish)
    assert ([details['type'] for details in error.errors()], error.cut_short) == ([kind], cut_short)


def test_a_syntax_error_is_reported_early_unless_it_may_be_prose():
    assert problems(fed(Note, '```json\n{text', extract=True)) == [('json_invalid', ())]
    assert problems(fed(Note, 'Here: {"text" 1', extract=True)) == [('json_invalid', ())]
    assert problems(fed(Note, '{name}, here', extract=True)) == []


@pytest.mark.parametrize(
    ('target', 'reply', 'value'), [(int, 'It is\n```\n42\n```', 42), (str, '"see [1]"', 'see [1]')]
)
def test_a_target_that_is_no_container(target, reply, value):
    assert fed(target, *reply, extract=True).finish() == value
