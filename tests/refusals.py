import pytest
from pydantic import ValidationError


def errors_of(function, /, *args, **kwargs):
    with pytest.raises(ValidationError) as caught:
        function(*args, **kwargs)
    return caught.value.errors(include_url=False)


def refusals(function, /, *args, **kwargs):
    """The type and location of each error that the call raises."""
    return [(error['type'], error['loc']) for error in errors_of(function, *args, **kwargs)]
