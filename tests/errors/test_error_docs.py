"""The pages about errors are true to the code."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = re.findall(r'```python\n(.*?)```', (ROOT / 'docs/errors.md').read_text('utf-8'), re.DOTALL)


def test_the_table_of_error_types_is_current():
    page = runpy.run_path(str(ROOT / 'scripts/error_types_page.py'))['page']()
    assert (ROOT / 'docs/error-types.md').read_text('utf-8') == page


@pytest.mark.parametrize('example', EXAMPLES, ids=range(len(EXAMPLES)))
def test_example(example):
    # An example's assertions are often in an `except` clause, which must not be passed over.
    strict = re.sub(r'^except ', "    raise SystemError('nothing was raised')\nexcept ", example, flags=re.MULTILINE)
    exec(compile(strict, 'docs/errors.md', 'exec'), {})
