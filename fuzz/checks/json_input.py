"""Any bytes give a value or a `ValidationError`, the same one however the engine goes through the document."""

import codecs
import copy
from contextlib import suppress
from typing import Annotated

from pydantic import AfterValidator, BaseModel, TypeAdapter, ValidationError

import tamis

from . import render
from .targets import TARGETS

# With a hook anywhere, the engine checks the syntax first and then visits fields in the schema's order.
ADAPTERS = [
    (TypeAdapter(target), TypeAdapter(Annotated[target, AfterValidator(lambda value: value)])) for target, _ in TARGETS
]
OPTIONS = [
    {},
    {'strict': True},
    {'extra': 'forbid'},
    {'extra': 'allow', 'by_alias': False, 'by_name': True},
    {'experimental_allow_partial': True},
    {'experimental_allow_partial': 'trailing-strings'},
]
MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def outcome(adapter, document, options):
    try:
        value = adapter.validate_json(document, **options)
    except ValidationError as error:
        render(error)
        for place in tamis.locate(error, document):
            assert 0 <= place.span[0] <= place.span[1] <= len(document), place
        return [(details['type'], details['loc'], details['msg']) for details in error.errors()]
    for record in value if isinstance(value, list) else [value]:
        if isinstance(record, BaseModel):
            assert copy.copy(record).model_fields_set == record.model_fields_set
    # Nesting that the reader allows may be too deep for the serializer.
    with suppress(ValueError):
        adapter.dump_python(value)
        return adapter.dump_json(value)
    return None


def is_json(document):
    try:
        tamis.from_json(document)
    except ValueError:
        return False
    return True


def check(data):
    if len(data) < 2:
        return
    (plain, hooked), options, document = ADAPTERS[data[0] % len(ADAPTERS)], OPTIONS[data[1] % len(OPTIONS)], data[2:]
    found = outcome(plain, document, options)
    if 'experimental_allow_partial' in options:
        return
    assert found == (other := outcome(hooked, document, options)), (found, other)
    if not document.startswith(MARKS):
        is_refused = isinstance(found, list) and found[0][:2] == ('json_invalid', ())
        assert is_refused != is_json(document), found


def seeds():
    for number, ((plain, _), (_, document)) in enumerate(zip(ADAPTERS, TARGETS, strict=True)):
        plain.validate_json(document)
        yield bytes([number, 0]) + document.encode()
        yield bytes([number, len(OPTIONS) - 1]) + document.encode()[:-3]
