"""These tests use pydantic alone, and must pass on either engine: see test_instances_on_each_engine.py."""

import json

import pytest

WAYS = {
    'init': lambda model, data: model(**data),
    'python': lambda model, data: model.model_validate(data),
    'json': lambda model, data: model.model_validate_json(json.dumps(data)),
}


@pytest.fixture(params=WAYS)
def make(request):
    """Validates keyword arguments into a model, by each of the ways that build an instance."""
    return lambda model, /, **data: WAYS[request.param](model, data)
