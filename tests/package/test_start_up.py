"""`core_schema` puts work off until a program asks, and the program cannot tell."""

import pytest
from engines import run_on

ONE_MODEL = """
import sys
from pydantic import BaseModel

class User(BaseModel):
    id: int

User(id=1).model_dump_json()
print([name for name in sys.modules if name.startswith(('tamis.core_schema._types.', 'tamis._details'))])
"""


def test_using_a_model_works_out_no_typed_dicts_keys():
    assert run_on('tamis', ONE_MODEL) == '[]\n'


# Each is the first look that its process takes. They must print the same on both engines.
FIRST_LOOKS = [
    'sorted(cs.IntSchema.__annotations__)',
    'sorted(inspect.get_annotations(cs.ModelField))',
    'sorted(typing.get_type_hints(cs.ListSchema))',
    "'__total__' in vars(cs.CoreConfig), '__total__' in dir(pydantic_core.ErrorDetails)",
    'cs.IntSchema.__total__, bool(cs.CoreConfig.__doc__), cs.IntSchema.__doc__',
    'sorted(pydantic_core.MultiHostHost.__required_keys__)',
    "typing.get_args(typing_extensions.get_type_hints(cs.ModelFieldsSchema)['fields'])[1] is cs.ModelField",
    "typing.get_type_hints(cs.simple_ser_schema)['return'] is cs.SimpleSerSchema",
    "typing_extensions.is_typeddict(cs.IntSchema), cs.IntSchema(type='int'), cs.IntSchema, cs.IntSchema.__mro__",
    "sorted(types.new_class('Mine', (cs.IntSchema,)).__annotations__)",
    'pickle.loads(pickle.dumps([cs.CallSchema, cs.call_schema])) == [cs.CallSchema, cs.call_schema]',
    "cs.call_schema.__module__, 'call_schema' in vars(cs), 'general_wrap_validator_function' in dir(cs)",
    "cs.WhenUsed, cs.WhenUsed == typing.Literal['always', 'unless-none', 'json', 'json-unless-none']",
    "pydantic.TypeAdapter(pydantic_core.ErrorDetails).json_schema()['required']",
]


@pytest.mark.parametrize('look', FIRST_LOOKS)
def test_a_first_look_sees_everything(look):
    program = f"""
import inspect, pickle, types, typing, typing_extensions, pydantic, pydantic_core
from pydantic_core import core_schema as cs
print({look})
"""
    assert run_on('tamis', program) == run_on('pydantic-core', program)


def test_every_declared_typed_dict_is_defined():
    program = """
import typing_extensions
from tamis.core_schema import _types
declared = [value for value in vars(_types).values() if typing_extensions.is_typeddict(value)]
assert len(declared) > 80
assert all(cls.__required_keys__ | cls.__optional_keys__ for cls in declared)
assert {type(cls) for cls in declared} == {type(typing_extensions.TypedDict('Other', {}))}
"""
    run_on('tamis', program)
