"""With the engine switched, a pickle made on either engine loads on the other."""

import subprocess
import sys

import pytest
from reference_engine import load_reference

load_reference()

PROGRAM = """
import pickle, sys
engine, action = sys.argv[1:]
if engine == 'tamis':
    import tamis
    tamis.install()
import pydantic_core as core
assert getattr(core, '__engine__', 'reference') == engine

custom = core.PydanticCustomError('mine', 'got {a}', {'a': 1})
lines = [{'type': custom, 'loc': ('a', 0), 'input': 2}, {'type': 'model_type', 'ctx': {'class_name': 'M'}}]
objects = [
    core.ValidationError.from_exception_data('Title', lines, 'json', True),
    custom,
    core.PydanticKnownError('less_than', {'lt': 1}),
    core.PydanticSerializationError('why'),
    core.PydanticSerializationUnexpectedValue('why', 'field', 'int', [1]),
    core.PydanticOmit(),
    core.PydanticUseDefault(),
    core.SchemaError('why'),
    core.Url('https://u:p@example.com/a?b#c'),
    core.MultiHostUrl('postgres://a:1,b:2/db'),
    core.TzInfo(-3600),
    core.PydanticUndefined,
]
if action == 'dump':
    sys.stdout.buffer.write(pickle.dumps(objects))
else:
    loaded = pickle.load(sys.stdin.buffer)
    assert [(type(item), repr(item)) for item in loaded] == [(type(item), repr(item)) for item in objects]
    assert loaded[0].errors() == objects[0].errors() and loaded[-1] is core.PydanticUndefined
    print(len(loaded))
"""


def run(engine, action, data=b''):
    done = subprocess.run([sys.executable, '-c', PROGRAM, engine, action], input=data, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


@pytest.mark.parametrize(('writer', 'reader'), [('tamis', 'reference'), ('reference', 'tamis')])
def test_pickles_cross(writer, reader):
    assert run(reader, 'load', run(writer, 'dump')).strip() == b'12'
