"""Imports between the folders of `src` run one way, so that each can be understood from those below it."""

import re
from pathlib import Path

SOURCE = Path(__file__).parents[2] / 'src'

# A module may import those of earlier layers, but none of its own layer.
LAYERS = [
    {'once', 'fast_paths'},
    {'lazy', 'quirks', 'departures', 'interceptor'},
    {'cpython'},
    {'errors'},
    {'values'},
    {'input'},
    {'dates'},
    {'schema'},
    {'validate', 'serialize', 'formats'},
    {'stream', 'incremental', 'stdlib_json', 'stable_json'},
]
LAYER_OF = {module: index for index, layer in enumerate(LAYERS) for module in layer}


def imported_modules(code, depth):
    """The top-level modules that a file names, whose own module is `depth` levels below the crate's root."""
    code = re.sub(r'//.*', '', code)
    root = r'(?:crate::|(?<!::)' + 'super::' * depth + ')'
    groups = re.findall(rf'\b{root}(\w+|\{{[^;]*)', code)
    return {name for group in groups for name in re.findall(r'(?:^|[{,]\s*)(\w+)', group)} & LAYER_OF.keys()


def test_every_way_of_writing_an_import_is_seen():
    code = """
        use crate::{lazy, schema::Node};
        use super::super::input;
        use super::dates;
        crate::errors::is_fatal(); // Not crate::stream.
    """
    assert imported_modules(code, depth=2) == {'lazy', 'schema', 'errors', 'input'}


def test_imports_run_one_way():
    upwards = []
    for file in set(SOURCE.rglob('*.rs')) - {SOURCE / 'lib.rs'}:
        path = [part for part in file.relative_to(SOURCE).with_suffix('').parts if part != 'mod']
        assert path[0] in LAYER_OF, 'give the new module a place in LAYERS, and in the map of CONTRIBUTING.md'
        others = imported_modules(file.read_text('utf-8'), len(path)) - {path[0]}
        upwards += [f'{file} imports {other}' for other in others if LAYER_OF[other] >= LAYER_OF[path[0]]]
    assert upwards == []
