"""These tests load both engines, and so run apart from those that switch: see `make test-differential`."""

import pydantic_core
import pytest
from hypothesis import HealthCheck, settings

import tamis

from .compare import Comparison

settings.register_profile(
    'seeded', derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile('seeded')


@pytest.fixture(scope='session')
def comparison():
    assert pydantic_core.SchemaValidator is not tamis.SchemaValidator, 'tamis is switched in; run `tamis disable`'
    return Comparison(pydantic_core, tamis)
