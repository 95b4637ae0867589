"""The engine looks classes and functions up on first use, whatever the program is doing at that moment."""

import os
import sysconfig

import pytest
from engines import run_on

FIRST_DUMP = """
import sys
from pydantic_core import SchemaValidator, ValidationError, core_schema as cs, to_json

class Number:
    def __index__(self):
        return 1

validator = SchemaValidator(cs.union_schema([cs.str_schema(coerce_numbers_to_str=True), cs.int_schema()]))
imported = []
sys.addaudithook(lambda event, arguments: imported.append(arguments[0]) if event == 'import' else None)
to_json([object()], fallback=str)
validator.validate_python(Number())
print(imported)
"""


def test_testing_the_type_of_a_value_imports_nothing():
    assert run_on('tamis', FIRST_DUMP) == '[]\n'


PATCHED_CLASS = """
import collections, decimal, fractions, ipaddress, pathlib, re, sys, uuid
from unittest import mock
from pydantic_core import to_json

target, source, kind = sys.argv[1:]
value = eval(source)
fake = mock.Mock() if kind == 'mock' else type(target.split('.')[1], (), {})
with mock.patch(target, fake):
    during = to_json([object(), value], fallback=lambda _: 'unknown')
assert to_json([object(), value], fallback=lambda _: 'unknown') == during
print(during.decode())
"""


@pytest.mark.parametrize('kind', ['mock', 'class'])
@pytest.mark.parametrize(
    ('target', 'source', 'expected'),
    [
        ('pathlib.Path', "pathlib.Path('a')", '"a"'),
        ('decimal.Decimal', "decimal.Decimal('1.5')", '"1.5"'),
        ('uuid.UUID', 'uuid.UUID(int=0)', '"00000000-0000-0000-0000-000000000000"'),
        ('ipaddress.IPv4Address', "ipaddress.ip_address('10.0.0.1')", '"10.0.0.1"'),
    ],
)
def test_a_class_that_is_patched_at_first_use(target, source, expected, kind):
    assert run_on('tamis', PATCHED_CLASS, target, source, kind) == f'["unknown",{expected}]\n'


PATCHED_FUNCTION = """
from unittest import mock
from pydantic_core import SchemaValidator, core_schema as cs

class Box:
    __hash__ = None

schema = cs.typed_dict_schema({'a': cs.typed_dict_field(cs.with_default_schema(cs.any_schema(), default=Box()))})
validator = SchemaValidator(schema)
with mock.patch('copy.deepcopy', return_value='fake'):
    validator.validate_python({})
print(type(validator.validate_python({})['a']).__name__)
"""


def test_a_function_that_is_patched_at_first_use_is_not_kept():
    assert run_on('tamis', PATCHED_FUNCTION) == 'Box\n'


FORK_DURING_LOOK_UP = """
import os, signal, sys, threading, types, uuid, warnings
from pydantic_core import to_json

warnings.simplefilter('ignore')
inside, forked = threading.Event(), threading.Event()

class SlowModule(types.ModuleType):
    def __getattr__(self, name):
        if threading.current_thread() is worker:
            inside.set()
            forked.wait()
        return getattr(uuid, name)

def dump():
    to_json([object()], fallback=str)

sys.modules['uuid'] = SlowModule('uuid')
worker = threading.Thread(target=dump)
worker.start()
assert inside.wait(60)
if not (child := os.fork()):
    signal.alarm(30)
    dump()
    os._exit(0)
forked.set()
print(os.waitpid(child, 0)[1])
"""


@pytest.mark.skipif(not hasattr(os, 'fork'), reason='needs fork')
def test_a_child_that_is_forked_during_another_threads_first_use():
    assert run_on('tamis', FORK_DURING_LOOK_UP) == '0\n'


FIRST_FAILURE_AT_EXIT = """
import os, sys
from pydantic_core import SchemaSerializer, core_schema as cs

failing = cs.plain_serializer_function_ser_schema(int)

class Store:
    def __del__(self, dump=SchemaSerializer(cs.any_schema(serialization=failing)).to_python, write=os.write):
        try:
            dump('no number')
        except BaseException as error:
            write(1, error.__class__.__name__.encode())

sys.store = Store()
"""


def test_the_first_failure_may_come_in_a_finalizer_at_exit():
    assert run_on('tamis', FIRST_FAILURE_AT_EXIT) == 'PydanticSerializationError'


EARLY_DESCRIPTOR = """
from pydantic import BaseModel

read_fields_set = vars(BaseModel)['__pydantic_fields_set__'].__get__

class Point(BaseModel):
    x: int
    y: int = 0

print(read_fields_set(Point(x=1)))
"""


@pytest.mark.skipif(bool(sysconfig.get_config_var('Py_GIL_DISABLED')), reason='listed in docs/compatibility.md')
def test_a_descriptor_that_was_taken_before_the_first_model():
    assert run_on('tamis', EARLY_DESCRIPTOR) == "{'x'}\n"
