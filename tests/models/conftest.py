import pytest

from tamis.models import apply_patch, partial


@pytest.fixture(params=['instance', 'mapping'])
def patched(request):
    def patched(instance, **data):
        return apply_patch(instance, data if request.param == 'mapping' else partial(type(instance))(**data))

    return patched
