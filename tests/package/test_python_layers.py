"""Imports between the parts of the Python package run one way, and pydantic's private names have one home."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / 'python' / 'tamis'

# A part may import those of earlier layers, but none of its own layer.
LAYERS = [
    {'_core', '_sentinels', '_generators', '_zones'},
    {'_cores'},
    {'_pydantic_version'},
    {'_switch'},
    {'_engine_check'},
    {'_schema'},
    {'_rule_constants'},
    {'_emulation'},
    {'core_schema'},
    {'_details'},
    # The helpers.
    {'dates', 'rules', 'models', 'messages', 'incremental', '_explaining', 'stable_json', '_compare'},
    {'files', 'fastapi', '_date_json_schema'},
    {'dask', '_check'},
    {'cli', '_startup'},
    {'__init__', '__main__'},
]
LAYER_OF = {part: index for index, layer in enumerate(LAYERS) for part in layer}
ENGINE = set().union(*LAYERS[: LAYER_OF['dates']])
# The switch is asked which engine is on by every layer, and loads the engine only when it turns it on.
LOADED_BY_THE_SWITCH = {('_switch', 'core_schema'), ('_cores', 'core_schema')}


def imported_parts(code, package):
    """The parts that a module imports anywhere, inside functions too. `package` is the list of its packages' names."""
    modules = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            modules += [alias.name.split('.') for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            modules += [[*base, *filter(None, (node.module or '').split('.')), alias.name] for alias in node.names]
    return {names[1] for names in modules if names[0] == 'tamis' and names[1:]} & LAYER_OF.keys()


def sources():
    """Each module's part, packages, path and code."""
    for file in sorted(PACKAGE.rglob('*.py')):
        names = file.relative_to(PACKAGE).with_suffix('').parts
        yield names[0], ['tamis', *names[:-1]], file.relative_to(PACKAGE).as_posix(), file.read_text('utf-8')


def test_every_way_of_writing_an_import_is_seen():
    code = """
import tamis.rules
from .. import _core, __version__
from .._schema.walk import Node
from . import dates
def late():
    from tamis.models import partial
"""
    assert imported_parts(code, ['tamis', 'files']) == {'rules', '_core', '_schema', 'files', 'models'}


def test_imports_run_one_way():
    upwards = []
    for part, package, file, code in sources():
        assert part in LAYER_OF, 'give the new part a place in LAYERS, and in the map of CONTRIBUTING.md'
        for other in imported_parts(code, package) - {part}:
            if LAYER_OF[other] >= LAYER_OF[part] and (part, other) not in LOADED_BY_THE_SWITCH:
                upwards.append(f'{file} imports {other}')
    assert upwards == []


def test_the_schema_package_does_not_import_the_extension():
    importers = {part for part, package, _, code in sources() if '_core' in imported_parts(code, package)}
    assert 'files' in importers and not importers & {'_schema', 'messages', '_explaining'}


def test_the_extension_imports_no_helper():
    code = ''.join(file.read_text('utf-8') for file in (ROOT / 'src').rglob('*.rs'))
    named = set(re.findall(r'"tamis\.(\w+)[\w.]*"', code))
    assert '_sentinels' in named and named <= ENGINE


def strings_in(code):
    nodes = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Constant))
    return [node.value for node in nodes if isinstance(node.value, str)]


def test_no_part_names_a_private_module_of_another_in_a_string():
    found = []
    for part, _, file, code in sources():
        named = (re.fullmatch(r'tamis\.(\w+)\._[\w.]+', text) for text in strings_in(code))
        found += [f'{file} names {match[0]}' for match in named if match and match[1] != part]
    assert found == []


def test_only_the_schema_package_names_pydantics_internals():
    internals = re.compile(r'pydantic\.(\w+\.)?_[a-z]|pydantic_js_|_(types|parent)_namespace|_attributes_set')
    homes = {file for _, _, file, code in sources() if internals.search(code)}
    assert homes == {'_schema/pydantic_modules.py', '_schema/pydantic_private.py'}
