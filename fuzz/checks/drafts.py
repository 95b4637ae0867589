"""Drafts and errors do not depend on where the chunks are cut, and the scanner accepts just what the parser does."""

import codecs
import re

from pydantic import TypeAdapter, ValidationError

import tamis

from .targets import TARGETS

ADAPTERS = [TypeAdapter(target) for target, _ in TARGETS]
OPTIONS = [{}, {'strict': True}, {'extra': 'forbid'}, {'extra': 'allow', 'by_name': True}, {'extract': True}]
CHUNK_SIZES = (1, 7)
WIDE_MARKS = (codecs.BOM_UTF16_LE[:1], codecs.BOM_UTF16_BE[:1])


def shown(value):
    """As text, since NaN equals nothing. An object without a `repr` of its own shows its address."""
    return re.sub(r' at 0x\w+', '', repr(value))


def outcome(validate, *arguments, **options):
    try:
        return shown(validate(*arguments, **options))
    except ValidationError as error:
        return shown(error.errors())


def state(adapter, document, size, options):
    validator = tamis.IncrementalValidator(adapter, **options)
    for start in range(0, len(document), size):
        validator.feed(document[start : start + size])
        validator.draft()
    return shown(validator.draft()), shown(validator.errors()), validator.cut_short, outcome(validator.finish)


def check_scanner(document):
    validator = tamis.IncrementalValidator(object)
    # A number or a word may be unfinished until a space follows.
    validator.feed(document + b' ')
    try:
        value = tamis.from_json(document + b' ')
    except ValueError as error:
        assert validator._is_malformed or str(error).startswith('EOF'), error
    else:
        assert not validator._is_malformed
        assert shown(validator.draft()) == shown(value)


def check(data):
    if len(data) < 3:
        return
    adapter, options, document = ADAPTERS[data[0] % len(ADAPTERS)], OPTIONS[data[1] % len(OPTIONS)], data[2:]
    whole = state(adapter, document, len(document), options)
    for size in CHUNK_SIZES:
        assert whole == (chunked := state(adapter, document, size, options)), (whole, chunked)
    if 'extract' not in options:
        assert whole[-1] == outcome(adapter.validate_json, document, **options)
    if not document.startswith(WIDE_MARKS):
        check_scanner(document)


def seeds():
    for number, (_, document) in enumerate(TARGETS):
        yield bytes([number, 0]) + document.encode()
        yield bytes([number, len(OPTIONS) - 1]) + f'See [1] and {{x}}: {document}\n```json\n{document}\n```'.encode()
