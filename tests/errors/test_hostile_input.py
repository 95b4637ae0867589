"""An error can be printed, listed, dumped and freed whatever it holds."""

import gc
import json
import subprocess
import sys
import weakref
from dataclasses import dataclass

import pytest

from tamis import (
    ArgsKwargs,
    PydanticCustomError,
    PydanticKnownError,
    PydanticSerializationUnexpectedValue,
    SchemaValidator,
    Some,
    ValidationError,
)
from tamis import core_schema as cs


def error_about(value, **line):
    return ValidationError.from_exception_data('Title', [{'type': 'int_type', 'input': value, **line}])


def raised_by(exception):
    def hook(value):
        raise exception

    with pytest.raises(ValidationError) as caught:
        SchemaValidator(cs.no_info_plain_validator_function(hook)).validate_python(1)
    return caught.value


class Raises:
    def __init__(self, exception):
        self.exception = exception

    def __repr__(self):
        raise self.exception


class BrokenIterator:
    def __iter__(self):
        return self

    def __next__(self):
        raise RuntimeError

    def __repr__(self):
        return 'broken'


@dataclass
class Upload:
    body: bytes


def cycle_with(item):
    cycle = [item]
    cycle.append(cycle)
    return cycle


@pytest.mark.parametrize(
    ('value', 'written'),
    [
        (b'a\xff', 'a\ufffd'),
        (bytearray(b'\xfe\x01'), '\ufffd\x01'),
        ('a\udc80', 'a\ufffd\ufffd\ufffd'),
        ({b'\xff': (1, {b'\xff'}), 2: None}, {'\ufffd': [1, ['\ufffd']], '2': None}),
        (cycle_with(b'\xff'), ['\ufffd', '...']),
        (Upload(b'\xff'), "Upload(body=b'\\xff')"),
        ([BrokenIterator()], ['broken']),
        (Raises(RuntimeError()), '<Unserializable Raises object>'),
    ],
    ids=range(8),
)
@pytest.mark.parametrize('indent', [None, 2])
def test_json_of_unserializable_input(value, written, indent):
    error = error_about(value, ctx={'again': value})
    [line] = json.loads(error.json(indent=indent))
    assert (line['input'], line['ctx']) == (written, {'again': written})
    assert error.errors()[0]['input'] is value
    assert str(error).startswith('1 validation error for Title\n')


@pytest.mark.parametrize(
    'exception',
    [
        ValueError('bad \ud800'),
        PydanticCustomError('mine', 'bad {value}', {'value': '\ud800'}),
        PydanticKnownError('json_invalid', {'error': 'bad \ud800'}),
    ],
    ids=['value', 'custom', 'known'],
)
def test_surrogates_in_a_message(exception):
    error = raised_by(exception)
    assert 'bad \ufffd' in str(error)
    assert 'bad \ufffd' in error.errors()[0]['msg']
    assert 'bad \ufffd' in json.loads(error.json())[0]['msg']


def test_title_that_is_not_a_string():
    assert str(ValidationError.from_exception_data(1, [])) == '0 validation errors for 1\n'


def test_unprintable_context_value_is_reported_quietly(monkeypatch):
    unraisable = []
    monkeypatch.setattr(sys, 'unraisablehook', unraisable.append)
    error = PydanticCustomError('mine', 'got {value}', {'value': Raises(RuntimeError())})
    assert (error.message(), unraisable) == ('got <unprintable Raises object>', [])


