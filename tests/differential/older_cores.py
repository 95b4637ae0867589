"""What a comparison with an older pydantic-core must allow for. The installed pydantic says which core that is."""

import ast
import functools
import re

from tamis._cores import release_numbers
from tamis._pydantic_version import find_pydantic

from .source import parse

CORE = find_pydantic().core

# The schema types and options that the core has no word for. Its pydantic never writes them, and nor do the generators.
HAS_NEWER_TYPES = 'FewerSchemaTypes' not in CORE.quirks
HAS_NEWER_OPTIONS = 'FewerSchemaOptions' not in CORE.quirks
NEWER_TYPES = ('counter', 'deque', 'ellipsis', 'fraction', 'frozendict', 'named-tuple', 'ordered-dict')
UNKNOWN_TYPES = () if HAS_NEWER_TYPES else NEWER_TYPES
UNKNOWN_OPTIONS = () if HAS_NEWER_OPTIONS else ('ascii_only', 'polymorphic_serialization')


def is_at_most(version):
    return release_numbers(CORE.version) <= release_numbers(version)


# It dumps a class's fields only as pydantic writes them: see `has_classes_as_pydantic_writes_them`.
NEEDS_USUAL_CLASSES = is_at_most('2.41.5')


def may_default_for_ever(text):
    """The core crashes on a default that fails and is then its own replacement."""
    return "'validate_default': True" in text and re.search("'on_error': 'default'|UseDefault", text)


def entries(node):
    """The items of a dict in a case's source, as far as their keys are constants."""
    pairs = zip(node.keys, node.values, strict=True) if isinstance(node, ast.Dict) else ()
    return {key.value: value for key, value in pairs if isinstance(key, ast.Constant)}


def constant(schema, key):
    return getattr(schema.get(key), 'value', None)


def agree_on_extras(outer, inner):
    own, of_fields = constant(outer, 'extra_behavior'), constant(inner, 'extra_behavior')
    if own is None and of_fields == 'allow' and constant(outer, 'type') == 'model':
        return constant(entries(outer.get('config')), 'extra_fields_behavior') == 'allow'
    return own in (None, of_fields)


@functools.lru_cache(maxsize=1)
def has_classes_as_pydantic_writes_them(source):
    """Whether each set of fields has its class, and each class dumps its fields directly and agrees on extras."""
    schemas = [entries(node) for node in ast.walk(parse(source))]
    classes = [
        each for each in schemas if constant(each, 'type') in ('model', 'dataclass') and 'root_model' not in each
    ]
    for outer in classes:
        inner = entries(outer.get('schema'))
        while str(constant(inner, 'type')).startswith('function-') and 'serialization' not in inner:
            inner = entries(inner.get('schema'))
        if 'fields' not in inner or 'serialization' in inner:
            return False
        if not agree_on_extras(outer, inner):
            return False
    return len(classes) == sum(constant(each, 'type') in ('model-fields', 'dataclass-args') for each in schemas)


def can_be_compared(case):
    """Whether the core has a word for everything in the case, and is sure to survive it."""
    text = str(case)
    if is_at_most('2.50.1') and may_default_for_ever(text):
        return False
    if NEEDS_USUAL_CLASSES and 'validator' not in case.method and not has_classes_as_pydantic_writes_them(case.schema):
        return False
    return not any(f"'type': '{name}'" in text for name in UNKNOWN_TYPES)
