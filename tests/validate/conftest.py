"""Runs a test on tamis and on pydantic-core, so that each expected value is shown to be the reference's too."""

import pytest
from reference_engine import load_reference

import tamis


@pytest.fixture(params=['tamis', 'pydantic-core'])
def engine(request):
    return tamis if request.param == 'tamis' else load_reference()


@pytest.fixture
def build(engine):
    return engine.SchemaValidator
