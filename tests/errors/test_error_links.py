"""Whether `str(error)` links to the documentation, which each process decides once."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import sys, tamis
print(tamis.ValidationError.from_exception_data('Title', [{'type': 'missing'}]))
assert 'pydantic' not in sys.modules and 'pydantic_core' not in sys.modules
"""


@pytest.mark.parametrize(
    ('variables', 'linked'),
    [
        ({}, True),
        ({'PYDANTIC_ERRORS_INCLUDE_URL': 'TRUE'}, True),
        ({'PYDANTIC_ERRORS_INCLUDE_URL': 'no'}, False),
        ({'PYDANTIC_ERRORS_OMIT_URL': '1'}, False),
    ],
)
def test_environment(variables, linked):
    others = {name: value for name, value in os.environ.items() if not name.startswith('PYDANTIC_ERRORS')}
    command = [sys.executable, '-W', 'default', '-c', PROGRAM]
    run = subprocess.run(command, env=others | variables, capture_output=True, text=True, check=True)
    assert ('https://errors.pydantic.dev/2.14/v/missing' in run.stdout) == linked
    assert ('is deprecated' in run.stderr) == ('PYDANTIC_ERRORS_OMIT_URL' in variables)
