"""What the other files here assert is how pydantic-core behaves, and holds with the layout tricks off too."""

import os
from pathlib import Path

import pytest
from engines import run_on

HERE = Path(__file__).parent
PYTEST = 'import pytest, sys; sys.exit(pytest.main(sys.argv[1:]))'


@pytest.mark.parametrize(
    ('engine', 'variables'),
    [
        ('pydantic-core', {}),
        ('tamis', {'TAMIS_PORTABLE': '1'}),
        # The debug allocator aborts if anything wrote outside an instance's array of values.
        ('tamis', {'TAMIS_PORTABLE': '0', 'PYTHONMALLOC': 'debug'}),
    ],
    ids=['pydantic-core', 'portable', 'checked-memory'],
)
def test_the_same_tests_pass(engine, variables):
    arguments = ['-q', '-p', 'no:cacheprovider', f'--confcutdir={HERE}', f'--ignore={__file__}', HERE]
    assert ' passed' in run_on(engine, PYTEST, *arguments, env=os.environ | variables)