@pytest.mark.parametrize('exception', [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize('render', [str, ValidationError.json])
def test_interrupts_are_not_swallowed(render, exception):
    with pytest.raises(exception):
        render(error_about([Raises(exception)]))


def test_context_that_changes_while_it_is_printed():
    class Meddler:
        def __str__(self):
            context.update(dict.fromkeys(map(str, range(100))))
            return 'meddler'

    context = {'a': Meddler(), 'b': 2}
    assert PydanticCustomError('mine', '{a} {b}', context).message() == 'meddler 2'


def test_shared_input_is_printed_once():
    class Counted:
        calls = 0

        def __repr__(self):
            self.calls += 1
            return 'counted'

    value = Counted()
    error = ValidationError.from_exception_data('Title', [{'type': 'missing', 'input': value}] * 50)
    assert (str(error).count('input_value=counted'), value.calls) == (50, 1)


def test_changing_a_listing_does_not_change_the_next():
    error = error_about(1, ctx={'a': 1})
    [line] = error.errors()
    line['ctx'].clear()
    line.clear()
    assert error.errors(include_url=False) == [
        {'type': 'int_type', 'loc': (), 'msg': 'Input should be a valid integer', 'input': 1, 'ctx': {'a': 1}}
    ]


SMALL_STACK = """
import json, threading
from tamis import ArgsKwargs, Some, ValidationError

def error_about(value):
    return ValidationError.from_exception_data('Title', [{'type': 'int_type', 'input': value}])

def nested(wrap, depth):
    value = b'\\xff'
    for _ in range(depth):
        value = wrap(value)
    return value

def work():
    for wrap in (lambda v: [v], lambda v: {'k': v}, Some, lambda v: ArgsKwargs((v,)), error_about):
        for depth in (900, 20_000):
            error = error_about(nested(wrap, depth))
            texts.append((str(error), error.json(), len(error.errors())))
            if isinstance(error.errors()[0]['input'], (list, dict)):
                # CPython 3.13 itself cannot free containers this deep on so small a stack.
                kept.append(error)
            del error

texts, kept = [], []
threading.stack_size(128 * 1024)
thread = threading.Thread(target=work)
thread.start()
thread.join()
print(sum(text.startswith('1 validation error') and len(json.loads(dump)) == count for text, dump, count in texts))
"""


def test_deep_input_on_a_small_stack():
    run = subprocess.run([sys.executable, '-c', SMALL_STACK], capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stdout, run.stderr) == (0, '10\n', '')


class Node:
    pass


class Key(str):
    pass


def own_context(node):
    error = error_about(node)
    error.__context__ = error
    return error


def in_location(node):
    key = Key('key')
    key.node = node
    return error_about(1, loc=[key])


HOLDERS = {
    'input': error_about,
    'location': in_location,
    'context': lambda node: error_about(1, ctx={'node': node}),
    'custom line': lambda node: error_about(1, type=PydanticCustomError('mine', '', {'node': node})),
    'raised': lambda node: raised_by(ValueError(node)),
    'own context': own_context,
    'title': lambda node: ValidationError.from_exception_data(node, []),
    'subclass': lambda node: type('Sub', (ValidationError,), {}).from_exception_data(
        '', [{'type': 'missing', 'input': node}]
    ),
    'known': lambda node: PydanticKnownError('value_error', {'error': node}),
    'unexpected': lambda node: PydanticSerializationUnexpectedValue(None, None, None, node),
    'some': Some,
    'arguments': lambda node: ArgsKwargs((node,), {'node': node}),
}


@pytest.mark.parametrize('name', HOLDERS)
def test_cycles_are_collected(name):
    node = Node()
    node.holder = HOLDERS[name](node)
    alive, address = weakref.ref(node), id(node)
    del node
    gc.collect()
    # A weak reference is cleared even if the cycle then cannot be broken.
    assert alive() is None
    assert not any(id(found) == address for found in gc.get_objects() if type(found) is Node)


def test_errors_about_one_json_value_share_their_input():
    field = {'type': 'typed-dict-field', 'schema': {'type': 'int'}}
    validator = SchemaValidator({'type': 'typed-dict', 'fields': {'a': field, 'b': field}})
    with pytest.raises(ValidationError) as caught:
        validator.validate_json('{"password": "secret"}')
    first, second = caught.value.errors()
    assert first['input'] is second['input']
