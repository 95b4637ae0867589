"""Runs a test on tamis and on pydantic-core, so that each expected value is shown to be the reference's too."""

import pytest
from reference_engine import load_reference

import tamis


@pytest.fixture(params=['tamis', 'pydantic-core'])
def engine(request):
    return tamis if request.param == 'tamis' else load_reference()


@pytest.fixture
def dumps(engine):
    """Dumps a value in all three ways: Python mode, JSON mode and JSON text."""

    def dumps(schema, value, config=None, **options):
        serializer = engine.SchemaSerializer(schema, config)
        return (
            serializer.to_python(value, **options),
            serializer.to_python(value, mode='json', **options),
            serializer.to_json(value, **options).decode(),
        )

    return dumps
