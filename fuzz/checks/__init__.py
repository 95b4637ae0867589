"""What each fuzz target asserts. A module has `check(data)`, which raises for a finding, and `seeds()`."""

import importlib
import os
import warnings
from pathlib import Path

import tamis


def load(name):
    tamis.install()
    warnings.simplefilter('ignore')
    module = importlib.import_module(f'{__name__}.{name}')
    if corpus := os.environ.get('FUZZ_CORPUS'):
        for number, seed in enumerate(module.seeds()):
            Path(corpus, f'seed-{number}').write_bytes(seed)
    return module.check


def render(error):
    """No input may keep an error from being shown."""
    str(error)
    assert len(error.errors()) == len(tamis.from_json(error.json(include_input=False))) == error.error_count() > 0
    error.json()
