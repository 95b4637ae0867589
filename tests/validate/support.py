"""Small schemas and inputs that the validators' tests share."""

import pytest

from tamis import core_schema as cs

ANY, INT, STR = cs.any_schema(), cs.int_schema(), cs.str_schema()
BAD_DEFAULT = cs.with_default_schema(INT, default='x', validate_default=True)


def errors(validate, *args, **kwargs):
    # Each engine has its own `ValidationError`.
    with pytest.raises(ValueError, match='validation error') as caught:
        validate(*args, **kwargs)
    return caught.value.errors()


def faults(validate, *args, **kwargs):
    """The type and then the location of each error."""
    return [(error['type'], *error['loc']) for error in errors(validate, *args, **kwargs)]


def named(inner=ANY):
    """A schema whose result is the field name that its hook was told."""
    return cs.with_info_after_validator_function(lambda _, info: info.field_name, inner)


def named_default():
    return cs.with_default_schema(named(), default=0, validate_default=True)


def breaking(*items):
    yield from items
    raise RuntimeError('no more')
