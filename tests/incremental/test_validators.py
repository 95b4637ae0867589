"""When the user's own code runs, and on what."""

import dataclasses
import datetime as dt
import gc
import weakref
from typing import Annotated

import pytest
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    PrivateAttr,
    RootModel,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticOmit, PydanticUseDefault
from typing_extensions import TypedDict

from tamis.dates import DateFormat
from tamis.rules import compare, rules

from .support import fed, history, plain, problems, shown


def test_a_field_validator_runs_twice_and_on_whole_values():
    seen = []

    class Inner(BaseModel):
        word: str

        @field_validator('word')
        @classmethod
        def note(cls, word, info):
            seen.append((word, info.field_name, info.context, info.mode, info.config['title']))
            return word * 2

    validator = fed(dict[str, list[Inner]], context='given')
    for letter in '{"a": [{"word": "one"}]}':
        validator.feed(letter)
        validator.draft(), validator.errors()
    assert plain(validator.draft()) == {'a': [{'word': 'oneone'}]}
    assert validator.finish() is validator.finish()
    assert seen == [('one', 'word', 'given', 'json', 'Inner')] * 2


def test_a_validator_that_reads_other_fields_waits():
    seen = []

    class Range(BaseModel):
        low: int
        high: list[Annotated[int, AfterValidator(lambda high, info: high + info.data['low'])]]
        top: int

        @field_validator('top')
        @classmethod
        def above_low(cls, top, info):
            try:
                seen.append(dict(info.data))
            except Exception:
                return -1
            return top

    validator = fed(Range, '{"low": 1, "high": [2], "top": 3}')
    assert (plain(validator.draft()), validator.errors(), seen) == ({'low': 1, 'high': []}, [], [])
    assert validator.finish().top == 3
    assert seen == [{'low': 1, 'high': [3]}]


def make_class(style, calls):
    def note(value):
        calls.append(style)
        return value

    class Base(BaseModel):
        name: str

    class After(Base):
        check = model_validator(mode='after')(note)

    class Before(Base):
        check = model_validator(mode='before')(note)

    class Wrap(Base):
        @model_validator(mode='wrap')
        @classmethod
        def check(cls, value, handler):
            return handler(note(value))

    class Init(Base):
        def __init__(self, **fields):
            super().__init__(**note(fields))

    class PostInit(Base):
        _private: int = PrivateAttr(0)

        def model_post_init(self, context):
            note(self)

    @dataclasses.dataclass
    class Data:
        name: str

        def __post_init__(self):
            note(self)

    class Typed(TypedDict):
        name: str

        @model_validator(mode='after')
        def check(self):
            return note(self)

    class Root(RootModel[dict[str, str]]):
        check = model_validator(mode='before')(note)

    return {cls.__name__: cls for cls in (After, Before, Wrap, Init, PostInit, Data, Typed, Root)}[style]


@pytest.mark.parametrize('style', ['After', 'PostInit', 'Data', 'Typed', 'Before', 'Wrap', 'Init', 'Root'])
@pytest.mark.parametrize('is_in_union', [False, True])
def test_code_for_a_whole_class_waits(style, is_in_union):
    calls = []
    cls = make_class(style, calls)
    validator = fed(list[cls | int if is_in_union else cls], '[{"name": "a"}]')
    is_shown = style in ('After', 'PostInit', 'Data', 'Typed') and not is_in_union
    assert (plain(validator.draft()), calls) == ([{'name': 'a'}] * is_shown, [])
    validator.finish()
    assert calls == [style]


def test_private_attributes_keep_nothing_waiting():
    class Private(BaseModel):
        _count: int = 0

    assert shown(list[Private | int], '[{}') == [Private()]


def test_rules_wait_and_date_formats_apply():
    @rules(compare('start', '<', 'end'))
    class Stay(BaseModel):
        start: Annotated[dt.date, DateFormat('%d/%m/%Y')]
        end: Annotated[dt.date, DateFormat('%d/%m/%Y')]

    text = '[{"start": "02/03/2025", "end": "01/03/2025"}]'
    start, end = {'start': dt.date(2025, 3, 2)}, {'end': dt.date(2025, 3, 1)}
    assert history(list[Stay], text) == [[], [{}], [start], [start | end]]
    for target in (list[Stay], list[Stay | int]):
        validator = fed(target, text)
        assert validator.errors() == []
        with pytest.raises(ValidationError):
            validator.finish()
    validator = fed(Stay, '{"start": "2025"}')
    with pytest.raises(ValidationError) as raised:
        validator.finish()
    assert problems(validator) == [(raised.value.errors()[0]['type'], ('start',))]


def raising(exception):
    def validate(value):
        if value == 0:
            raise exception
        return value

    return Annotated[int, BeforeValidator(validate)]


def test_an_item_that_its_validator_omits_leaves_no_gap():
    validator = fed(list[raising(PydanticOmit)], '[1, 0, 2, "x"')
    assert (validator.draft(), problems(validator)) == ([1, 2], [('int_parsing', (3,))])
    assert shown(dict[Annotated[int, AfterValidator(lambda key: key)], raising(PydanticOmit)], '{"1": 0, "2": 3}') == {
        2: 3
    }


def test_a_validator_may_ask_for_the_default():
    class Model(BaseModel):
        number: raising(PydanticUseDefault) = 7

    validator = fed(Model, '{"number": 0}')
    assert validator.draft().number in (None, 7)
    assert (validator.errors(), validator.finish().number) == ([], 7)


def test_a_bug_in_a_validator_is_raised_by_finish():
    validator = fed(list[raising(KeyError('bug'))], '[1, 0, 2]')
    assert (validator.draft(), validator.errors()) == ([1], [])
    with pytest.raises(KeyError, match='bug'):
        validator.finish()


def test_an_interrupt_stops_the_drafts_and_loses_no_text():
    interrupts = [KeyboardInterrupt()]

    def interrupt_once(number):
        if interrupts:
            raise interrupts.pop()
        return number

    validator = fed(list[Annotated[int, AfterValidator(interrupt_once)]])
    with pytest.raises(KeyboardInterrupt):
        validator.feed('[1, 2')
    validator.feed(', 3]')
    assert (validator.draft(), validator.finish()) == ([], [1, 2, 3])


def test_a_validator_cannot_feed_its_own_document():
    def feed(number):
        with pytest.raises(RuntimeError):
            validator.feed('9,')
        return number

    validator = fed(list[Annotated[int, AfterValidator(feed)]])
    validator.feed('[1, 2]')
    assert validator.draft() == [1, 2]


def test_a_cycle_through_the_context_is_collected():
    class Owner:
        pass

    class Model(BaseModel, extra='forbid'):
        items: dict[int, list[Annotated[int, AfterValidator(lambda value, info: info.context)]]]

    owner = Owner()
    owner.validator = fed(Model, '{"other": 1, "items": {"1": [1], "2": [2, "x", ', context=owner)
    assert owner.validator.draft().items == {1: [owner], 2: [owner]}
    gone = weakref.ref(owner)
    del owner
    gc.collect()
    assert gone() is None
