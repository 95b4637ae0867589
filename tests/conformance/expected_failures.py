"""A pytest plugin for the upstream suites: listed tests must fail, and every other test must pass."""

from importlib import metadata
from pathlib import Path

import pytest


def pytest_addoption(parser):
    parser.addoption('--expected-failures', type=Path, required=True, help='file of test ids that must fail')
    parser.addoption('--whole-suite', action='store_true', help='also fail if a listed test does not exist')


def pytest_sessionstart():
    import pydantic_core

    if getattr(pydantic_core, '__engine__', None) != 'tamis':
        raise pytest.UsageError('pydantic_core does not resolve to tamis')
    if any(metadata.distributions(name='pydantic_core')):
        raise pytest.UsageError('pydantic-core is installed in the conformance environment')


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    lines = config.getoption('expected_failures').read_text(encoding='utf-8').splitlines()
    listed = {line for line in lines if line and not line.startswith('#')}
    found = set()
    for item in items:
        if entries := listed & {item.nodeid, item.nodeid.partition('[')[0]}:
            found |= entries
            item.add_marker(pytest.mark.xfail(reason='on the list of expected failures', strict=True), append=False)
    if config.getoption('whole_suite') and listed != found:
        raise pytest.UsageError('listed as expected failures, but not collected:\n' + '\n'.join(sorted(listed - found)))
