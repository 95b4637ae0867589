"""A layout trick whose probe fails, or a function of pydantic's that is not recognized, only makes tamis slower."""

import ast
import os
import sys
import sysconfig

import pytest
from engines import run_on

IS_FREE_THREADED = bool(sysconfig.get_config_var('Py_GIL_DISABLED'))
VERSION = sys.version_info[:3]
HAS_KNOWN_LAYOUT = sys.maxsize > 2**32 and (VERSION[:2] == (3, 14) if IS_FREE_THREADED else VERSION < (3, 16))
USUAL = os.environ | {'TAMIS_PORTABLE': '0', 'TAMIS_GENERAL_PATHS': '0'}


def tricks(environment):
    return ast.literal_eval(run_on('tamis', 'print(tamis._core._tricks())', env=environment))


@pytest.mark.skipif(not HAS_KNOWN_LAYOUT, reason='this Python gets the portable twins')
def test_each_trick_is_on_where_it_should_be():
    off = {
        'instance values': not ((3, 11) <= VERSION < (3, 13) or VERSION >= (3, 14, 4)),
        'dict tables': VERSION < (3, 11),
        'set tables': IS_FREE_THREADED,
    }
    found = tricks(USUAL)
    assert found.keys() > off.keys()
    assert found == {name: not off.get(name, False) for name in found}


def test_none_is_on_in_the_portable_mode():
    assert set(tricks(USUAL | {'TAMIS_PORTABLE': '1'}).values()) == {False}


SHORTCUTS = """
import gc, sys
from pydantic import BaseModel, HttpUrl

class Site(BaseModel):
    url: HttpUrl
    _visits: int = 0

called = set()
sys.setprofile(lambda frame, event, _: called.add(frame.f_code.co_name))
site = Site(url='https://example.com')
site.model_dump_json()
sys.setprofile(None)
has_set = set in map(type, gc.get_referents(site))
print(sorted(called & {'init_private_attributes', 'serialize_url', 'wrap_val'}), has_set)
"""


@pytest.mark.skipif(not HAS_KNOWN_LAYOUT, reason='this Python gets the portable twins')
def test_pydantics_functions_are_recognized_and_the_fields_set_waits():
    assert run_on('tamis', SHORTCUTS, env=USUAL) == '[] False\n'


def test_the_switch_to_the_general_paths():
    printed = run_on('tamis', SHORTCUTS, env=USUAL | {'TAMIS_GENERAL_PATHS': '1'})
    assert printed == "['init_private_attributes', 'serialize_url', 'wrap_val'] True\n"
