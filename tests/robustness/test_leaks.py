"""Repeated use of every schema type leaves nothing behind. `make leaks` runs this where all references are counted."""

import gc
import sys
import sysconfig
import threading
import typing
from contextlib import suppress

import pytest

from tamis import SchemaValidator, to_json
from tamis import core_schema as cs

from .catalog import CASES, exhausted, operations

IS_FREE_THREADED = bool(sysconfig.get_config_var('Py_GIL_DISABLED'))
# A leak must stand out from the count's own drift, which is largest without the GIL.
REPEATS = 60 if IS_FREE_THREADED else 20 if hasattr(sys, 'gettotalrefcount') else 6
clear_caches = sys._clear_internal_caches if sys.version_info >= (3, 13) else sys._clear_type_cache
WRONG = ['wrong', 1.25, ['wrong', None], {'a': 'wrong', 'tag': 'wrong', 'b': [[]]}]


def count():
    """All references on a debug interpreter, and elsewhere the blocks of Python's allocator."""
    clear_caches()
    gc.collect()
    return sys.gettotalrefcount() if hasattr(sys, 'gettotalrefcount') else sys.getallocatedblocks()


def growth(work):
    before = count()
    for _ in range(REPEATS):
        work()
    return count() - before


def leaks(work, in_plain_python=None):
    """Caches fill and then stay as they are, so only growth in every round is a leak.

    Whatever `in_plain_python` leaves behind is the interpreter's own drift, and does not count.
    """
    work()
    drifts = (growth(in_plain_python) if in_plain_python else 0 for _ in range(4))
    return all(abs(growth(work) - drift) >= REPEATS - 1 for drift in drifts)


@pytest.fixture(scope='module', autouse=True)
def _quick_collections():
    gc.collect()
    gc.freeze()
    yield
    gc.unfreeze()


def test_a_leak_of_one_object_is_noticed():
    kept = []
    assert leaks(lambda: kept.append(object()))


def test_the_catalog_has_every_schema_type():
    # `invalid` cannot be built, `frozendict` needs Python 3.15, and `definitions` has a reference.
    absent = set(typing.get_args(cs.CoreSchemaType)) - {name.partition(':')[0] for name in CASES}
    assert absent == {'invalid', 'definition-ref', *(['frozendict'] if sys.version_info < (3, 15) else [])}


@pytest.mark.parametrize('name', CASES)
def test_nothing_is_left_behind(name):
    schema, valid = CASES[name]
    result = exhausted(SchemaValidator(schema).validate_python(valid))
    documents = [to_json(value, serialize_unknown=True) for value in (valid, *WRONG)]

    def work():
        for operation, run in operations(schema).items():
            is_json = operation in ('json', 'partial')
            for value in [*documents, documents[0][:-1]] if is_json else [valid, result, iter(WRONG), *WRONG]:
                with suppress(Exception):
                    run(value)
        validator = SchemaValidator(schema)
        with suppress(Exception):
            validator.validate_assignment(validator.validate_python(valid), 'a', 'wrong')
        with suppress(Exception):
            SchemaValidator(cs.tuple_schema([schema, cs.invalid_schema()]))

    assert not leaks(work)


@pytest.mark.parametrize('name', CASES)
def test_a_valid_assignment_leaves_nothing_behind(name):
    schema, valid = CASES[name]
    validator = SchemaValidator(schema)

    def assign(target=None):
        with suppress(Exception):
            validator.validate_assignment(target or validator.validate_python(valid), 'a', 1000)

    def replace_dict():
        """Without the GIL, a `__dict__` that is replaced stays in the count."""
        target = validator.validate_python(valid)
        object.__setattr__(target, '__dict__', dict(vars(target)))

    sample = validator.validate_python(valid)
    old = getattr(sample, '__dict__', None)
    assign(sample)
    replaces_dict = isinstance(old, dict) and old is not vars(sample)
    assert not leaks(assign, replace_dict if IS_FREE_THREADED and replaces_dict else None)


def test_a_thread_that_ends_leaves_no_cached_strings():
    validator = SchemaValidator(cs.list_schema(cs.str_schema()))

    def work():
        thread = threading.Thread(target=validator.validate_json, args=['["one string", "another"]'])
        thread.start()
        thread.join()

    assert not leaks(work)
